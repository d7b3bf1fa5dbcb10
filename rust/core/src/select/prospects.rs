//! The fractional knapsack, which bounds every plan whose picks add no more than their own values.

use crate::model::{Offer, Rank};
use crate::runtime::sort_by;

/// What further steps of one pick can add at most.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Prospect {
    pub offer: Offer,
    /// For one step.
    pub value: f64,
    pub steps: f64,
}

/// The most value that `money` buys if steps could be bought in part. Best value per cost first.
pub(crate) fn fractional(prospects: &[Prospect], mut money: f64) -> f64 {
    let mut total = 0.0;
    for prospect in prospects {
        let steps = prospect.steps.min(money / prospect.offer.cost);
        total += if steps > 0.0 { steps * prospect.value } else { 0.0 };
        if steps < prospect.steps {
            break;
        }
        money = (money - steps * prospect.offer.cost).max(0.0);
    }
    total
}

pub(crate) fn sort_by_rate(prospects: &mut Vec<Prospect>) {
    let rate = |prospect: &Prospect| prospect.value * Rank::GainPerCost.factor(prospect.offer.cost);
    sort_by(prospects, |a, b| rate(b).total_cmp(&rate(a)));
}
