//! One scenario's trips against a pool of sites, as a plan grows.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::frame::{CALL_WORK, Frame};
use super::rows::{Row, Rows};
use crate::model::Offer;
use crate::runtime::{Result, parallel};
use crate::simd::{Cells, Line};

/// The shares of the noticeable threshold at which trips are counted.
pub(crate) const MILESTONES: [f64; 3] = [1.0, 2.0 / 3.0, 1.0 / 3.0];

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Figures {
    /// Delay, weighted by demand.
    pub saved: f64,
    /// The demand that has passed each of the [`MILESTONES`].
    pub noticed: [f64; MILESTONES.len()],
}

pub(crate) struct TripTable<'a> {
    pub(super) frame: Arc<Frame<'a>>,
    rows: Rows,
    pub(super) lengths: Arc<Cells>,
    /// Each site's delay now.
    pub(super) delays: Vec<f64>,
    /// What the picks so far have gained.
    pub figures: Figures,
}

impl Clone for TripTable<'_> {
    fn clone(&self) -> Self {
        self.frame.work.fetch_add(2 * self.delays.len() + 4 * CALL_WORK, Relaxed);
        Self {
            frame: self.frame.clone(),
            rows: self.rows.clone(),
            lengths: self.lengths.clone(),
            delays: self.delays.clone(),
            figures: self.figures,
        }
    }
}

/// The ways that an offer opens: for each of its sites, the fastest way there by any of the others.
struct Detours {
    /// The site's row, its delay, and the way there if that is not the row's.
    ways: Vec<(Arc<Row>, f64, Option<Cells>)>,
    own_gain: f64,
}

impl<'a> TripTable<'a> {
    pub(super) fn assemble(frame: Frame<'a>, rows: Vec<Cells>, lengths: Arc<Cells>) -> Self {
        Self {
            rows: Rows::new(rows),
            lengths,
            delays: frame.sites.iter().map(|&site| frame.problem.delay_of(site)).collect(),
            figures: Figures::default(),
            frame: Arc::new(frame),
        }
    }

    /// The total before any pick.
    pub fn before(&self) -> f64 {
        self.frame.before
    }

    /// The demand that has a path.
    pub fn demand(&self) -> f64 {
        self.frame.demand
    }

    pub fn work(&self) -> usize {
        self.frame.work.load(Relaxed)
    }

    /// The weighted sum of the lengths now.
    pub fn total(&self) -> f64 {
        self.frame.total(&self.lengths)
    }

    /// Whether trip `index` of the first diagonal has met the threshold, or never had any length.
    pub fn notices(&self, index: usize) -> bool {
        self.lengths.get(index) <= self.frame.goals[0].get(index)
    }

    /// The delay of trip `index` of a diagonal now.
    pub fn length(&self, diagonal: usize, index: usize) -> f64 {
        let Frame { source_lines, scale, .. } = *self.frame;
        self.lengths.get(diagonal * source_lines * scale.width.lanes() + index) * scale.unit
    }

    /// What the picks so far save on the trips that start at their own nodes, beside the lengths.
    pub fn own_saving(&self) -> f64 {
        let frame = &*self.frame;
        let sites = frame.sites.iter().zip(&frame.own_demand).zip(&self.delays);
        sites
            .filter(|site| *site.0.1 > 0.0)
            .map(|((&site, demand), now)| demand * (frame.problem.delay_of(site) - now))
            .sum()
    }

    /// The row of `site`, brought up to date.
    pub(super) fn row(&self, site: usize) -> Result<Arc<Row>> {
        self.rows.get(&self.frame, site)
    }

