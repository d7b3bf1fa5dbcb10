//! `auto` on a large network.
//!
//! A round screens every node on a few thousand pairs along a trial plan, and shortlists those that
//! lead at any step. The shortlist is then judged on millions of pairs, by greedy and swaps. Further
//! rounds, with fresh and larger samples, follow while a rival pick may still be clearly better.
//! Up to about 12,000 nodes all distances fit in a table, and no shortlist is needed.

use std::collections::BTreeSet;

use super::improve::Improver;
use super::{Choice, Effort, Request, auto, baselines, greedy, ranking_precision};
use crate::basket::{Basket, Bid, Rank};
use crate::demand::Form;
use crate::error::Result;
use crate::gains::{Gains, SampleSize, Screen, Table, tiles};
use crate::graph::Node;
use crate::job::Job;
use crate::sampling::{Generator, PairSampler, Purpose, generator};
use crate::search::{Number, Scale, with_number};

/// Delays may be rounded to this share of a typical upgrade.
const ROUNDING: f64 = 1.0 / 500.0;

pub(super) fn choose(job: &Job, request: &Request, choice: &mut Choice) -> Result<()> {
    with_number!(job, ranking_precision(job, ROUNDING), |T, scale| {
        let rounds = Rounds::new::<T>(job, scale, request);
        if rounds.sizes.holds_everything {
            rounds.race_all::<T>(choice)
        } else {
            rounds.run::<T>(choice)
        }
    })
}

/// The `count` best single upgrades with their gains, which are estimates on a large network.
pub fn runners_up(job: &Job, count: usize) -> Result<Vec<(Node, f64)>> {
    let problem = job.problem;
    let dearest = problem.graph.nodes().map(|node| problem.cost(node)).fold(0.0, f64::max);
    let request = Request { budget: dearest, ..Request::default() };
    let gains: Vec<(Node, f64)> =
        if problem.num_nodes() <= auto::EXACT_NODES || problem.trips.origins.is_empty() {
            problem.graph.nodes().zip(crate::measures::gains(job)?).collect()
        } else {
            with_number!(job, ranking_precision(job, ROUNDING), |T, scale| {
                Rounds { picks: 1, ..Rounds::new::<T>(job, scale, &request) }.first_gains::<T>()
            })?
        };
    let bids = gains.into_iter().filter(|entry| entry.1 > 0.0).map(|(node, gain)| Bid {
        node,
        gain,
        score: gain,
    });
    let mut bids = bids.collect();
    Bid::keep_best(&mut bids, count);
    Ok(bids.into_iter().map(|bid| (bid.node, bid.gain)).collect())
}

/// How much a round looks at.
#[derive(Debug, Clone, Copy)]
struct Sizes {
    /// The screen's groups, and the sources in each.
    screen: (usize, usize),
    shortlist: usize,
    first_origins: usize,
    most_origins: usize,
    destinations: usize,
    /// The share of the plan's saving that may stay in doubt.
    tolerance: f64,
    /// Whether a table of all distances is small enough to use.
    holds_everything: bool,
}

impl Sizes {
    fn new<T: Number>(job: &Job, effort: Effort, picks: usize) -> Self {
        let (problem, graph) = (job.problem, &job.problem.graph);
        let n = problem.num_nodes();
        // The bytes that a search moves for one source. Folding spares a deep network most of them.
        let sweeps = if graph.layout().is_deep { 1 } else { 3 };
        let search_bytes =
            (n + graph.num_arcs()) * sweeps * size_of::<T>() * problem.directions().len();
        let affordable = effort.pick([1 << 30, 1 << 33, 1 << 37]) / search_bytes.max(1);
        let destinations = effort.pick([1 << 14, 1 << 16, 1 << 18])
            >> u8::from(graph.layout().is_deep || size_of::<T>() > 2);
        let most_cells = effort.pick([1 << 24, 1 << 25, 1 << 28]);
        let [least, most] = effort.pick([[128, 256], [256, 4096], [2048, 16_384]]);
        let most_origins = affordable.min(most_cells / n.min(destinations)).clamp(least, most);
        let most_origins = 1 << most_origins.ilog2();

        let side = match n * size_of::<T>() {
            ..100_000 if effort > Effort::Quick && !graph.layout().is_deep => 256,
            ..12_000_000 => 128,
            _ => 64,
        };
        // Where demand is sparse, a group holds few pairs beyond those drawn, so more are needed.
        let is_sparse = match &problem.trips.form {
            Form::Listed(listed) => listed.pairs.len() * 16 < problem.trips.origins.len().pow(2),
            Form::Product(_) => false,
        };
        let groups = if is_sparse { most_origins / side } else { effort.pick([1, 1, 4]) };
        let shortlist = effort.pick([64, 192, 512]) + 3 * picks;
        let first_origins =
            if is_sparse { most_origins } else { most_origins.min(effort.pick([128, 512, 2048])) };
        let table_bytes = n.saturating_mul(n * size_of::<T>() * problem.directions().len());
        let holds_everything = table_bytes <= effort.pick([0, 420_000_000, 1_000_000_000])
            && n <= effort.pick([0, 12_000, 30_000])
            && !job.forced.large;
        // A further round pays only if it can see several times as many origins.
        let most_origins =
            if most_origins < 4 * first_origins { first_origins } else { most_origins };
        let tolerance = effort.pick([f64::INFINITY, 0.002, 0.0005]);
        Self {
            screen: (groups.max(128 / side), side),
            shortlist,
            first_origins,
            most_origins,
            destinations,
            tolerance,
            holds_everything,
        }
    }
}

