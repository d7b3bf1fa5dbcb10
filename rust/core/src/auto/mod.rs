//! The default method: picks a route from the task, and always has a plan to hand back.

mod backbones;
mod components;
mod judge;
mod partners;
mod proving;
mod pull;
mod relaxation;
mod runners_up;
mod shortlist;
mod stages;
mod tuning;

use judge::Judge;
pub(crate) use proving::{ProofSize, prove};
pub use runners_up::{has_exact_runners_up, runners_up};
pub(crate) use tuning::DIGITS_IN_REACH;
use tuning::{EXACT_ENDS, EXACT_NODES, EXACT_WORK, PROOF_BYTES, Tuning};

use crate::eval::trips::TripSet;
use crate::graph::Node;
use crate::model::Rank;
use crate::runtime::{Error, Need, RAISE_LIMIT, Result};
use crate::select::{Choice, Request, baselines, forest, greedy};
use crate::task::Task;

const NEED: Need = ("auto", RAISE_LIMIT);

enum Route {
    Nothing,
    /// Gains add up, so the best plan is a knapsack.
    Forest,
    /// Many small components, of which only those with these nodes can matter.
    Components(Vec<Node>),
    /// Exact greedy, and then the stages, judged on every trip.
    Small,
    Stages,
}

impl Route {
    fn of(task: &Task, budget: f64) -> Result<Self> {
        if task.counted().all(|(job, _)| job.problem.trips.origins.is_empty())
            || !task.selection(budget).has_offers()
        {
            return Ok(Route::Nothing);
        }
        if task.plain().is_some_and(|job| job.problem.graph.layout().is_forest) {
            return Ok(Route::Forest);
        }
        if is_small(task, budget) {
            return Ok(Route::Small);
        }
        Ok(components::leading(task, budget)?.map_or(Route::Stages, Route::Components))
    }
}

/// Whether every exact gain is quick to find.
fn is_small(task: &Task, budget: f64) -> bool {
    let problem = task.job().problem;
    let trips = || {
        task.counted().map(|(job, _)| TripSet::whole_shape(job.problem).trips() as f64).sum::<f64>()
    };
    let sites = || problem.sites(&task.catalogue.candidates(budget)).len() as f64;
    let origins = &problem.trips.origins;
    match task.plain() {
        Some(_) => {
            problem.num_nodes() <= EXACT_NODES
                || origins.len() + problem.trips.destinations(origins).len() <= EXACT_ENDS
        }
        None => problem.num_nodes() <= EXACT_NODES && sites() * (trips() + sites()) <= EXACT_WORK,
    }
}

pub(crate) fn choose(task: &Task, request: &Request) -> Result<Choice> {
    let (mut choice, tuning) = (search(task, request)?, Tuning::of(request.effort));
    if !choice.optimal && !choice.cut_short && task.job().problem.num_nodes() <= EXACT_NODES {
        let size = ProofSize::of(task, request.budget);
        if size.digits < tuning.proof_digits && size.bytes < PROOF_BYTES {
            match prove(task, request.budget, &mut choice, tuning.proof_work, NEED) {
                Err(Error::OutOfTime) => choice.cut_short = true,
                other => other?,
            }
        }
    }
    Ok(choice)
}

/// The best plan that the heuristics find before the time limit.
pub(crate) fn search(task: &Task, request: &Request) -> Result<Choice> {
    let mut choice = Choice::default();
    match follow_route(task, request, &mut choice) {
        Err(Error::OutOfTime) => {
            let mut selection = task.selection(request.budget).with(&choice.picks);
            baselines::buy(&mut selection, usize::MAX, &mut |offer| {
                task.guess(offer) * Rank::GainPerCost.factor(offer.cost)
            });
            let route = match (choice.picks.len(), selection.picks.len()) {
                (0, _) => "delay times degree, for lack of time".to_owned(),
                (found, all) if found < all => {
                    format!("{}, then delay times degree for lack of time", choice.route)
                }
                _ => choice.route,
            };
            Ok(Choice { cut_short: true, ..Choice::new(selection.picks, route) })
        }
        outcome => outcome.map(|()| choice),
    }
}

/// `choice` always holds the best plan so far, even after a failure.
fn follow_route(task: &Task, request: &Request, choice: &mut Choice) -> Result<()> {
    match Route::of(task, request.budget)? {
        Route::Nothing => {
            *choice = Choice { optimal: true, ..Choice::new(Vec::new(), "nothing to upgrade") }
        }
        Route::Forest => *choice = forest::choose(task, request)?,
        Route::Small => small(task, request, choice)?,
        Route::Stages => {
            let (judge, rivals) = stages::run(task, request, choice, None)?;
            choice.picks = judge.best(task, rivals)?;
        }
        Route::Components(nodes) => {
            let part = task.job().problem.restricted(&nodes, task.runtime.control)?;
            let outcome = follow_route(&task.restricted(&part, &nodes), request, choice);
            choice.picks.iter_mut().for_each(|pick| *pick = nodes[*pick as usize]);
            choice.route += ", on the most promising components";
            (choice.optimal, choice.ceiling) = (false, None);
            outcome?;
        }
    }
    Ok(())
}

fn small(task: &Task, request: &Request, choice: &mut Choice) -> Result<()> {
    choice.route = "exact greedy".to_owned();
    greedy::exact(task, request.budget, NEED, &mut choice.picks)?;
    choice.optimal = task.catalogue.most_picks(request.budget) <= 1;
    if choice.optimal {
        return Ok(());
    }
    // A sample may not displace greedy's plan, so the stages report to a copy.
    let (judge, rivals) = stages::run(task, request, &mut choice.clone(), Some(Judge::Exact))?;
    choice.route += " with restarts";
    choice.picks = judge.best(task, [vec![choice.picks.clone()], rivals].concat())?;
    Ok(())
}
