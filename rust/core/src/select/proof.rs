//! Proves a plan best, or finds a better one, by branch and bound.
//!
//! The evaluator's ceilings add up over picks, so a fractional knapsack bounds every plan. Where they
//! are loose, the value of buying everything that is still open bounds it too.

use super::prospects::{Prospect, fractional, sort_by_rate};
use super::space::{Found, Space};
use crate::eval::Branching;
use crate::model::{Offer, Pick, Rank, Selection, TIE};
use crate::runtime::{Error, Result};
use crate::task::{Objective, Task};

/// Buying everything takes time in the square of the picks that are open.
const FEW_PICKS: usize = 48;

/// Each pass of [`narrow`] aims to leave this share of the gap between the plan and its ceiling.
const NARROWING: f64 = 0.85;

/// Improves `best` for up to `work` cache lines. Returns `None` once it is proved best, and otherwise
/// a value that no plan passes.
pub(crate) fn prove(
    task: &Task,
    space: &Space,
    best: &mut Found,
    work: usize,
) -> Result<Option<f64>> {
    let mut search = Search::new(task, space, best, work)?;
    let ceiling = search.pass(space)?;
    Ok(ceiling.map(|ceiling| ceiling.max(search.best.value)))
}

/// As [`prove`], for a search that is unlikely to end. Depth first, that would never leave the first
/// branch, and so never lower its ceiling. Here each pass only rules out the plans above a falling bar.
pub(crate) fn narrow(
    task: &Task,
    space: &Space,
    best: &mut Found,
    work: usize,
) -> Result<Option<f64>> {
    let mut search = Search::new(task, space, best, work)?;
    let mut ceiling = search.root_ceiling();
    loop {
        let gap = NARROWING * (ceiling - search.best.value);
        let is_last = !gap.is_finite() || gap <= 0.005 * search.root_ceiling();
        search.bar = if is_last { 0.0 } else { search.best.value + gap };
        match search.pass(space)? {
            None if search.bar <= search.best.value => return Ok(None),
            None => ceiling = search.bar,
            Some(left) => {
                return Ok(Some(ceiling.min(left.max(search.bar)).max(search.best.value)));
            }
        }
    }
}

/// How a path's detour is shared out among the picks on it.
#[derive(Clone, Copy)]
enum Charge {
    ByCut,
    /// Tighter where a few picks cut far more than the rest.
    ByCost,
}

/// The offers that may add anything, best value per cost first, and the money that counts.
type Prospects = (Vec<Prospect>, f64);

struct Search<'a> {
    task: &'a Task<'a>,
    best: &'a mut Found,
    work: usize,
    /// Plans that cannot pass this are left out, even if they might beat the best.
    bar: f64,
    charge: Charge,
    /// `None` if only one pick fits, whose gains need no ceilings.
    root: Option<Prospects>,
}

impl<'a> Search<'a> {
    fn new(task: &'a Task<'a>, space: &Space, best: &'a mut Found, work: usize) -> Result<Self> {
        let mut search = Self { task, best, work, bar: 0.0, charge: Charge::ByCost, root: None };
        let offers = space.empty.offers(&space.pool.picks);
        if offers.iter().all(|offer| 2.0 * offer.cost > space.empty.money) {
            return Ok(search);
        }
        search.root = Some(search.prospects(space.base, &space.empty, &offers)?);
        search.charge = Charge::ByCut;
        match search.prospects(space.base, &space.empty, &offers) {
            Ok(root) if fractional(&root.0, root.1) <= search.root_ceiling() => {
                search.root = Some(root)
            }
            Ok(_) | Err(Error::OutOfTime) => search.charge = Charge::ByCost,
            Err(error) => return Err(error),
        }
        Ok(search)
    }

    fn root_ceiling(&self) -> f64 {
        self.root.as_ref().map_or(f64::INFINITY, |root| fractional(&root.0, root.1))
    }

    fn pass(&mut self, space: &Space) -> Result<Option<f64>> {
        match self.explore(&mut *space.base.fork(), &space.empty, &space.pool.picks) {
            Err(Error::OutOfTime) => Ok(Some(self.root_ceiling())),
            outcome => outcome,
        }
    }

