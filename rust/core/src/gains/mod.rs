//! What each upgrade would save: the paper's RS(v|S), exact or estimated.

mod bounds;
mod forest;
mod pair_rows;
mod panel;
mod race;
mod reach;
mod sampled_pairs;
mod screen;
mod table;

pub(crate) use forest::Loads;
pub(crate) use reach::{Reach, reach};
pub(crate) use sampled_pairs::SampledPairs;
pub(crate) use screen::{Screen, tiles};
pub(crate) use table::{SampleSize, Table};

use crate::basket::{Basket, Bid, Rank};
use crate::error::Result;
use crate::problem::Change;

/// A source of gains that follows a plan as it grows.
pub(crate) trait Gains {
    /// The best of the offers open to `basket`, unless none saves anything.
    fn best(&mut self, basket: &Basket, rank: Rank) -> Result<Option<Bid>>;

    /// Takes account of one more pick.
    fn apply(&mut self, change: &Change) -> Result<()>;
}
