//! Finds the best pick of a sampled table by racing the candidates over ever more origins.
//!
//! All candidates see the same origins, so their differences are far less noisy than their gains.
//! One that trails the leader by several standard errors drops out.

use super::table::{Offer, Table};
use crate::basket::{Bid, Rank};
use crate::error::Result;
use crate::search::Number;

const FIRST_HEAT: usize = 32;

/// The cache lines that a later heat may read, though it always has room for some finalists.
const HEAT_LINES: usize = 1 << 23;
const FINALISTS: usize = 16;

/// A candidate drops out when this many standard errors would not bring it level.
const DROP_OUT: f64 = 3.0;

/// Few origins can understate the noise, so a candidate within this share of the leader, divided
/// by the number of origins seen, also stays in.
const BENEFIT_OF_DOUBT: f64 = 6.0;

struct Runner<T> {
    offer: Offer<T>,
    /// What each origin seen so far says that the score is.
    scores: Vec<f64>,
}

impl<T> Runner<T> {
    fn mean(&self) -> f64 {
        self.scores.iter().sum::<f64>() / self.scores.len() as f64
    }

    /// How far this runner may truly be ahead of `leader`, at `errors` standard errors.
    fn upside(&self, leader: &Self, errors: f64) -> f64 {
        let (count, lead) = (self.scores.len() as f64, self.mean() - leader.mean());
        let gaps =
            self.scores.iter().zip(&leader.scores).map(|(mine, theirs)| mine - theirs - lead);
        lead + errors * (gaps.map(|gap| gap * gap).sum::<f64>() / (count * count)).sqrt()
    }
}

/// Bids from every row for the offers that last the race. Sets the table's `doubt`.
pub(super) fn finalists<T: Number>(
    table: &mut Table<T>,
    offers: Vec<Offer<T>>,
    rank: Rank,
) -> Result<Vec<Bid>> {
    let draws = table.draws.clone();
    let mut runners: Vec<_> =
        offers.into_iter().map(|offer| Runner { offer, scores: Vec::new() }).collect();
    let offers_of =
        |runners: &[Runner<T>]| runners.iter().map(|runner| runner.offer).collect::<Vec<_>>();
    // With every origin at hand, the final is exact, and cheaper than a long race.
    let length =
        if table.is_partial() { draws.len() } else { table.panels[0].shape.origins.len() / 2 };
    let mut seen = 0;
    table.doubt = 0.0;
    while seen < length && runners.len() > 1 {
        let heat = &draws[seen..length.min((2 * seen).max(FIRST_HEAT))];
        seen += heat.len();
        let savings = table.savings(&offers_of(&runners), heat)?;
        for (runner, savings) in runners.iter_mut().zip(savings) {
            let (own, factor) = (runner.offer.own_gain, rank.factor(runner.offer.change.cost));
            runner.scores.extend(savings.iter().map(|saving| (own + saving) * factor));
        }
        let by_mean = |&a: &usize, &b: &usize| runners[a].mean().total_cmp(&runners[b].mean());
        let leader = runners.swap_remove((0..runners.len()).max_by(by_mean).unwrap_or(0));
        let allowance = leader.mean() * BENEFIT_OF_DOUBT / seen as f64;
        runners.retain(|runner| runner.upside(&leader, DROP_OUT) + allowance >= 0.0);
        // Near ties are many on roads, and telling them all apart is not worth the time.
        runners.sort_unstable_by_key(|runner| (!runner.mean().to_bits(), runner.offer.member));
        runners.truncate(
            (HEAT_LINES / (seen * table.panels[0].shape.row_lines::<T>())).max(FINALISTS),
        );
        if table.is_partial() && seen == length {
            let upside =
                runners.iter().fold(0.0, |most, runner| runner.upside(&leader, 1.0).max(most));
            table.doubt = upside / rank.factor(leader.offer.change.cost);
        }
        runners.push(leader);
    }
    if table.is_partial() && seen == length {
        let bid = |runner: &Runner<T>| {
            let change = &runner.offer.change;
            Bid::new(change, runner.mean() / rank.factor(change.cost), rank)
        };
        return Ok(runners.iter().map(bid).collect());
    }
    table.bids(&offers_of(&runners), rank)
}
