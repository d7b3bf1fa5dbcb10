//! Any plan among a pool of picks, scored on a set of trips with no further search.
//!
//! Think of each node as an arc from its entry to its exit. Then every [`Site`](crate::model::Site) is
//! one arc, and lowering its delay to `x` turns each distance `d(s,t)` into the lesser of itself and
//! `d(s, entry) + x + d(exit, t)`. So a table holds the trips' lengths and, for each site, its distances
//! from the sources, to the targets and to the other sites.

mod backbone;
mod build;
mod ceilings;
mod chains;
mod frame;
mod kernels;
mod lengths;
mod packing;
mod pair_lengths;
mod prices;
mod rows;
mod set;
mod sweeps;
mod table;

pub(crate) use backbone::{Backbone, FreeNodes};
pub(crate) use build::KeptRows;
pub(crate) use lengths::Lengths;
pub(crate) use pair_lengths::{PAIR_WORK, PairLengths, PairSearches};
pub(crate) use prices::{batch_seconds, prefers_pairs, source_work, sweep_work, trial};
pub(crate) use set::{Shape, TripSet};
pub(crate) use sweeps::Sweeps;
pub(crate) use table::{Figures, MILESTONES, TripTable};

use crate::runtime::Width;
use crate::task::Objective;

/// The most memory that a table, or one fork of it, takes.
pub(crate) fn bytes(shape: Shape, sites: usize, width: Width, objective: Objective) -> usize {
    let row = 2 * shape.sources + shape.diagonals + sites;
    let copies = if objective.threshold().is_some() { 1 + MILESTONES.len() } else { 1 };
    let per_trip = copies * width.bytes() + if shape.is_weighted { 8 } else { 0 };
    let trips = (shape.sources + width.lanes()).saturating_mul(shape.diagonals);
    sites.saturating_mul(row * width.bytes() + 400).saturating_add(trips.saturating_mul(per_trip))
}
