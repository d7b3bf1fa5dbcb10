//! What each pick would save: the paper's RS(v|S), exact or estimated.
//!
//! Methods see only [`Evaluator`] and [`Branching`]. Number types, SIMD, the kinds of pick, scenarios
//! and objectives all stay behind them.

mod exact;
mod forest;
mod matrix;
mod objective;
mod pairs;
mod pick_rows;
mod reach;
mod screen;
mod survey;
mod tolls;
pub(crate) mod trips;

pub(crate) use exact::{exact_bytes, whole_table, with_exact};
pub(crate) use forest::Loads;
pub(crate) use matrix::Matrix;
pub(crate) use objective::unpack;
pub(crate) use pairs::with_sampled_pairs;
pub(crate) use pick_rows::PickRows;
pub(crate) use reach::{Reach, reach};
pub(crate) use survey::{Size, Survey};
pub(crate) use tolls::{Takings, Tolls, Trees, Upgraded};

use crate::model::{Gain, Offer, Pick, Rank};
use crate::runtime::Result;

/// A source of gains that follows a plan as it grows.
pub(crate) trait Evaluator {
    /// How much each of `offers` would raise the objective.
    fn gains(&mut self, offers: &[Offer]) -> Result<Vec<f64>>;

    /// Takes account of one more pick.
    fn apply(&mut self, offer: Offer) -> Result<()>;

    /// The best of `offers`, unless none gains anything.
    fn best(&mut self, offers: &[Offer], rank: Rank) -> Result<Option<Gain>> {
        Ok(Gain::winner(&Gain::all(offers, &self.gains(offers)?, rank)))
    }
}

/// An evaluator that can follow many plans at once, as restarts and proofs need.
pub(crate) trait Branching: Evaluator + Send + Sync {
    /// A copy that goes its own way. It takes time and memory only as it is used.
    fn fork(&self) -> Box<dyn Branching + '_>;

    /// The objective after the picks so far.
    fn value(&self) -> f64;

    /// The share of the total that they save.
    fn reduction(&self) -> f64;

    /// As `gains`, with credit for progress that only later picks can turn into value.
    fn promise(&mut self, offers: &[Offer]) -> Result<Vec<f64>>;

    /// Short lists of `offers` that gain more together than apart, of at most `most` picks each.
    fn joint_picks(&self, offers: &[Offer], most: usize) -> Result<Vec<Vec<Pick>>>;

    /// Those of `offers` that can form backbones, if the objective is one scenario's total. It must have had no pick.
    fn free_nodes(&self, offers: &[Offer]) -> Result<Option<trips::FreeNodes<'_>>>;

    /// For each offer with its reach, a ceiling on what it adds. Their sum over a plan's further picks is
    /// never below what those gain, as long as their cuts over their reaches add up to at most 1.
    fn ceilings(&self, offers: &[(Offer, f64)]) -> Result<Vec<f64>>;

    /// The cache lines that this and all its forks have read: a clock that is the same on every run.
    fn work(&self) -> usize;

    /// How many threads may each hold a few forks, within the limit on memory.
    fn workers(&self) -> usize;

    /// Bytes from which [`unpack`] makes a copy. It must have had no pick yet.
    fn pack(&self) -> Result<Vec<u8>>;
}

/// Makes a fresh evaluator, for a method that may need more than one.
pub(crate) type Start<'a> = &'a dyn Fn() -> Result<Box<dyn Evaluator + 'a>>;
