//! What it costs to measure trips, in nominal nanoseconds of one thread. The figures come from sizes and
//! counts alone, so they are the same on every run.

use super::pair_lengths::{PAIR_WORK, PairSearches};
use crate::errand::Errand;
use crate::job::Job;
use crate::model::sampling::{Purpose, generator};
use crate::paths::{PairSearch, Scale};
use crate::runtime::{Error, Result};

/// What a batch of whole searches spends on a node or an arc.
const SWEEP_WORK: f64 = 25.0;
/// On a deep network, a search toward a few targets takes this share of a whole one.
const GOAL_SHARE: f64 = 0.4;
/// A source with all its targets is worth this many independent pairs.
const SOURCE_WORTH: f64 = 4.0;
/// The least and most pairs of a trial. The least are enough if each scans more than [`DEAR_ARCS`] and much of
/// the network, as where a long tail hangs on a hub.
const TRIAL_PAIRS: (usize, usize) = (6, 128);
const DEAR_ARCS: usize = 100_000;

/// About what a batch of whole searches takes on one thread.
pub(crate) fn batch_seconds(job: &Job) -> f64 {
    1e-9 * SWEEP_WORK * (job.problem.num_nodes() + job.problem.graph.num_arcs()) as f64
}

/// The work of one lane of a whole search.
pub(crate) fn sweep_work(job: &Job, scale: Scale) -> f64 {
    let graph = &job.problem.graph;
    SWEEP_WORK * (graph.num_nodes() + graph.num_arcs()) as f64 / scale.width.lanes() as f64
}

/// The work of one lane of a search toward a sample's targets.
pub(crate) fn source_work(job: &Job, scale: Scale) -> f64 {
    sweep_work(job, scale) * if job.problem.graph.layout().is_deep { GOAL_SHARE } else { 1.0 }
}

/// Whether trips are better searched one by one, when an origin has about `fan` of them.
pub(crate) fn prefers_pairs(job: &Job, scale: Scale, fan: f64) -> Result<bool> {
    Ok(trial(job)?.is_some_and(|(work, _)| fan.min(SOURCE_WORTH) * work < source_work(job, scale)))
}

/// From a few searches from both ends: the work of one, and the longest inner distance seen. `None` on a
/// deep network, where they would scan most of it.
pub(crate) fn trial(job: &Job) -> Result<Option<(f64, f64)>> {
    job.remembered_trial(&|| match search_some_pairs(job) {
        Ok((0, ..)) | Err(Error::TooNarrow) => Ok(None),
        Ok((pairs, arcs, longest)) => Ok(Some((PAIR_WORK * arcs as f64 / pairs as f64, longest))),
        Err(error) => Err(error),
    })
}

/// The pairs searched, the arcs scanned, and the longest inner distance.
fn search_some_pairs(job: &Job) -> Result<(usize, usize, f64)> {
    let (problem, graph) = (job.problem, &job.problem.graph);
    let Some(sampler) = job.sampler().filter(|_| !graph.layout().is_deep) else {
        return Ok((0, 0, 0.0));
    };
    job.workers(0, PairSearch::BYTES_PER_NODE * problem.num_nodes(), PairSearches::STAGE)?;
    let (scale, mut generator) = (job.fine_scale()?, generator(job.seed, Purpose::Trial));
    let crossings = job.crossings::<u32>(scale, &problem.delays);
    let mut search = PairSearch::new(graph, scale, &crossings)?;
    let (mut pairs, mut longest, dear) = (0, 0, DEAR_ARCS.max(graph.num_arcs() / 4));
    while pairs < TRIAL_PAIRS.0 || pairs < TRIAL_PAIRS.1 && search.scanned <= pairs * dear {
        job.control.check()?;
        let (source, target) = sampler.draw(&mut generator);
        longest = search.distance(source, target, job.control)?.unwrap_or(0).max(longest);
        pairs += 1;
    }
    Ok((pairs, search.scanned, f64::from(longest) * scale.unit))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::graph::{Graph, Node};
    use crate::model::{Facts, Problem};
    use crate::runtime::{Control, Runtime};

    /// The pairs of a trial on a star with a path of `tail` nodes hanging on its hub.
    fn pairs_tried(leaves: Node, tail: Node) -> usize {
        let (count, control) = (1 + leaves + tail, Control::default());
        let heads: Vec<Node> = (1..count).collect();
        let tails: Vec<Node> =
            heads.iter().map(|&node| if node <= leaves + 1 { 0 } else { node - 1 }).collect();
        let graph = Graph::new(count as usize, &tails, &heads, None, false, &control).unwrap();
        let facts = Facts { delays: vec![1.0; count as usize], ..Facts::default() };
        let problem = Problem::new(Arc::new(graph), facts).unwrap();
        search_some_pairs(&Job::new(&problem, Runtime::new(&control))).unwrap().0
    }

    #[test]
    fn a_trial_ends_early_only_where_each_search_scans_much_of_a_large_network() {
        assert_eq!(pairs_tried(100_000, 0), TRIAL_PAIRS.1);
        assert_eq!(pairs_tried(100, 1_000), TRIAL_PAIRS.1);
        assert_eq!(pairs_tried(100_000, 200_000), TRIAL_PAIRS.0);
    }
}
