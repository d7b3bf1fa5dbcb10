//! Local search: improves a plan by exchanging picks, and never makes it worse on its table.

use std::collections::BTreeSet;

use super::{bundles, greedy};
use crate::basket::{Basket, Bid, Rank};
use crate::error::Result;
use crate::gains::{Gains, Table};
use crate::graph::Node;
use crate::problem::Change;
use crate::search::Number;

/// A move must gain this share, so that rounding never counts as progress.
const PROGRESS: f64 = 1.0 + 1e-9;

/// What a move costs whatever the size of the table, in cache lines.
const MOVE_WORK: usize = 20_000;

pub(super) struct Improver<'a, 'b, T: Number> {
    /// The network before any pick.
    base: &'b Table<'a, T>,
    table: Table<'a, T>,
    budget: f64,
    /// Always a whole plan, and the best so far.
    plan: &'b mut Vec<Node>,
    /// The nodes that an exchange may bring in.
    focus: Vec<Node>,
    /// No move starts once the table has done this much work.
    allowance: usize,
    /// The sum of the table's doubts about the picks of the latest round of swaps.
    pub doubt: f64,
}

impl<'a, 'b, T: Number> Improver<'a, 'b, T> {
    pub fn new(
        base: &'b Table<'a, T>,
        budget: f64,
        plan: &'b mut Vec<Node>,
        allowance: usize,
    ) -> Result<Self> {
        Ok(Self {
            base,
            table: base.copy()?,
            budget,
            plan,
            focus: base.nodes(),
            allowance,
            doubt: 0.0,
        })
    }

    /// Limits exchanges to the nodes that look best before the plan, halfway and after it.
    pub fn narrow_focus(&mut self) -> Result<()> {
        let plan = self.plan.clone();
        let count = 48 + 2 * plan.len();
        if self.focus.len() <= 3 * count {
            return Ok(());
        }
        let mut focus: BTreeSet<Node> = plan.iter().copied().collect();
        for done in [0, plan.len() / 2, plan.len()] {
            let mut basket = self.load(&plan[..done])?;
            basket.money = self.budget;
            focus.extend(self.table.most_promising(&basket, count)?);
        }
        self.focus = focus.into_iter().collect();
        Ok(())
    }

    /// Limits exchanges to the nodes that did well in the races for a plan.
    pub fn focus_on_contenders(&mut self) {
        self.focus = sorted(&[&self.base.contenders()[..], self.plan].concat());
        self.focus.dedup();
    }

    /// Opens exchanges to the whole pool again. False if they already were.
    pub fn widen_focus(&mut self) -> bool {
        std::mem::replace(&mut self.focus, self.base.nodes()).len() < self.focus.len()
    }

    /// Tries ever wider moves, and returns to single swaps after each success.
    pub fn run(&mut self, tries_bundles: bool) -> Result<()> {
        let first = self.plan.clone();
        // Noisy gains could go round in a circle.
        let mut seen = BTreeSet::new();
        while seen.insert(sorted(self.plan)) {
            let _ = self.swap_singles()?
                || tries_bundles && (self.force_bundles()? || self.swap_pairs()?);
        }
        if sorted(self.plan) != sorted(&first) {
            return self.tidy();
        }
        *self.plan = first;
        Ok(())
    }

    /// Drops the picks that the others make needless, and puts the rest in greedy order.
    pub fn tidy(&mut self) -> Result<()> {
        let plan = self.plan.clone();
        let (mut basket, _) = self.best_among(&[], &plan)?;
        // What is left pays off only together, if at all, and may come in any order.
        let rest = without(&plan, &basket.picks);
        basket.picks.extend(&rest);
        for node in rest {
            let others = without(&basket.picks, &[node]);
            if self.worth(&others, &[node])? == 0.0 {
                basket.picks = others;
            }
        }
        *self.plan = basket.picks;
        Ok(())
    }

    /// Takes `rival` as the plan if it is better.
    pub fn consider(&mut self, rival: &[Node]) -> Result<bool> {
        let (dropped, added) = (without(self.plan, rival), without(rival, self.plan));
        let common = without(self.plan, &dropped);
        let is_better = !added.is_empty()
            && self.worth(&common, &added)? > self.worth(&common, &dropped)? * PROGRESS;
        if is_better {
            *self.plan = rival.to_vec();
        }
        Ok(is_better)
    }

    /// What `picks` save on top of `kept`.
    pub fn worth(&mut self, kept: &[Node], picks: &[Node]) -> Result<f64> {
        let mut basket = self.load(kept)?;
        self.extend(&mut basket, picks)
    }

    pub fn plan(&self) -> &[Node] {
        self.plan
    }

    fn fill(&mut self, basket: &mut Basket) -> Result<f64> {
        greedy::fill(
            self.table.job,
            &mut Focused { table: &mut self.table, focus: &self.focus },
            basket,
        )
    }

    fn has_time(&self) -> bool {
        self.table.work < self.allowance
    }

