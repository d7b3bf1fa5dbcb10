//! How well each node would gather trips if it took no time to cross. It takes no search.
//!
//! On a small world the nodes within a time `t` grow in number as `exp(rate * t)`. So a walk that takes `t`
//! is worth `exp(-rate * t)`, and a node's pull is the worth of the short walks from it. A backbone's picks
//! have much pull, whatever their own delays, though many gain little alone.

use crate::graph::{Direction, Node};
use crate::model::Problem;
use crate::paths::typical;
use crate::runtime::parallel;

const HOPS: usize = 3;

/// Links count in both directions, and no walk turns straight back.
pub(super) struct Pulls<'a> {
    problem: &'a Problem,
    rate: f64,
    /// For each node, the worth of crossing it, and then its pull within no hop, one, and so on.
    nodes: Vec<[f32; HOPS + 2]>,
}

impl<'a> Pulls<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut pulls = Self { problem, rate: growth_rate(problem), nodes: Vec::new() };
        pulls.nodes = parallel::gather(problem.num_nodes(), |node| {
            let mut own = [0.0; HOPS + 2];
            own[0] = pulls.worth(problem.crossing(node as Node, problem.delays[node]));
            own[1] = problem.graph.degree(node as Node) as f32;
            Some(own)
        });
        for hops in 1..=HOPS {
            let sums = parallel::gather(problem.num_nodes(), |node| {
                let along = |(next, link)| pulls.along(node as Node, next, link, hops).0;
                Some(pulls.links(node as Node).map(along).sum())
            });
            pulls.nodes.iter_mut().zip(sums).for_each(|(own, sum)| own[hops + 1] = sum);
        }
        pulls
    }

    /// What `new` takes, in nominal nanoseconds.
    pub fn work(problem: &Problem) -> f64 {
        (40 * HOPS * problem.graph.num_arcs() * problem.graph.directions().len()) as f64
    }

    pub fn of(&self, node: Node) -> f32 {
        self.nodes[node as usize][HOPS + 1]
    }

    /// Each neighbour of `node`, with what it adds to the pull of a backbone that it joins there.
    pub fn additions(&self, node: Node) -> impl Iterator<Item = (Node, f32)> + '_ {
        self.links(node).map(move |(next, link)| {
            let (out, back) = self.along(node, next, link, HOPS);
            (next, link * self.of(next) - out - back)
        })
    }

    fn worth(&self, delay: f64) -> f32 {
        if delay > 0.0 { (-self.rate * delay).exp() as f32 } else { 1.0 }
    }

    /// The neighbours of `node`, each with the worth of the link.
    fn links(&self, node: Node) -> impl Iterator<Item = (Node, f32)> + '_ {
        let graph = &self.problem.graph;
        let links = graph.directions().iter().flat_map(move |&way| graph.along(way).links(node));
        links.map(|(next, delay)| (next, self.worth(delay)))
    }

    /// What a link gives to the pull of `node` within `hops`, and to that of `next`.
    #[inline]
    fn along(&self, node: Node, next: Node, link: f32, hops: usize) -> (f32, f32) {
        let (near, far) = (&self.nodes[node as usize], &self.nodes[next as usize]);
        let onward =
            |end: &[f32], hop: usize, back: f32| link * end[0] * (1.0 + (end[hop] - back).max(0.0));
        (1..=hops)
            .fold((1.0, 1.0), |(out, back), hop| (onward(far, hop, back), onward(near, hop, out)))
    }
}

/// The rate at which one more hop keeps a walk's worth: Lotka's equation, solved by halving.
fn growth_rate(problem: &Problem) -> f64 {
    const ARCS: usize = 4096;
    let (graph, links) = (&problem.graph, problem.graph.along(Direction::Forward));
    let back = f64::from(!graph.is_directed());
    let arcs =
        graph.nodes().step_by(graph.num_arcs() / ARCS + 1).flat_map(|node| links.links(node));
    // Each with its time, and the ways on from it.
    let hops: Vec<(f64, f64)> = arcs
        .map(|(next, delay)| {
            (delay + problem.delays[next as usize], links.neighbours(next).len() as f64 - back)
        })
        .collect();
    let (mut low, mut high) = (0.0, 8.0 / typical(hops.iter().map(|hop| hop.0)).max(1e-300));
    for _ in 0..12 {
        let rate = (low + high) / 2.0;
        let worth: f64 = hops.iter().map(|(time, ways)| ways * (-rate * time).exp()).sum();
        *(if worth > hops.len() as f64 { &mut low } else { &mut high }) = rate;
    }
    high
}
