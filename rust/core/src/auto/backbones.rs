//! Connected sets of nodes with much pull, by a beam search over the whole network.
//!
//! Where no node stands out, a sample of affordable size can neither find the best backbone nor show where
//! to look. Pull has no noise and costs little, so it proposes backbones, and the sample judges them.

use std::collections::{HashMap, HashSet};

use rand::{Rng, SeedableRng};

use super::pull::Pulls;
use super::tuning::{ADDITIONS, BEAM_STATES, OVERLAP};
use crate::graph::Node;
use crate::model::sampling::Generator;
use crate::model::{Gain, Pick, Rank, Selection};
use crate::runtime::sort_by;

#[derive(Clone, Default)]
struct Backbone {
    /// Ascending.
    nodes: Vec<Node>,
    pull: f64,
    cost: f64,
    /// Its node of most pull. The beam has only so much room for each, or one valley would fill it.
    anchor: Option<Node>,
    /// The same for the same nodes in any order.
    key: u64,
}

/// Up to `count` different backbones of about `picks` of the `nodes`, which `empty` can pay for. The best first.
pub(super) fn propose(
    pulls: &Pulls,
    empty: &Selection,
    nodes: &[Node],
    picks: usize,
    count: usize,
) -> Vec<Vec<Pick>> {
    let (width, cost) = ((BEAM_STATES / picks).max(count), |node: Node| empty.catalogue.cost(node));
    let ranked = |additions: &mut dyn Iterator<Item = (Node, f32)>, count: usize| {
        let gain =
            |(node, pull)| Some(Gain::new(&empty.offer(node)?, f64::from(pull), Rank::GainPerCost));
        let mut gains: Vec<Gain> = additions.filter_map(gain).collect();
        Gain::keep_best(&mut gains, count);
        gains
    };
    let (mut beam, mut known) = (vec![Backbone::default()], HashMap::new());
    for _ in 0..picks {
        // Each with the backbone that it grows, and scored as the two together.
        let mut steps: Vec<(usize, Gain)> = Vec::new();
        for (index, backbone) in beam.iter().enumerate() {
            let mut own = Vec::new();
            for &node in &backbone.nodes {
                let best = known
                    .entry(node)
                    .or_insert_with(|| ranked(&mut pulls.additions(node), 2 * ADDITIONS));
                let is_open = |gain: &&Gain| {
                    backbone.nodes.binary_search(&gain.pick).is_err()
                        && backbone.cost + cost(gain.pick) <= empty.money
                };
                own.extend(best.iter().filter(is_open).take(ADDITIONS / 2));
            }
            Gain::keep_best(&mut own, ADDITIONS);
            if backbone.nodes.is_empty() {
                own = ranked(&mut nodes.iter().map(|&node| (node, pulls.of(node))), width);
            }
            steps.extend(own.into_iter().map(|gain: Gain| {
                let price = Rank::GainPerCost.factor(backbone.cost + cost(gain.pick));
                (index, Gain { score: (backbone.pull + gain.gain) * price, ..gain })
            }));
        }
        if steps.is_empty() {
            break;
        }
        sort_by(&mut steps, |a, b| b.1.score.total_cmp(&a.1.score));
        let (mut seen, mut anchored) = (HashSet::new(), HashMap::new());
        let grown = |(index, Gain { pick, gain, .. }): (usize, Gain)| {
            let parent = &beam[index];
            let key = parent.key ^ Generator::seed_from_u64(pick.into()).next_u64();
            let anchor =
                parent.anchor.filter(|&anchor| pulls.of(anchor) >= pulls.of(pick)).or(Some(pick));
            let held = anchored.entry(anchor).or_insert(0);
            (*held * count < 2 * width && seen.insert(key)).then(|| {
                *held += 1;
                let (earlier, later) =
                    parent.nodes.split_at(parent.nodes.partition_point(|&node| node < pick));
                Backbone {
                    nodes: [earlier, &[pick], later].concat(),
                    pull: parent.pull + gain,
                    cost: parent.cost + cost(pick),
                    anchor,
                    key,
                }
            })
        };
        beam = steps.into_iter().filter_map(grown).take(width).collect();
    }
    let mut proposals: Vec<Vec<Pick>> = Vec::new();
    for Backbone { nodes, .. } in beam {
        let differs = |other: &Vec<Pick>| {
            nodes.iter().filter(|node| other.binary_search(node).is_ok()).count() as f64
                <= OVERLAP * nodes.len() as f64
        };
        if proposals.len() < count && nodes.len() > 1 && proposals.iter().all(differs) {
            proposals.push(nodes);
        }
    }
    proposals
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Features, for_problems};

    #[test]
    fn proposals_are_connected_affordable_and_distinct() {
        let mut proposed = 0;
        for_problems(60, Features { nodes: 30, listed: true, projects: false }, |task| {
            let (problem, empty) = (task.job().problem, task.selection(6.0));
            let nodes = task.catalogue.candidates(6.0);
            let proposals = propose(&Pulls::new(problem), &empty, &nodes, 4, 5);
            for (place, plan) in proposals.iter().enumerate() {
                assert!(empty.with(plan).money >= 0.0 && !proposals[..place].contains(plan));
                assert!(
                    plan.is_sorted_by(|a, b| a < b) && plan.iter().all(|node| nodes.contains(node))
                );
                let mut reached = vec![plan[0]];
                while let Some(&next) = plan.iter().find(|node| {
                    !reached.contains(node)
                        && problem.graph.touching(**node).any(|other| reached.contains(&other))
                }) {
                    reached.push(next);
                }
                assert_eq!(reached.len(), plan.len());
            }
            proposed += proposals.len();
            Ok(())
        });
        assert!(proposed > 200);
    }
}
