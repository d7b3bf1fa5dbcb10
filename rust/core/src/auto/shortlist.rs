//! Draws the few hundred picks that a stage looks at closely from all those on offer.

use std::collections::BTreeSet;

use super::tuning::MOST_SITES;
use crate::model::{Gain, Offer, Pick, Rank};
use crate::task::Task;

pub(super) struct Shortlist<'a> {
    task: &'a Task<'a>,
    picks: BTreeSet<Pick>,
    sites: usize,
}

impl<'a> Shortlist<'a> {
    /// Holds `picks`, however many sites they have.
    pub fn new(task: &'a Task<'a>, picks: &[Pick]) -> Self {
        Self {
            task,
            picks: picks.iter().copied().collect(),
            sites: task.job().problem.sites(picks).len(),
        }
    }

    /// Ascending.
    pub fn picks(&self) -> Vec<Pick> {
        self.picks.iter().copied().collect()
    }

    /// Adds the `count` best of `offers` that it lacks. A pick of many sites counts as several.
    pub fn add_best(&mut self, offers: &[Offer], scores: &[f64], count: usize) {
        let ranks = self.task.catalogue.ranks();
        for &rank in ranks {
            let ranked = Gain::best(offers, scores, rank, count + self.picks.len());
            // Most of a plan goes by gain per cost.
            let mut room = count as f64
                * if ranks.len() == 1 {
                    1.0
                } else if rank == Rank::Gain {
                    0.3
                } else {
                    0.9
                };
            for Gain { pick, .. } in ranked {
                let sites = self.task.job().problem.project(pick).map_or(1, <[_]>::len);
                if room > 0.0
                    && (self.sites + sites <= MOST_SITES || self.picks.is_empty())
                    && self.picks.insert(pick)
                {
                    (room, self.sites) = (room - (sites as f64).sqrt(), self.sites + sites);
                }
            }
        }
    }
}
