//! The one-source kernel: Dijkstra on each lane of the core in turn, in O(m log n) time a lane.
//!
//! Its cost does not grow with the number of hops in a path, so it takes over where sweeps are many.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::arcs::Arcs;
use super::number::{Lanes, Number};
use crate::control::Control;
use crate::error::Result;

/// Lowers the first `lanes` of `labels` to the shortest distances. Only the arcs out of `changed`
/// nodes may be unrelaxed.
pub(super) fn settle<T: Number, L: Lanes<T>>(
    arcs: &Arcs<T>,
    labels: &mut [L],
    changed: &[bool],
    lanes: usize,
    control: &Control,
) -> Result<()> {
    let labels = &mut labels[..arcs.num_rows()];
    let mut distances: Vec<T> = Vec::with_capacity(labels.len());
    let mut heap = BinaryHeap::new();
    for lane in 0..lanes {
        distances.clear();
        distances.extend(labels.iter().map(|line| line.as_ref()[lane]));
        let open = distances.iter().enumerate().filter(|(node, d)| changed[*node] && d.is_finite());
        heap.extend(open.map(|(node, distance)| Entry(Reverse(distance.key()), node as u32)));
        let mut turn = 0;
        while let Some(Entry(Reverse(key), node)) = heap.pop() {
            control.poll(turn)?;
            turn += 1;
            let here = distances[node as usize];
            if here.key() != key {
                continue;
            }
            for (end, cost) in arcs.row(node as usize) {
                let there = here.plus(cost);
                if there < distances[end] {
                    distances[end] = there;
                    heap.push(Entry(Reverse(there.key()), end as u32));
                }
            }
        }
        for (line, &distance) in labels.iter_mut().zip(&distances) {
            line.as_mut()[lane] = distance;
        }
    }
    Ok(())
}

/// A heap entry that compares by its key alone, which keeps sifting free of branches.
pub(crate) struct Entry(pub Reverse<u64>, pub u32);

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Entry {}