    /// The sites that `offer` still lowers, and their new delays.
    pub(super) fn edits(&self, offer: Offer) -> impl Iterator<Item = (usize, f64)> + '_ {
        let edits =
            self.frame.problem.edits(offer).map(|edit| (self.frame.site(edit.site), edit.to));
        edits.filter(|&(site, to)| to < self.delays[site])
    }

    fn detours(&self, offer: Offer) -> Result<Detours> {
        let (frame, edits): (_, Vec<_>) = (&*self.frame, self.edits(offer).collect());
        let own = edits.iter().filter(|edit| frame.own_demand[edit.0] > 0.0);
        let own_gain =
            own.map(|&(site, to)| frame.own_demand[site] * (self.delays[site] - to)).sum();
        let way = |&(site, to): &(usize, f64)| Ok((self.row(site)?, frame.scale.units(to), None));
        let mut ways: Vec<_> = edits.iter().map(way).collect::<Result<_>>()?;
        let count = ways.len();
        if count < 2 {
            return Ok(Detours { ways, own_gain });
        }
        // From each entry to each other by the offer's own arcs, after Floyd and Warshall.
        let hop = |index: usize| {
            ways[index / count].1
                + frame.between(&ways[index / count].0.cells, edits[index % count].0)
        };
        let mut hops: Vec<f64> = (0..count * count).map(hop).collect();
        for via in 0..count {
            frame.kernels.runtime.control.poll(via * count)?;
            for index in 0..count * count {
                hops[index] = hops[index]
                    .min(hops[index / count * count + via] + hops[via * count + index % count]);
            }
        }
        for last in 0..count {
            let mut there =
                Cells::from_lines(frame.scale.width, &ways[last].0.cells[..frame.source_lines])?;
            for first in (0..count).filter(|&first| first != last) {
                frame.kernels.relax(&mut there, &ways[first].0.cells, hops[first * count + last]);
            }
            ways[last].2 = Some(there);
        }
        frame.work.fetch_add(count * count * (frame.source_lines + CALL_WORK), Relaxed);
        Ok(Detours { ways, own_gain })
    }

    /// What each offer would add. Only the first `milestones` are counted, if the table has any.
    pub fn gains(&self, offers: &[Offer], milestones: usize) -> Result<Vec<Figures>> {
        let frame = &*self.frame;
        let goals = &frame.goals[..milestones.min(frame.goals.len())];
        let workers = frame.workers(offers.len() * self.lengths.len());
        // A few offers share each diagonal while it is in cache.
        let tile = if frame.diagonals > 1 { offers.len().div_ceil(workers).clamp(1, 8) } else { 1 };
        let measure = |lowered: &mut Option<Cells>, offers: &[Offer]| {
            frame.kernels.runtime.control.check()?;
            let detours: Vec<_> =
                offers.iter().map(|&offer| self.detours(offer)).collect::<Result<_>>()?;
            let mut figures = vec![Figures::default(); offers.len()];
            for diagonal in 0..frame.diagonals {
                for (detours, figures) in detours.iter().zip(&mut figures) {
                    self.add_diagonal(detours, diagonal, goals, lowered, figures)?;
                }
            }
            for (detours, figures) in detours.iter().zip(&mut figures) {
                figures.saved = figures.saved * frame.weight * frame.scale.unit + detours.own_gain;
                figures.noticed.iter_mut().for_each(|demand| *demand *= frame.weight);
                let passes = (detours.ways.len() + 2 * goals.len())
                    * (1 + usize::from(frame.weights.is_some()));
                frame.work.fetch_add(
                    passes * (self.lengths.len() + frame.diagonals * 4 + frame.source_lines)
                        + CALL_WORK,
                    Relaxed,
                );
            }
            Ok(figures)
        };
        Ok(parallel::map_with(offers.chunks(tile), workers, || Ok(None), measure)?.concat())
    }

    fn add_diagonal(
        &self,
        detours: &Detours,
        diagonal: usize,
        goals: &[Cells],
        lowered: &mut Option<Cells>,
        figures: &mut Figures,
    ) -> Result<()> {
        let frame = &*self.frame;
        let (kernels, range, weights) =
            (&frame.kernels, frame.diagonal(diagonal), frame.weights(diagonal));
        let lengths: &[Line] = &self.lengths[range.clone()];
        let mut ways = detours
            .ways
            .iter()
            .map(|(row, delay, there)| frame.way(&row.cells, *delay, there.as_ref(), diagonal));
        if detours.ways.len() < 2 {
            let Some(way) = ways.next() else { return Ok(()) };
            let saved = kernels.saved_by(lengths, way, weights);
            figures.saved += saved;
            for (goals, noticed) in goals.iter().zip(&mut figures.noticed).filter(|_| saved > 0.0) {
                *noticed += kernels.noticed_by(lengths, way, &goals[range.clone()], weights);
            }
            return Ok(());
        }
        let lowered = match lowered {
            Some(lowered) => lowered,
            None => lowered.insert(Cells::new(frame.scale.width, lengths.len())?),
        };
        lowered.copy_from_slice(lengths);
        ways.for_each(|way| kernels.reroute(lowered, way));
        figures.saved += kernels.progress(lengths, lowered, None, weights);
        for (goals, noticed) in goals.iter().zip(&mut figures.noticed) {
            *noticed += kernels.progress(lengths, lowered, Some(&goals[range.clone()]), weights);
        }
        Ok(())
    }

    /// Takes account of one more pick, and returns what it adds.
    pub fn apply(&mut self, offer: Offer) -> Result<Figures> {
        let gain = self.gains(&[offer], 1)?[0];
        self.figures.saved += gain.saved;
        self.figures.noticed[0] += gain.noticed[0];
        let frame = self.frame.clone();
        for (site, to) in self.edits(offer).collect::<Vec<_>>() {
            let (row, delay) = (self.row(site)?, frame.scale.units(to));
            if Arc::get_mut(&mut self.lengths).is_none() {
                self.lengths = Arc::new(self.lengths.copy()?);
            }
            let lengths =
                Arc::get_mut(&mut self.lengths).expect("the lengths were just made our own");
            for diagonal in 0..frame.diagonals {
                frame.kernels.reroute(
                    &mut lengths[frame.diagonal(diagonal)],
                    frame.way(&row.cells, delay, None, diagonal),
                );
            }
            frame.work.fetch_add(2 * lengths.len(), Relaxed);
            self.delays[site] = to;
            self.rows.lower(site, delay, row);
        }
        Ok(gain)
    }
}
