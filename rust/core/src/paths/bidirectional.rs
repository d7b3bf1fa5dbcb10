//! The inner distance of one pair, by Dijkstra from both ends (Pohl, 1971).
//!
//! On a small world the two sides meet after a sliver of the network. A node is keyed by the time of
//! leaving it, the side that has scanned fewer arcs goes next, and the search ends when the two least
//! keys add up to the best meeting. Delays are whole units, so the queues are radix heaps.

use super::radix_heap::{FAR, RadixHeap};
use super::scale::Scale;
use crate::graph::{Direction, Graph, Node, for_chosen};
use crate::runtime::{Control, Error, Result, prefetch};
use crate::simd::Buffer;

/// A label, in the order in which they were given.
#[derive(Clone, Copy)]
struct Label {
    node: Node,
    arrival: u32,
    /// The place of the label that it came from. The two ends name their own.
    parent: u32,
}

/// A workspace for one search after another.
pub(crate) struct PairSearch<'a> {
    graph: &'a Graph,
    scale: Scale,
    crossings: &'a [u32],
    /// For each node, a bit for each side that has labelled it. This stays in cache, and answers most questions.
    is_labelled: Vec<u64>,
    /// For each node and side with that bit, the place of its label.
    places: Buffer<[u32; 2]>,
    labels: Vec<Label>,
    queues: [RadixHeap; 2],
    /// The labels at the two ends of the fastest path's middle link.
    middle: [u32; 2],
    /// Where the sides touched, each with the length of the way through it.
    meetings: Vec<(Node, u32)>,
    /// The arcs scanned so far: a measure of time that is the same on every run.
    pub scanned: usize,
}

impl<'a> PairSearch<'a> {
    pub const BYTES_PER_NODE: usize = 40;

    pub fn new(graph: &'a Graph, scale: Scale, crossings: &'a [u32]) -> Result<Self> {
        Ok(Self {
            graph,
            scale,
            crossings,
            is_labelled: vec![0; crossings.len().div_ceil(32)],
            places: Buffer::new(crossings.len())?,
            labels: Vec::new(),
            queues: Default::default(),
            middle: [0; 2],
            meetings: Vec::new(),
            scanned: 0,
        })
    }

    /// In units, between two different nodes. `None` if there is no path.
    pub fn distance(
        &mut self,
        source: Node,
        target: Node,
        control: &Control,
    ) -> Result<Option<u32>> {
        self.labels.drain(..).for_each(|label| self.is_labelled[label.node as usize / 32] = 0);
        self.meetings.clear();
        for (side, node) in [source, target].into_iter().enumerate() {
            self.is_labelled[node as usize / 32] |= 1 << (2 * (node % 32) + side as u32);
            self.places[node as usize][side] = side as u32;
            self.labels.push(Label { node, arrival: 0, parent: side as u32 });
            self.queues[side].clear();
            self.queues[side].push(0, side as u32);
        }
        let (mut best, mut work) = (FAR, [0, 0]);
        for turn in 1.. {
            control.poll(turn)?;
            let tops = [self.queues[0].least(), self.queues[1].least()];
            if tops[0].saturating_add(tops[1]) >= best {
                break;
            }
            let side = usize::from(work[1] < work[0]);
            let place = self.queues[side].pop();
            // With free links a first label is final, so none is stale.
            if self.graph.link_delays().is_empty()
                || self.places[self.labels[place as usize].node as usize][side] == place
            {
                work[side] += 4 + self.scan(side, place, tops, &mut best);
            }
        }
        self.scanned += work[0] + work[1];
        // So far out, a way that was not found may only have overflowed.
        if best == FAR && self.queues.iter().any(|queue| queue.last > FAR / 4) {
            return Err(Error::TooNarrow);
        }
        Ok((best < FAR).then_some(best))
    }

