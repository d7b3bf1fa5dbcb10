//! Other machines, to which large sums of independent items can be handed.

use std::sync::Arc;
use std::time::Duration;

use super::error::Result;

/// `count` independent items, which a worker does through [`work`](crate::work).
pub struct Order {
    pub stage: &'static str,
    /// All that a worker needs to know beside the task and the table.
    pub brief: Vec<u8>,
    /// Empty, or large and shared by several orders in a row, so that it need only travel once.
    pub table: Arc<Vec<u8>>,
    pub count: usize,
    /// Roughly what all of them take on one thread.
    pub seconds: f64,
    pub time_left: Option<Duration>,
}

pub trait Crew: Sync {
    /// Work that takes less on one thread is not worth sending.
    fn least_seconds(&self) -> f64;

    /// Splits the items into consecutive pieces, in any way, and returns the pieces' replies in order.
    fn run(&self, order: Order) -> Result<Vec<Vec<u8>>>;
}
