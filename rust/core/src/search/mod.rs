//! Shortest inner distances from many sources at once.
//!
//! An [`Engine`] folds away the nodes of low degree, settles the core that is left with a
//! [`Kernel`], and fills in the folded nodes in one pass. Each node holds one cache line of
//! distances, a lane for each source, in the narrowest [`Number`] that is exact.

mod arcs;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
mod buffer;
mod dijkstra;
mod engine;
mod fold;
mod number;
mod probe;
mod scale;
pub(crate) mod simd;
mod sweep;
mod trail;

pub(crate) use buffer::Buffer;
pub(crate) use dijkstra::Entry;
pub(crate) use engine::Engine;
pub use engine::Kernel;
pub use fold::Folding;
pub(crate) use number::{Lanes, Number};
pub use probe::probe;
pub use scale::Width;
pub(crate) use scale::{Precision, Scale, typical, with_number};
pub(crate) use simd::{Portable, Simd, with_simd};
pub(crate) use trail::Trail;
