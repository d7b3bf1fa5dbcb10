//! The lengths of a set of trips, by one batch of searches for each cache line of distinct sources.

use super::prices::source_work;
use super::set::TripSet;
use crate::errand::{Errand, Piece};
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::paths::Scale;
use crate::runtime::{Error, Result, parallel, wired};
use crate::simd::{Cells, Number, for_width};

/// Takes places among the sources, and for each in turn the length on every diagonal. A length is
/// infinite where the trip does not count.
type Sink<'a> = &'a (dyn Fn(&[usize], &Cells) + Sync);

/// Hands every trip's length to `sink`, in any order.
pub(super) fn measure(
    job: &Job,
    scale: Scale,
    trips: &TripSet,
    counts_start: bool,
    sink: Sink,
) -> Result<()> {
    let sweeps = Sweeps { scale, trips: trips.clone(), counts_start };
    let groups = by_source(job, &trips.sources);
    let batches: Vec<_> = groups.chunks(scale.width.lanes()).collect();
    let seconds = 1e-9 * source_work(job, scale) * groups.len() as f64;
    if !job.sends(seconds) {
        let keep = |batch: &[Vec<usize>], lengths| {
            sink(&batch.concat(), &lengths);
            None
        };
        return sweeps.search(job, &batches, &keep).map(drop);
    }
    for (batch, lengths) in batches.iter().zip(job.send(&sweeps, batches.len(), seconds)?) {
        sink(&batch.concat(), &lengths);
    }
    Ok(())
}

/// A set's trips, for each batch of its sources.
pub(crate) struct Sweeps {
    scale: Scale,
    trips: TripSet,
    counts_start: bool,
}

wired!(Sweeps: scale, trips, counts_start);

impl Errand for Sweeps {
    const STAGE: &'static str = "measuring trips";
    type Part = Cells;

    fn run(self, Piece { job, items, .. }: Piece) -> Result<Vec<Cells>> {
        let groups = by_source(job, &self.trips.sources);
        let batches: Vec<_> = groups.chunks(self.scale.width.lanes()).collect();
        self.search(job, &batches[items], &|_, lengths| Some(lengths))
    }
}

/// Says what is kept of a batch's lengths.
type Keep<'a> = &'a (dyn Fn(&[Vec<usize>], Cells) -> Option<Cells> + Sync);

impl Sweeps {
    fn search(&self, job: &Job, batches: &[&[Vec<usize>]], keep: Keep) -> Result<Vec<Cells>> {
        job.control.begin(Self::STAGE, batches.len());
        let kept = for_width!(self.scale.width, |T| self.search_in::<T>(job, batches, keep))?;
        Ok(kept.into_iter().flatten().collect())
    }

    fn search_in<T: Number>(
        &self,
        job: &Job,
        batches: &[&[Vec<usize>]],
        keep: Keep,
    ) -> Result<Vec<Option<Cells>>> {
        let (scale, trips, hierarchy) =
            (self.scale, &self.trips, job.hierarchy::<T>(self.scale, &[])?);
        let slots: Vec<usize> =
            trips.targets.iter().map(|&target| hierarchy.slot(target)).collect();
        let workers = job.workers(0, job.problem.num_nodes() * 65, "measuring the trips")?;
        let shared_goal = (trips.diagonals > 1).then(|| hierarchy.goal(&trips.targets));
        parallel::map_with(
            batches,
            workers,
            || hierarchy.block(),
            |labels, &batch| {
                let sources: Vec<Node> =
                    batch.iter().map(|group| trips.sources[group[0]]).collect();
                let (indices, own_goal) = (batch.concat(), &mut None);
                let goal = shared_goal.as_ref().unwrap_or_else(|| {
                    let targets: Vec<Node> =
                        indices.iter().map(|&index| trips.targets[index]).collect();
                    own_goal.insert(hierarchy.goal(&targets))
                });
                hierarchy.search_toward(job, Direction::Forward, &sources, goal, labels)?;
                let count = indices.len() * trips.diagonals;
                let mut lengths = Cells::new(scale.width, count.div_ceil(T::LANES))?;
                let mut rows = lengths.values_mut::<T>().chunks_mut(trips.diagonals);
                for (lane, (group, &source)) in batch.iter().zip(&sources).enumerate() {
                    let delay =
                        if self.counts_start { job.problem.delays[source as usize] } else { 0.0 };
                    let (start, own_slot) = (scale.number::<T>(delay), hierarchy.slot(source));
                    for (&index, row) in group.iter().zip(&mut rows) {
                        let ends = slots[index % slots.len()..].iter().chain(&slots);
                        for (length, &slot) in row.iter_mut().zip(ends) {
                            let inner = if slot == own_slot {
                                T::INFINITY
                            } else {
                                labels[slot].as_ref()[lane]
                            };
                            *length = inner.plus(start);
                            if inner.is_finite() && !length.is_finite() {
                                return Err(Error::TooNarrow);
                            }
                        }
                    }
                }
                job.control.advance(1);
                Ok(keep(batch, lengths))
            },
        )
    }
}

/// The places in `sources` of each distinct node. Nodes that lie close together settle together.
fn by_source(job: &Job, sources: &[Node]) -> Vec<Vec<usize>> {
    let places = job.places();
    let mut keys: Vec<u64> = sources
        .iter()
        .zip(0..)
        .map(|(&node, index)| u64::from(places[node as usize]) << 32 | index)
        .collect();
    parallel::sort(&mut keys);
    keys.chunk_by(|a, b| a >> 32 == b >> 32)
        .map(|keys| keys.iter().map(|&key| key as u32 as usize).collect())
        .collect()
}
