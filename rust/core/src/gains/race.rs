//! Finds the best pick of a sampled table by racing the candidates over ever more origins.
//!
//! All candidates see the same origins, so their differences are far less noisy than their gains.
//! One that trails the leader by several standard errors drops out.

use super::table::{Offer, Table};
use crate::basket::{Bid, Rank};
use crate::demand::Form;
use crate::error::Result;
use crate::parallel::lock;
use crate::search::Number;

const FIRST_HEAT: usize = 16;

/// The cache lines that a later heat may read, though it always has room for a third of the
/// runners and for some finalists.
const HEAT_LINES: usize = 1 << 23;
const FINALISTS: usize = 16;

/// How many of the best in each race are noted as contenders.
const CONTENDERS: usize = 40;

/// Up to this many listed pairs times runners, scoring them all is cheap.
const FEW_CELLS: usize = 1 << 28;

/// A candidate drops out when this many standard errors would not bring it level.
const DROP_OUT: f64 = 3.0;

/// Few origins can understate the noise, so a candidate within this share of the leader, divided
/// by the number of origins seen, also stays in.
const BENEFIT_OF_DOUBT: f64 = 6.0;

struct Runner<T> {
    offer: Offer<T>,
    /// What each origin seen so far says that the score is.
    scores: Vec<f64>,
    mean: f64,
}

impl<T> Runner<T> {
    /// How far this runner may truly be ahead of `leader`, at `errors` standard errors.
    fn upside(&self, leader: &Self, errors: f64) -> f64 {
        let (count, lead) = (self.scores.len() as f64, self.mean - leader.mean);
        let gaps =
            self.scores.iter().zip(&leader.scores).map(|(mine, theirs)| mine - theirs - lead);
        lead + errors * (gaps.map(|gap| gap * gap).sum::<f64>() / (count * count)).sqrt()
    }
}

/// Shows the runners as many draws again as the `seen` ones, and sorts them best first. Returns
/// the number seen by then.
fn run_heat<T: Number>(
    table: &mut Table<T>,
    runners: &mut [Runner<T>],
    rank: Rank,
    seen: usize,
    length: usize,
) -> Result<usize> {
    let (draws, end) = (table.draws.clone(), length.min((2 * seen).max(FIRST_HEAT)));
    let offers: Vec<_> = runners.iter().map(|runner| runner.offer).collect();
    let savings = table.savings(&offers, &draws[seen..end], table.is_mirrored)?;
    for (runner, savings) in runners.iter_mut().zip(savings) {
        let (own, factor) = (runner.offer.own_gain, rank.factor(runner.offer.change.cost));
        runner.scores.extend(savings.iter().map(|saving| (own + saving) * factor));
        runner.mean = runner.scores.iter().sum::<f64>() / end as f64;
    }
    runners.sort_unstable_by_key(|runner| (!runner.mean.to_bits(), runner.offer.member));
    Ok(end)
}

/// Bids from every row for the offers that last the race. Sets the table's `doubt`, and adds to its
/// `contenders`.
pub(super) fn finalists<T: Number>(
    table: &mut Table<T>,
    offers: Vec<Offer<T>>,
    rank: Rank,
) -> Result<Vec<Bid>> {
    let draws = table.draws.len();
    let mut runners: Vec<_> =
        offers.into_iter().map(|offer| Runner { offer, scores: Vec::new(), mean: 0.0 }).collect();
    // With every origin at hand, the final is exact, and cheaper than a long race.
    let length = match &table.job.problem.trips.form {
        _ if table.is_partial() => draws,
        Form::Listed(listed) if listed.pairs.len() * runners.len() <= FEW_CELLS => 0,
        _ => draws.min(table.panels[0].shape.origins.len() / 4),
    };
    let (mut seen, mut contenders) = (0, Vec::new());
    table.doubt = 0.0;
    while seen < length && runners.len() > 1 {
        let starters = runners.len();
        seen = run_heat(table, &mut runners, rank, seen, length)?;
        if starters >= CONTENDERS || contenders.is_empty() {
            let best = runners.iter().take(CONTENDERS);
            contenders = best.map(|runner| runner.offer.change.node).collect();
        }
        let leader = runners.remove(0);
        let allowance = leader.mean * BENEFIT_OF_DOUBT / seen as f64;
        runners.retain(|runner| runner.upside(&leader, DROP_OUT) + allowance >= 0.0);
        // Near ties are many on roads, and telling them all apart is not worth the time.
        let room = HEAT_LINES / (seen * table.panels[0].shape.row_lines::<T>());
        runners.truncate(room.max(starters / 3).max(FINALISTS));
        if table.is_partial() && seen == length {
            let upside =
                runners.iter().fold(0.0, |most, runner| runner.upside(&leader, 1.0).max(most));
            table.doubt = upside / rank.factor(leader.offer.change.cost);
        }
        runners.push(leader);
    }
    let bids = if table.is_partial() && seen == length {
        let bid = |runner: &Runner<T>| {
            let change = &runner.offer.change;
            Bid::new(change, runner.mean / rank.factor(change.cost), rank)
        };
        runners.iter().map(bid).collect()
    } else {
        table.bids(&runners.iter().map(|runner| runner.offer).collect::<Vec<_>>(), rank)?
    };
    let mut best = bids.clone();
    Bid::keep_best(&mut best, CONTENDERS);
    lock(&table.contenders).extend(best.iter().map(|bid| bid.node).chain(contenders));
    Ok(bids)
}
