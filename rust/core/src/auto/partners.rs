//! Surrounds a shortlist with the picks that its members may lift: their neighbours, and theirs.
//!
//! Where no pick stands out, the best plan is a connected backbone of fair picks, and few of those would
//! make a shortlist by themselves.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::tuning::{PARTNERS, ROW_PRICES};
use crate::graph::Node;
use crate::model::{Pick, Problem};
use crate::paths::Entry;
use crate::runtime::parallel;
use crate::select::Pool;

pub(super) struct Partners<'a> {
    problem: &'a Problem,
    /// The best first.
    ranked: Vec<Pick>,
    /// A node in the high half, and the rank of a pick that touches it in the low. Ascending.
    at_nodes: Vec<u64>,
    /// Where each node starts in `at_nodes`.
    starts: Vec<u32>,
}

impl<'a> Partners<'a> {
    /// Only the picks of `rankings` are partners, and the rankings take turns.
    pub fn new(problem: &'a Problem, rankings: &[Vec<Pick>]) -> Self {
        let (count, mut is_new) =
            (rankings.iter().map(Vec::len).max().unwrap_or(0), vec![true; problem.num_picks()]);
        let turns =
            (0..count).flat_map(|place| rankings.iter().filter_map(move |each| each.get(place)));
        let ranked: Vec<Pick> = turns
            .copied()
            .filter(|&pick| std::mem::take(&mut is_new[pick as usize]))
            .take(count)
            .collect();
        let (mut at_nodes, mut starts) = (Vec::new(), vec![0; problem.num_nodes() + 1]);
        for (&pick, rank) in ranked.iter().zip(0..) {
            for node in nodes(problem, pick) {
                at_nodes.push(u64::from(node) << 32 | rank);
                starts[node as usize + 1] += 1;
            }
        }
        parallel::sort(&mut at_nodes);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        Self { problem, ranked, at_nodes, starts }
    }

    /// The ranks of the best few picks at or beside the nodes of `pick`.
    fn of(&self, pick: Pick) -> Vec<u32> {
        let mut ranks = Vec::new();
        for own in nodes(self.problem, pick) {
            for node in self.problem.graph.touching(own).chain([own]) {
                let here =
                    self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize;
                ranks.extend(
                    self.at_nodes[here].iter().take(PARTNERS + 1).map(|&entry| entry as u32),
                );
            }
        }
        ranks.sort_unstable();
        ranks.dedup();
        ranks.retain(|&rank| self.ranked[rank as usize] != pick);
        ranks.truncate(PARTNERS);
        ranks
    }

    /// The `leaders`, the picks of `plans`, and up to `room` more sites. Those come first that lie at the end of a short row of
    /// well-ranked picks from one of `plans`, or else from a leader.
    pub fn pool(&self, leaders: Vec<Pick>, plans: &[Pick], mut room: usize) -> Pool {
        let mut held: BTreeSet<Pick> = leaders.iter().chain(plans).copied().collect();
        room = room.saturating_sub(held.len() - leaders.len());
        if room == 0 {
            return Pool::of(held.into_iter().collect());
        }
        let (halving, each, outside) = ROW_PRICES;
        let whole = |price: f64| (1024.0 * price) as u64;
        let price = |rank: u32| {
            whole(each + (f64::from(rank) / (halving * self.ranked.len() as f64)).ln_1p())
        };
        let mut seen = BTreeSet::new();
        let start = |pick: &Pick| {
            Entry(Reverse(if plans.contains(pick) { 0 } else { whole(outside) }), *pick)
        };
        let mut queue: BinaryHeap<Entry> = held.iter().map(start).collect();
        while let Some(Entry(Reverse(so_far), pick)) = queue.pop().filter(|_| room > 0) {
            let sites = if held.contains(&pick) {
                0
            } else {
                self.problem.project(pick).map_or(1, <[_]>::len)
            };
            if sites <= room && seen.insert(pick) {
                room -= sites;
                held.insert(pick);
                let onward =
                    |rank: u32| Entry(Reverse(so_far + price(rank)), self.ranked[rank as usize]);
                queue.extend(self.of(pick).into_iter().map(onward));
            }
        }
        let picks: Vec<Pick> = held.iter().copied().collect();
        let within = |pick: Pick| {
            let partners = self.of(pick).into_iter().map(|rank| self.ranked[rank as usize]);
            Ok(partners.filter(|pick| held.contains(pick)).collect())
        };
        let partners = parallel::map(picks.iter().copied(), within).unwrap_or_default();
        Pool { partners, picks, leaders }
    }
}

pub(super) fn nodes(problem: &Problem, pick: Pick) -> Vec<Node> {
    if problem.project(pick).is_none() {
        return vec![pick];
    }
    let mut nodes: Vec<Node> =
        problem.sites(&[pick]).iter().flat_map(|site| <[Node; 2]>::from(site.ends())).collect();
    nodes.dedup();
    nodes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Features, for_problems};

    #[test]
    fn a_pool_grows_by_neighbours_within_its_room() {
        let mut grown = 0;
        for_problems(60, Features { nodes: 30, listed: false, projects: false }, |task| {
            let problem = task.job().problem;
            let pool =
                Partners::new(problem, &[problem.graph.nodes().collect()]).pool(vec![3], &[], 9);
            assert!(pool.picks.len() <= 10 && pool.leaders == [3]);
            for (&pick, partners) in pool.picks.iter().zip(&pool.partners) {
                let is_beside =
                    |other: &Pick| problem.graph.touching(pick).any(|node| node == *other);
                assert!(
                    partners.iter().all(|other| is_beside(other) && pool.picks.contains(other))
                );
                assert!(pick == 3 || !partners.is_empty());
            }
            grown += usize::from(pool.picks.len() == 10);
            Ok(())
        });
        assert!(grown >= 30);
    }
}
