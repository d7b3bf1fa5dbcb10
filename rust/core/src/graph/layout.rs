//! The shape of a graph, whatever its delays: components and a breadth-first forest.

use std::cmp::Reverse;

use crate::graph::{Direction, Graph, Node, for_chosen};
use crate::runtime::{Control, Result};

/// A breadth-first forest that ignores direction, rooted at each component's largest hub.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// Every node, component by component, parents before children.
    pub order: Vec<Node>,
    /// A root is its own parent.
    pub parent: Vec<Node>,
    pub component: Vec<u32>,
    /// Where each component starts in `order`, and then the end.
    starts: Vec<usize>,
    /// Whether paths have many hops, as on roads, rather than few, as among people.
    pub is_deep: bool,
    /// Whether the links, ignoring direction, hold no cycle.
    pub is_forest: bool,
}

/// Junctions of small-world networks lie within a few hops of the hub; those of roads, dozens.
const DEEP_HOPS: u32 = 14;

impl Layout {
    pub fn new(graph: &Graph, control: &Control) -> Result<Self> {
        let n = graph.num_nodes();
        let mut search =
            Search { graph, control, parent: vec![0; n], seen: vec![0; n.div_ceil(64)] };
        let hub = |nodes: &mut dyn Iterator<Item = Node>| {
            nodes.min_by_key(|&node| (Reverse(graph.degree(node)), node)).unwrap_or(0)
        };
        // The top hub's component is most of the network as a rule, and is searched only once.
        let (mut largest, mut depth) = (Vec::with_capacity(n), 0);
        if n > 0 {
            depth = search.spread(hub(&mut graph.nodes()), &mut largest)?;
        }
        let first_of_largest = largest.iter().min().copied();
        let (mut order, mut starts, mut component) = (Vec::with_capacity(n), vec![0], vec![0; n]);
        for node in graph.nodes() {
            let start = order.len();
            if Some(node) == first_of_largest {
                order.append(&mut largest);
            } else if search.has_seen(node) {
                continue;
            } else {
                search.spread(node, &mut order)?;
                let root = hub(&mut order[start..].iter().copied());
                order.drain(start..).for_each(|member| search.flip(member));
                depth += search.spread(root, &mut order)?;
            }
            if start > 0 {
                let number = starts.len() as u32 - 1;
                order[start..].iter().for_each(|&member| component[member as usize] = number);
            }
            starts.push(order.len());
        }
        let parent = search.parent;
        let in_tree = |a: Node, b: Node| parent[a as usize] == b || parent[b as usize] == a;
        let is_forest = graph.links().all(|(tail, head, _)| in_tree(tail, head));
        Ok(Self { order, parent, component, starts, is_deep: depth > 0, is_forest })
    }

    pub fn num_components(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn members(&self, component: usize) -> &[Node] {
        &self.order[self.starts[component]..self.starts[component + 1]]
    }

    /// The nodes with every subtree in one run, so that even steps through them cover the network.
    pub fn preorder(&self) -> Vec<Node> {
        let mut size = vec![1u32; self.order.len()];
        for &node in self.order.iter().rev().filter(|&&v| self.parent[v as usize] != v) {
            size[self.parent[node as usize] as usize] += size[node as usize];
        }
        let mut preorder = vec![0; self.order.len()];
        // Once a node is placed, its entry of `size` becomes the next free place below it.
        for (index, &node) in self.order.iter().enumerate() {
            let parent = self.parent[node as usize];
            let place = if parent == node { index as u32 } else { size[parent as usize] };
            size[parent as usize] += size[node as usize];
            size[node as usize] = place + 1;
            preorder[place as usize] = node;
        }
        preorder
    }
}

struct Search<'a> {
    graph: &'a Graph,
    control: &'a Control,
    parent: Vec<Node>,
    /// One bit for each node stays in cache where the array of parents would not.
    seen: Vec<u64>,
}

impl Search<'_> {
    #[inline(always)]
    fn has_seen(&self, node: Node) -> bool {
        self.seen[node as usize / 64] >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    fn flip(&mut self, node: Node) {
        self.seen[node as usize / 64] ^= 1 << (node % 64);
    }

    /// Adds the component of `root` to `order`. Returns its branches beyond [`DEEP_HOPS`], less those within.
    fn spread(&mut self, root: Node, order: &mut Vec<Node>) -> Result<isize> {
        let graph = self.graph;
        let (mut next, mut level_end, mut hops, mut depth) = (order.len(), order.len() + 1, 0, 0);
        self.flip(root);
        self.parent[root as usize] = root;
        order.push(root);
        while let Some(&node) = order.get(next) {
            self.control.poll(next)?;
            if next == level_end {
                (level_end, hops) = (order.len(), hops + 1);
            }
            for &direction in graph.directions() {
                let (links, first) = (graph.along(direction), order.len());
                links.look_ahead(order, next);
                let is_new = |_, child| !self.has_seen(child);
                for_chosen(links.neighbours(node), is_new, |_, child| order.push(child));
                for &child in &order[first..] {
                    self.flip(child);
                    self.parent[child as usize] = node;
                }
            }
            next += 1;
            // Chains are contracted whatever their length, so only junctions have a say.
            let exits = graph.along(Direction::Forward).neighbours(node).len();
            let branches = exits.saturating_sub(if graph.is_directed() { 1 } else { 2 }) as isize;
            depth += if hops > DEEP_HOPS { branches } else { -branches };
        }
        Ok(depth)
    }
}
