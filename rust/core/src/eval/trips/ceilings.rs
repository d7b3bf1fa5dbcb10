//! The most that each offer can add to a plan. The bound needs no submodularity.
//!
//! Say that a plan takes `X` in all off the sites on some trip's new path, and that this path is `σ`
//! slower than the fastest today. The trip saves `X - σ`, and `σ` is at least the detour `σ(v)` of the best
//! path through any `v` on it. Give each pick an `H(v)` such that `cut(v) / H(v)` adds up to at most 1 over
//! any affordable plan. Then the saving is at most the sum, over the plan's sites, of
//! `cut(v) · (1 - σ(v) / H(v))`. A trip is noticed only if these terms add up to what it still needs, so
//! each counts as a share of that.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::cast_slice;

use super::rows::Row;
use super::table::TripTable;
use crate::model::{Offer, Site};
use crate::paths::Scale;
use crate::runtime::{Result, parallel};
use crate::simd::with_simd;

/// So many offers share each diagonal while it is in cache.
const TILE: usize = 16;

/// One site of an offer.
struct Term {
    offer: usize,
    row: Arc<Row>,
    delay: f64,
    cut: f64,
    /// Its offer's `H`.
    reach: f64,
}

impl TripTable<'_> {
    /// For each offer with its `H`: a ceiling on the saving or, if the table has goals, on the demand
    /// that notices. The table must be in real numbers.
    pub fn ceilings(&self, offers: &[(Offer, f64)]) -> Result<Vec<f64>> {
        let frame = &*self.frame;
        assert_eq!(frame.scale, Scale::REAL);
        let of_tile = |(): &mut (), offers: &[(Offer, f64)]| {
            frame.kernels.runtime.control.check()?;
            let (mut ceilings, mut terms) = (vec![0.0; offers.len()], Vec::new());
            for (index, &(offer, reach)) in offers.iter().enumerate() {
                for edit in frame.problem.edits(offer) {
                    let site = frame.site(edit.site);
                    let delay = self.delays[site];
                    // A later step of a node may cut where this one, after some project, does not.
                    let is_step = edit.site == Site::Node(offer.pick);
                    let cut = if is_step { frame.problem.cut(offer) } else { delay - edit.to };
                    if cut > 0.0 {
                        if frame.own_demand[site] > 0.0 {
                            ceilings[index] += cut * frame.own_demand[site];
                        }
                        terms.push(Term { offer: index, row: self.row(site)?, delay, cut, reach });
                    }
                }
            }
            frame.work.fetch_add(2 * terms.len() * self.lengths.len(), Relaxed);
            for diagonal in 0..frame.diagonals {
                for term in &terms {
                    ceilings[term.offer] += frame.weight * self.ceiling(term, diagonal);
                }
            }
            Ok(ceilings)
        };
        let workers = frame.workers(offers.len() * self.lengths.len());
        Ok(parallel::map_with(offers.chunks(TILE), workers, || Ok(()), of_tile)?.concat())
    }

    fn ceiling(&self, term: &Term, diagonal: usize) -> f64 {
        let (frame, &Term { ref row, delay, cut, reach, .. }) = (&*self.frame, term);
        // A new link may open any way at all, so that no detour rules anything out.
        let is_open = reach == f64::INFINITY;
        let (share, allowance) = (cut / reach, reach - delay);
        let mut sums = [0.0; 8];
        with_simd!(frame.kernels.runtime, |_simd| {
            let (range, way) =
                (frame.diagonal(diagonal), frame.way(&row.cells, 0.0, None, diagonal));
            let lengths: &[[f64; 8]] = cast_slice(&self.lengths[range.clone()]);
            let there: &[[f64; 8]] = cast_slice(&way.there[..lengths.len()]);
            let onward: &[[f64; 8]] = cast_slice(&way.onward[..64 * lengths.len()]);
            let goals: Option<&[[f64; 8]]> =
                frame.goals.first().map(|goals| cast_slice(&goals[range]));
            let weights: Option<&[[f64; 8]]> = frame.weights(diagonal).map(cast_slice);
            for (index, lengths) in lengths.iter().enumerate() {
                let mut values: [f64; 8] = std::array::from_fn(|lane| {
                    let spare =
                        lengths[lane] + allowance - (there[index][lane] + onward[index][lane]);
                    let value = if is_open {
                        cut
                    } else if spare > 0.0 {
                        share * spare
                    } else {
                        0.0
                    };
                    if value < lengths[lane] { value } else { lengths[lane] }
                });
                if let Some(goals) = goals {
                    values = std::array::from_fn(|lane| {
                        let need = lengths[lane] - goals[index][lane];
                        if need > 0.0 { (values[lane] / need).min(1.0) } else { 0.0 }
                    });
                }
                let weights = weights.map_or([1.0; 8], |weights| weights[index]);
                sums = std::array::from_fn(|lane| sums[lane] + values[lane] * weights[lane]);
            }
        });
        sums.iter().sum()
    }
}
