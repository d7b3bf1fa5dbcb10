//! An order in which to contract the nodes of low degree, and the shortcuts that it makes.
//!
//! Contracting a node joins each two of its neighbours. Dangling trees and chains vanish, and a road
//! network shrinks to a core of a few percent. No delay has a say in the order, as in Dibbelt, Strasser
//! and Wagner's customizable contraction hierarchies; `paths::Hierarchy` adds the weights.

use std::ops::Range;

use super::{Graph, Node};
use crate::runtime::{Control, Depth, Result, parallel};

/// Nodes are numbered by *slot*: first the core, then the rest, last contracted first.
#[derive(Debug)]
pub(crate) struct Contraction {
    /// The node in each slot.
    pub nodes: Vec<Node>,
    pub slots: Vec<u32>,
    /// The number of slots in the core.
    pub core: usize,
    starts: Vec<usize>,
    /// For each slot, its edges to earlier slots, ascending. A contracted node has one for each
    /// neighbour that it had left. The core has one for each shortcut, and maybe none for a link.
    pub ends: Vec<u32>,
    /// For each contracted slot and each two of its edges, by the later and then the earlier: the place of
    /// the edge between their ends, among those of the later end.
    pub triangles: Vec<u32>,
}

impl Contraction {
    /// Contracts in passes of rising degree, in about linear time.
    pub(super) fn new(graph: &Graph, depth: Depth, control: &Control) -> Result<Self> {
        let mut work = Elimination::new(graph, depth, control)?;
        let left = work.run(depth, control)?;

        let layout = graph.layout();
        let in_core = |node: &Node| work.roles[*node as usize] != Role::Contracted;
        let mut nodes: Vec<Node> =
            parallel::gather(layout.order.len(), |place| Some(layout.order[place]).filter(in_core));
        if !layout.is_deep {
            nodes = parallel::sorted_by_key(&nodes, |node| !(graph.degree(node) as u32));
        }
        let core = nodes.len();
        nodes.extend(work.order.iter().rev());
        let mut slots = vec![0u32; nodes.len()];
        nodes.iter().zip(0..).for_each(|(&node, slot)| slots[node as usize] = slot);

        let of_light = left.iter().flat_map(|&a| work.neighbours(a).iter().map(move |&b| (a, b)));
        let key = |(a, b): (Node, Node)| {
            let (a, b) = (slots[a as usize], slots[b as usize]);
            u64::from(a.max(b)) << 32 | u64::from(a.min(b))
        };
        let mut edges: Vec<u64> =
            of_light.chain(work.heavy_edges.iter().copied()).map(key).collect();
        parallel::sort(&mut edges);
        edges.dedup();
        let mut starts = vec![0; core + 1];
        edges.iter().for_each(|edge| starts[(edge >> 32) as usize + 1] += 1);
        (0..core).for_each(|slot| starts[slot + 1] += starts[slot]);
        let mut ends: Vec<u32> = edges.iter().map(|&edge| edge as u32).collect();
        for (turn, &node) in nodes[core..].iter().enumerate() {
            control.poll(turn)?;
            let first = ends.len();
            ends.extend(work.neighbours(node).iter().map(|&other| slots[other as usize]));
            ends[first..].sort_unstable();
            starts.push(ends.len());
        }
        drop(work);
        let mut order = Self { nodes, slots, core, starts, ends, triangles: Vec::new() };
        order.triangles = order.find_triangles(control)?;
        Ok(order)
    }

    fn find_triangles(&self, control: &Control) -> Result<Vec<u32>> {
        const BAND: usize = 1024;
        const SHORT_ROW: usize = 128;
        let band = |first: usize| {
            control.check()?;
            let mut triangles = Vec::new();
            for slot in first..self.nodes.len().min(first + BAND) {
                let own = &self.ends[self.edges(slot)];
                for later in 1..own.len() {
                    // The later neighbour has an edge to each earlier one.
                    let row = &self.ends[self.edges(own[later] as usize)];
                    triangles.extend(own[..later].iter().map(|earlier| match row.len() {
                        ..SHORT_ROW => row.iter().map(|end| u32::from(end < earlier)).sum(),
                        _ => row.partition_point(|end| end < earlier) as u32,
                    }));
                }
            }
            Ok(triangles)
        };
        Ok(parallel::map((self.core..self.nodes.len()).step_by(BAND), band)?.concat())
    }

    /// Where the edges of `slot` lie in `ends`.
    #[inline(always)]
    pub fn edges(&self, slot: usize) -> Range<usize> {
        self.starts[slot]..self.starts[slot + 1]
    }

