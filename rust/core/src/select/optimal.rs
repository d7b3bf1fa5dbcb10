//! The best plan, with proof, by branch and bound.
//!
//! The bound needs no submodularity. Say that a plan takes `X` in all off the nodes of some trip's
//! new path, and that this path is `σ` slower than the fastest today. The trip saves `X - σ`. No
//! affordable plan that holds `v` removes more than some `H(v) ≥ X`, and `σ` is at least the detour
//! `σ(v)` of the best path through any `v` on it. So the saving is at most the sum, over the plan's
//! nodes, of `cut(v) · (1 - σ(v) / H(v))`. That ceiling adds up over nodes, so a fractional knapsack
//! bounds every plan. With one pick left, it is the exact gain.

use super::{Choice, Effort, Request, auto, forest, greedy};
use crate::basket::{Basket, Rank, TIE};
use crate::error::{Error, Result, refuse};
use crate::gains::{Gains, Table};
use crate::graph::Node;
use crate::job::Job;
use crate::parallel;
use crate::search::{Lanes, Number, Scale, with_simd};

/// Beyond this many digits in "plans times trips", no bound has been seen to help enough.
const DIGITS_IN_REACH: f64 = 17.0;

const NAMES: (&str, &str) =
    ("optimal", "use method auto, lower the budget, or name fewer candidates");

pub(super) fn choose(job: &Job, request: &Request) -> Result<Choice> {
    let is_forest = job.problem.graph.layout().is_forest;
    if is_forest && request.time_limit.is_none() {
        return forest::choose(job, request);
    }
    let (plans, digits) = size(job, request.budget);
    if request.time_limit.is_none() && digits > DIGITS_IN_REACH {
        refuse!(
            "optimal cannot search the roughly 10^{plans:.0} plans of this network and budget; \
             use method auto, lower the budget, name candidates, or set a time_limit"
        );
    }
    if request.time_limit.is_none() {
        job.reserve(bytes(job, request.budget), NAMES.0, NAMES.1)?;
    }
    let mut choice = auto::search(job, &Request { effort: Effort::Normal, ..*request })?;
    if !choice.optimal && !is_forest {
        choice.ceiling = Some(f64::INFINITY);
        match prove(job, request.budget, &mut choice, usize::MAX) {
            Err(Error::Input(_)) if request.time_limit.is_some() => {
                choice.route += "; too large to bound";
            }
            Err(Error::OutOfTime) => choice.cut_short = true,
            other => other?,
        }
    }
    if !choice.optimal {
        choice.ceiling.get_or_insert(f64::INFINITY);
    }
    Ok(choice)
}

/// About the memory of a proof: a table of distances for each pick.
pub(super) fn bytes(job: &Job, budget: f64) -> usize {
    let (trips, pool) = (&job.problem.trips, greedy::pool(job, budget).len());
    let cells = pool
        .max(trips.origins.len())
        .saturating_mul(pool.max(trips.destinations(&trips.origins).len()));
    cells.saturating_mul(8 * (job.problem.most_picks(budget) + 2))
}

/// The number of digits in the count of plans, and in that count times the trips.
pub(super) fn size(job: &Job, budget: f64) -> (f64, f64) {
    let (problem, pool) = (job.problem, greedy::pool(job, budget));
    let options: f64 =
        pool.iter().map(|&node| f64::from(problem.most_steps(node, budget).min(2))).sum();
    let mut prices: Vec<f64> = pool.iter().map(|&node| problem.cost(node)).collect();
    prices.sort_unstable_by(f64::total_cmp);
    // A plan of nothing but the cheapest nodes is one of few, so count picks at a low, not the lowest, price.
    let at_low_price = prices.get(prices.len() / 4).map_or(0.0, |price| (budget / price).ceil());
    let picks = (problem.most_picks(budget) as f64).min(at_low_price);
    let picks =
        if problem.step.is_none() { picks.min(options - picks) } else { picks.min(options / 2.0) };
    let plans: f64 =
        (0..picks as usize).map(|i| ((options - i as f64) / (i + 1) as f64).log10()).sum();
    let origins = &problem.trips.origins;
    (
        plans,
        plans
            + (origins.len() as f64 * problem.trips.destinations(origins).len() as f64)
                .max(1.0)
                .log10(),
    )
}

