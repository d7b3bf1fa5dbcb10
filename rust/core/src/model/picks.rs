//! What a method may buy, and a plan in the making. Here a pick is only a number with a price.

use std::collections::BTreeMap;

use super::problem::Problem;
use crate::runtime::{parallel, sort_by};

/// Something to buy: a node by its index or, after the nodes, a project.
pub type Pick = u32;

/// Gains within this share of each other tie, and the first pick wins.
pub(crate) const TIE: f64 = 1e-10;

/// Prices that add up to the budget on paper may pass it by a rounding error.
const BUDGET_SLACK: f64 = 1e-12;

/// The next purchase of a pick that has been bought `level` times before.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Offer {
    pub pick: Pick,
    pub level: u32,
    pub cost: f64,
}

/// The picks that may help in some scenario, and their prices.
#[derive(Debug, Clone)]
pub(crate) struct Catalogue<'a> {
    prices: &'a Problem,
    /// How often each pick can be bought.
    levels: Vec<u32>,
    /// The picks that can be bought at all, cheapest first.
    by_price: Vec<Pick>,
    pub has_unequal_costs: bool,
}

impl<'a> Catalogue<'a> {
    /// The scenarios share their picks and prices. `barred` picks are left out.
    pub fn new(scenarios: &[&'a Problem], barred: &[Pick]) -> Self {
        let prices = scenarios[0];
        let most = |pick: Pick| {
            let helped = scenarios.iter().filter(|problem| problem.may_help(pick));
            helped.map(|problem| problem.levels(pick)).max().unwrap_or(0)
        };
        let mut levels = parallel::gather(prices.num_picks(), |pick| Some(most(pick as Pick)));
        barred.iter().for_each(|&pick| levels[pick as usize] = 0);
        let mut by_price: Vec<Pick> =
            (0..).zip(&levels).filter(|entry| *entry.1 > 0).map(|entry| entry.0).collect();
        let has_unequal_costs = prices.has_unequal_costs();
        if has_unequal_costs {
            sort_by(&mut by_price, |&a, &b| prices.cost(a).total_cmp(&prices.cost(b)));
        }
        Self { prices, levels, by_price, has_unequal_costs }
    }

    pub fn cost(&self, pick: Pick) -> f64 {
        self.prices.cost(pick)
    }

    pub fn levels(&self, pick: Pick) -> u32 {
        self.levels[pick as usize]
    }

    /// The ranks that can differ.
    pub fn ranks(&self) -> &'static [Rank] {
        &[Rank::GainPerCost, Rank::Gain][..1 + usize::from(self.has_unequal_costs)]
    }

    /// The picks that `budget` buys one of, ascending.
    pub fn candidates(&self, budget: f64) -> Vec<Pick> {
        let empty = Selection::new(self, budget);
        parallel::gather(self.levels.len(), |pick| Some(empty.offer(pick as Pick)?.pick))
    }

    /// The most picks that `budget` can buy.
    pub fn most_picks(&self, budget: f64) -> usize {
        let (mut money, mut picks) = (Selection::new(self, budget).money, 0);
        for &pick in &self.by_price {
            let cost = self.cost(pick);
            if cost > money {
                break;
            }
            let bought = f64::from(self.levels(pick)).min((money / cost).floor());
            money -= bought * cost;
            picks += bought as usize;
        }
        picks
    }

    /// The most steps of one pick that `money` can buy.
    pub fn most_steps(&self, pick: Pick, money: f64) -> u32 {
        let affordable = (money * (1.0 + BUDGET_SLACK) / self.cost(pick)).floor();
        f64::from(self.levels(pick)).min(affordable) as u32
    }
}

/// The paper's T: the picks so far, and what the budget still buys.
#[derive(Debug, Clone)]
pub(crate) struct Selection<'a> {
    pub catalogue: &'a Catalogue<'a>,
    pub picks: Vec<Pick>,
    levels: BTreeMap<Pick, u32>,
    /// What is left to spend.
    pub money: f64,
}

