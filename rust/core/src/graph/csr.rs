//! The links of a network in compressed sparse rows (CSR).

use std::ops::Range;

use crate::runtime::{Control, Result, parallel, prefetch};

/// A node's index in the caller's order.
pub type Node = u32;

/// Which way a search follows the links.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// This direction's item of a forward and a backward one. With two-way links, one serves both.
    pub fn among<T>(self, items: &[T]) -> &T {
        &items[if self == Direction::Forward { 0 } else { items.len() - 1 }]
    }
}

/// Each node's neighbours, ascending and distinct, with the delays of the links to them.
#[derive(Debug)]
pub(crate) struct Adjacency {
    pub(super) starts: Vec<usize>,
    pub(super) neighbours: Vec<Node>,
    /// Empty when links are free.
    pub(super) delays: Vec<f64>,
}

impl Adjacency {
    /// Groups the links by their first end, for every `(first ends, second ends)` in `sides`.
    pub(super) fn build(
        num_nodes: usize,
        sides: &[(&[Node], &[Node])],
        link_delays: Option<&[f64]>,
        control: &Control,
    ) -> Result<Self> {
        let Some(link_delays) = link_delays else {
            let (starts, neighbours) = group(num_nodes, sides, |_, v| v, |&v| v, control)?;
            return Ok(Self { starts, neighbours, delays: Vec::new() });
        };
        // Non-negative floats sort as their bits do, so the fastest parallel link comes first.
        let entry = |link: usize, neighbour| {
            let bits = link_delays[link].abs().to_bits();
            (neighbour, (bits >> 32) as u32, bits as u32)
        };
        let (starts, entries) = group(num_nodes, sides, entry, |entry| entry.0, control)?;
        let split = |&(neighbour, high, low): &(Node, u32, u32)| {
            (neighbour, f64::from_bits(u64::from(high) << 32 | u64::from(low)))
        };
        let (neighbours, delays) = entries.iter().map(split).unzip();
        Ok(Self { starts, neighbours, delays })
    }

    pub(super) fn range(&self, node: Node) -> Range<usize> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    pub fn neighbours(&self, node: Node) -> &[Node] {
        &self.neighbours[self.range(node)]
    }

    /// Starts loading the rows of the nodes that a loop over `nodes` will soon come to.
    #[inline(always)]
    pub fn look_ahead(&self, nodes: &[Node], turn: usize) {
        const AHEAD: usize = 8;
        if let Some(&far) = nodes.get(turn + 2 * AHEAD) {
            prefetch(&self.starts, far as usize);
            prefetch(&self.neighbours, self.starts[nodes[turn + AHEAD] as usize]);
        }
    }

    /// The neighbours of `node`, each with its link's delay.
    pub fn links(&self, node: Node) -> impl Iterator<Item = (Node, f64)> + '_ {
        self.range(node).map(|i| (self.neighbours[i], self.delays.get(i).copied().unwrap_or(0.0)))
    }

    /// The delay of the link to the neighbour at `index`.
    #[inline(always)]
    pub fn delay(&self, node: Node, index: usize) -> f64 {
        if self.delays.is_empty() { 0.0 } else { self.delays[self.starts[node as usize] + index] }
    }

    /// The number of the link from `node` to `neighbour`, which must exist.
    pub fn arc(&self, node: Node, neighbour: Node) -> usize {
        self.starts[node as usize]
            + self.neighbours(node).partition_point(|&other| other < neighbour)
    }

    /// The delay of the link from `node` to `neighbour`, if there is one.
    pub fn link(&self, node: Node, neighbour: Node) -> Option<f64> {
        let i = self.neighbours(node).binary_search(&neighbour).ok()?;
        Some(self.delays.get(self.starts[node as usize] + i).copied().unwrap_or(0.0))
    }
}

