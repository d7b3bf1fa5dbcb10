//! The default method: picks a route from the network, and always has a plan to hand back.

use super::improve::Improver;
use super::{Choice, Effort, Request, baselines, forest, greedy, optimal, shortlist};
use crate::basket::{Basket, Rank};
use crate::error::{Error, Result};
use crate::gains::Table;
use crate::graph::Node;
use crate::job::{Job, RAISE_LIMIT};
use crate::problem::Change;
use crate::search::{Number, Precision, Scale, with_number};

/// Up to this many nodes, every gain is exact.
pub(super) const EXACT_NODES: usize = 2_000;

/// The most memory that goes into proving a small plan best.
const PROOF_BYTES: usize = 100_000_000;

pub(super) fn choose(job: &Job, request: &Request) -> Result<Choice> {
    let mut choice = search(job, request)?;
    let (digits, allowance) =
        request.effort.pick([(0.0, 0), (12.0, 50_000_000), (15.0, 10_000_000_000)]);
    let is_open = !choice.optimal && !choice.cut_short && job.problem.num_nodes() <= EXACT_NODES;
    let is_small = || {
        optimal::size(job, request.budget).1 < digits
            && optimal::bytes(job, request.budget) < PROOF_BYTES
    };
    if is_open && !job.forced.large && is_small() {
        match optimal::prove(job, request.budget, &mut choice, allowance) {
            Err(Error::OutOfTime) => choice.cut_short = true,
            other => other?,
        }
    }
    Ok(choice)
}

/// The best plan that the heuristics find before the time limit.
pub(super) fn search(job: &Job, request: &Request) -> Result<Choice> {
    let mut choice = Choice::default();
    match route(job, request, &mut choice) {
        Err(Error::OutOfTime) => {
            let mut basket = Basket::new(job.problem, request.budget);
            choice.picks.iter().for_each(|&node| _ = basket.add(node));
            baselines::buy(&mut basket, usize::MAX, |change| guess(job, change));
            let route = match (choice.picks.len(), basket.picks.len()) {
                (0, _) => "delay times degree, for lack of time".to_owned(),
                (found, all) if found < all => {
                    format!("{}, then delay times degree for lack of time", choice.route)
                }
                _ => choice.route,
            };
            Ok(Choice { cut_short: true, ..Choice::new(basket.picks, route) })
        }
        outcome => outcome.map(|()| choice),
    }
}

/// A score that takes no search.
pub(super) fn guess(job: &Job, change: &Change) -> f64 {
    change.cut()
        * job.problem.graph.degree(change.node) as f64
        * Rank::GainPerCost.factor(change.cost)
}

fn route(job: &Job, request: &Request, choice: &mut Choice) -> Result<()> {
    let problem = job.problem;
    if problem.trips.origins.is_empty() || !Basket::new(problem, request.budget).has_offers() {
        *choice = Choice { optimal: true, ..Choice::new(Vec::new(), "nothing to upgrade") };
        return Ok(());
    }
    if job.forced.large {
        return shortlist::choose(job, request, choice);
    }
    if problem.graph.layout().is_forest {
        *choice = forest::choose(job, request)?;
        return Ok(());
    }
    if problem.num_nodes() <= EXACT_NODES {
        return with_number!(job, Precision::Exact, |T, scale| exact::<T>(
            job, scale, request, choice
        ));
    }
    let Some(nodes) = leading_components(job, request)? else {
        return shortlist::choose(job, request, choice);
    };
    let part = problem.restricted(&nodes, job.control)?;
    let outcome = route(&job.on(&part), request, choice);
    choice.picks.iter_mut().for_each(|pick| *pick = nodes[*pick as usize]);
    choice.route += ", on the most promising components";
    choice.optimal = false;
    choice.ceiling = None;
    outcome
}

fn exact<T: Number>(job: &Job, scale: Scale, request: &Request, choice: &mut Choice) -> Result<()> {
    let pool = greedy::pool(job, request.budget);
    let base = Table::<T>::exact(job, scale, &pool, 2, ("auto", RAISE_LIMIT))?;
    choice.route = "exact greedy".to_owned();
    greedy::guarded(job, request.budget, || base.copy(), &mut choice.picks)?;
    let most = job.problem.most_picks(request.budget);
    choice.optimal = most <= 1;
    if choice.optimal {
        return Ok(());
    }
    choice.route = "exact greedy with swaps".to_owned();
    let allowance = request.effort.pick([200_000_000, 800_000_000, 40_000_000_000]);
    let tries_bundles = request.effort > Effort::Quick;
    let mut improver = Improver::new(&base, request.budget, &mut choice.picks, allowance)?;
    improver.narrow_focus()?;
    improver.run(tries_bundles)?;
    if improver.widen_focus() {
        improver.run(tries_bundles)?;
    }
    Ok(())
}

/// In a network of many small components, the nodes of those where greedy would pick.
///
/// A sample would miss nearly all of them. But components do not affect each other, so greedy enters
/// them in the order of their best first picks, which are cheap to find exactly.
fn leading_components(job: &Job, request: &Request) -> Result<Option<Vec<Node>>> {
    const MOST_WORK: f64 = 1e11;
    let (problem, layout) = (job.problem, job.problem.graph.layout());
    let components = 0..layout.num_components();
    let work: f64 = components.clone().map(|c| (layout.members(c).len() as f64).powi(3)).sum();
    let is_large = |component| layout.members(component).len() > EXACT_NODES;
    if work > MOST_WORK || components.clone().any(is_large) {
        return Ok(None);
    }
    let gains = crate::measures::gains(job)?;
    let empty = Basket::new(problem, request.budget);
    let by = |rank: Rank| {
        let score = |&node: &Node| {
            empty.offer(node).map_or(0.0, |change| gains[node as usize] * rank.factor(change.cost))
        };
        let best = |component| layout.members(component).iter().map(score).fold(0.0, f64::max);
        let mut ranked: Vec<_> =
            components.clone().map(|component| (best(component), component)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(problem.most_picks(request.budget)).map(|entry| entry.1)
    };
    let leading: std::collections::BTreeSet<_> =
        by(Rank::GainPerCost).chain(by(Rank::Gain)).collect();
    let mut nodes: Vec<Node> =
        leading.into_iter().flat_map(|component| layout.members(component)).copied().collect();
    nodes.sort_unstable();
    Ok((nodes.len() < problem.num_nodes()).then_some(nodes))
}
