//! Exact figures about a network as it stands.

mod betweenness;
mod pairs;
mod rows;

pub use betweenness::betweenness;
pub(crate) use betweenness::betweenness_with;
pub use pairs::{gains, path_counts};
pub use rows::{Trip, best_trips, diameter_bound, distances, long_path_total};
