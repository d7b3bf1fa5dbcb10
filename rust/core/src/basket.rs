//! A plan in the making: its picks, and what the budget still buys.

use std::collections::BTreeMap;

use crate::graph::Node;
use crate::problem::{Change, Problem};

/// Gains within this share of each other tie, and the first node wins.
pub(crate) const TIE: f64 = 1e-10;

/// Prices that add up to the budget on paper may pass it by a rounding error.
const BUDGET_SLACK: f64 = 1e-12;

#[derive(Debug, Clone)]
pub(crate) struct Basket<'a> {
    pub problem: &'a Problem,
    pub picks: Vec<Node>,
    levels: BTreeMap<Node, u32>,
    /// What is left to spend.
    pub money: f64,
}

impl<'a> Basket<'a> {
    pub fn new(problem: &'a Problem, budget: f64) -> Self {
        let money = budget * (1.0 + BUDGET_SLACK);
        Self { problem, picks: Vec::new(), levels: BTreeMap::new(), money }
    }

    pub fn level(&self, node: Node) -> u32 {
        self.levels.get(&node).copied().unwrap_or(0)
    }

    /// The next upgrade of `node`, whether or not it is on offer.
    pub fn next(&self, node: Node) -> Change {
        self.problem.change(node, self.level(node))
    }

    /// The next upgrade of `node`, if it lowers the delay and the money covers it.
    pub fn offer(&self, node: Node) -> Option<Change> {
        Some(self.next(node)).filter(|change| change.cut() > 0.0 && change.cost <= self.money)
    }

    pub fn has_offers(&self) -> bool {
        self.problem
            .graph
            .nodes()
            .any(|node| self.offer(node).is_some() && self.problem.may_help(node))
    }

    pub fn add(&mut self, node: Node) -> Change {
        let change = self.next(node);
        *self.levels.entry(node).or_insert(0) += 1;
        self.picks.push(node);
        self.money -= change.cost;
        change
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
pub(crate) struct Bid {
    pub node: Node,
    pub gain: f64,
    pub score: f64,
}

impl Bid {
    pub fn new(change: &Change, gain: f64, rank: Rank) -> Self {
        Self { node: change.node, gain, score: gain * rank.factor(change.cost) }
    }

    /// The first node among those that tie for the best score, unless none saves anything.
    pub fn winner(bids: &[Bid]) -> Option<Bid> {
        let best = bids.iter().fold(0.0, |best, bid| bid.score.max(best));
        let tied = bids.iter().filter(|bid| bid.gain > 0.0 && bid.score >= best * (1.0 - TIE));
        tied.min_by_key(|bid| bid.node).copied()
    }

    /// Keeps the `count` best, in order.
    pub fn keep_best(bids: &mut Vec<Bid>, count: usize) {
        let order = |a: &Bid, b: &Bid| b.score.total_cmp(&a.score).then(a.node.cmp(&b.node));
        if count < bids.len() {
            bids.select_nth_unstable_by(count, order);
            bids.truncate(count);
        }
        bids.sort_unstable_by(order);
    }
}

impl Problem {
    /// The most picks that `budget` can buy.
    pub(crate) fn most_picks(&self, budget: f64) -> usize {
        let useful = self.graph.nodes().filter(|&node| self.may_help(node));
        let mut offers: Vec<_> = useful.map(|node| (self.cost(node), self.levels(node))).collect();
        if self.has_unequal_costs() {
            offers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        let (mut money, mut picks) = (Basket::new(self, budget).money, 0);
        for (cost, levels) in offers {
            if cost > money {
                break;
            }
            let bought = f64::from(levels).min((money / cost).floor());
            money -= bought * cost;
            picks += bought as usize;
        }
        picks
    }

    /// The most steps of one node that `money` can buy.
    pub(crate) fn most_steps(&self, node: Node, money: f64) -> u32 {
        let affordable = (money * (1.0 + BUDGET_SLACK) / self.cost(node)).floor();
        f64::from(self.levels(node)).min(affordable) as u32
    }
}
