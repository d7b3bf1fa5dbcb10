//! Scores plans, apart from how they were chosen: exactly, or on a fresh sample with an interval.

mod batches;
mod exact;
mod fans;
mod interval;
mod ranking;
mod replay;
mod strata;
mod stratified;
mod tables;

pub(crate) use batches::SampledBatches;
pub(crate) use exact::ExactBatches;
use fans::Fallback;
pub(crate) use stratified::estimated_reduction;
pub(crate) use tables::ExactTables;
pub use tables::spread;

use crate::job::Job;
use crate::model::sampling::{Purpose, generator};
use crate::model::{Form, Pick, Problem, Site};
use crate::runtime::{Result, wired};
use crate::task::{Objective, Task};

/// How to score.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scoring {
    /// `None`: exactly when that is quick.
    pub exact: Option<bool>,
    /// The size of the first sample, if not the usual one.
    pub samples: Option<usize>,
    /// Do not enlarge the sample, however wide the interval. Otherwise the first plan sizes it.
    pub is_fixed: bool,
}

/// A plan's totals in one scenario.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Score {
    pub before: f64,
    pub after: f64,
    /// What each pick saves, given those before it.
    pub gains: Vec<f64>,
    /// For each pick, the 95% interval of the reduction so far. Empty when exact.
    pub intervals: Vec<(f64, f64)>,
    /// With a threshold: for each pick, the share of `trips` that notices so far, and its 95% interval.
    pub noticed: Vec<(f64, (f64, f64))>,
    /// The number of sampled nodes, or 0 when exact.
    pub samples: usize,
    /// The demand that has a path.
    pub trips: f64,
    pub unreachable_pairs: f64,
    pub unreachable_demand: f64,
    /// Those of the unreachable pairs that the plan's new links give a path.
    pub connected_pairs: f64,
}

wired!(
    Score: before, after, gains, intervals, noticed, samples, trips, unreachable_pairs,
    unreachable_demand, connected_pairs
);

/// Each plan's score in each scenario. Sampled scores share one sample.
pub fn score(task: &Task, plans: &[Vec<Pick>], scoring: &Scoring) -> Result<Vec<Vec<Score>>> {
    plans.iter().try_for_each(|picks| task.job().problem.check_picks(picks))?;
    let mut by_plan = vec![Vec::new(); plans.len()];
    for (job, _) in task.scenarios.iter().filter(|_| !plans.is_empty()) {
        let mut scores = totals(job, plans, scoring)?;
        if task.objective.threshold().is_some() {
            add_noticed(job, plans, task.objective, scoring, &mut scores)?;
        }
        for ((mut score, picks), scores) in scores.into_iter().zip(plans).zip(&mut by_plan) {
            score.connected_pairs = connected_pairs(job, picks, &score)?;
            scores.push(score);
        }
    }
    Ok(by_plan)
}

/// As [`score`], on the trips from so many `origins`, or on single pairs that cost as much. Every plan is
/// scored from the same searches. With a threshold only `noticed` is filled in.
pub fn score_closely(task: &Task, plans: &[Vec<Pick>], origins: usize) -> Result<Vec<Vec<Score>>> {
    plans.iter().try_for_each(|picks| task.job().problem.check_picks(picks))?;
    let mut by_plan = vec![Vec::new(); plans.len()];
    for (job, _) in task.scenarios.iter().filter(|_| !plans.is_empty()) {
        let scores = fans::closely(job, plans, task.objective, origins)?.unwrap_or_default();
        by_plan.iter_mut().zip(scores).for_each(|(scores, score)| scores.push(score));
    }
    Ok(by_plan)
}

