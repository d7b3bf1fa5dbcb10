//! One call's context: the problem, and the limits on working on it.

use std::any::Any;
use std::sync::{Arc, Mutex};

use crate::control::Control;
use crate::error::{Result, refuse};
use crate::parallel;
use crate::problem::Problem;
use crate::search::{Folding, Kernel, Width};

/// Overrules choices that the core makes from the network. For tests and benchmarks.
#[derive(Debug, Clone, Copy, Default)]
pub struct Forced {
    pub kernel: Option<Kernel>,
    pub folding: Option<Folding>,
    /// The narrowest number type to try.
    pub width: Option<Width>,
    /// Use no instruction beyond the platform's baseline.
    pub portable: bool,
    /// Take the paths meant for large networks, whatever the size.
    pub large: bool,
}

/// The latest search structures of one problem, so that choosing and scoring build them once.
#[derive(Clone, Default)]
pub struct Cache(pub(crate) Arc<Mutex<Option<Arc<dyn Any + Send + Sync>>>>);

/// A problem, with how it may be worked on. Runs on the current rayon pool.
pub struct Job<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) control: &'a Control,
    pub(crate) forced: Forced,
    pub(crate) seed: u64,
    max_memory: usize,
    pub(crate) cache: Cache,
}

impl<'a> Job<'a> {
    /// `max_memory` is the bytes that the work may take beyond the network itself.
    pub fn new(problem: &'a Problem, control: &'a Control, seed: u64, max_memory: usize) -> Self {
        let forced = Forced::default();
        Self { problem, control, forced, seed, max_memory, cache: Cache::default() }
    }

    /// `cache` must only ever serve this problem, with the same forced choices.
    pub fn cached(self, cache: Cache) -> Self {
        Self { cache, ..self }
    }

    pub fn forced(self, forced: Forced) -> Self {
        Self { forced, ..self }
    }

    /// The same limits for another problem.
    pub(crate) fn on<'b>(&self, problem: &'b Problem) -> Job<'b>
    where
        'a: 'b,
    {
        Job::new(problem, self.control, self.seed, self.max_memory).forced(self.forced)
    }

    /// The bytes to spare after `bytes` and the search structures, or a refusal that names `what`.
    pub(crate) fn reserve(&self, bytes: usize, what: &str, advice: &str) -> Result<usize> {
        let needed = bytes.saturating_add(self.overhead());
        if needed > self.max_memory {
            refuse!(
                "{what} needs {} of memory, and the limit is {}; {advice}",
                show_bytes(needed),
                show_bytes(self.max_memory)
            );
        }
        Ok(self.max_memory - needed)
    }

    /// How many workers fit when each takes `each` bytes beside `shared`.
    pub(crate) fn workers(&self, shared: usize, each: usize, what: &str) -> Result<usize> {
        let spare = self.reserve(shared.saturating_add(each), what, RAISE_LIMIT)?;
        Ok(parallel::threads().min(1 + spare / each.max(1)))
    }

    /// A ceiling on the folded network and the arrays of one value for each node.
    pub(crate) fn overhead(&self) -> usize {
        let graph = &self.problem.graph;
        let per_arc = if graph.layout().is_deep { 96 } else { 12 };
        graph.num_nodes() * 96 + graph.num_arcs() * per_arc * self.problem.directions().len()
    }
}

pub(crate) const RAISE_LIMIT: &str = "raise max_memory (--max-memory) or free some memory";

/// Rounds up, so that the amount shown is always enough.
fn show_bytes(bytes: usize) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|unit| bytes as f64 >= unit.0) {
        Some((size, name)) => format!("{:.1} {name}", (bytes as f64 / size * 10.0).ceil() / 10.0),
        None => format!("{bytes} bytes"),
    }
}
