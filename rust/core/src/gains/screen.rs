//! Gains for every node from the searches of a few sources and targets.
//!
//! GS learns one pair from two searches. Here every sampled source is paired with every sampled
//! target of its group, so `2q` searches give `q²` pairs. `auto` draws its shortlist from a
//! sample of them. Where demand has few ends, the groups can hold every pair, and gains are exact.

use super::Gains;
use super::pair_rows::{Group, PairRows, Saver, View};
use crate::basket::{Basket, Bid, Rank};
use crate::demand::Form;
use crate::error::Result;
use crate::graph::Node;
use crate::job::Job;
use crate::parallel;
use crate::problem::Change;
use crate::sampling::{Generator, PairSampler};
use crate::search::{Buffer, Lanes, Number, Portable, Scale, Simd};

pub(crate) struct Screen<'a, T: Number> {
    job: &'a Job<'a>,
    rows: PairRows<'a, T>,
    /// For each group, by source and then by target, the demand that a pair stands for.
    weights: Vec<Vec<f64>>,
    side: usize,
    is_exact: bool,
}

impl<'a, T: Number> Screen<'a, T> {
    /// `groups` groups of `side` sources and as many targets. `side` is a multiple of 64.
    pub fn sampled(
        job: &'a Job,
        scale: Scale,
        sampler: &PairSampler,
        (groups, side): (usize, usize),
        picks: usize,
        generator: &mut Generator,
    ) -> Result<Self> {
        let trips = &job.problem.trips;
        let arriving = match &trips.form {
            Form::Product(_) => trips.leaving.clone(),
            Form::Listed(listed) => {
                let mut arriving = vec![0.0; trips.leaving.len()];
                listed.pairs.iter().for_each(|pair| arriving[pair.1 as usize] += pair.2);
                arriving
            }
        };
        // A pair turns up as drawn, or as one draw's source with another's target. Dividing its
        // demand by how often that is expected is unbiased, for sparse demand as for dense.
        let stands_for = |source: Node, target: Node| {
            let (demand, total) = (trips.weight(source, target), sampler.total());
            let by_chance =
                trips.leaving[source as usize] / total * arriving[target as usize] / total;
            demand / ((groups * side) as f64 * (demand / total + (side - 1) as f64 * by_chance))
        };
        let draw = |_| {
            let (sources, targets): (Vec<_>, Vec<_>) =
                (0..side).map(|_| sampler.draw(generator)).unzip();
            let pairs = sources.iter().flat_map(|&s| targets.iter().map(move |&t| (s, t)));
            let weights: Vec<f64> =
                pairs.map(|(source, target)| stands_for(source, target)).collect();
            (Group { sources, targets }, weights)
        };
        let (groups, weights) = (0..groups).map(draw).unzip();
        Ok(Self {
            job,
            rows: PairRows::new(job, scale, groups, picks, "auto")?,
            weights,
            side,
            is_exact: false,
        })
    }

    /// Every pair with demand, in the groups of [`tiles`].
    pub fn exact(job: &'a Job, scale: Scale, tiles: &[Tile], picks: usize) -> Result<Self> {
        let cover = |(sources, targets): &Tile| {
            let mut weights = vec![0.0; TILE_SIDE * TILE_SIDE];
            for (&source, weights) in sources.iter().zip(weights.chunks_mut(TILE_SIDE)) {
                for (&target, weight) in targets.iter().zip(weights) {
                    *weight = job.problem.trips.weight(source, target);
                }
            }
            (Group { sources: sources.clone(), targets: targets.clone() }, weights)
        };
        let (groups, weights) = tiles.iter().map(cover).unzip();
        let rows =
            PairRows::new(job, scale, groups, picks, "searching from both ends of the demand")?;
        Ok(Self { job, rows, weights, side: TILE_SIDE, is_exact: true })
    }

    /// A bid for every offer open to `basket` that seems to save anything.
    pub fn bids(&self, basket: &Basket, rank: Rank) -> Result<Vec<Bid>> {
        let problem = self.job.problem;
        let mut reach = if self.is_exact {
            vec![0.0; problem.num_nodes()]
        } else {
            problem.trips.leaving.clone()
        };
        let savings = self.rows.savings(|view| {
            if self.is_exact {
                self.add_reach(view, &mut reach);
            } else if view.index == 0 && !problem.reaches_component() {
                self.discount_reach(view, &mut reach);
            }
            self.tally(view)
        })?;
        let bid = |node: Node| {
            let change = basket.offer(node)?;
            let gain = savings[node as usize] + change.cut() * reach[node as usize];
            (gain > 0.0 && problem.may_help(node)).then(|| Bid::new(&change, gain, rank))
        };
        Ok(parallel::gather(problem.num_nodes(), |node| bid(node as Node)))
    }

    fn add_reach(&self, view: &View<T>, reach: &mut [f64]) {
        let rows = view.group.sources.iter().zip(self.weights[view.index].chunks(self.side));
        for (source, (&node, weights)) in rows.enumerate() {
            let targets = (0..view.group.targets.len())
                .filter(|&target| view.distance(source, target).is_finite());
            reach[node as usize] += targets.map(|target| weights[target]).sum::<f64>();
        }
    }

    /// Scales each node's demand by the share of the sampled targets that it reaches.
    fn discount_reach(&self, view: &View<T>, reach: &mut [f64]) {
        reach.iter_mut().enumerate().for_each(|(node, reach)| {
            let lines = view.to_targets.iter().map(|block| &block[view.engine.slot(node as Node)]);
            let reached =
                lines.flat_map(AsRef::as_ref).filter(|distance: &&T| distance.is_finite());
            *reach *= (reached.count() + 1) as f64 / (self.side + 1) as f64;
        });
    }