fn totals(job: &Job, plans: &[Vec<Pick>], scoring: &Scoring) -> Result<Vec<Score>> {
    let (problem, origins) = (job.problem, job.problem.trips.origins.len());
    let are_nodes = |picks: &Vec<Pick>| picks.iter().all(|&pick| problem.project(pick).is_none());
    let is_quick = || {
        exact_is_quick(problem) || problem.graph.layout().is_forest && plans.iter().all(are_nodes)
    };
    // Where an origin has only a few trips, a whole search from it tells little.
    let is_sparse = matches!(&problem.trips.form, Form::Listed(listed) if origins > FEW_ORIGINS && listed.pairs.len() <= 16 * origins);
    let sampled = match scoring.exact.unwrap_or_else(is_quick) || origins == 0 {
        true => None,
        false if is_sparse || !plans.iter().all(are_nodes) => {
            fans::score(job, plans, Objective::Total, scoring, fallback(problem, scoring))?
        }
        false => match fans::score(job, plans, Objective::Total, scoring, Fallback::Stratified)? {
            None => stratified::score(job, plans, scoring, &generator(job.seed, Purpose::Scoring))?,
            scores => scores,
        },
    };
    let exactly = |picks: &Vec<Pick>| {
        if are_nodes(picks) {
            exact::score(job, picks)
        } else {
            tables::score(job, picks, Objective::Total)
        }
    };
    let mut scores = sampled.map_or_else(|| plans.iter().map(exactly).collect(), Ok)?;
    for score in &mut scores {
        score.unreachable_pairs += problem.trips.severed.0;
        score.unreachable_demand += problem.trips.severed.1;
    }
    Ok(scores)
}

/// Listed demand is scored within its margin, or else exactly.
fn fallback(problem: &Problem, scoring: &Scoring) -> Fallback {
    let is_listed = matches!(problem.trips.form, Form::Listed(_));
    if is_listed && scoring.exact.is_none() { Fallback::Exact } else { Fallback::None }
}

fn add_noticed(
    job: &Job,
    plans: &[Vec<Pick>],
    objective: Objective,
    scoring: &Scoring,
    scores: &mut [Score],
) -> Result<()> {
    let is_exact = scoring.exact.unwrap_or_else(|| exact_is_quick(job.problem))
        || job.problem.trips.origins.is_empty();
    let sampled = if is_exact {
        None
    } else {
        fans::score(job, plans, objective, scoring, fallback(job.problem, scoring))?
    };
    let counted = sampled.map_or_else(
        || plans.iter().map(|picks| tables::score(job, picks, objective)).collect(),
        Ok,
    )?;
    for (score, counted) in scores.iter_mut().zip(counted) {
        if score.samples == 0 && counted.samples > 0 {
            let so_far = crate::model::sampling::running_sums(
                score.gains.iter().map(|gain| gain / score.before.max(f64::MIN_POSITIVE)),
            );
            score.intervals =
                so_far.into_iter().map(|share| (share.min(1.0), share.min(1.0))).collect();
        }
        (score.noticed, score.samples) = (counted.noticed, score.samples.max(counted.samples));
    }
    Ok(())
}

fn connected_pairs(job: &Job, picks: &[Pick], score: &Score) -> Result<f64> {
    let problem = job.problem;
    let is_new = |site: &Site| problem.delay_of(*site) == f64::INFINITY;
    if score.unreachable_pairs == 0.0 || !problem.sites(picks).iter().any(is_new) {
        return Ok(0.0);
    }
    let after = problem.after(picks, job.control)?;
    if problem.reaches_component() {
        return Ok(problem.trips.severed.0 - after.trips.severed.0);
    }
    // With one seed, two samples hold the same trips unless components have merged.
    let unreachable = |job: &Job| {
        let scoring = Scoring { exact: None, samples: Some(256), is_fixed: true };
        let sampled = if score.samples > 0 {
            fans::score(job, &[Vec::new()], Objective::Total, &scoring, Fallback::None)?
        } else {
            None
        };
        let within =
            sampled.map_or_else(|| exact::score(job, &[]), |mut scores| Ok(scores.remove(0)))?;
        Ok(within.unreachable_pairs + job.problem.trips.severed.0)
    };
    let before: Result<f64> =
        if score.samples > 0 { unreachable(job) } else { Ok(score.unreachable_pairs) };
    Ok((before? - unreachable(&job.on(&after))?).max(0.0))
}

const FEW_ORIGINS: usize = 2_048;

/// About the seconds that one search from every origin takes.
pub(crate) fn exact_work(problem: &Problem) -> f64 {
    const ARCS_PER_SECOND: f64 = 1.5e9;
    let (graph, layout) = (&problem.graph, problem.graph.layout());
    let size = |&node: &u32| layout.members(layout.component[node as usize] as usize).len() as f64;
    let per_node = 1.0 + graph.num_arcs() as f64 / graph.num_nodes().max(1) as f64;
    problem.trips.origins.iter().map(size).sum::<f64>() * per_node / ARCS_PER_SECOND
}

pub(crate) fn exact_is_quick(problem: &Problem) -> bool {
    problem.trips.origins.len() <= FEW_ORIGINS || exact_work(problem) <= 1.0
}
