//! Weighted arcs between slots, the contraction's own numbering of the nodes.

use std::ops::Range;

use crate::runtime::prefetch;
use crate::simd::Number;

/// Rows of arcs. An arc's cost includes crossing the node that a search leaves by it.
pub(super) struct Arcs<T> {
    starts: Vec<usize>,
    pub ends: Vec<u32>,
    pub costs: Vec<T>,
}

impl<T: Number> Arcs<T> {
    pub fn with_capacity(rows: usize, arcs: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, ends: Vec::with_capacity(arcs), costs: Vec::with_capacity(arcs) }
    }

    /// Adds an arc to the open row, unless no path can use it.
    #[inline]
    pub fn push(&mut self, end: u32, cost: T) {
        if cost.is_finite() {
            self.ends.push(end);
            self.costs.push(cost);
        }
    }

    /// Adds an arc of `cost` to each of `ends` that is below `limit`, without a branch on each.
    #[inline(always)]
    pub fn push_below(&mut self, ends: impl Iterator<Item = u32>, limit: usize, cost: T) {
        if !cost.is_finite() {
            return;
        }
        let first = self.ends.len();
        let mut kept = first;
        self.ends.extend(ends);
        for index in first..self.ends.len() {
            self.ends[kept] = self.ends[index];
            kept += usize::from((self.ends[index] as usize) < limit);
        }
        self.ends.truncate(kept);
        self.costs.resize(kept, cost);
    }

    pub fn close_row(&mut self) {
        self.starts.push(self.ends.len());
    }

    /// The rows of each of `bands` in turn.
    pub fn joined(bands: Vec<Self>) -> Self {
        let rows = bands.iter().map(Self::num_rows).sum();
        let mut all = Self::with_capacity(rows, bands.iter().map(|band| band.ends.len()).sum());
        for band in bands {
            all.starts.extend(band.starts[1..].iter().map(|start| start + all.ends.len()));
            all.ends.extend(band.ends);
            all.costs.extend(band.costs);
        }
        all
    }

    pub fn num_rows(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, T)> + '_ {
        let range = self.range(row);
        let arcs = self.ends[range.clone()].iter().zip(&self.costs[range]);
        arcs.map(|(&end, &cost)| (end as usize, cost))
    }

    /// Starts loading the label that will be needed some arcs after `arc`.
    #[inline(always)]
    pub fn look_ahead<L>(&self, arc: usize, labels: &[L]) {
        const AHEAD: usize = 24;
        if let Some(&end) = self.ends.get(arc + AHEAD) {
            prefetch(labels, end as usize);
        }
    }
}
