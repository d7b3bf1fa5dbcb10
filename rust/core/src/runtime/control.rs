//! What a running computation shares with its caller: a stop flag and progress.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::error::{Error, Result};
use super::parallel::lock;

/// Lets another thread watch and stop a computation.
#[derive(Debug, Default)]
pub struct Control {
    interrupted: AtomicBool,
    deadline: Mutex<Option<Instant>>,
    stage: Mutex<(&'static str, u64)>,
    done: AtomicU64,
}

impl Control {
    /// Makes the computation end soon with [`Error::Interrupted`].
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    /// The current stage, the units of it that are done, and their total.
    pub fn progress(&self) -> (&'static str, u64, u64) {
        let (stage, total) = *lock(&self.stage);
        (stage, self.done.load(Relaxed).min(total), total)
    }

    /// Fails once the work should stop. Long loops call this every few milliseconds.
    pub(crate) fn check(&self) -> Result<()> {
        if self.interrupted.load(Relaxed) {
            return Err(Error::Interrupted);
        }
        match *lock(&self.deadline) {
            Some(deadline) if Instant::now() >= deadline => Err(Error::OutOfTime),
            _ => Ok(()),
        }
    }

    /// [`Control::check`] for tight loops: only every 16,384th `turn` looks.
    #[inline(always)]
    pub(crate) fn poll(&self, turn: usize) -> Result<()> {
        if turn.is_multiple_of(1 << 14) { self.check() } else { Ok(()) }
    }

    pub(crate) fn set_deadline(&self, deadline: Option<Instant>) {
        *lock(&self.deadline) = deadline;
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        lock(&self.deadline).map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn begin(&self, stage: &'static str, total: usize) {
        let mut current = lock(&self.stage);

        *current = (stage, total as u64);
        self.done.store(0, Relaxed);
    }

    pub(crate) fn advance(&self, units: usize) {
        self.done.fetch_add(units as u64, Relaxed);
    }
}
