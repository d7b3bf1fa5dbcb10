//! The paper's Algorithm 1, and the greedy loop that every other greedy method shares.
//!
//! Each pick is the best single one, so one pick is optimal. The objective is not submodular, so
//! longer plans have no guarantee.

use super::{Choice, Request};
use crate::basket::{Basket, Rank, TIE};
use crate::error::Result;
use crate::gains::{Gains, Screen, Table, tiles};
use crate::graph::Node;
use crate::job::Job;
use crate::search::{Precision, with_number};

/// O(n²) memory, and O(n³) time for a pick at worst.
pub(super) fn choose(job: &Job, request: &Request) -> Result<Choice> {
    let (pool, mut picks) = (pool(job, request.budget), Vec::new());
    let tiles = tiles(job, pool.len() / 4);
    let names = ("greedy's matrix of all distances", "use method auto, which samples, or gs");
    with_number!(job, Precision::Exact, |T, scale| match &tiles {
        Some(tiles) => {
            let most = job.problem.most_picks(request.budget);
            guarded(job, request.budget, || Screen::<T>::exact(job, scale, tiles, most), &mut picks)
        }
        None => guarded(
            job,
            request.budget,
            || Table::<T>::exact(job, scale, &pool, 1, names),
            &mut picks
        ),
    })?;
    Ok(Choice::new(picks, "exact greedy"))
}

/// The nodes that may be worth upgrading, ascending.
pub(super) fn pool(job: &Job, budget: f64) -> Vec<Node> {
    let (problem, empty) = (job.problem, Basket::new(job.problem, budget));
    problem
        .graph
        .nodes()
        .filter(|&node| empty.offer(node).is_some() && problem.may_help(node))
        .collect()
}

/// Greedy by gain per cost. `best` always holds the best plan so far, even after a failure.
///
/// A cheap pick can leave no room for a dear one that is worth far more. So with unequal costs a
/// second run starts from the largest single gain, and the better run wins.
pub(super) fn guarded<G: Gains>(
    job: &Job,
    budget: f64,
    mut start: impl FnMut() -> Result<G>,
    best: &mut Vec<Node>,
) -> Result<()> {
    let empty = Basket::new(job.problem, budget);
    best.clear();
    if !empty.has_offers() {
        return Ok(());
    }
    let mut gains = start()?;
    let has_costs = job.problem.has_unequal_costs();
    let largest = if has_costs { gains.best(&empty, Rank::Gain)? } else { None };
    let mut basket = empty.clone();
    let saved = fill(job, &mut gains, &mut basket);
    *best = basket.picks;
    let saved = saved?;
    drop(gains);
    if let Some(largest) = largest.filter(|bid| best.first() != Some(&bid.node)) {
        let (mut gains, mut basket) = (start()?, empty);
        gains.apply(&basket.add(largest.node))?;
        if largest.gain + fill(job, &mut gains, &mut basket)? > saved * (1.0 + TIE) {
            *best = basket.picks;
        }
    }
    Ok(())
}

/// Adds the best offer until none is left, and returns what the additions save.
/// `gains` may not have been told of the last one.
pub(super) fn fill(job: &Job, gains: &mut impl Gains, basket: &mut Basket) -> Result<f64> {
    let mut saved = 0.0;
    let mut is_open = basket.has_offers();
    let most = if basket.picks.is_empty() { job.problem.most_picks(basket.money) } else { 0 };
    while is_open {
        if most > 0 {
            job.control.begin("choosing nodes", most);
            job.control.advance(basket.picks.len());
        }
        let Some(bid) = gains.best(basket, Rank::GainPerCost)? else { break };
        saved += bid.gain;
        let change = basket.add(bid.node);
        is_open = basket.has_offers();
        if is_open {
            gains.apply(&change)?;
        }
    }
    Ok(saved)
}
