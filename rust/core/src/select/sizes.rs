//! How much `auto` looks at on a large network, from its size and the effort.

use super::Effort;
use crate::demand::Form;
use crate::job::Job;
use crate::search::Number;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sizes {
    /// The screen's groups, and the sources in each.
    pub screen: (usize, usize),
    pub shortlist: usize,
    /// The shortlist where no node stands out, and the number of rounds that may use it.
    pub wide_shortlist: usize,
    pub wide_rounds: usize,
    pub first_origins: usize,
    pub most_origins: usize,
    pub destinations: usize,
    /// The share of the plan's saving that may stay in doubt.
    pub tolerance: f64,
}

impl Sizes {
    pub fn new<T: Number>(job: &Job, effort: Effort, picks: usize) -> Self {
        let (problem, graph) = (job.problem, &job.problem.graph);
        let (n, is_deep) = (problem.num_nodes(), graph.layout().is_deep);
        // The bytes that a search moves for one source. Folding spares a deep network most of them.
        let sweeps = if is_deep { 1 } else { 3 };
        let search_bytes =
            (n + graph.num_arcs()) * sweeps * size_of::<T>() * problem.directions().len();
        let affordable = effort.pick([1 << 30, 1 << 33, 1 << 37]) / search_bytes.max(1);
        let destinations =
            effort.pick([1 << 14, 1 << 16, 1 << 18]) >> u8::from(is_deep || size_of::<T>() > 2);
        let most_rows = effort.pick([1 << 24, 1 << 25, 1 << 28]) / n.min(destinations);
        let [least, most] = effort.pick([[128, 256], [256, 4096], [2048, 16_384]]);
        let most_origins = 1 << affordable.min(most_rows).clamp(least, most).ilog2();

        let side = match n * size_of::<T>() {
            ..100_000 if effort > Effort::Quick && !is_deep => 256,
            ..12_000_000 => 128,
            _ => 64,
        };
        // Where demand is sparse, a group holds few pairs beyond those drawn, so more are needed.
        let is_sparse = match &problem.trips.form {
            Form::Listed(listed) => listed.pairs.len() * 16 < problem.trips.origins.len().pow(2),
            Form::Product(_) => false,
        };
        let groups = if is_sparse { most_origins / side } else { effort.pick([1, 1, 4]) };
        let first_origins =
            if is_sparse { most_origins } else { most_origins.min(effort.pick([128, 512, 2048])) };
        // A further round pays only if it can see several times as many origins.
        let most_origins =
            if most_origins < 4 * first_origins { first_origins } else { most_origins };

        let shortlist = effort.pick([64, 192, 512]) + 3 * picks;
        let wide_shortlist = most_rows.min(4 * shortlist).max(shortlist);
        // On a deep network many sampled pairs pass each good node, so the screen is precise.
        let may_widen = !is_deep && n <= effort.pick([0, 250_000, usize::MAX]);
        let wide_rounds = if may_widen { affordable / wide_shortlist / 3 } else { 0 };
        Self {
            screen: (groups.max(128 / side), side),
            shortlist,
            wide_shortlist,
            wide_rounds: wide_rounds.min(effort.pick([0, 5, 10])),
            first_origins,
            most_origins,
            destinations,
            tolerance: effort.pick([f64::INFINITY, 0.002, 0.0005]),
        }
    }
}
