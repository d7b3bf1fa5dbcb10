//! The part of a table of trips that no pick changes, and where things lie in its rows.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;

use super::kernels::{Kernels, Way};
use crate::model::{Problem, Site};
use crate::paths::Scale;
use crate::runtime::parallel;
use crate::simd::Cells;

/// What any call costs beside its lines, in lines.
pub(super) const CALL_WORK: usize = 24;

pub(super) struct Frame<'a> {
    pub problem: &'a Problem,
    pub kernels: Kernels<'a>,
    pub scale: Scale,
    /// Ascending.
    pub sites: Vec<Site>,
    /// Whether the way from each site to another is as long as the way back, to the last bit.
    pub is_symmetric: bool,
    /// For each site, the demand that starts there and is left out of the lengths.
    pub own_demand: Vec<f64>,
    /// The lines of a row that hold the distances from the sources. A diagonal has as many.
    pub source_lines: usize,
    /// The lines that hold the distances to the targets. Those to the sites follow.
    pub target_lines: usize,
    pub diagonals: usize,
    /// Each trip's demand is this, times its entry of `weights`.
    pub weight: f64,
    pub weights: Option<Vec<f64>>,
    /// For each milestone, the length at which each trip passes it.
    pub goals: Vec<Cells>,
    pub before: f64,
    pub demand: f64,
    pub work: AtomicUsize,
}

impl Frame<'_> {
    pub fn diagonal(&self, diagonal: usize) -> Range<usize> {
        diagonal * self.source_lines..(diagonal + 1) * self.source_lines
    }

    pub fn weights(&self, diagonal: usize) -> Option<&[f64]> {
        let stride = self.source_lines * self.scale.width.lanes();
        self.weights.as_ref().map(|weights| &weights[diagonal * stride..][..stride])
    }

    /// The weighted sum of `lengths`.
    pub fn total(&self, lengths: &Cells) -> f64 {
        let zeros = vec![[0u64; 8]; self.source_lines];
        let sum = |diagonal: usize| {
            self.kernels.progress(
                &lengths[self.diagonal(diagonal)],
                bytemuck::cast_slice(&zeros),
                None,
                self.weights(diagonal),
            )
        };
        self.weight
            * self.scale.unit
            * (0..self.diagonals).fold(0.0, |total, diagonal| total + sum(diagonal))
    }

    /// The line at which a row's distances to the sites start.
    pub fn site_line(&self) -> usize {
        self.source_lines + self.target_lines
    }

    /// From the exit of the site of `row` to the entry of `site`.
    pub fn between(&self, row: &Cells, site: usize) -> f64 {
        row.get(self.site_line() * self.scale.width.lanes() + site)
    }

    pub fn way<'b>(
        &self,
        row: &'b Cells,
        delay: f64,
        there: Option<&'b Cells>,
        diagonal: usize,
    ) -> Way<'b> {
        let onward =
            &row[self.source_lines..].as_flattened()[diagonal * self.scale.width.bytes()..];
        Way { there: there.unwrap_or(row), delay, onward }
    }

    pub fn site(&self, site: Site) -> usize {
        self.sites.binary_search(&site).expect("every offer is of the table's pool")
    }

    /// Threads only pay on enough lines.
    pub fn workers(&self, lines: usize) -> usize {
        parallel::threads().min(1 + lines / 32_768)
    }
}
