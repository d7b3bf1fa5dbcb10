//! `auto` where all distances fit in a table: up to about 12,000 nodes.
//!
//! Every candidate races at every pick, with an exact final. A near tie can send a plan down another
//! road, to an end that is some percent worse; settling each pick on all trips keeps it on greedy's.

use super::improve::Improver;
use super::{Choice, Effort, Request, baselines, greedy};
use crate::error::Result;
use crate::gains::{SampleSize, Table};
use crate::job::Job;
use crate::sampling::{Purpose, generator};
use crate::search::{Number, Scale};

/// Whether the table is small enough for the effort. The memory limit has no say, since it must not
/// change a plan.
pub(super) fn fits<T: Number>(job: &Job, effort: Effort) -> bool {
    let n = job.problem.num_nodes();
    let bytes = || n * n * size_of::<T>() * job.problem.directions().len();
    n <= effort.pick([0, 12_000, 30_000]) && bytes() <= effort.pick([0, 420_000_000, 1_000_000_000])
}

pub(super) fn choose<T: Number>(
    job: &Job,
    scale: Scale,
    request: &Request,
    choice: &mut Choice,
) -> Result<()> {
    *choice = Choice::new(Vec::new(), "greedy by races on sampled origins with exact finals");
    let base = Table::<T>::sampled(
        job,
        scale,
        &greedy::pool(job, request.budget),
        &job.problem.origins_by_place(),
        SampleSize { origins: usize::MAX, destinations: usize::MAX },
        &mut generator(job.seed, Purpose::Shortlist),
    )?;
    greedy::guarded(job, request.budget, || base.copy(), &mut choice.picks)?;
    choice.route += ", then swaps";
    let allowance = request.effort.pick([0, 400_000_000, 30_000_000_000]);
    let mut improver = Improver::new(&base, request.budget, &mut choice.picks, allowance)?;
    improver.consider(&baselines::hubs(job, request.budget))?;
    improver.focus_on_contenders();
    improver.run(false)
}
