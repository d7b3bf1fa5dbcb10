//! A table before any pick, as bytes for a worker.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::frame::Frame;
use super::kernels::Kernels;
use super::table::TripTable;
use crate::job::Job;
use crate::paths::Scale;
use crate::runtime::{Result, Wire};

macro_rules! packed_fields {
    ($($field:ident),+) => {
        impl<'a> TripTable<'a> {
            pub fn pack(&self, bytes: &mut Vec<u8>) -> Result<()> {
                self.frame.scale.put(bytes);
                $(self.frame.$field.put(bytes);)+
                self.frame.sites.len().put(bytes);
                for site in 0..self.frame.sites.len() {
                    self.row(site)?.cells.put(bytes);
                }
                self.lengths.put(bytes);
                Ok(())
            }

            pub fn unpack(job: &Job<'a>, bytes: &mut &[u8]) -> Result<Self> {
                let scale = Scale::take(bytes)?;
                let frame = Frame {
                    problem: job.problem,
                    kernels: Kernels { runtime: job.runtime, width: scale.width },
                    scale,
                    work: AtomicUsize::new(0),
                    $($field: Wire::take(bytes)?),+
                };
                Ok(Self::assemble(frame, Wire::take(bytes)?, Arc::new(Wire::take(bytes)?)))
            }
        }
    };
}

packed_fields!(
    sites,
    is_symmetric,
    own_demand,
    source_lines,
    target_lines,
    diagonals,
    weight,
    weights,
    goals,
    before,
    demand
);