    /// Follows the links of the node that has the label at `parent`, and returns their number.
    #[inline(always)]
    fn scan(&mut self, side: usize, parent: u32, tops: [u32; 2], best: &mut u32) -> usize {
        let Self {
            graph,
            scale,
            crossings,
            is_labelled,
            places,
            labels,
            queues,
            middle,
            meetings,
            ..
        } = self;
        let (node, other, places, queue) =
            (labels[parent as usize].node, 1 - side, &mut places[..], &mut queues[side]);
        let links = graph.along([Direction::Forward, Direction::Backward][side]);
        let (neighbours, has_free_links) = (links.neighbours(node), graph.link_delays().is_empty());
        let arrival = |index: usize| {
            if has_free_links {
                tops[side]
            } else {
                tops[side].saturating_add(scale.number(links.delay(node, index)))
            }
        };
        let bit = |node: Node, side: usize| 1 << (2 * (node % 32) + side as u32);
        let has_met = |_, next: Node| {
            prefetch(crossings, next as usize);
            is_labelled[next as usize / 32] & bit(next, other) != 0
        };
        for_chosen(neighbours, has_met, |index, next| {
            let place = places[next as usize][other];
            // The two ends are not crossed.
            let crossing = if place < 2 { 0 } else { crossings[next as usize] };
            let through = arrival(index)
                .saturating_add(crossing)
                .saturating_add(labels[place as usize].arrival);
            meetings.push((next, through));
            if through < *best {
                (*best, *middle) = (through, [parent, place]);
            }
        });
        let limit = if *best == FAR { FAR } else { best.saturating_sub(tops[other]) };
        for (index, &next) in neighbours.iter().enumerate() {
            let arrival = arrival(index);
            let key = arrival.saturating_add(crossings[next as usize]);
            let word = &mut is_labelled[next as usize / 32];
            if key < limit
                && (*word & bit(next, side) == 0
                    || !has_free_links
                        && arrival < labels[places[next as usize][side] as usize].arrival)
            {
                *word |= bit(next, side);
                places[next as usize][side] = labels.len() as u32;
                queue.push(key, labels.len() as u32);
                labels.push(Label { node: next, arrival, parent });
            }
        }
        neighbours.len()
    }

    /// Once `distance` has found `length`: the nodes inside a fastest path, and those where the sides
    /// met on a way that would win if the node were free. Each comes once, with its detour.
    pub fn passes(&self, length: u32) -> Vec<(Node, u32)> {
        let half = |place: u32| {
            std::iter::successors(Some(place), |&place| {
                (place >= 2).then(|| self.labels[place as usize].parent)
            })
        };
        let on_path = self
            .middle
            .into_iter()
            .flat_map(half)
            .map(|place| (self.labels[place as usize].node, 0));
        let near = self.meetings.iter().map(|&(node, through)| (node, through - length));
        let mut passes: Vec<_> = on_path
            .chain(near.filter(|&(node, detour)| detour < self.crossings[node as usize]))
            .collect();
        passes.retain(|pass| self.labels[..2].iter().all(|end| end.node != pass.0));
        passes.sort_unstable();
        passes.dedup_by_key(|pass| pass.0);
        passes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Features, distances, for_problems};

    #[test]
    fn every_pair_gets_its_shortest_distance_and_passes_only_true_detours() {
        for_problems(200, Features { nodes: 24, listed: false, projects: false }, |task| {
            let (job, problem) = (task.job(), task.job().problem);
            let (scale, expected) = (job.fine_scale()?, distances(problem, &[]));
            let crossings = job.crossings::<u32>(scale, &problem.delays);
            let mut search = PairSearch::new(&problem.graph, scale, &crossings)?;
            for (source, target) in
                (0..24 * 24).map(|pair| (pair / 24, pair % 24)).filter(|pair| pair.0 != pair.1)
            {
                let found = search.distance(source as Node, target as Node, job.control)?;
                let length = found.map_or(f64::INFINITY, |units| {
                    problem.delays[source] + f64::from(units) * scale.unit
                });
                assert_eq!(length, expected[source][target]);
                for (node, detour) in found.iter().flat_map(|&units| search.passes(units)) {
                    let through = expected[source][node as usize] + expected[node as usize][target];
                    assert!(through <= length + f64::from(detour) * scale.unit);
                }
            }
            Ok(())
        });
    }
}
