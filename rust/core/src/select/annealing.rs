//! Lets a connected plan crawl over the network, one pick at a time, as it cools.
//!
//! Where many backbones are nearly alike, the best may share few picks with any that greedy builds. Refills
//! cannot get there, since the way leads through worse plans.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::space::Space;
use crate::eval::trips::{Backbone, FreeNodes};
use crate::model::Pick;
use crate::model::sampling::Generator;
use crate::runtime::Result;

/// The first temperature of a hot walk and of another, and the last, as shares of what a pick saves on average.
const TEMPERATURES: (f64, f64, f64) = (0.3, 0.15, 0.03);
/// So many neighbours of the plan bid for a seat.
const BIDDERS: usize = 6;
/// Bids are compared on so many trips, and each time on others.
const TRIPS: usize = 6_000;
/// A node bids only if its last gain, with this many temperatures more, would win.
const SLACK: f64 = 1.5;
/// The least that a step takes beside its bids, in cache lines.
const STEP_WORK: usize = 128;
/// Luck is drawn from a table of so many values.
const LUCKS: usize = 1_024;

/// A backbone from `start`, after about `work`. It is `start` itself where there is none of free nodes and links.
/// All picks must cost the same.
pub(super) fn anneal(
    space: &Space,
    start: &[Pick],
    work: usize,
    is_hot: bool,
    mut generator: Generator,
) -> Result<Vec<Pick>> {
    let offers = space.empty.offers(&space.pool.picks);
    let Some(nodes) = space.base.free_nodes(&offers)? else { return Ok(start.to_vec()) };
    let count = space.empty.catalogue.most_picks(space.empty.money);
    let Some(seats) = connect(&nodes, start, count, &mut generator) else {
        return Ok(start.to_vec());
    };
    let mut walk = Walk::new(&nodes, seats, generator)?;
    let (hot, cold) = (if is_hot { TEMPERATURES.0 } else { TEMPERATURES.1 }, TEMPERATURES.2);
    while walk.backbone.work < work {
        let heat = hot * (cold / hot).powf(walk.backbone.work as f64 / work as f64);
        (0..count).try_for_each(|seat| walk.step(seat, heat))?;
    }
    Ok(walk.backbone.seats.iter().map(|&node| nodes.picks[node]).collect())
}

/// `count` connected nodes: those that hang together with the first of `start`, and then any.
fn connect(
    nodes: &FreeNodes,
    start: &[Pick],
    count: usize,
    generator: &mut Generator,
) -> Option<Vec<usize>> {
    let mut starts = start.iter().filter_map(|pick| nodes.picks.binary_search(pick).ok());
    let (mut seats, mut beside) = (vec![starts.next()?], Vec::new());
    let mut is_known = vec![false; nodes.picks.len()];
    let mut is_seated = is_known.clone();
    starts.for_each(|node| is_known[node] = true);
    while seats.len() < count {
        let latest = seats[seats.len() - 1];
        is_seated[latest] = true;
        beside.extend(&nodes.links[latest]);
        beside.retain(|&node: &usize| !is_seated[node]);
        let known = beside.iter().find(|&&node| is_known[node]);
        seats.push(*known.or_else(|| beside.choose(generator))?);
    }
    (count > 1).then_some(seats)
}

struct Walk<'a> {
    links: &'a [Vec<usize>],
    backbone: Backbone<'a>,
    generator: Generator,
    /// For each node, its neighbours in the plan, or `None` if it is outside.
    inner_links: Vec<Option<Vec<usize>>>,
    /// For each node, what it last added to the other seats, and after how many moves.
    gains: Vec<Option<(f64, usize)>>,
    /// Quantiles of Gumbel's distribution, whose largest draw picks by Boltzmann's odds.
    lucks: Vec<f64>,
    /// For each node, the last search through the plan that reached it.
    visits: Vec<usize>,
    searches: usize,
    value: f64,
    moves: usize,
    turn: usize,
}

impl<'a> Walk<'a> {
    fn new(nodes: &'a FreeNodes<'a>, seats: Vec<usize>, generator: Generator) -> Result<Self> {
        let mut walk = Self {
            links: &nodes.links,
            backbone: Backbone::new(nodes, seats.clone())?,
            generator,
            inner_links: vec![None; nodes.picks.len()],
            gains: vec![None; nodes.picks.len()],
            lucks: (0..LUCKS)
                .map(|rank| -(-((rank as f64 + 0.5) / LUCKS as f64).ln()).ln())
                .collect(),
            visits: vec![0; nodes.picks.len()],
            searches: 0,
            value: 0.0,
            moves: 0,
            turn: 0,
        };
        seats.into_iter().for_each(|node| walk.join(node));
        Ok(walk)
    }

