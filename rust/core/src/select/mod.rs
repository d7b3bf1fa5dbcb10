//! Ways to choose picks. They see prices and an evaluator, and no distances.

mod annealing;
pub(crate) mod baselines;
pub(crate) mod forest;
mod forks;
pub(crate) mod greedy;
pub(crate) mod gs;
mod knapsack;
mod pool;
pub(crate) mod proof;
pub(crate) mod prospects;
mod refill;
pub(crate) mod restarts;
pub(crate) mod runs;
mod space;

use std::time::Duration;

pub(crate) use pool::Pool;
pub(crate) use space::{Found, Space};

use crate::job::Job;
use crate::model::Pick;
use crate::runtime::{Result, refuse};
use crate::task::Task;

/// How long `auto` goes on looking for a better plan.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    Quick,
    #[default]
    Normal,
    Thorough,
}

/// What to look for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Request {
    /// The most that the picks may cost. Without costs, each costs 1.
    pub budget: f64,
    /// The number of pairs that `gs` and `pcs` sample.
    pub pairs: usize,
    /// The user's `samples`: the size of the score's sample, or of `pairs`.
    pub samples: Option<usize>,
    pub effort: Effort,
    /// When `auto` and `optimal` stop and return the best plan so far.
    pub time_limit: Option<Duration>,
}

/// Upgrades, and how they were found.
#[derive(Debug, Clone, Default)]
pub struct Choice {
    pub picks: Vec<Pick>,
    pub route: String,
    /// Whether no plan within the budget saves more, by proof.
    pub optimal: bool,
    /// For a plan that is not proved best: no plan gains more than this. For the total it
    /// is an amount of delay, and for other objectives a share.
    pub ceiling: Option<f64>,
    pub cut_short: bool,
}

impl Choice {
    pub(crate) fn new(picks: Vec<Pick>, route: impl Into<String>) -> Self {
        Self { picks, route: route.into(), ..Self::default() }
    }
}

/// The task's one job, or a refusal in the name of a `method` that solves only the paper's problem.
fn plain<'a, 'b>(task: &'b Task<'a>, method: &str) -> Result<&'b Job<'a>> {
    let Some(job) = task.plain() else {
        refuse!(
            "{method} takes single nodes and the total of one scenario, as in the paper; use method auto or greedy"
        );
    };
    Ok(job)
}
