//! A saving that no plan of nodes passes, by Lagrangian relaxation.
//!
//! Give each group of trips a toll `λ` at each node, from 0 to the node's cut. If a plan buys the share
//! `x` of that cut, the node's delay is at least `floor + λ - λx`. So a trip is never shorter than its
//! shortest path under `floor + λ`, less `λx` for every node in the network. Summed over the trips, a plan
//! saves at most what those paths save, plus a fractional knapsack of the nodes' tolls.
//!
//! That holds for any tolls. Subgradient steps look for good ones: they rise where trips pass, and
//! fall where the knapsack buys.

use std::time::{Duration, Instant};

use super::tuning::{RELAXATION_RATES, RELAXATION_SETUP};
use crate::eval::{Takings, Tolls, Trees, Upgraded};
use crate::model::{Offer, Pick};
use crate::runtime::{Error, Result, parallel};
use crate::select::prospects::{Prospect, fractional, sort_by_rate};
use crate::task::Task;

/// Sums are taken in this many parts at any number of threads.
const PARTS: usize = 32;

/// Covers the slack in a budget, and the rounding of sums.
const MARGIN: f64 = 1e-6;

/// What one node's upgrades can take off it, and the least price of all that.
fn cut_and_price(task: &Task, node: Pick, budget: f64) -> (f64, f64) {
    let problem = task.job().problem;
    let cut = |steps| problem.delays[node as usize] - problem.delay_at(node, steps);
    match task.catalogue.most_steps(node, budget) {
        0 => (0.0, 0.0),
        steps => (cut(steps), task.catalogue.cost(node) * (cut(steps) / cut(1)).max(1.0)),
    }
}

struct Knapsack {
    prices: Vec<f64>,
    budget: f64,
}

impl Knapsack {
    /// The most of the nodes' `values` that the budget buys.
    fn ceiling(&self, values: &[f64]) -> f64 {
        let prospect = |(pick, (&value, &cost))| Prospect {
            offer: Offer { pick, level: 0, cost },
            value,
            steps: 1.0,
        };
        let mut prospects: Vec<_> =
            (0..).zip(values.iter().zip(&self.prices)).map(prospect).collect();
        prospects.retain(|prospect| prospect.value > 0.0);
        sort_by_rate(&mut prospects);
        fractional(&prospects, self.budget)
    }

    /// Shares that spend the budget on levelling the `values` per price, if buying a whole node takes
    /// its `drop` off its value. They change less from step to step than the best purchase would.
    fn levelling(&self, values: &[f64], drop: &dyn Fn(usize) -> f64) -> Vec<f64> {
        let share = |node: usize, level: f64| {
            let surplus = values[node] - level * self.prices[node];
            if surplus > 0.0 { (surplus / drop(node)).min(1.0) } else { 0.0 }
        };
        let halve = |(low, high): (f64, f64), _| {
            let level = f64::from_bits(low.to_bits().midpoint(high.to_bits()));
            let spent =
                self.prices.iter().enumerate().map(|(node, price)| price * share(node, level));
            if spent.sum::<f64>() > self.budget { (level, high) } else { (low, level) }
        };
        let (_, level) = (0..40).fold((0.0, f64::MAX), halve);
        (0..values.len()).map(|node| share(node, level)).collect()
    }
}

/// The lowest ceiling that `steps` steps find within `time`, for a plain task whose best plan saves
/// about `known`. It is infinite if there is too little memory or time to make a start.
pub(super) fn ceiling(
    task: &Task,
    budget: f64,
    known: f64,
    (steps, time): (usize, Duration),
) -> Result<f64> {
    let mut lowest = f64::INFINITY;
    match descend(task, budget, known, (steps, time), &mut lowest) {
        Ok(()) | Err(Error::OutOfTime | Error::Input(_)) => Ok(lowest),
        Err(error) => Err(error),
    }
}

fn descend(
    task: &Task,
    budget: f64,
    known: f64,
    (steps, time): (usize, Duration),
    lowest: &mut f64,
) -> Result<()> {
    let (job, control, start) = (task.job(), task.runtime.control, Instant::now());
    let time_used = || start.elapsed().div_duration_f64(time);
    let (nodes, trips) = (job.problem.num_nodes(), &job.problem.trips);
    let bytes = (nodes * Tolls::BYTES_PER_NODE).saturating_mul(trips.origins.len() + PARTS);
    job.reserve(bytes, ("the bound", ""))?;
    let (cuts, prices): (Vec<f64>, Vec<f64>) =
        job.problem.graph.nodes().map(|node| cut_and_price(task, node, budget)).unzip();
    let (network, knapsack) = (Upgraded::new(job, &cuts), Knapsack { prices, budget });
    // At this toll, a node takes about what one pick of the best plan saves.
    let first = known / trips.total / task.catalogue.most_picks(budget).max(1) as f64;
    let (threads, trees) = (parallel::threads(), || Ok(Trees::new(nodes)));
    let mut all = parallel::map_with(&trips.origins, threads, trees, |trees, &origin| {
        if time_used() > RELAXATION_SETUP {
            return Err(Error::OutOfTime);
        }
        control.check().map(|()| Tolls::new(&network, origin, first, trees))
    })?;
    control.begin("bounding every plan", steps);
    let (mut falls, (fast, slow)) = (vec![0; nodes], RELAXATION_RATES);
    for step in (0..steps).take_while(|_| time_used() < 1.0) {
        let rate = fast * (slow / fast).powf(time_used().max(step as f64 / steps as f64));
        let parts = all.chunks_mut(trips.origins.len().div_ceil(PARTS).max(1));
        let parts = parallel::map_with(parts, threads, trees, |trees, part| {
            let mut takings = Takings::new(nodes);
            for tolls in part {
                control.check()?;
                tolls.step(&network, (&falls, rate), trees, &mut takings);
            }
            Ok(takings)
        })?;
        let mut takings = Takings::new(nodes);
        parts.iter().for_each(|part| takings.add(part));
        let Takings { saving, charges, raises } = takings;
        *lowest = lowest.min((saving + knapsack.ceiling(&charges)) * (1.0 + MARGIN));
        let raised: Vec<f64> = charges.iter().zip(raises).map(|(was, more)| was + more).collect();
        let bought = knapsack.levelling(&raised, &|node| rate * cuts[node] * trips.total);
        falls = network.falls(&bought, rate);
        control.advance(1);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Features, brute_force, for_problems};

    #[test]
    fn it_is_never_below_the_optimum_and_mostly_close_to_it() {
        let mut close = 0;
        for nodes in [8, 20] {
            for_problems(100, Features { nodes, listed: true, projects: false }, |task| {
                let budget = 2.0;
                let pool = task.catalogue.candidates(budget);
                let optimum = brute_force(task, &task.selection(budget), &pool);
                let ceilings = [1, 5, 100]
                    .map(|steps| ceiling(task, budget, optimum, (steps, Duration::MAX)).unwrap());
                assert!(
                    ceilings.iter().all(|&ceiling| ceiling >= optimum),
                    "{ceilings:?} {optimum}"
                );
                close += usize::from(ceilings[2] <= 1.1 * optimum + 1e-3);
                Ok(())
            });
        }
        assert!(close >= 150, "only {close} are close");
    }
}