    /// Offers one seat to a few neighbours of the others. Each wins it with odds that grow with its gain.
    fn step(&mut self, seat: usize, heat: f64) -> Result<()> {
        let count = self.backbone.seats.len();
        self.backbone.spend(STEP_WORK.max(2 * count))?;
        let (holder, temperature) = (self.backbone.seats[seat], heat * self.value / count as f64);
        if !self.can_spare(holder) {
            return Ok(());
        }
        let mut bids = vec![(holder, temperature * self.luck())];
        let bar = self.last_gain(holder).map_or(0.0, |gain| gain + bids[0].1 - SLACK * temperature);
        for _ in 0..BIDDERS {
            let beside = self.backbone.seats[self.generator.random_range(0..count)];
            let Some(&node) = self.links[beside].choose(&mut self.generator) else { continue };
            if beside != holder && self.inner_links[node].is_none() {
                let luck = temperature * self.luck();
                if self.last_gain(node).is_none_or(|gain| gain + luck >= bar) {
                    bids.push((node, luck));
                }
            }
        }
        if bids.len() < 2 {
            return Ok(());
        }
        self.turn += 1;
        let trials: Vec<_> = bids.iter().map(|bid| Some(bid.0)).chain([None]).collect();
        let savings = self.backbone.savings(seat, &trials, TRIPS, self.turn);
        let mut best = (holder, f64::NEG_INFINITY);
        for (&(node, luck), saving) in bids.iter().zip(&savings) {
            self.gains[node] = Some((saving - savings[bids.len()], self.moves));
            if saving + luck > best.1 {
                (best, self.value) = ((node, saving + luck), *saving);
            }
        }
        if best.0 != holder {
            self.leave(holder);
            self.join(best.0);
            self.backbone.replace(seat, best.0);
            self.moves += 1;
        }
        Ok(())
    }

    fn luck(&mut self) -> f64 {
        self.lucks[self.generator.random_range(0..LUCKS)]
    }

    /// A gain is forgotten once the plan may have changed throughout.
    fn last_gain(&self, node: usize) -> Option<f64> {
        let (gain, moves) = self.gains[node]?;
        (self.moves - moves < 2 * self.backbone.seats.len()).then_some(gain)
    }

    /// Whether the plan hangs together without `node`.
    fn can_spare(&mut self, node: usize) -> bool {
        let beside = |node: usize| self.inner_links[node].as_deref().unwrap_or_default();
        let ends = beside(node);
        // A search from the end with the fewest links mostly fails soonest.
        let start = ends.iter().copied().min_by_key(|&end| beside(end).len());
        let Some(start) = start.filter(|_| ends.len() > 1) else { return true };
        self.searches += 1;
        (self.visits[node], self.visits[start]) = (self.searches, self.searches);
        let mut waiting = vec![start];
        while let Some(next) = waiting.pop() {
            for &other in beside(next) {
                if std::mem::replace(&mut self.visits[other], self.searches) < self.searches {
                    waiting.push(other);
                }
            }
        }
        ends.iter().all(|&end| self.visits[end] == self.searches)
    }

    fn join(&mut self, node: usize) {
        let mut own = Vec::new();
        for &other in &self.links[node] {
            if let Some(links) = &mut self.inner_links[other] {
                links.push(node);
                own.push(other);
            }
        }
        self.inner_links[node] = Some(own);
    }

    fn leave(&mut self, node: usize) {
        for other in self.inner_links[node].take().unwrap_or_default() {
            self.inner_links[other].iter_mut().for_each(|links| links.retain(|&end| end != node));
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::eval::whole_table;
    use crate::select::Pool;
    use crate::testing::{Features, for_problems, value};

    fn hangs_together(nodes: &FreeNodes, seats: &[usize]) -> bool {
        let mut reached = vec![seats[0]];
        while let Some(&next) = seats.iter().find(|seat| {
            !reached.contains(seat) && nodes.links[**seat].iter().any(|end| reached.contains(end))
        }) {
            reached.push(next);
        }
        reached.len() == seats.len()
    }

    #[test]
    fn walks_stay_connected_and_find_the_best_backbone() {
        let mut solved = 0;
        for_problems(80, Features { nodes: 14, listed: true, projects: false }, |task| {
            if task.catalogue.ranks().len() > 1 {
                return Ok(());
            }
            let pool = Pool::of(task.catalogue.candidates(4.0));
            let table = whole_table(task, &pool.picks, None, 1, ("", ""))?;
            let space = Space { base: &*table, empty: task.selection(4.0), pool: &pool };
            let nodes = table.free_nodes(&space.empty.offers(&pool.picks))?.unwrap();
            let saved = |seats: &[usize]| {
                let picks: Vec<_> = seats.iter().map(|&node| nodes.picks[node]).collect();
                value(task.job().problem, &picks, None)
            };
            let count = nodes.picks.len();
            let sets = (0..1u32 << count).filter(|set| set.count_ones() == 4);
            let sets =
                sets.map(|set| (0..count).filter(|node| set >> node & 1 == 1).collect::<Vec<_>>());
            let best = sets
                .filter(|set| hangs_together(&nodes, set))
                .map(|set| saved(&set))
                .fold(0.0, f64::max);
            let mut found = 0.0;
            for &root in &nodes.picks {
                let picks = anneal(&space, &[root], 50_000, true, Generator::seed_from_u64(0))?;
                let seats: Vec<_> =
                    picks.iter().map(|pick| nodes.picks.binary_search(pick).unwrap()).collect();
                assert!(hangs_together(&nodes, &seats) && (picks == [root] || picks.len() == 4));
                found = saved(&seats).max(found);
            }
            assert!(found >= 0.99 * best, "{found} against {best}");
            solved += usize::from(best > 0.0);
            Ok(())
        });
        assert!(solved >= 10);
    }
}
