//! Hands a job's large sums to a crew. A part never depends on how the items were split, and the parts
//! come back in order, so the result has the same bits as on one machine.

use std::ops::Range;
use std::sync::Arc;

use crate::job::Job;
use crate::runtime::{Error, Order, Result, Wire, refuse};
use crate::task::Task;

/// A sum of numbered items. A new kind also needs a line in `work.rs`.
pub(crate) trait Errand: Wire {
    /// Names the stage in progress reports, and the kind to a worker.
    const STAGE: &'static str;
    type Part: Wire;

    /// Runs on a worker.
    fn run(self, piece: Piece) -> Result<Vec<Self::Part>>;
}

/// A worker's share of an errand.
pub(crate) struct Piece<'a> {
    pub task: &'a Task<'a>,
    /// One of the task's scenarios, perhaps after some picks.
    pub job: &'a Job<'a>,
    /// See [`Order::table`].
    pub table: &'a [u8],
    pub items: Range<usize>,
}

impl Job<'_> {
    /// Whether work that takes `seconds` on one thread goes to a crew.
    pub(crate) fn sends(&self, seconds: f64) -> bool {
        self.station.is_some_and(|station| seconds >= station.crew.least_seconds())
    }

    /// The crew's parts of an errand's `count` items.
    pub(crate) fn send<E: Errand>(
        &self,
        errand: &E,
        count: usize,
        seconds: f64,
    ) -> Result<Vec<E::Part>> {
        self.send_with(errand, Arc::default(), count, seconds)
    }

    /// As `send`, with a `table` that the workers keep for the next errand.
    pub(crate) fn send_with<E: Errand>(
        &self,
        errand: &E,
        table: Arc<Vec<u8>>,
        count: usize,
        seconds: f64,
    ) -> Result<Vec<E::Part>> {
        let mut parts = Vec::new();
        for reply in self.order(E::STAGE, &|brief| errand.put(brief), table, count, seconds)? {
            let piece: Option<Vec<E::Part>> = Wire::take(&mut &reply[..])?;
            parts.extend(piece.ok_or(Error::TooNarrow)?);
        }
        self.control.advance(count);
        Ok(parts)
    }

    fn order(
        &self,
        stage: &'static str,
        put: &dyn Fn(&mut Vec<u8>),
        table: Arc<Vec<u8>>,
        count: usize,
        seconds: f64,
    ) -> Result<Vec<Vec<u8>>> {
        let Some(station) = self.station else { refuse!("there are no workers") };
        self.control.check()?;
        if count == 0 {
            return Ok(Vec::new());
        }
        let mut brief = Vec::new();
        (stage.as_bytes().to_vec(), (station.scenario, station.after.to_vec())).put(&mut brief);
        put(&mut brief);
        let time_left = self.control.time_left();
        station.crew.run(Order { stage, brief, table, count, seconds, time_left })
    }
}