/// Looks for a better plan than `choice` for up to `allowance` cache lines of work. Leaves `choice`
/// proved optimal, or with a ceiling.
pub(super) fn prove(job: &Job, budget: f64, choice: &mut Choice, allowance: usize) -> Result<()> {
    let pool = greedy::pool(job, budget);
    let depth = job.problem.most_picks(budget);

    let base = Table::<f64>::exact(job, Scale::REAL, &pool, depth + 2, NAMES)?;
    let mut search = Search {
        budget,
        best: (0.0, choice.picks.clone()),
        spare: vec![base.copy()?],
        allowance,
        base,
    };
    let mut basket = Basket::new(job.problem, budget);
    for &node in &choice.picks {
        let change = basket.add(node);
        search.best.0 += search.spare[0].gains(&[change])?[0];
        search.spare[0].apply(&change)?;
    }
    let ceiling = search.run(pool)?;
    choice.optimal = ceiling.is_none();
    choice.ceiling = ceiling;
    choice.cut_short = ceiling.is_some() && job.control.check().is_err();
    if choice.optimal || choice.cut_short || search.best.1 != choice.picks {
        choice.route = format!("{}, then branch and bound", choice.route);
    }
    if search.best.1 != choice.picks {
        choice.picks = search.best.1;
        search.spare.clear();
        job.control.set_deadline(None);
        super::improve::Improver::new(&search.base, budget, &mut choice.picks, 0)?.tidy()?;
    }
    Ok(())
}

/// What further steps of one node can add at most.
#[derive(Debug, Clone, Copy)]
struct Prospect {
    node: Node,
    /// For one step.
    value: f64,
    cost: f64,
    steps: f64,
}

/// The most value that `money` buys if steps could be bought in part. Best value per cost first.
fn fractional(prospects: &[Prospect], mut money: f64) -> f64 {
    let mut total = 0.0;
    for prospect in prospects {
        let steps = prospect.steps.min(money / prospect.cost);
        total += steps * prospect.value;
        if steps < prospect.steps {
            break;
        }
        money = (money - steps * prospect.cost).max(0.0);
    }
    total
}

fn sort_by_rate(prospects: &mut [Prospect]) {
    let rate = |prospect: &Prospect| prospect.value * Rank::GainPerCost.factor(prospect.cost);
    prospects.sort_by(|a, b| rate(b).total_cmp(&rate(a)));
}

/// A plan, and the nodes that its branch of the search may still add.
struct Branch<'a> {
    basket: Basket<'a>,
    table: Table<'a, f64>,
    saved: f64,
    prospects: Vec<Prospect>,
    /// The prospects before this one have had their turn.
    next: usize,
    money: f64,
}

impl Branch<'_> {
    fn ceiling(&self, from: usize) -> f64 {
        self.saved + fractional(&self.prospects[from..], self.money)
    }
}

struct Search<'a> {
    base: Table<'a, f64>,
    budget: f64,
    best: (f64, Vec<Node>),
    spare: Vec<Table<'a, f64>>,
    allowance: usize,
}

