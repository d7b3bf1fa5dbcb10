//! The distances from each of a few picks, as they were when it was picked.
//!
//! They are all that the update identity needs to bring any other distance up to date, so the
//! folded network is rebuilt only once for every [`Trail::CAPACITY`] picks.

use std::sync::Arc;

use super::engine::{Engine, KEPT_ROWS};
use super::number::Number;
use super::simd::with_simd;
use crate::error::Result;
use crate::graph::Direction;
use crate::job::Job;
use crate::parallel;
use crate::problem::Change;

pub(crate) struct Mark<T> {
    pub slot: usize,
    /// The node's crossing delay once picked.
    pub crossing: T,
    /// By slot: the distances from the node and, in a directed network, those to it.
    rows: Vec<Vec<T>>,
}

impl<T> Mark<T> {
    pub fn row(&self, direction: Direction) -> &[T] {
        direction.among(&self.rows).as_slice()
    }
}

pub(crate) struct Trail<T> {
    pub engine: Arc<Engine<T>>,
    pub marks: Vec<Mark<T>>,
}

impl<T: Number> Trail<T> {
    pub const CAPACITY: usize = 32;

    pub fn new(engine: Arc<Engine<T>>) -> Self {
        Self { engine, marks: Vec::new() }
    }

    /// The most memory that following a plan of `picks` takes.
    pub fn bytes(job: &Job, picks: usize) -> usize {
        let rows = picks.min(Self::CAPACITY) * job.problem.directions().len();
        let second_engine = if picks > Self::CAPACITY { job.overhead() } else { 0 };
        (rows + rows.min(KEPT_ROWS)) * job.problem.num_nodes() * size_of::<T>() + second_engine
    }

    pub fn extend(&mut self, job: &Job, changes: &[Change]) -> Result<()> {
        let (engine, directions) = (&self.engine, job.problem.directions());
        let mark = |change: &Change| {
            let rows = parallel::map(directions, |&direction| {
                engine.search_one(job, direction, change.node)
            });
            let crossing = engine.scale.number(job.problem.crossing(change.node, change.to));
            Ok(Mark { slot: engine.slot(change.node), crossing, rows: rows? })
        };
        let known = self.marks.len();
        self.marks.extend(parallel::map(changes, mark)?);
        for index in 0..self.marks.len() {
            let (earlier, later) = self.marks.split_at_mut(known.max(index + 1));
            let earlier = &earlier[index];
            parallel::each(later, |mark| {
                for (row, onward) in mark.rows.iter_mut().zip(&earlier.rows) {
                    let through = row[earlier.slot].plus(earlier.crossing);
                    with_simd!(job, |_simd| {
                        for (distance, &onward) in row.iter_mut().zip(onward) {
                            *distance = distance.least(through.plus(onward));
                        }
                    });
                }
                job.control.check()
            })?;
        }
        Ok(())
    }
}
