//! The number types of distances, and arithmetic on a cache line of them at a time.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
mod buffer;
mod cells;
mod lines;
mod number;

pub(crate) use buffer::Buffer;
pub(crate) use cells::{Cells, Line};
pub(crate) use lines::{Portable, Simd, run_portable, with_simd};
pub(crate) use number::{Lanes, Number, for_width};
