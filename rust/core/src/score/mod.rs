//! Scores plans, apart from how they were chosen: exactly, or on a fresh sample with an interval.

mod exact;
mod replay;
mod sampled;
mod standings;
mod strata;

use crate::error::Result;
use crate::graph::Node;
use crate::job::Job;
use crate::problem::Problem;

/// How to score.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scoring {
    /// `None`: exactly when that is quick.
    pub exact: Option<bool>,
    /// The size of the first sample, if not the usual one.
    pub samples: Option<usize>,
    /// Do not enlarge the sample, however wide the interval.
    pub is_fixed: bool,
}

/// A plan's totals.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Score {
    pub before: f64,
    pub after: f64,
    /// What each pick saves, given those before it.
    pub gains: Vec<f64>,
    /// For each pick, the 95% interval of the reduction so far. Empty when exact.
    pub intervals: Vec<(f64, f64)>,
    /// The number of sampled nodes, or 0 when exact.
    pub samples: usize,
    /// The demand that has a path.
    pub trips: f64,
    pub unreachable_pairs: f64,
    pub unreachable_demand: f64,
}

/// Scores each plan. Sampled scores share one sample.
pub fn score(job: &Job, plans: &[Vec<Node>], scoring: &Scoring) -> Result<Vec<Score>> {
    let problem = job.problem;
    plans.iter().try_for_each(|picks| problem.check_nodes(picks))?;
    let is_exact = scoring
        .exact
        .unwrap_or_else(|| exact_is_quick(problem) || problem.graph.layout().is_forest);
    let mut scores = if is_exact || problem.trips.origins.is_empty() {
        plans.iter().map(|picks| exact::score(job, picks)).collect::<Result<_>>()?
    } else {
        sampled::score(job, plans, scoring)?
    };
    for score in &mut scores {
        score.unreachable_pairs += problem.trips.severed.0;
        score.unreachable_demand += problem.trips.severed.1;
    }
    Ok(scores)
}

/// Whether one search from every origin takes about a second, or there are few origins.
pub(crate) fn exact_is_quick(problem: &Problem) -> bool {
    const FEW_ORIGINS: usize = 2_048;
    const QUICK_WORK: f64 = 1.5e9;
    let (graph, origins) = (&problem.graph, &problem.trips.origins);
    let layout = graph.layout();
    let size = |&node: &Node| layout.members(layout.component[node as usize] as usize).len() as f64;
    let per_node = 1.0 + graph.num_arcs() as f64 / graph.num_nodes().max(1) as f64;
    origins.len() <= FEW_ORIGINS || origins.iter().map(size).sum::<f64>() * per_node <= QUICK_WORK
}
