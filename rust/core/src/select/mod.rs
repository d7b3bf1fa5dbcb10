//! The methods that choose upgrades. Each is one function, listed in [`METHODS`].

mod auto;
mod baselines;
mod bundles;
mod forest;
mod greedy;
mod improve;
mod knapsack;
mod optimal;
mod racing;
mod sampled;
mod shortlist;
mod sizes;

use std::time::{Duration, Instant};

use crate::error::{Result, refuse};
use crate::graph::Node;
use crate::job::Job;
use crate::search::Precision;

pub use shortlist::runners_up;

type Method = fn(&Job, &Request) -> Result<Choice>;

const METHODS: &[(&str, Method)] = &[
    ("auto", auto::choose),
    ("optimal", optimal::choose),
    ("greedy", greedy::choose),
    ("gs", sampled::gs),
    ("pcs", sampled::pcs),
    ("path-cen", baselines::path_centrality),
    ("it-path-cen", baselines::iterated_path_centrality),
    ("degree", baselines::degree),
    ("high-delay", baselines::high_delay),
    ("random", baselines::random),
];

/// The most picks in one plan.
const MOST_PICKS: usize = 10_000_000;

/// The names that [`choose`] knows.
pub fn method_names() -> Vec<&'static str> {
    METHODS.iter().map(|method| method.0).collect()
}

/// How long `auto` goes on looking for a better plan.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    Quick,
    #[default]
    Normal,
    Thorough,
}

impl Effort {
    fn pick<T>(self, [quick, normal, thorough]: [T; 3]) -> T {
        match self {
            Effort::Quick => quick,
            Effort::Normal => normal,
            Effort::Thorough => thorough,
        }
    }
}

/// What to look for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Request {
    /// The most that the picks may cost. Without costs, each costs 1.
    pub budget: f64,
    /// The number of pairs that `gs` and `pcs` sample.
    pub pairs: usize,
    pub effort: Effort,
    /// When `auto` and `optimal` stop and return the best plan so far.
    pub time_limit: Option<Duration>,
}

/// Upgrades, and how they were found.
#[derive(Debug, Clone, Default)]
pub struct Choice {
    pub picks: Vec<Node>,
    pub route: String,
    /// Whether no plan within the budget saves more, by proof.
    pub optimal: bool,
    /// For a plan that is not proved best: no plan saves more than this.
    pub ceiling: Option<f64>,
    pub cut_short: bool,
}

impl Choice {
    fn new(picks: Vec<Node>, route: impl Into<String>) -> Self {
        Self { picks, route: route.into(), ..Self::default() }
    }
}

/// Chooses upgrades with the named method.
pub fn choose(job: &Job, method: &str, request: &Request) -> Result<Choice> {
    let Some((_, choose)) = METHODS.iter().find(|known| known.0 == method) else {
        refuse!("unknown method {method:?}; the methods are {}", method_names().join(", "));
    };
    if request.budget.is_nan() || request.budget < 0.0 {
        refuse!("the budget must be a number and not negative");
    }
    if job.problem.most_picks(request.budget) > MOST_PICKS {
        refuse!("the budget buys more than {MOST_PICKS} picks; lower it, or use a larger step");
    }
    job.control
        .set_deadline(request.time_limit.and_then(|limit| Instant::now().checked_add(limit)));
    let choice = choose(job, request);
    job.control.set_deadline(None);
    choice
}

/// Rounding that is `share` of a typical upgrade.
fn ranking_precision(job: &Job, share: f64) -> Precision {
    let problem = job.problem;
    let cuts = problem.graph.nodes().map(|node| problem.change(node, 0).cut());
    Precision::Within(share * crate::search::typical(cuts, problem.num_nodes()))
}