    fn tally(&self, view: &mut View<T>) -> Result<()> {
        let problem = self.job.problem;
        // On roads many nodes save a little, and the first few targets show which save far too little.
        let may_drop = !self.is_exact
            && problem.graph.layout().is_deep
            && problem.num_nodes() > 50_000
            && !problem.has_unequal_costs();
        for block in 0..view.to_targets.len() {
            if may_drop && block * T::LANES == 32 {
                view.drop_laggards(2048, 0.3);
            }
            let strip = self.strip(view, block);
            view.tally(self.job, &strip)?;
        }
        Ok(())
    }

    fn strip<'b>(&'b self, view: &View<'b, T>, block: usize) -> Strip<'b, T> {
        let first = block * T::LANES;
        let row = |source: usize| {
            let weights = &self.weights[view.index][source * self.side + first..][..T::LANES];
            let mut trips = T::Line::splat(T::ZERO);
            for (lane, trip) in trips.as_mut().iter_mut().enumerate().filter(|e| weights[e.0] > 0.0)
            {
                *trip = view.distance(source, first + lane).or_zero();
            }
            (!Portable.is_zero(trips)).then_some(Row { lane: source % T::LANES, trips, weights })
        };
        let rows_from = |first: usize| (first..first + T::LANES).filter_map(row).collect();
        let blocks: Vec<Vec<Row<T>>> = (0..self.side).step_by(T::LANES).map(rows_from).collect();

        // Level the targets by their longest trips. In floats that would round, so not if exact.
        let greatest = T::greatest;
        let longest = blocks
            .iter()
            .flatten()
            .fold(T::Line::splat(T::ZERO), |most, row| most.zip(row.trips, greatest));
        let level = longest.as_ref().iter().copied().fold(T::ZERO, greatest);
        let handicaps =
            longest.zip(longest, |own, _| if self.is_exact { T::ZERO } else { level.above(own) });
        let with_limits = |(rows, there): (Vec<_>, &'b Buffer<T::Line>)| {
            let mut limits = T::Line::splat(T::ZERO);
            for Row::<T> { lane, trips, .. } in &rows {
                let levelled =
                    trips.zip(
                        handicaps,
                        |trip, handicap| if trip > T::ZERO { trip.plus(handicap) } else { trip },
                    );
                limits.as_mut()[*lane] = levelled.as_ref().iter().copied().fold(T::ZERO, greatest);
            }
            (&there[..], limits, rows)
        };
        Strip {
            handicaps,
            onward: &view.to_targets[block],
            blocks: blocks.into_iter().zip(view.from_sources).map(with_limits).collect(),
        }
    }
}

/// The trips from every source into one block of targets.
///
/// A node saves nothing for a source if the way there, plus the least of "way onward and handicap",
/// reaches the source's limit. That rules out most nodes of a small world, a block at a time.
struct Strip<'a, T: Number> {
    handicaps: T::Line,
    onward: &'a [T::Line],
    blocks: Vec<SourceBlock<'a, T>>,
}

/// The labels of a block of sources, the most of "trip and handicap" in each lane, and the trips.
type SourceBlock<'a, T> = (&'a [<T as Number>::Line], <T as Number>::Line, Vec<Row<'a, T>>);

impl<T: Number> Saver<T> for Strip<'_, T> {
    #[inline(always)]
    fn saving(&self, simd: impl Simd, slot: usize, crossing: T) -> f64 {
        let onward = simd.plus(self.onward[slot], crossing);
        let nearest: T = simd.minimum(simd.add(onward, self.handicaps));
        let mut sums = [0.0; 8];
        for (there, limits, rows) in &self.blocks {
            if simd.is_zero(simd.above(*limits, simd.plus(there[slot], nearest))) {
                continue;
            }
            let there = there[slot].as_ref();
            for row in rows {
                let saved = simd.above(row.trips, simd.plus(onward, there[row.lane % T::LANES]));
                if !simd.is_zero(saved) {
                    simd.add_products::<T>(&mut sums, saved, row.weights);
                }
            }
        }
        sums.iter().sum()
    }
}

struct Row<'a, T: Number> {
    lane: usize,
    trips: T::Line,
    weights: &'a [f64],
}

impl<T: Number> Gains for Screen<'_, T> {
    fn best(&mut self, basket: &Basket, rank: Rank) -> Result<Option<Bid>> {
        Ok(Bid::winner(&self.bids(basket, rank)?))
    }

    fn apply(&mut self, change: &Change) -> Result<()> {
        self.rows.apply(change)
    }
}

/// Some origins and some destinations.
type Tile = (Vec<Node>, Vec<Node>);

const TILE_SIDE: usize = 128;

/// Tiles that cover all demand, unless searching from them takes over `most_searches`.
pub(crate) fn tiles(job: &Job, most_searches: usize) -> Option<Vec<Tile>> {
    let trips = &job.problem.trips;
    let (mut tiles, mut searches) = (Vec::new(), 0);
    for sources in trips.origins.chunks(TILE_SIDE) {
        for targets in trips.destinations(sources).chunks(TILE_SIDE) {
            searches += sources.len() + targets.len();
            if searches > most_searches {
                return None;
            }
            tiles.push((sources.to_vec(), targets.to_vec()));
        }
    }
    Some(tiles)
}