/// Visits the `neighbours` that pass a test, with their indices.
///
/// Testing 64 into a mask first spares a branch on each, which the CPU would often guess wrong.
#[inline(always)]
pub(crate) fn for_chosen(
    neighbours: &[Node],
    is_chosen: impl Fn(usize, Node) -> bool,
    mut visit: impl FnMut(usize, Node),
) {
    for (chunk, nodes) in neighbours.chunks(64).enumerate() {
        let mut mask = 0u64;
        for (bit, &node) in nodes.iter().enumerate() {
            mask |= u64::from(is_chosen(64 * chunk + bit, node)) << bit;
        }
        while mask != 0 {
            let bit = mask.trailing_zeros() as usize;
            visit(64 * chunk + bit, nodes[bit]);
            mask &= mask - 1;
        }
    }
}

/// The rows of a run of nodes, few enough to be sorted in cache.
const BAND: usize = 1 << 11;

/// The links by first end, with each row sorted and cleared of repeats.
fn group<E: Copy + Default + Ord + Send + Sync>(
    num_nodes: usize,
    sides: &[(&[Node], &[Node])],
    entry: impl Fn(usize, Node) -> E + Sync,
    neighbour: impl Fn(&E) -> Node + Sync,
    control: &Control,
) -> Result<(Vec<usize>, Vec<E>)> {
    let (bands, links) = (num_nodes.div_ceil(BAND), sides[0].0.len());
    let stretch = links.div_ceil(parallel::threads()).max(1 << 14);
    // Each thread deals its stretch of the links out to the bands.
    let dealt = parallel::map((0..links).step_by(stretch), |first| {
        let range = first..links.min(first + stretch);
        let mut free = vec![0; bands + 1];
        for (from, _) in sides {
            from[range.clone()].iter().for_each(|&from| free[from as usize / BAND + 1] += 1);
        }
        (0..bands).for_each(|band| free[band + 1] += free[band]);
        let (starts, mut entries) = (free.clone(), vec![(0u16, E::default()); free[bands]]);
        for (from, to) in sides {
            for link in range.clone() {
                let free = &mut free[from[link] as usize / BAND];
                entries[*free] = ((from[link] as usize % BAND) as u16, entry(link, to[link]));
                *free += 1;
                control.poll(link)?;
            }
        }
        Ok((starts, entries))
    })?;
    let sorted = parallel::map(0..bands, |band| {
        control.check()?;
        let parts =
            || dealt.iter().map(|(starts, entries)| &entries[starts[band]..starts[band + 1]]);
        let mut ends = vec![0; BAND.min(num_nodes - band * BAND) + 1];
        parts().for_each(|part| part.iter().for_each(|link| ends[usize::from(link.0) + 1] += 1));
        (1..ends.len()).for_each(|row| ends[row] += ends[row - 1]);
        let mut entries = vec![E::default(); ends.pop().unwrap_or(0)];
        for part in parts() {
            for &(row, entry) in part {
                entries[ends[usize::from(row)]] = entry;
                ends[usize::from(row)] += 1;
            }
        }
        let (mut start, mut kept) = (0, 0);
        for (node, end) in ((band * BAND) as Node..).zip(&mut ends) {
            entries[start..*end].sort_unstable();
            let mut previous = node;
            for index in start..*end {
                let next = neighbour(&entries[index]);
                entries[kept] = entries[index];
                kept += usize::from(next != previous && next != node);
                previous = next;
            }
            start = std::mem::replace(end, kept);
        }
        entries.truncate(kept);
        Ok((ends, entries))
    })?;
    drop(dealt);
    let mut starts = Vec::with_capacity(num_nodes + 1);
    let mut entries = Vec::with_capacity(sorted.iter().map(|band| band.1.len()).sum());
    starts.push(0);
    for (ends, band) in sorted {
        control.check()?;
        starts.extend(ends.iter().map(|end| entries.len() + end));
        entries.extend(band);
    }
    Ok((starts, entries))
}