    fn load(&mut self, picks: &[Node]) -> Result<Basket<'a>> {
        self.table.work += MOVE_WORK;
        self.table.copy_from(self.base)?;
        let mut basket = Basket::new(self.table.job.problem, self.budget);
        picks.iter().try_for_each(|&node| self.table.apply(&basket.add(node)))?;
        Ok(basket)
    }

    fn extend(&mut self, basket: &mut Basket, picks: &[Node]) -> Result<f64> {
        let mut saved = 0.0;
        for &node in picks {
            let change = basket.add(node);
            saved += self.table.gains(&[change])?[0];
            self.table.apply(&change)?;
        }
        Ok(saved)
    }

    fn swap_singles(&mut self) -> Result<bool> {
        let control = self.table.job.control;
        let nodes: BTreeSet<Node> = self.plan.iter().copied().collect();
        control.begin("trying swaps", nodes.len());
        self.doubt = 0.0;
        let mut is_changed = false;
        for node in nodes {
            let steps = self.plan.iter().filter(|&&pick| pick == node).count();
            is_changed |= steps > 0 && self.exchange(&[node])?
                || steps > 1 && self.exchange(&vec![node; steps])?;
            control.advance(1);
        }
        Ok(is_changed)
    }

    fn swap_pairs(&mut self) -> Result<bool> {
        let plan = self.plan.clone();
        // The last picks are the weakest.
        for first in (0..plan.len()).rev() {
            for second in first + 1..plan.len() {
                if !self.has_time() {
                    return Ok(false);
                } else if self.exchange(&[plan[first], plan[second]])? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Spends the price of `removed` anew, starting with some other node.
    fn exchange(&mut self, removed: &[Node]) -> Result<bool> {
        if !self.has_time() {
            return Ok(false);
        }
        let (job, kept) = (self.table.job, without(self.plan, removed));
        let has_costs = job.problem.has_unequal_costs();
        let mut basket = self.load(&kept)?;
        let loss = match *removed {
            [node] => self.table.gains(&[basket.next(node)])?[0],
            _ => {
                let loss = self.extend(&mut basket, removed)?;
                basket = self.load(&kept)?;
                loss
            }
        };
        let mut tried = None;
        for &rank in &[Rank::GainPerCost, Rank::Gain][..1 + usize::from(has_costs)] {
            if tried.is_some() {
                basket = self.load(&kept)?;
            }
            let is_one_for_one = !has_costs
                && removed.len() == 1
                && basket.money < 2.0 * job.problem.cost(removed[0]);
            let floor =
                if is_one_for_one { loss * rank.factor(job.problem.cost(removed[0])) } else { 0.0 };
            // A race needs the present pick in it, as the mark to beat.
            let mut open = self.focus.clone();
            open.retain(|node| is_one_for_one || !removed.contains(node));
            let Some(bid) = self.table.best_of(&open, &basket, rank, floor)? else {
                break;
            };
            if tried.replace(bid.node).is_none() {
                self.doubt += self.table.doubt;
            }
            let change = basket.add(bid.node);
            if basket.has_offers() {
                self.table.apply(&change)?;
            }
            if bid.gain + self.fill(&mut basket)? > loss * PROGRESS {
                *self.plan = basket.picks;
                return Ok(true);
            }
        }
        if loss == 0.0 {
            *self.plan = kept;
        }
        Ok(loss == 0.0)
    }

    /// Starts from each group of nodes that pay off together, and keeps what still fits of the plan.
    fn force_bundles(&mut self) -> Result<bool> {
        if !self.has_time() {
            return Ok(false);
        }
        let plan = self.plan.clone();
        let mut basket = self.load(&[])?;
        let saved = self.extend(&mut basket, &plan)?;
        let mut found = bundles::find(&mut self.table, &basket, self.budget)?;
        // A pick may stand in the way of a better group, which only shows without it.
        let empty = self.load(&[])?;
        found.extend(bundles::find(&mut self.table, &empty, self.budget)?);
        let mut seen = BTreeSet::new();
        for bundle in found
            .into_iter()
            .filter(|bundle| !without(bundle, &plan).is_empty() && seen.insert(sorted(bundle)))
        {
            if !self.has_time() {
                break;
            }
            let (mut basket, kept) = self.best_among(&bundle, &without(&plan, &bundle))?;
            if kept + self.fill(&mut basket)? > saved * PROGRESS {
                *self.plan = basket.picks;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `forced`, then greedy among `options` alone; and what they save.
    fn best_among(&mut self, forced: &[Node], options: &[Node]) -> Result<(Basket<'a>, f64)> {
        let mut basket = self.load(&[])?;
        let mut saved = self.extend(&mut basket, forced)?;
        let mut options = options.to_vec();
        loop {
            let mut nodes = sorted(&options);
            nodes.dedup();
            let Some(bid) = self.table.best_of(&nodes, &basket, Rank::GainPerCost, 0.0)? else {
                return Ok((basket, saved));
            };
            saved += bid.gain;
            options = without(&options, &[bid.node]);
            self.table.apply(&basket.add(bid.node))?;
        }
    }
}

struct Focused<'a, 'b, T: Number> {
    table: &'b mut Table<'a, T>,
    focus: &'b [Node],
}

impl<T: Number> Gains for Focused<'_, '_, T> {
    fn best(&mut self, basket: &Basket, rank: Rank) -> Result<Option<Bid>> {
        self.table.best_of(self.focus, basket, rank, 0.0)
    }

    fn apply(&mut self, change: &Change) -> Result<()> {
        self.table.apply(change)
    }
}

fn sorted(picks: &[Node]) -> Vec<Node> {
    let mut picks = picks.to_vec();
    picks.sort_unstable();
    picks
}

/// `picks`, less one for each of `removed`.
fn without(picks: &[Node], removed: &[Node]) -> Vec<Node> {
    let mut rest = picks.to_vec();
    for node in removed {
        if let Some(index) = rest.iter().rposition(|pick| pick == node) {
            rest.remove(index);
        }
    }
    rest
}
