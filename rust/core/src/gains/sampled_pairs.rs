//! The gains of the paper's GS and PCS: what an upgrade saves on a fixed sample of pairs.

use super::Gains;
use super::pair_rows::{Group, PairRows, Saver};
use crate::basket::{Basket, Bid, Rank};
use crate::error::{Error, Result};
use crate::graph::Node;
use crate::job::Job;
use crate::parallel;
use crate::problem::Change;
use crate::search::{Lanes, Number, Scale, Simd};

pub(crate) struct SampledPairs<'a, T: Number> {
    job: &'a Job<'a>,
    scale: Scale,
    rows: PairRows<'a, T>,
    count: usize,
    /// GS credits the source of a pair with its own delay. PCS counts only the nodes inside paths.
    credits_sources: bool,
}

impl<'a, T: Number> SampledPairs<'a, T> {
    pub fn new(
        job: &'a Job,
        scale: Scale,
        pairs: &[(Node, Node)],
        picks: usize,
        credits_sources: bool,
    ) -> Result<Self> {
        let group = |pairs: &[(Node, Node)]| {
            let (sources, targets) = pairs.iter().copied().unzip();
            Group { sources, targets }
        };
        let what = if credits_sources { "gs" } else { "pcs" };
        let rows =
            PairRows::new(job, scale, pairs.chunks(T::LANES).map(group).collect(), picks, what)?;
        Ok(Self { job, scale, rows, count: pairs.len(), credits_sources })
    }

    /// Fails if rounded delays may have decided between `winner` and a rival.
    fn check_margin(&self, winner: &Bid, bids: &[Bid]) -> Result<()> {
        let noise = 16.0 * self.scale.unit * self.count as f64;
        let is_close = |bid: &Bid| {
            let slack = noise * (bid.score / bid.gain + winner.score / winner.gain);
            bid.score != winner.score && bid.score + slack > winner.score
        };
        if winner.gain < 16.0 * noise || bids.iter().any(is_close) {
            Err(Error::TooNarrow)
        } else {
            Ok(())
        }
    }
}

/// One pair in each lane.
struct Pairs<'a, T: Number> {
    trips: T::Line,
    there: &'a [T::Line],
    onward: &'a [T::Line],
}

impl<T: Number> Saver<T> for Pairs<'_, T> {
    #[inline(always)]
    fn saving(&self, simd: impl Simd, slot: usize, crossing: T) -> f64 {
        let saved = simd
            .above(self.trips, simd.plus(simd.add(self.there[slot], self.onward[slot]), crossing));
        if simd.is_zero(saved) { 0.0 } else { simd.total::<T, 1>(1, |_| [saved]) }
    }
}

impl<T: Number> Gains for SampledPairs<'_, T> {
    fn best(&mut self, basket: &Basket, rank: Rank) -> Result<Option<Bid>> {
        let job = self.job;
        let mut sources = Vec::new();
        let mut gains = self.rows.savings(|view| {
            let mut trips = T::Line::splat(T::ZERO);
            for (lane, &source) in view.group.sources.iter().enumerate() {
                trips.as_mut()[lane] = view.distance(lane, lane);
                if self.credits_sources && view.distance(lane, lane).is_finite() {
                    sources.push(source);
                }
            }
            let (there, onward) = (&view.from_sources[0][..], &view.to_targets[0][..]);
            view.tally(job, &Pairs::<T> { trips, there, onward })
        })?;
        for source in sources {
            gains[source as usize] += basket.offer(source).map_or(0.0, |change| change.cut());
        }
        let bid = |node: usize| Some(Bid::new(&basket.offer(node as Node)?, gains[node], rank));
        let bids =
            parallel::gather(gains.len(), |node| if gains[node] > 0.0 { bid(node) } else { None });
        let winner = Bid::winner(&bids);
        if self.scale.is_rounded {
            self.check_margin(&winner.ok_or(Error::TooNarrow)?, &bids)?;
        }
        // When the sample is spent, all nodes tie at zero, and the first that surely helps wins.
        let helps = |node: &Node| basket.offer(*node).is_some() && job.problem.starts_trips(*node);
        let first = || {
            job.problem.graph.nodes().find(helps).map(|node| Bid { node, gain: 0.0, score: 0.0 })
        };
        Ok(winner.or_else(first))
    }

    fn apply(&mut self, change: &Change) -> Result<()> {
        self.rows.apply(change)
    }
}