    /// What a plan must pass to be worth a look.
    fn threshold(&self) -> f64 {
        self.bar.max(self.best.value * (1.0 + TIE))
    }

    fn record(&mut self, value: f64, picks: impl FnOnce() -> Vec<Pick>) {
        if value > self.best.value * (1.0 + TIE) {
            *self.best = Found { picks: picks(), value };
        }
    }

    /// Tries every plan that adds some of `open` to `selection`, depth first. If it has to stop before
    /// the end, it returns a ceiling on those that are left.
    fn explore(
        &mut self,
        state: &mut dyn Branching,
        selection: &Selection,
        open: &[Pick],
    ) -> Result<Option<f64>> {
        let (control, value) = (self.task.runtime.control, state.value());
        self.record(value, || selection.picks.clone());
        control.check()?;
        if state.work() > self.work {
            return Err(Error::OutOfTime);
        }
        let offers: Vec<Offer> = open.iter().filter_map(|&pick| selection.offer(pick)).collect();
        if offers.iter().all(|offer| 2.0 * offer.cost > selection.money) {
            if let Some(last) = state.best(&offers, Rank::Gain)? {
                self.record(value + last.gain, || selection.with(&[last.pick]).picks);
            }
            return Ok(None);
        }
        let is_root = selection.picks.is_empty();
        let (prospects, money) = match &self.root {
            Some(root) if is_root => root.clone(),
            _ => self.prospects(state, selection, &offers)?,
        };
        let everything = self.values_of_everything(state, &prospects)?;
        let ceiling =
            |from: usize| (value + fractional(&prospects[from..], money)).min(everything[from]);
        if is_root {
            control.begin("proving the plan best", prospects.len());
        }
        for next in 0..prospects.len() {
            if ceiling(next) <= self.threshold() {
                break;
            }
            let may_join = |other: &&Prospect| {
                let rest = fractional(&prospects[next..], (money - other.offer.cost).max(0.0));
                value + other.value + rest > self.threshold()
            };
            let open: Vec<Pick> =
                prospects[next..].iter().filter(may_join).map(|other| other.offer.pick).collect();
            let (mut fork, mut selection) = (state.fork(), selection.clone());
            match fork
                .apply(selection.add(prospects[next].offer.pick))
                .and_then(|()| self.explore(&mut *fork, &selection, &open))
            {
                Ok(None) => control.advance(usize::from(is_root)),
                // A child's plans lie under its parent's ceiling too, so the lower one holds.
                Ok(Some(below)) => {
                    return Ok(Some(below.min(ceiling(next)).max(ceiling(next + 1))));
                }
                Err(Error::OutOfTime) => return Ok(Some(ceiling(next))),
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    fn prospects(
        &self,
        state: &dyn Branching,
        selection: &Selection,
        offers: &[Offer],
    ) -> Result<Prospects> {
        let catalogue = selection.catalogue;
        let cut = |&offer: &Offer| {
            let steps = (catalogue.levels(offer.pick) - offer.level)
                .min(catalogue.most_steps(offer.pick, selection.money));
            Prospect { offer, value: self.task.cut(offer), steps: f64::from(steps.max(1)) }
        };
        let mut cuts: Vec<Prospect> = offers.iter().map(cut).collect();
        sort_by_rate(&mut cuts);
        // With one price for all, money that buys no whole step is worth nothing.
        let price = offers[0].cost;
        let is_one_price = price > 0.0 && offers.iter().all(|offer| offer.cost == price);
        let money =
            if is_one_price { (selection.money / price).floor() * price } else { selection.money };
        let cheapest = offers.iter().fold(f64::INFINITY, |least, offer| offer.cost.min(least));
        let most_removed = fractional(&cuts, money);
        let reach = |cut: &Prospect| {
            if let Charge::ByCost = self.charge {
                let picks =
                    if cut.offer.cost > 0.0 { money / cut.offer.cost } else { f64::INFINITY };
                return (cut.offer, cut.value * picks.max(1.0));
            }
            let left = money - cut.offer.cost;
            let others = if left < cheapest * (1.0 - TIE) { 0.0 } else { fractional(&cuts, left) };
            (cut.offer, (cut.value + others).min(most_removed).max(cut.value))
        };
        let ceilings = state.ceilings(&cuts.iter().map(reach).collect::<Vec<_>>())?;
        let prospects = cuts.iter().zip(ceilings).map(|(cut, value)| Prospect { value, ..*cut });
        let mut prospects: Vec<Prospect> =
            prospects.filter(|prospect| prospect.value > 0.0).collect();
        sort_by_rate(&mut prospects);
        Ok((prospects, money))
    }

    /// For each place in `prospects`, the value of buying all from there on, where that is worth knowing.
    fn values_of_everything(
        &self,
        state: &dyn Branching,
        prospects: &[Prospect],
    ) -> Result<Vec<f64>> {
        let mut values = vec![f64::INFINITY; prospects.len() + 1];
        let is_loose =
            self.task.objective != Objective::Total || self.task.job().problem.has_projects();
        if is_loose
            && prospects.iter().map(|prospect| prospect.steps).sum::<f64>() <= FEW_PICKS as f64
        {
            let mut fork = state.fork();
            for (&Prospect { offer, steps, .. }, value) in prospects.iter().zip(&mut values).rev() {
                (0..steps as u32).try_for_each(|step| {
                    fork.apply(Offer { level: offer.level + step, ..offer })
                })?;
                *value = fork.value();
            }
        }
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::whole_table;
    use crate::paths::Scale;
    use crate::select::{Pool, refill};
    use crate::testing::{Features, assert_close, brute_force, for_problems, value};

    const BUDGET: f64 = 3.0;

    fn for_spaces(
        projects: bool,
        objective: Objective,
        mut check: impl FnMut(&Task, &Space, f64) -> Result<()>,
    ) {
        for_problems(150, Features { nodes: 10, listed: true, projects }, |task| {
            let (task, pool) =
                (Task { objective, ..task.clone() }, task.catalogue.candidates(BUDGET));
            let table = whole_table(&task, &pool, Some(Scale::REAL), 1, ("", ""))?;
            let pool = Pool::of(pool);
            let space = Space { base: &*table, empty: task.selection(BUDGET), pool: &pool };
            check(&task, &space, brute_force(&task, &space.empty, &pool.picks))
        });
    }

    #[test]
    fn from_an_empty_plan_it_finds_the_best_even_where_greedy_with_swaps_does_not() {
        let mut misses = 0;
        for (projects, objective) in [
            (false, Objective::Total),
            (true, Objective::Total),
            (true, Objective::Noticeable(0.5)),
        ] {
            for_spaces(projects, objective, |task, space, optimum| {
                for search in [prove, narrow] {
                    let mut best = Found::default();
                    assert_eq!(search(task, space, &mut best, usize::MAX)?, None);
                    assert_close(
                        value(task.job().problem, &best.picks, objective.threshold()),
                        optimum,
                    );
                }
                let swapped = refill::pass(
                    space,
                    &space.complete(&[], false, 0)?.0,
                    false,
                    rand::SeedableRng::seed_from_u64(0),
                )?
                .0;
                misses += usize::from(swapped.value < 0.999 * optimum);
                Ok(())
            });
        }
        assert!(misses >= 5, "only {misses} cases need the proof");
    }

    #[test]
    fn an_unfinished_bound_is_never_below_the_optimum() {
        let mut unfinished = 0;
        for projects in [false, true] {
            for_spaces(projects, Objective::Total, |task, space, optimum| {
                for (search, work) in [prove, narrow]
                    .into_iter()
                    .cycle()
                    .zip([200, 2_000, 2_000, 8_000, 8_000, 30_000])
                {
                    let work = space.base.work() + 100 + work;
                    if let Some(ceiling) = search(task, space, &mut Found::default(), work)? {
                        assert!(ceiling >= optimum * (1.0 - 1e-9), "{ceiling} is below {optimum}");
                        unfinished += 1;
                    }
                }
                Ok(())
            });
        }
        assert!(unfinished >= 100);
    }
}
