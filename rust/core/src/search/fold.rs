//! Folds away nodes of low degree, keeping every distance among the rest.
//!
//! Folding a node joins each two of its neighbours by a shortcut through it. Dangling trees and
//! chains vanish, and a road network shrinks to a few percent. A folded node keeps the links that
//! it had at that moment. Every shortest path then climbs through ever later folded nodes, crosses
//! the core, and descends, as in a contraction hierarchy.

use super::number::Number;
use super::scale::Scale;
use crate::error::Result;
use crate::graph::{Direction, Node};
use crate::job::Job;

/// How far to fold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Folding {
    None,
    /// Only where that adds no links: in a small world, shortcuts pile up fast.
    Light,
    /// As far as pays on a flat network, whose shortcuts mostly coincide.
    Deep,
}

impl Folding {
    /// The most neighbours that a node may start with, and have when it is folded.
    fn limits(self) -> (usize, usize) {
        match self {
            Folding::None => (0, 0),
            Folding::Light => (4, 3),
            Folding::Deep => (32, 20),
        }
    }
}

/// The inner distances along a link or shortcut, in both directions.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge<T> {
    pub other: Node,
    pub out: T,
    pub back: T,
}

impl<T: Number> Edge<T> {
    /// The cost of leaving by this edge, for a search in `direction`.
    pub fn leaving(&self, direction: Direction) -> T {
        if direction == Direction::Forward { self.out } else { self.back }
    }

    pub fn arriving(&self, direction: Direction) -> T {
        if direction == Direction::Forward { self.back } else { self.out }
    }

    fn absorb(&mut self, parallel: Self) {
        self.out = self.out.least(parallel.out);
        self.back = self.back.least(parallel.back);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Too well connected ever to fold. Its edges are not tracked, so hubs cost nothing here.
    Heavy,
    Light,
    Folded,
}

#[derive(Debug, Clone, Copy, Default)]
struct List {
    start: usize,
    len: u32,
    capacity: u32,
}

pub(super) struct Fold<T> {
    pub roles: Vec<Role>,
    /// The folded nodes, first folded first.
    pub folded: Vec<Node>,
    /// The edges at heavy nodes that the graph lacks or that lead to light nodes, sorted.
    pub heavy_edges: Vec<(Node, Edge<T>)>,
    lists: Vec<List>,
    edges: Vec<Edge<T>>,
}

impl<T: Number> Fold<T> {
    /// Folds nodes in passes of rising degree, in about linear time.
    pub fn new(job: &Job, scale: &Scale, crossing: &[T], folding: Folding) -> Result<Self> {
        let graph = &job.problem.graph;
        let (light_degree, fold_degree) = folding.limits();
        let light_degree = light_degree * job.problem.directions().len();
        let mut fold = Self {
            roles: vec![Role::Heavy; graph.num_nodes()],
            folded: Vec::new(),
            heavy_edges: Vec::new(),
            lists: vec![List::default(); graph.num_nodes()],
            edges: Vec::new(),
        };
        let is_light =
            |node: &Node| folding != Folding::None && graph.degree(*node) <= light_degree;
        let mut waiting: Vec<Node> =
            graph.layout().order.iter().copied().filter(is_light).collect();
        for (turn, &node) in waiting.iter().enumerate() {
            job.control.poll(turn)?;
            fold.track(job, scale, node);
        }

        // Sparing a folded node's neighbours until the next pass keeps the hierarchy shallow.
        let mut spared_in = vec![0u32; graph.num_nodes()];
        let (mut degree, mut pass) = (1, 0);
        while degree <= fold_degree && !waiting.is_empty() {
            pass += 1;
            // Children come before parents, so one pass takes a whole tree.
            for (turn, &node) in waiting.iter().rev().enumerate() {
                job.control.poll(turn * degree)?;
                let len = fold.edges_of(node).len();
                if len <= degree && (len <= 2 || spared_in[node as usize] != pass) {
                    fold.edges_of(node)
                        .iter()
                        .for_each(|edge| spared_in[edge.other as usize] = pass);
                    fold.remove(node, crossing[node as usize]);
                }
            }
            let before = waiting.len();
            waiting.retain(|&node| fold.roles[node as usize] == Role::Light);
            if (before - waiting.len()) * 12 < before {
                degree += 1;
            }
        }

        for node in waiting {
            for index in 0..fold.edges_of(node).len() {
                let Edge { other, out, back } = fold.edges_of(node)[index];
                if fold.roles[other as usize] == Role::Heavy {
                    fold.heavy_edges.push((other, Edge { other: node, out: back, back: out }));
                }
            }
        }
        fold.merge_heavy_edges();
        Ok(fold)
    }