struct Rounds<'a> {
    job: &'a Job<'a>,
    scale: Scale,
    budget: f64,
    effort: Effort,
    picks: usize,
    sizes: Sizes,
    /// The origins, with neighbours together.
    order: Vec<Node>,
    pool: BTreeSet<Node>,
    /// The plan of the `degree` baseline.
    hubs: Vec<Node>,
    screening: Generator,
    judging: Generator,
}

impl<'a> Rounds<'a> {
    fn new<T: Number>(job: &'a Job, scale: Scale, request: &Request) -> Self {
        let (problem, Request { budget, effort, .. }) = (job.problem, *request);
        let picks = problem.most_picks(budget);
        let mut order = problem.graph.layout().preorder();
        order.retain(|&node| problem.trips.leaving[node as usize] > 0.0);
        let (screening, judging) =
            (generator(job.seed, Purpose::Screening), generator(job.seed, Purpose::Shortlist));
        let mut hubs = Basket::new(problem, budget);
        baselines::buy(&mut hubs, usize::MAX, |change| problem.graph.degree(change.node) as f64);
        let sizes = Sizes::new::<T>(job, effort, picks);
        Self {
            job,
            scale,
            budget,
            effort,
            picks,
            sizes,
            order,
            pool: hubs.picks.iter().copied().collect(),
            hubs: hubs.picks,
            screening,
            judging,
        }
    }

    /// Races every candidate at every pick, with an exact final.
    ///
    /// A near tie can send a plan down another road, to an end that is some percent worse. Settling
    /// each pick on all trips keeps the plan on greedy's road.
    fn race_all<T: Number>(mut self, choice: &mut Choice) -> Result<()> {
        let (job, budget) = (self.job, self.budget);
        *choice = Choice::new(Vec::new(), "greedy by races on sampled origins with exact finals");
        self.pool.extend(greedy::pool(job, budget));
        self.sizes.destinations = usize::MAX;
        let base = self.table::<T>(usize::MAX)?;
        greedy::guarded(job, budget, || base.copy(), &mut choice.picks)?;
        choice.route += ", then swaps";
        let allowance = self.effort.pick([0, 600_000_000, 30_000_000_000]);
        let mut improver = Improver::new(&base, budget, &mut choice.picks, allowance)?;
        improver.consider(&self.hubs)?;
        improver.narrow_focus()?;
        improver.run(false)
    }

    fn run<T: Number>(mut self, choice: &mut Choice) -> Result<()> {
        let (job, budget) = (self.job, self.budget);
        *choice = Choice::new(Vec::new(), "greedy on screened pairs");
        let mut origins = self.sizes.first_origins;
        loop {
            self.screen::<T>(&mut choice.picks, self.sizes.shortlist)?;
            let base = self.table::<T>(origins)?;
            let mut plan = Vec::new();
            greedy::guarded(job, budget, || base.copy(), &mut plan)?;
            let earlier = std::mem::replace(&mut choice.picks, plan);
            let seen = if base.is_partial() {
                format!("{origins} sampled")
            } else {
                format!("all {}", self.order.len())
            };
            choice.route = format!(
                "greedy with swaps on a shortlist of {} nodes and {seen} origins",
                self.pool.len()
            );
            let allowance = self.effort.pick([0, 1_500_000_000, 20_000_000_000]);
            let mut improver = Improver::new(&base, budget, &mut choice.picks, allowance)?;
            improver.consider(&earlier)?;
            // Hubs can be worth more together than any greedy step shows.
            improver.consider(&self.hubs)?;
            improver.run(false)?;
            let (doubt, plan) = (improver.doubt, improver.plan().to_vec());
            if origins >= self.sizes.most_origins
                || !base.is_partial()
                || doubt <= self.sizes.tolerance * improver.worth(&[], &plan)?
            {
                return Ok(());
            }
            origins = self.sizes.most_origins.min(4 * origins);
        }
    }

