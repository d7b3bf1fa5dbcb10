//! A network's links, and what follows from them whatever the delays.

mod contraction;
mod csr;
mod layout;

use std::ops::Range;
use std::sync::{Arc, Mutex};

pub(crate) use contraction::Contraction;
pub use csr::Node;
pub(crate) use csr::{Adjacency, Direction, for_chosen};
use layout::Layout;

use crate::runtime::{Control, Depth, Result, Runtime, parallel, refuse};

/// A network's links, without self-loops and with only the fastest of parallel links.
#[derive(Debug)]
pub struct Graph {
    outgoing: Adjacency,
    /// `None` when links are two-way.
    incoming: Option<Adjacency>,
    layout: Layout,
    /// One for each depth, made when first needed.
    contractions: Mutex<[Option<Arc<Contraction>>; 3]>,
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
        let mut graph =
            Self { outgoing, incoming, layout: Layout::default(), contractions: Mutex::default() };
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

    /// The order of contraction, which serves every set of delays on these links.
    pub(crate) fn contraction(&self, runtime: &Runtime) -> Result<Arc<Contraction>> {
        let usual = if self.layout.is_deep { Depth::Deep } else { Depth::Light };
        let (depth, control) = (runtime.style.contraction.unwrap_or(usual), runtime.control);
        let known = parallel::lock(&self.contractions)[depth as usize].clone();
        let contraction =
            known.map_or_else(|| Contraction::new(self, depth, control).map(Arc::new), Ok)?;
        parallel::lock(&self.contractions)[depth as usize] = Some(contraction.clone());
        Ok(contraction)
    }

    /// The directions in which searches differ.
    pub(crate) fn directions(&self) -> &'static [Direction] {
        &[Direction::Forward, Direction::Backward][..1 + usize::from(self.is_directed())]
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
