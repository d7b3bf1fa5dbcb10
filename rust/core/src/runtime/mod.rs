//! What every computation needs, whatever it works on: errors, limits, threads and a stop flag.

mod control;
mod crew;
mod error;
mod order;
pub(crate) mod parallel;
mod prefetch;
mod style;
mod wire;

pub use control::Control;
pub use crew::{Crew, Order};
pub(crate) use error::refuse;
pub use error::{Error, Result};
pub(crate) use order::sort_by;
pub(crate) use prefetch::prefetch;
pub use style::{Depth, Kernel, Style, Width};
pub(crate) use wire::{Wire, take_bytes, wired, wired_as};

/// What asks for memory, and the advice to give if there is too little.
pub(crate) type Need<'a> = (&'a str, &'a str);

pub(crate) const RAISE_LIMIT: &str = "raise max_memory (--max-memory) or free some memory";

/// How one call may work. It runs on the current rayon pool. Only `seed` has a say in its result.
#[derive(Clone, Copy)]
pub struct Runtime<'a> {
    pub control: &'a Control,
    pub seed: u64,
    /// The bytes that the work may take beyond the network itself.
    pub max_memory: usize,
    pub style: Style,
}

impl<'a> Runtime<'a> {
    /// Seed 0, and no limit on memory.
    pub fn new(control: &'a Control) -> Self {
        Self { control, seed: 0, max_memory: usize::MAX, style: Style::default() }
    }

    /// The bytes to spare after `needed`, or a refusal that names `what`.
    pub(crate) fn spare(&self, needed: usize, (what, advice): Need) -> Result<usize> {
        if needed > self.max_memory {
            refuse!(
                "{what} needs {} of memory, and the limit is {}; {advice}",
                show_bytes(needed),
                show_bytes(self.max_memory)
            );
        }
        Ok(self.max_memory - needed)
    }
}

/// Rounds up, so that the amount shown is always enough.
fn show_bytes(bytes: usize) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|unit| bytes as f64 >= unit.0) {
        Some((size, name)) => format!("{:.1} {name}", (bytes as f64 / size * 10.0).ceil() / 10.0),
        None => format!("{bytes} bytes"),
    }
}
