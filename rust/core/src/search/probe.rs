//! Bare searches, for the kernel benchmarks.

use super::{Engine, Number, Precision, Scale, with_number};
use crate::error::Result;
use crate::graph::{Direction, Node};
use crate::job::Job;

/// Searches from `sources` on one thread, and returns the number of arcs that sweeps relaxed.
pub fn probe(job: &Job, sources: &[Node]) -> Result<usize> {
    job.problem.check_nodes(sources)?;
    with_number!(job, Precision::Exact, |T, scale| search::<T>(job, scale, sources))
}

fn search<T: Number>(job: &Job, scale: Scale, sources: &[Node]) -> Result<usize> {
    let engine = Engine::<T>::after(job, scale, &[])?;
    let (mut labels, before) = (engine.block()?, engine.swept());
    for batch in sources.chunks(T::LANES) {
        engine.search(job, Direction::Forward, batch, &mut labels)?;
    }
    Ok(engine.swept() - before)
}
