//! Shortest inner distances from many sources at once.
//!
//! An [`Engine`] folds away the nodes of low degree, settles the core that is left with a
//! [`Kernel`], and fills in the folded nodes in one pass. Each node holds one cache line of
//! distances, a lane for each source, in the narrowest [`Number`] that is exact.

mod arcs;
mod buffer;
mod dijkstra;
mod engine;
mod fold;
mod number;
mod scale;
mod sweep;
mod trail;

pub(crate) use buffer::Buffer;
pub(crate) use dijkstra::Entry;
pub(crate) use engine::Engine;
pub use engine::Kernel;
pub use fold::Folding;
pub(crate) use number::{Lanes, Number, dispatch, simd};
pub use scale::Width;
pub(crate) use scale::{Precision, Scale, typical, with_number};
pub(crate) use trail::Trail;
