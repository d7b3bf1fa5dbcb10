//! Picks that only pay off together, such as the slow nodes of a bypass.
//!
//! For a few trips, Bellman and Ford's recursion finds the fastest way through two, three or more
//! upgraded sites. The picks on such a way are a chain.

use std::sync::atomic::Ordering::Relaxed;

use super::table::TripTable;
use crate::model::{Offer, Pick};
use crate::runtime::{Result, parallel, sort_by};
use crate::simd::Cells;

const TRIPS: usize = 48;

impl TripTable<'_> {
    /// The chains of two to `most` of `offers` that beat every shorter chain on some trip.
    pub fn chains(&self, offers: &[Offer], most: usize) -> Result<Vec<Vec<Pick>>> {
        let frame = &*self.frame;
        let lanes = frame.scale.width.lanes();
        let mut arcs = Vec::new();
        for &offer in offers {
            for (site, to) in self.edits(offer) {
                arcs.push((offer.pick, site, frame.scale.units(to), self.row(site)?));
            }
        }
        let (cells, stride) = (self.lengths.len() * lanes, frame.source_lines * lanes);
        let counts = |&cell: &usize| {
            self.lengths.get(cell) > 0.0
                && frame.weights.as_ref().is_none_or(|weights| weights[cell] > 0.0)
        };
        // The golden ratio spreads the trips over both the diagonals and the sources.
        let spread = (0..8 * TRIPS)
            .map(|turn| ((turn as f64 * 0.618_033_988_75).fract() * cells as f64) as usize);
        let mut trips: Vec<usize> =
            spread.filter(|&cell| cell < cells).filter(counts).take(TRIPS).collect();
        sort_by(&mut trips, usize::cmp);
        trips.dedup();
        let site_lines = frame.sites.len().div_ceil(lanes);
        frame.work.fetch_add(trips.len() * most * arcs.len() * (site_lines + 16), Relaxed);

        let of_trip = |cell: usize| {
            frame.kernels.runtime.control.check()?;
            let (source, target) = (cell % stride, stride + cell % stride + cell / stride);
            // By the length of the chain, the earliest exit from each arc.
            let mut exits: Vec<Vec<f64>> =
                vec![arcs.iter().map(|arc| arc.3.cells.get(source) + arc.2).collect()];
            let (mut fastest, mut chains) = (self.lengths.get(cell), Vec::new());
            loop {
                let latest = &exits[exits.len() - 1];
                let (last, arrival) = least(
                    arcs.iter().zip(latest).map(|(arc, exit)| exit + arc.3.cells.get(target)),
                );
                if arrival < fastest * (1.0 - 1e-9) {
                    fastest = arrival;
                    let mut chain = vec![last];
                    for earlier in exits.iter().rev().skip(1) {
                        let next = arcs[chain[chain.len() - 1]].1;
                        chain.push(
                            least(
                                arcs.iter()
                                    .zip(earlier)
                                    .map(|(arc, exit)| exit + frame.between(&arc.3.cells, next)),
                            )
                            .0,
                        );
                    }
                    let mut picks: Vec<Pick> = chain.iter().map(|&arc| arcs[arc].0).collect();
                    picks.sort_unstable();
                    picks.dedup();
                    chains.extend((picks.len() > 1).then_some(picks));
                }
                if exits.len() >= most {
                    return Ok(chains);
                }
                let mut entries = Cells::new(frame.scale.width, site_lines)?;
                (0..frame.sites.len()).for_each(|site| entries.set(site, f64::INFINITY));
                for (arc, &exit) in arcs.iter().zip(latest).filter(|arc| *arc.1 < fastest) {
                    frame.kernels.relax(&mut entries, &arc.3.cells[frame.site_line()..], exit);
                }
                exits.push(arcs.iter().map(|arc| entries.get(arc.1) + arc.2).collect());
            }
        };
        Ok(parallel::map(trips, of_trip)?.concat())
    }
}

/// The first of the least values, with its index.
fn least(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values
        .enumerate()
        .fold((0, f64::INFINITY), |least, entry| if entry.1 < least.1 { entry } else { least })
}