    fn first_gains<T: Number>(mut self) -> Result<Vec<(Node, f64)>> {
        self.screen::<T>(&mut Vec::new(), self.sizes.shortlist)?;
        let changes: Vec<_> =
            self.pool.iter().map(|&node| self.job.problem.change(node, 0)).collect();
        let gains = self.table::<T>(self.sizes.first_origins)?.gains(&changes)?;
        Ok(self.pool.into_iter().zip(gains).collect())
    }

    fn table<T: Number>(&mut self, origins: usize) -> Result<Table<'a, T>> {
        let pool: Vec<Node> = self.pool.iter().copied().collect();
        let size = SampleSize { origins, destinations: self.sizes.destinations };
        Table::sampled(self.job, self.scale, &pool, &self.order, size, &mut self.judging)
    }

    /// Adds to the pool the `count` nodes that rank best at some step of `plan`. Where the plan
    /// ends, the screen's own leaders carry it on.
    fn screen<T: Number>(&mut self, plan: &mut Vec<Node>, count: usize) -> Result<()> {
        let (job, problem) = (self.job, self.job.problem);
        let candidates = greedy::pool(job, self.budget);
        if candidates.len() <= count {
            self.pool.extend(candidates);
            return Ok(());
        }
        let Some(sampler) = PairSampler::new(problem) else { return Ok(()) };
        let (groups, side) = self.sizes.screen;
        let mut screen = match tiles(job, 2 * groups * side) {
            Some(tiles) => Screen::<T>::exact(job, self.scale, &tiles, self.picks)?,
            None => Screen::sampled(
                job,
                self.scale,
                &sampler,
                (groups, side),
                self.picks,
                &mut self.screening,
            )?,
        };
        let mut basket = Basket::new(problem, self.budget);
        let mut rankings = Vec::new();
        while basket.picks.len() < self.picks && basket.has_offers() {
            job.control.begin("screening nodes", self.picks);
            job.control.advance(basket.picks.len());
            let mut bids = screen.bids(&basket, Rank::GainPerCost)?;
            if basket.picks.is_empty() && problem.has_unequal_costs() {
                let mut by_gain = bids.iter().map(|bid| Bid { score: bid.gain, ..*bid }).collect();
                Bid::keep_best(&mut by_gain, count / 4);
                rankings.push(by_gain);
            }
            Bid::keep_best(&mut bids, count);
            // One pick changes less and less as a plan grows, so the screens thin out.
            let stride = 1 + basket.picks.len() / 5;
            let before = basket.picks.len();
            let planned = plan.iter().skip(before).copied().collect::<Vec<_>>();
            for node in planned.into_iter().chain(bids.iter().map(|bid| bid.node)) {
                if basket.picks.len() < before + stride && basket.offer(node).is_some() {
                    let change = basket.add(node);
                    if basket.picks.len() < self.picks {
                        screen.apply(&change)?;
                    }
                }
            }
            rankings.push(bids);
            if basket.picks.len() == before {
                break;
            } else if basket.picks.len() > plan.len() {
                plan.clone_from(&basket.picks);
            }
        }

        let mut shortlist: BTreeSet<Node> = plan.iter().copied().collect();
        for place in 0..count {
            if shortlist.len() < count {
                shortlist
                    .extend(rankings.iter().filter_map(|bids| bids.get(place)).map(|bid| bid.node));
            }
        }
        // Without hubs, few sampled pairs pass any one node, and degree is the steadier sign.
        let empty = Basket::new(problem, self.budget);
        let guess =
            |&node: &Node| Bid { node, gain: 0.0, score: auto::guess(job, &empty.next(node)) };
        let mut guesses = candidates.iter().map(guess).collect();
        Bid::keep_best(
            &mut guesses,
            if problem.graph.layout().is_deep { self.picks } else { count / 4 },
        );
        self.pool.extend(shortlist.into_iter().chain(guesses.iter().map(|bid| bid.node)));
        Ok(())
    }
}