impl<'a> Search<'a> {
    /// Depth first. Returns a ceiling on the saving if it has to stop before the end.
    fn run(&mut self, pool: Vec<Node>) -> Result<Option<f64>> {
        let control = self.base.job.control;
        let basket = Basket::new(self.base.job.problem, self.budget);
        let mut stack = vec![self.branch(self.base.copy()?, basket, 0.0, &pool)?];
        control.begin("proving the plan best", stack[0].prospects.len());
        while let Some(branch) = stack.last() {
            if branch.next == branch.prospects.len()
                || branch.ceiling(branch.next) <= self.best.0 * (1.0 + TIE)
            {
                self.spare.extend(stack.pop().map(|branch| branch.table));
                control.advance(usize::from(stack.len() == 1));
                continue;
            }
            match self.descend(branch) {
                Ok(child) => {
                    let depth = stack.len();
                    stack[depth - 1].next += 1;
                    stack.extend(child);
                }
                Err(Error::OutOfTime) => {
                    // A child's plans lie under its parent's ceiling too, so the lower one holds.
                    let open = stack.iter().rev().fold(None, |below: Option<f64>, branch| {
                        let below =
                            below.map_or(0.0, |below| below.min(branch.ceiling(branch.next - 1)));
                        Some(below.max(branch.ceiling(branch.next)))
                    });
                    return Ok(open.map(|open| open.max(self.best.0)));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    /// Takes the branch's next prospect. Returns the new branch, unless that spends the money.
    fn descend(&mut self, branch: &Branch<'a>) -> Result<Option<Branch<'a>>> {
        if self.allowance == 0 {
            return Err(Error::OutOfTime);
        }
        let mut basket = branch.basket.clone();
        let change = basket.add(branch.prospects[branch.next].node);
        let mut table = self.spare.pop().map_or_else(|| self.base.copy(), Ok)?;
        table.copy_from(&branch.table)?;
        let saved = branch.saved + table.gains(&[change])?[0];
        if saved > self.best.0 * (1.0 + TIE) {
            self.best = (saved, basket.picks.clone());
        }
        let open = branch.prospects[branch.next..].iter().map(|prospect| prospect.node);
        let open: Vec<Node> = open.filter(|&node| basket.offer(node).is_some()).collect();
        self.allowance =
            self.allowance.saturating_sub((3 + open.len()) * table.pass_lines() + 4000);
        if open.is_empty() {
            self.spare.push(table);
            return Ok(None);
        }
        table.apply(&change)?;
        self.branch(table, basket, saved, &open).map(Some)
    }

    fn branch(
        &self,
        table: Table<'a, f64>,
        basket: Basket<'a>,
        saved: f64,
        open: &[Node],
    ) -> Result<Branch<'a>> {
        let problem = basket.problem;
        let cut = |&node: &Node| {
            let change = basket.next(node);
            let steps = (problem.levels(node) - basket.level(node))
                .min(problem.most_steps(node, basket.money));
            Prospect { node, value: change.cut(), cost: change.cost, steps: f64::from(steps) }
        };
        let mut cuts: Vec<Prospect> = open.iter().map(cut).collect();
        sort_by_rate(&mut cuts);
        // With one price for all, money that buys no whole step is worth nothing.
        let is_one_price = cuts.iter().all(|cut| cut.cost == cuts[0].cost && cut.cost > 0.0);
        let money = match cuts.first() {
            Some(cut) if is_one_price => (basket.money / cut.cost).floor() * cut.cost,
            _ => basket.money,
        };
        let cheapest = cuts.iter().fold(f64::INFINITY, |least, cut| cut.cost.min(least));
        let most_removed = fractional(&cuts, money);
        let ceiling = |onward: &mut Vec<_>, cut: &Prospect| {
            table.job.control.check()?;
            let left = money - cut.cost;
            let others = if left < cheapest * (1.0 - TIE) { 0.0 } else { fractional(&cuts, left) };
            let removed = (cut.value + others).min(most_removed).max(cut.value);
            Ok(Prospect { value: step_ceiling(&table, &basket, cut.node, removed, onward), ..*cut })
        };
        let workers = parallel::threads().min(1 + cuts.len() * table.pass_lines() / 8192);
        let mut prospects = parallel::map_with(&cuts, workers, || Ok(Vec::new()), ceiling)?;
        prospects.retain(|prospect| prospect.value > 0.0);
        sort_by_rate(&mut prospects);
        Ok(Branch { basket, table, saved, prospects, next: 0, money })
    }
}

/// The most that a step of `node` adds to a plan that takes at most `removed` off any path.
fn step_ceiling(
    table: &Table<f64>,
    basket: &Basket,
    node: Node,
    removed: f64,
    onward: &mut Vec<[f64; 8]>,
) -> f64 {
    let (panel, offer) = (&table.panels[0], table.offer(basket.next(node)));
    let (cut, (own_row, column)) = (offer.change.cut(), panel.shape.places[offer.member]);
    let crossing = basket.problem.crossing(node, offer.change.from);
    panel.onward(offer.member, onward);
    let share = cut / removed;
    with_simd!(table.job, |simd| {
        let mut total = offer.own_gain;
        for origin in panel.shape.origins.iter().filter(|origin| origin.row != own_row) {
            let through = panel.row(origin.row)[column] + (crossing - removed);
            if through.is_finite() {
                let value = |trip: f64, far: f64| {
                    let spare = trip - (through + far);
                    if spare > 0.0 { (share * spare).least(trip) } else { 0.0 }
                };
                total += origin.weight
                    * panel.sum(simd, origin.row, onward, |trips, far| [trips.zip(far, value)]);
            }
        }
        total
    })
}