impl<'a> Selection<'a> {
    pub fn new(catalogue: &'a Catalogue<'a>, budget: f64) -> Self {
        let money = budget * (1.0 + BUDGET_SLACK);
        Self { catalogue, picks: Vec::new(), levels: BTreeMap::new(), money }
    }

    /// The next purchase of `pick`, whether or not it is on offer.
    pub fn next(&self, pick: Pick) -> Offer {
        let level = self.levels.get(&pick).copied().unwrap_or(0);
        Offer { pick, level, cost: self.catalogue.cost(pick) }
    }

    /// The next purchase of `pick`, if there is one and the money covers it.
    pub fn offer(&self, pick: Pick) -> Option<Offer> {
        Some(self.next(pick))
            .filter(|offer| offer.level < self.catalogue.levels(pick) && offer.cost <= self.money)
    }

    pub fn offers(&self, pool: &[Pick]) -> Vec<Offer> {
        parallel::gather(pool.len(), |index| self.offer(pool[index]))
    }

    pub fn has_offers(&self) -> bool {
        let affordable = |pick: &&Pick| self.catalogue.cost(**pick) <= self.money;
        self.catalogue
            .by_price
            .iter()
            .take_while(affordable)
            .any(|&pick| self.offer(pick).is_some())
    }

    /// The same, with `picks` added.
    pub fn with(&self, picks: &[Pick]) -> Self {
        let mut selection = self.clone();
        picks.iter().for_each(|&pick| _ = selection.add(pick));
        selection
    }

    pub fn add(&mut self, pick: Pick) -> Offer {
        let offer = self.next(pick);
        *self.levels.entry(pick).or_insert(0) += 1;
        self.picks.push(pick);
        self.money -= offer.cost;
        offer
    }
}

/// How offers are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rank {
    Gain,
    GainPerCost,
}

impl Rank {
    /// What turns a gain into a score. Free upgrades come first, in the order of their gains.
    pub fn factor(self, cost: f64) -> f64 {
        match self {
            Rank::Gain => 1.0,
            Rank::GainPerCost => 1.0 / cost.max(1e-100),
        }
    }
}

/// An offer with what it saves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gain {
    pub pick: Pick,
    pub gain: f64,
    pub score: f64,
}

impl Gain {
    pub fn new(offer: &Offer, gain: f64, rank: Rank) -> Self {
        Self { pick: offer.pick, gain, score: gain * rank.factor(offer.cost) }
    }

    /// Each of `offers` with its gain, if that is above zero.
    pub fn all(offers: &[Offer], gains: &[f64], rank: Rank) -> Vec<Gain> {
        let helping = offers.iter().zip(gains).filter(|entry| *entry.1 > 0.0);
        helping.map(|(offer, &gain)| Gain::new(offer, gain, rank)).collect()
    }

    /// The `count` best of [`Gain::all`], in order.
    pub fn best(offers: &[Offer], gains: &[f64], rank: Rank, count: usize) -> Vec<Gain> {
        const STRETCH: usize = 1 << 16;
        let of_stretch = |(offers, gains)| {
            let mut best = Gain::all(offers, gains, rank);
            Gain::keep_best(&mut best, count);
            Ok(best)
        };
        let stretches =
            parallel::map(offers.chunks(STRETCH).zip(gains.chunks(STRETCH)), of_stretch);
        let mut best = stretches.unwrap_or_default().concat();
        Gain::keep_best(&mut best, count);
        best
    }

    /// The first pick among those that tie for the best score, unless none saves anything.
    pub fn winner(gains: &[Gain]) -> Option<Gain> {
        let best = gains.iter().fold(0.0, |best, each| each.score.max(best));
        let tied = gains.iter().filter(|each| each.gain > 0.0 && each.score >= best * (1.0 - TIE));
        tied.min_by_key(|each| each.pick).copied()
    }

    /// Keeps the `count` best, in order.
    pub fn keep_best(gains: &mut Vec<Gain>, count: usize) {
        let order = |a: &Gain, b: &Gain| b.score.total_cmp(&a.score).then(a.pick.cmp(&b.pick));
        if count < gains.len() {
            gains.select_nth_unstable_by(count, order);
            gains.truncate(count);
        }
        gains.sort_unstable_by(order);
    }
}