    /// The edges of a light node now, or of a folded node when it was folded.
    pub fn edges_of(&self, node: Node) -> &[Edge<T>] {
        let list = self.lists[node as usize];
        &self.edges[list.start..][..list.len as usize]
    }

    fn track(&mut self, job: &Job, scale: &Scale, node: Node) {
        let graph = &job.problem.graph;
        self.roles[node as usize] = Role::Light;
        let start = self.edges.len();
        self.edges.extend(graph.along(Direction::Forward).links(node).map(|(other, delay)| {
            let out = scale.number(delay);
            Edge { other, out, back: if graph.is_directed() { T::INFINITY } else { out } }
        }));
        if graph.is_directed() {
            for (other, delay) in graph.along(Direction::Backward).links(node) {
                let edge = Edge { other, out: T::INFINITY, back: scale.number(delay) };
                match self.edges[start..].iter_mut().find(|known| known.other == other) {
                    Some(known) => known.absorb(edge),
                    None => self.edges.push(edge),
                }
            }
        }
        let len = (self.edges.len() - start) as u32;
        self.lists[node as usize] = List { start, len, capacity: len };
    }

    fn remove(&mut self, node: Node, crossing: T) {
        self.roles[node as usize] = Role::Folded;
        self.folded.push(node);
        let List { start, len, .. } = self.lists[node as usize];
        let own = start..start + len as usize;
        for first in own.clone() {
            let near = self.edges[first];
            let is_light = self.roles[near.other as usize] == Role::Light;
            if is_light {
                let list = &mut self.lists[near.other as usize];
                let edges = &mut self.edges[list.start..][..list.len as usize];
                if let Some(index) = edges.iter().position(|edge| edge.other == node) {
                    edges[index] = edges[edges.len() - 1];
                    list.len -= 1;
                }
            }
            for second in own.clone().filter(|&second| second != first) {
                let far = self.edges[second];
                let out = near.back.plus(far.out).plus(crossing);
                let back = far.back.plus(near.out).plus(crossing);
                let shortcut = Edge { other: far.other, out, back };
                if !out.least(back).is_finite() {
                    continue;
                } else if is_light {
                    self.join(near.other, shortcut);
                } else if self.roles[far.other as usize] == Role::Heavy {
                    self.heavy_edges.push((near.other, shortcut));
                }
            }
        }
    }

    fn join(&mut self, node: Node, shortcut: Edge<T>) {
        let list = &mut self.lists[node as usize];
        let range = list.start..list.start + list.len as usize;
        if let Some(known) =
            self.edges[range.clone()].iter_mut().find(|e| e.other == shortcut.other)
        {
            return known.absorb(shortcut);
        }
        if list.len == list.capacity {
            (list.start, list.capacity) = (self.edges.len(), list.capacity * 2 + 2);
            self.edges.extend_from_within(range);
            self.edges.resize(list.start + list.capacity as usize, shortcut);
        }
        self.edges[list.start + list.len as usize] = shortcut;
        list.len += 1;
    }

    fn merge_heavy_edges(&mut self) {
        let ends = |entry: &(Node, Edge<T>)| u64::from(entry.0) << 32 | u64::from(entry.1.other);
        self.heavy_edges.sort_unstable_by_key(ends);
        self.heavy_edges.dedup_by(|later, kept| {
            let is_parallel = ends(later) == ends(kept);
            if is_parallel {
                kept.1.absorb(later.1);
            }
            is_parallel
        });
    }
}
