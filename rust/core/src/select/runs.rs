//! A wave of independent runs through a space of plans, on threads or on a crew.

use std::sync::Arc;

use rand::SeedableRng;

use super::space::{Found, Records, Space};
use super::{Pool, annealing, refill};
use crate::errand::{Errand, Piece};
use crate::eval::unpack;
use crate::model::Pick;
use crate::model::sampling::Generator;
use crate::runtime::{Result, parallel, wired};
use crate::task::Task;

/// The nominal nanoseconds of reading one cache line of a table.
pub(crate) const LINE_WORK: f64 = 4.0;

#[derive(Clone, Default)]
pub(crate) struct Run {
    pub start: Found,
    /// With a seed it is a walk of annealing, or else a pass of refills. Without, greedy completes the plan.
    pub seed: Option<u64>,
    /// Whether a walk starts hot, a pass shuffles the plan, or greedy looks ahead.
    pub explores: bool,
    /// Greedy must do without these, and then grows from the last pick of the start alone.
    pub barred: Vec<Pick>,
    /// With so much work, and a seed, the start is annealed before greedy completes it.
    pub annealing: usize,
}

wired!(Run: start, seed, explores, barred, annealing);

type Outcome = (Found, Records);

pub(super) struct Runner<'a> {
    task: &'a Task<'a>,
    space: &'a Space<'a>,
    /// The cache lines that the crew has read, and the most that a run has read on average.
    work_away: usize,
    pub run_work: usize,
    /// The space's table, once it has been sent.
    packed: Option<Arc<Vec<u8>>>,
}

impl<'a> Runner<'a> {
    /// `run_work` is a first guess at the cache lines that one run reads.
    pub fn new(task: &'a Task<'a>, space: &'a Space<'a>, run_work: usize) -> Self {
        Self { task, space, work_away: 0, run_work, packed: None }
    }

    /// The cache lines read so far, wherever that was.
    pub fn work(&self) -> usize {
        self.space.base.work() + self.work_away
    }

    pub fn run(&mut self, runs: Vec<Run>) -> Result<Vec<Outcome>> {
        let (job, space, before, count) = (self.task.job(), self.space, self.work(), runs.len());
        let seconds = 1e-9 * LINE_WORK * (self.run_work * count) as f64;
        let outcomes = if count > 1 && job.sends(seconds) {
            let table = self.packed.take().map_or_else(|| space.base.pack().map(Arc::new), Ok)?;
            let table = self.packed.insert(table).clone();
            let errand = Runs { runs, pool: space.pool.clone(), money: space.empty.money };
            let parts = job.send_with(&errand, table, count, seconds)?;
            self.work_away += parts.iter().map(|part| part.1).sum::<usize>();
            parts.into_iter().map(|part| part.0).collect()
        } else {
            run_all(space, &runs)?
        };
        self.run_work = self.run_work.max((self.work() - before) / count.max(1));
        Ok(outcomes)
    }
}

fn run_all(space: &Space, runs: &[Run]) -> Result<Vec<Outcome>> {
    let one = |(): &mut (), run: &Run| match run.seed {
        Some(seed) if run.annealing > 0 => {
            let generator = Generator::seed_from_u64(seed);
            let picks =
                annealing::anneal(space, &run.start.picks, run.annealing, run.explores, generator)?;
            space.complete(&picks, false, 0)
        }
        Some(seed) => refill::pass(space, &run.start, run.explores, Generator::seed_from_u64(seed)),
        None if run.barred.is_empty() => space.complete(&run.start.picks, run.explores, 0),
        None => space.within(&space.pool.without(&run.barred)).complete(
            &run.start.picks,
            run.explores,
            run.start.picks.len() - 1,
        ),
    };
    parallel::map_with(runs, space.base.workers(), || Ok(()), one)
}

/// A space of plans, for each run through it.
pub(crate) struct Runs {
    runs: Vec<Run>,
    pool: Pool,
    money: f64,
}

wired!(Runs: runs, pool, money);

impl Errand for Runs {
    const STAGE: &'static str = "choosing upgrades";
    /// A piece's first part carries the cache lines that the whole piece read.
    type Part = (Outcome, usize);

    fn run(self, Piece { task, table, items, .. }: Piece) -> Result<Vec<Self::Part>> {
        let picks = self.runs.iter().map(|run| run.start.picks.len()).max().unwrap_or(0);
        let table = unpack(task, table, refill::depth(picks))?;
        let space = Space { base: &*table, empty: task.selection(self.money), pool: &self.pool };
        task.runtime.control.begin(Self::STAGE, 1);
        let outcomes = run_all(&space, &self.runs[items])?;
        let mut work = table.work();
        Ok(outcomes.into_iter().map(|outcome| (outcome, std::mem::take(&mut work))).collect())
    }
}
