//! Finds the nodes whose upgrade lowers a network's total delay most.

mod control;
mod error;
mod graph;

pub use control::Control;
pub use error::{Error, Result};
pub use graph::{Graph, Node};
