//! The links of a network in compressed sparse rows (CSR).

use std::ops::Range;

use crate::control::Control;
use crate::error::{Result, refuse};
use crate::layout::Layout;
use crate::parallel;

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
    starts: Vec<usize>,
    neighbours: Vec<Node>,
    /// Empty when links are free.
    delays: Vec<f64>,
}

impl Adjacency {
    /// Groups the links by their first end, for every `(first ends, second ends)` in `sides`.
    fn build(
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
        let entry = |link: usize, v| (v, link_delays[link].abs().to_bits());
        let (starts, entries) = group(num_nodes, sides, entry, |e| e.0, control)?;
        let (neighbours, delays) = entries.iter().map(|e| (e.0, f64::from_bits(e.1))).unzip();
        Ok(Self { starts, neighbours, delays })
    }

    fn range(&self, node: Node) -> Range<usize> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    pub fn neighbours(&self, node: Node) -> &[Node] {
        &self.neighbours[self.range(node)]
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

/// A counting sort by first end, then each row sorted and cleared of repeats.
fn group<E: Copy + Default + Ord + Send>(
    num_nodes: usize,
    sides: &[(&[Node], &[Node])],
    entry: impl Fn(usize, Node) -> E + Sync,
    neighbour: impl Fn(&E) -> Node,
    control: &Control,
) -> Result<(Vec<usize>, Vec<E>)> {
    let links = || {
        let numbered = sides.iter().flat_map(|(from, to)| from.iter().zip(*to).enumerate());
        numbered.filter(|(_, (from, to))| from != to)
    };
    let mut starts = vec![0; num_nodes + 1];
    links().try_for_each(|(link, (&from, _))| {
        starts[from as usize + 1] += 1;
        control.poll(link)
    })?;
    for node in 0..num_nodes {
        starts[node + 1] += starts[node];
    }

    // Each thread reads all links, and fills and sorts the rows of its own share of the nodes.
    let mut entries = vec![E::default(); starts[num_nodes]];
    let (mut rest, mut first, mut shares) = (entries.as_mut_slice(), 0, Vec::new());
    let count = parallel::threads().min(8);
    for share in 1..=count {
        let end =
            starts[..num_nodes].partition_point(|&start| start * count < starts[num_nodes] * share);
        let (rows, tail) = rest.split_at_mut(starts[end] - starts[first]);
        shares.push((first, &starts[first..=end], rows));
        (rest, first) = (tail, end);
    }
    parallel::each(shares, |(first, bounds, rows)| {
        let mut free: Vec<usize> =
            bounds[..bounds.len() - 1].iter().map(|start| start - bounds[0]).collect();
        links().try_for_each(|(link, (&from, &to))| {
            if let Some(free) = free.get_mut((from as usize).wrapping_sub(first)) {
                rows[*free] = entry(link, to);
                *free += 1;
            }
            control.poll(link)
        })?;
        bounds.windows(2).enumerate().try_for_each(|(turn, row)| {
            rows[row[0] - bounds[0]..row[1] - bounds[0]].sort_unstable();
            control.poll(turn * 16)
        })
    })?;

    let mut kept = 0;
    for node in 0..num_nodes {
        control.poll(node)?;
        let row = starts[node]..starts[node + 1];
        starts[node] = kept;
        let mut previous = None;
        for i in row {
            if previous.replace(neighbour(&entries[i])) != Some(neighbour(&entries[i])) {
                entries[kept] = entries[i];
                kept += 1;
            }
        }
    }
    starts[num_nodes] = kept;
    entries.truncate(kept);
    entries.shrink_to_fit();
    Ok((starts, entries))
}

/// A network's links, without self-loops and with only the fastest of parallel links.
#[derive(Debug)]
pub struct Graph {
    outgoing: Adjacency,
    /// `None` when links are two-way.
    incoming: Option<Adjacency>,
    layout: Layout,
}

impl Graph {
    /// Builds the graph from the two ends of each link, in O(m log m) time.
    ///
    /// ```
    /// use netdelay_core::{Control, Graph};
    /// let graph = Graph::new(3, &[0, 1, 1], &[1, 0, 1], None, false, &Control::default());
    /// assert_eq!(graph.unwrap().num_links(), 1);
    /// ```
    pub fn new(
        num_nodes: usize,
        tails: &[Node],
        heads: &[Node],
        link_delays: Option<&[f64]>,
        directed: bool,
        control: &Control,
    ) -> Result<Self> {
        if num_nodes >= Node::MAX as usize {
            refuse!("{num_nodes} nodes are more than the limit of {}", Node::MAX - 1);
        }
        if heads.len() != tails.len() || link_delays.is_some_and(|d| d.len() != tails.len()) {
            refuse!("every link needs a tail, a head and, if any link has one, a delay");
        }
        if tails.iter().chain(heads).any(|&node| node as usize >= num_nodes) {
            refuse!("a link names a node beyond the {num_nodes} that the network has");
        }
        if link_delays.is_some_and(|d| d.iter().any(|delay| !delay.is_finite() || *delay < 0.0)) {
            refuse!("link delays must be finite and not negative");
        }
        let link_delays = link_delays.filter(|delays| delays.iter().any(|&delay| delay > 0.0));
        let build = |sides: &[_]| Adjacency::build(num_nodes, sides, link_delays, control);
        let (outgoing, incoming) = if directed {
            let mut built = parallel::map([(tails, heads), (heads, tails)], |side| build(&[side]))?;
            (built.remove(0), built.pop())
        } else {
            (build(&[(tails, heads), (heads, tails)])?, None)
        };
        let mut graph = Self { outgoing, incoming, layout: Layout::default() };
        graph.layout = Layout::new(&graph, control)?;
        Ok(graph)
    }

    pub fn num_nodes(&self) -> usize {
        self.outgoing.starts.len() - 1
    }

    /// The number of distinct links. A two-way link counts once.
    pub fn num_links(&self) -> usize {
        self.num_arcs() / if self.is_directed() { 1 } else { 2 }
    }

    /// The distinct links in order, as `(tail, head, delay)`. A two-way link has `tail < head`.
    pub fn links(&self) -> impl Iterator<Item = (Node, Node, f64)> + '_ {
        self.nodes()
            .flat_map(|tail| {
                self.outgoing.links(tail).map(move |(head, delay)| (tail, head, delay))
            })
            .filter(|(tail, head, _)| self.is_directed() || tail < head)
    }

    /// Each node's component, ignoring direction. They are numbered by their first node.
    pub fn components(&self) -> &[u32] {
        &self.layout.component
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn nodes(&self) -> Range<Node> {
        0..self.num_nodes() as Node
    }

    pub(crate) fn num_arcs(&self) -> usize {
        self.outgoing.neighbours.len()
    }

    pub(crate) fn is_directed(&self) -> bool {
        self.incoming.is_some()
    }

    /// The delay of every arc, or nothing when links are free.
    pub(crate) fn link_delays(&self) -> &[f64] {
        &self.outgoing.delays
    }

    pub(crate) fn along(&self, direction: Direction) -> &Adjacency {
        match (direction, &self.incoming) {
            (Direction::Backward, Some(incoming)) => incoming,
            _ => &self.outgoing,
        }
    }

    /// The nodes linked to `node` in either direction. One linked both ways may come twice.
    pub(crate) fn touching(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        let incoming = self.incoming.as_ref().map_or(&[][..], |rows| rows.neighbours(node));
        self.outgoing.neighbours(node).iter().chain(incoming).copied()
    }

    /// The number of links at `node`, counting both directions of a directed network.
    pub(crate) fn degree(&self, node: Node) -> usize {
        let incoming = self.incoming.as_ref().map_or(0, |rows| rows.range(node).len());
        self.outgoing.range(node).len() + incoming
    }
}
