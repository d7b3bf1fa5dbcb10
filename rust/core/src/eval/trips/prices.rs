//! What it costs to measure trips, in nominal nanoseconds of one thread. The figures come from sizes and
//! counts alone, so they are the same on every run.

use super::pair_lengths::{PAIR_WORK, PairLengths};
use crate::job::Job;
use crate::model::sampling::{Purpose, generator};
use crate::paths::Scale;
use crate::runtime::{Error, Result};

/// What a batch of whole searches spends on a node or an arc.
const SWEEP_WORK: f64 = 25.0;
/// On a deep network, a search toward a few targets takes this share of a whole one.
const GOAL_SHARE: f64 = 0.4;
/// A source with all its targets is worth this many independent pairs.
const SOURCE_WORTH: f64 = 4.0;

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
    const PAIRS: usize = 128;
    /// So many are enough if each scans much of a large network, as where a long tail hangs on a hub.
    const PROBE: usize = 6;
    const DEAR_ARCS: usize = 100_000;
    job.remembered_trial(&|| {
        let problem = job.problem;
        let Some(sampler) = job.sampler().filter(|_| !problem.graph.layout().is_deep) else {
            return Ok(None);
        };
        let mut generator = generator(job.seed, Purpose::Trial);
        let pairs: Vec<_> = (0..PAIRS).map(|_| sampler.draw(&mut generator)).collect();
        let mut found = PairLengths::new(job.fine_scale()?);
        for part in [&pairs[..PROBE], &pairs[PROBE..]] {
            match found.extend(job, &problem.delays, part) {
                Err(Error::TooNarrow) => return Ok(None),
                other => other?,
            }
            if found.work > PROBE * DEAR_ARCS.max(problem.graph.num_arcs() / 4) {
                break;
            }
        }
        let longest = found
            .units
            .iter()
            .flatten()
            .max()
            .map_or(0.0, |&units| f64::from(units) * found.scale.unit);
        Ok(Some((PAIR_WORK * found.work as f64 / found.units.len() as f64, longest)))
    })
}