    /// The contracted slots that a shortest path can pass between the core and `nodes`, ascending.
    pub fn ancestors(&self, nodes: impl Iterator<Item = Node>) -> Vec<u32> {
        let mut seen = vec![0u64; self.nodes.len().div_ceil(64)];
        let mut waiting: Vec<u32> = nodes.map(|node| self.slots[node as usize]).collect();
        while let Some(slot) = waiting.pop() {
            let (word, bit) = (&mut seen[slot as usize / 64], 1 << (slot % 64));
            if slot as usize >= self.core && *word & bit == 0 {
                *word |= bit;
                waiting.extend(&self.ends[self.edges(slot as usize)]);
            }
        }
        let mut found = Vec::new();
        for (first, mut word) in (0..).step_by(64).zip(seen) {
            while word != 0 {
                found.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
        found
    }
}

/// The most neighbours that a node may start with, and have when it is contracted.
fn limits(depth: Depth) -> (usize, usize) {
    match depth {
        Depth::None => (0, 0),
        Depth::Light => (4, 3),
        Depth::Deep => (32, 20),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Too well connected ever to go. Its neighbours are not tracked, so hubs cost nothing here.
    Heavy,
    Light,
    Contracted,
}

#[derive(Debug, Clone, Copy, Default)]
struct List {
    start: usize,
    len: u32,
    capacity: u32,
}

/// The graph, ignoring direction, while its nodes go one by one.
struct Elimination {
    roles: Vec<Role>,
    light: Vec<Node>,
    order: Vec<Node>,
    /// The shortcuts between heavy nodes.
    heavy_edges: Vec<(Node, Node)>,
    lists: Vec<List>,
    entries: Vec<Node>,
    /// While a node goes: each neighbour's place in its list, from 1. They are at most 31.
    marks: Vec<u8>,
}

impl Elimination {
    fn new(graph: &Graph, depth: Depth, control: &Control) -> Result<Self> {
        let most = limits(depth).0 * graph.directions().len();
        let is_light = |node: &Node| depth != Depth::None && graph.degree(*node) <= most;
        let order = &graph.layout().order;
        let light = parallel::gather(order.len(), |place| Some(order[place]).filter(is_light));
        let mut roles = vec![Role::Heavy; graph.num_nodes()];
        let mut lists = vec![List::default(); graph.num_nodes()];
        let mut entries = Vec::new();
        for node in graph.nodes().filter(is_light) {
            control.poll(node as usize)?;
            let start = entries.len();
            for other in graph.touching(node) {
                if !graph.is_directed() || !entries[start..].contains(&other) {
                    entries.push(other);
                }
            }
            let len = (entries.len() - start) as u32;
            lists[node as usize] = List { start, len, capacity: len };
            roles[node as usize] = Role::Light;
        }
        let marks = vec![0; graph.num_nodes()];
        Ok(Self { roles, light, order: Vec::new(), heavy_edges: Vec::new(), lists, entries, marks })
    }

    /// Returns the light nodes that stay in the core.
    fn run(&mut self, depth: Depth, control: &Control) -> Result<Vec<Node>> {
        let mut waiting = std::mem::take(&mut self.light);
        // Sparing a contracted node's neighbours until the next pass keeps the hierarchy shallow.
        let mut spared_in = vec![0u32; self.roles.len()];
        let (mut degree, mut pass) = (1, 0);
        while degree <= limits(depth).1 && !waiting.is_empty() {
            pass += 1;
            // Children come before parents, so one pass takes a whole tree.
            for (turn, &node) in waiting.iter().rev().enumerate() {
                control.poll(turn * degree)?;
                let len = self.lists[node as usize].len as usize;
                if len <= degree && (len <= 2 || spared_in[node as usize] != pass) {
                    self.neighbours(node)
                        .iter()
                        .for_each(|&other| spared_in[other as usize] = pass);
                    self.remove(node);
                }
            }
            let before = waiting.len();
            waiting.retain(|&node| self.roles[node as usize] == Role::Light);
            if (before - waiting.len()) * 12 < before {
                degree += 1;
            }
        }
        Ok(waiting)
    }

    /// The neighbours of a light node now, or of a contracted node when it went.
    fn neighbours(&self, node: Node) -> &[Node] {
        let list = self.lists[node as usize];
        &self.entries[list.start..][..list.len as usize]
    }

    fn remove(&mut self, node: Node) {
        self.roles[node as usize] = Role::Contracted;
        self.order.push(node);
        let List { start, len, .. } = self.lists[node as usize];
        let own = start..start + len as usize;
        for (index, &near) in (1..).zip(&self.entries[own.clone()]) {
            self.marks[near as usize] = index;
        }
        for first in own.clone() {
            let near = self.entries[first];
            if self.roles[near as usize] == Role::Light {
                self.bypass(near, node);
                continue;
            }
            for &far in &self.entries[own.clone()] {
                if near < far && self.roles[far as usize] == Role::Heavy {
                    self.heavy_edges.push((near, far));
                }
            }
        }
        self.entries[own].iter().for_each(|&near| self.marks[near as usize] = 0);
    }

    /// Gives `near` the other neighbours of `gone`, which are marked, in place of it.
    fn bypass(&mut self, near: Node, gone: Node) {
        let (theirs, list) = (self.lists[gone as usize], &mut self.lists[near as usize]);
        let others = &mut self.entries[list.start..][..list.len as usize];
        let (mut known, mut place) = (1u32 << self.marks[near as usize], 0);
        for (index, &other) in others.iter().enumerate() {
            known |= 1 << self.marks[other as usize];
            place = if other == gone { index } else { place };
        }
        others[place] = others[others.len() - 1];
        list.len -= 1;
        let mut missing = !(known >> 1) & ((1 << theirs.len) - 1);
        if list.len + missing.count_ones() > list.capacity {
            let range = list.start..list.start + list.len as usize;
            list.capacity = 2 * (list.len + missing.count_ones());
            list.start = self.entries.len();
            self.entries.extend_from_within(range);
            self.entries.resize(list.start + list.capacity as usize, gone);
        }
        while missing != 0 {
            self.entries[list.start + list.len as usize] =
                self.entries[theirs.start + missing.trailing_zeros() as usize];
            list.len += 1;
            missing &= missing - 1;
        }
    }
}
