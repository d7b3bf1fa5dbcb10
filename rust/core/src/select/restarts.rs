//! Looks for the best plan in a pool: greedy from many first picks, and then refills of the best plans.
//!
//! Picks are worth more for each other, so the first one decides which valley greedy ends in, and single
//! swaps cannot leave it. Runs go in waves of a fixed size, and limits are only checked between waves,
//! so the outcome is the same on any number of threads.

use std::collections::BTreeSet;

use rand::Rng;

use super::forks::forks;
pub(crate) use super::refill::depth;
use super::runs::{Run, Runner};
use super::space::{Found, PROGRESS, Records, Space};
use crate::model::sampling::Generator;
use crate::model::{Gain, Pick, Rank};
use crate::runtime::{Result, parallel, sort_by};
use crate::task::Task;

/// The least runs in a wave. Waves grow so that the first picks take no more than `MOST_WAVES`.
const WAVE: usize = 4;
const MOST_WAVES: usize = 6;

/// The restarts are settled once one in this many has ended in the best valley.
const SETTLED: usize = 3;
/// Picks that make this share of a plan's value decide its worth.
const DOMINANT: f64 = 0.8;
/// A valley stays in the running while it trails the best by less than this share.
const MARGIN: f64 = 0.12;
const LEAST_FINALISTS: usize = 3;

/// So many of the best plan's branches are refilled, if they trail it by less than this share.
const BRANCHES: usize = 2;
const BRANCH_MARGIN: f64 = 0.05;

/// The walks in each round of annealing. It ends early if all trail the best plan by this share.
const WALKS: [usize; 3] = [12, 4, 2];
const WALK_MARGIN: f64 = 0.02;

/// The longest chain of picks that is looked for as a whole.
const LONGEST_CHAIN: usize = 6;

/// When to stop.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    /// First picks to try: at least, and at most while they keep leading to new valleys.
    pub starts: (usize, usize),
    /// Plans to improve.
    pub finalists: usize,
    /// Passes without progress, after which a plan is left alone.
    pub patience: usize,
    /// In cache lines. The known plans, or else greedy, and one pass always run.
    pub work: usize,
    /// About the cache lines that greedy reads.
    pub run_work: usize,
    /// The cache lines that go into annealing, beside `work`.
    pub annealing: usize,
    /// Whether the first known plan has been through its forks.
    pub has_forked: bool,
}

pub(crate) struct Search<'a> {
    space: &'a Space<'a>,
    runner: Runner<'a>,
    /// Distinct, the best first.
    pub plans: Vec<Found>,
    pub records: Records,
    /// Where each run of greedy ended.
    ends: Vec<Found>,
    /// The cache lines that went into annealing.
    annealed: usize,
}

impl<'a> Search<'a> {
    /// Starts from the `known` plans, and from `proposals`, which tell nothing of where greedy leads.
    pub fn run(
        task: &'a Task<'a>,
        space: &'a Space<'a>,
        known: &[Vec<Pick>],
        proposals: &[Vec<Pick>],
        limits: Limits,
        generator: &mut Generator,
    ) -> Result<Self> {
        let (runner, records) =
            (Runner::new(task, space, limits.run_work), Records::new(space.pool));
        let mut search =
            Self { space, runner, plans: Vec::new(), records, ends: Vec::new(), annealed: 0 };
        search.complete(proposals, false)?;
        search.ends.clear();
        search.complete(known, false)?;
        if known.is_empty() || search.work() < limits.work / 2 {
            search.complete(&[Vec::new()], false)?;
        }
        search.restart(limits.starts, limits.work / 2)?;

        search.anneal(limits.annealing, generator)?;
        search.improve(search.finalists(limits.finalists), limits, generator)?;
        let work = search.work().max(limits.work / 2) + limits.work / 2;
        let is_best =
            |picks: &Vec<Pick>| picks.iter().all(|pick| search.plans[0].picks.contains(pick));
        let is_forked = limits.has_forked && known.first().is_some_and(is_best);
        let mut before = if is_forked { search.plans[0].value } else { 0.0 };
        while search.plans[0].value > before * PROGRESS {
            before = search.plans[0].value;
            let branches = search.branch(work)?;
            search.improve(branches, Limits { patience: 1, ..limits }, generator)?;
        }
        Ok(search)
    }

    /// The cache lines read so far, but for annealing.
    pub fn work(&self) -> usize {
        self.runner.work() - self.annealed
    }

    /// Whether the restarts keep ending in the best valley, or in one that is as good as the same.
    pub fn is_settled(&self) -> Result<bool> {
        let mut hits = 0;
        for end in &self.ends {
            hits += usize::from(!self.is_rival(end)?);
        }
        Ok(hits * SETTLED >= self.ends.len())
    }

    /// Whether a plan that differs in earnest trails the best by less than `margin`.
    pub fn has_rival(&self, margin: f64) -> Result<bool> {
        let least = self.plans[0].value * (1.0 - margin);
        for plan in self.plans.iter().take_while(|plan| plan.value >= least) {
            if self.is_rival(plan)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Where a few picks make most of the value, the rest may differ without much at stake.
    fn is_rival(&self, plan: &Found) -> Result<bool> {
        let best = &self.plans[0];
        let mut shared = best.picks.clone();
        shared.retain(|pick| plan.picks.contains(pick));
        Ok(!plan.is_like(best) && self.space.value(&shared)?.value <= DOMINANT * best.value)
    }

    /// Up to `count` plans within [`MARGIN`] of the best: the best of each valley, and the next best overall.
    pub fn finalists(&self, count: usize) -> Vec<Found> {
        let least = self.plans[0].value * (1.0 - MARGIN);
        let mut finalists = vec![self.plans[0].clone()];
        for plan in self.plans[1..].iter().take_while(|plan| plan.value >= least) {
            if finalists.len() < count && !finalists.iter().any(|other| plan.is_like(other)) {
                finalists.push(plan.clone());
            }
        }
        for plan in self.plans.iter().take(LEAST_FINALISTS.min(count)).skip(1) {
            if finalists.len() < count && finalists.iter().all(|other| other.picks != plan.picks) {
                finalists.push(plan.clone());
            }
        }
        finalists
    }

    /// Up to `count` plans that trail the best by less than `margin`. The next best and the best of other
    /// valleys take turns.
    pub fn rivals(&self, count: usize, margin: f64) -> Vec<&Found> {
        let least = self.plans[0].value * (1.0 - margin);
        let mut waiting: Vec<_> =
            self.plans[1..].iter().filter(|plan| plan.value >= least).collect();
        let mut taken = vec![&self.plans[0]];
        while taken.len() <= count && !waiting.is_empty() {
            let is_new = |plan: &&Found| !taken.iter().any(|other| plan.is_like(other));
            let place = waiting.iter().position(is_new).filter(|_| taken.len() % 2 == 0);
            taken.push(waiting.remove(place.unwrap_or(0)));
        }
        taken.split_off(1)
    }

    /// Greedy from many first picks, and from the best chains, while there is `work` left.
    fn restart(&mut self, starts: (usize, usize), work: usize) -> Result<()> {
        if !self.has_room(work) {
            return Ok(());
        }
        self.complete(&self.chains(&[])?, true)?;
        let (mut leaders, wave) = (self.leaders()?.into_iter(), WAVE.max(starts.0 / MOST_WAVES));
        for tried in (0..starts.1).step_by(wave) {
            if !self.has_room(work) {
                return Ok(());
            }
            // Stricter than `is_settled`, and free: only the best valley itself counts.
            let hits = self.ends.iter().filter(|end| end.is_like(&self.plans[0])).count();
            if tried >= starts.0 && hits * SETTLED >= self.ends.len() {
                break;
            }
            // A pick that some run has reached would mostly lead to that run's plan again.
            let is_fresh = |&(turn, pick): &(usize, Pick)| {
                turn == 0 || self.plans.iter().all(|plan| !plan.picks.contains(&pick))
            };
            let fresh = leaders.by_ref().enumerate().filter(is_fresh);
            let firsts: Vec<_> = fresh.take(wave).map(|leader| vec![leader.1]).collect();
            self.complete(&firsts, true)?;
        }
        if self.has_room(work) {
            self.complete(&self.chains(&self.plans[0].picks)?, true)?;
        }
        Ok(())
    }

    /// Anneals the leading plans for about `work` in all. Only the first round is hot enough to leave a
    /// valley. Each later one goes on from the best plans so far, unless the walks fell far short of them.
    fn anneal(&mut self, work: usize, generator: &mut Generator) -> Result<()> {
        let (before, run_work) = (self.runner.work(), self.runner.run_work);
        for (round, count) in WALKS.into_iter().enumerate() {
            let annealing = work / WALKS.len() / count;
            if annealing == 0 {
                break;
            }
            let run = |plan: &Found| Run {
                start: plan.clone(),
                seed: Some(generator.next_u64()),
                explores: round == 0,
                annealing,
                ..Run::default()
            };
            let starts = self.finalists(if round == 0 { count } else { count / 2 });
            let runs = starts.iter().cycle().take(count).map(run).collect();
            let (least, mut is_useful) = ((1.0 - WALK_MARGIN) * self.plans[0].value, false);
            for (plan, records) in self.runner.run(runs)? {
                is_useful |= plan.value >= least;
                self.add(plan, &records);
            }
            if !is_useful {
                break;
            }
        }
        (self.annealed, self.runner.run_work) = (self.runner.work() - before, run_work);
        Ok(())
    }

    /// Runs the [`forks`] of the best plan while there is `work` left, and returns the best few that come close.
    fn branch(&mut self, work: usize) -> Result<Vec<Found>> {
        let (least, mut found) = ((1.0 - BRANCH_MARGIN) * self.plans[0].value, Vec::new());
        if !self.has_room(work) {
            return Ok(found);
        }
        for wave in forks(self.space, &self.plans[0].picks)?.chunks(2 * WAVE) {
            for (plan, records) in self.runner.run(wave.to_vec())? {
                found.extend((plan.value >= least).then(|| plan.clone()));
                self.add(plan, &records);
            }
            if !self.has_room(work) {
                break;
            }
        }
        sort_by(&mut found, |a, b| b.value.total_cmp(&a.value));
        found.dedup_by_key(|plan| plan.sorted());
        found.truncate(BRANCHES);
        Ok(found)
    }

    /// Whether most of another wave fits within `work`.
    fn has_room(&self, work: usize) -> bool {
        self.work() + WAVE / 2 * self.runner.run_work < work
    }

    /// Passes of refills over `finalists`.
    fn improve(
        &mut self,
        finalists: Vec<Found>,
        limits: Limits,
        generator: &mut Generator,
    ) -> Result<()> {
        let mut active: Vec<(Found, usize)> = finalists.into_iter().map(|plan| (plan, 0)).collect();
        for round in 0.. {
            let pass = |(plan, _): &(Found, usize)| Run {
                start: plan.clone(),
                seed: Some(generator.next_u64()),
                explores: round > 0,
                ..Run::default()
            };
            let passes = self.runner.run(active.iter().map(pass).collect())?;
            for ((plan, idle), (improved, records)) in active.iter_mut().zip(passes) {
                *idle = if improved.value > plan.value * PROGRESS { 0 } else { *idle + 1 };
                *plan = improved.clone();
                self.add(improved, &records);
            }
            let mut seen = Vec::new();
            active.retain(|(plan, idle)| {
                seen.push(plan.sorted());
                !seen[..seen.len() - 1].contains(&seen[seen.len() - 1]) && *idle < limits.patience
            });
            if active.is_empty() || self.work() >= limits.work {
                break;
            }
        }
        Ok(())
    }

    fn add(&mut self, plan: Found, records: &Records) {
        self.records.merge(records, 0.0);
        let sorted = plan.sorted();
        if self.plans.iter().all(|known| known.sorted() != sorted) {
            self.plans.insert(
                self.plans.partition_point(|known| known.value * PROGRESS >= plan.value),
                plan,
            );
        }
    }

    fn complete(&mut self, starts: &[Vec<Pick>], looks_ahead: bool) -> Result<()> {
        let run = |picks: &Vec<Pick>| Run {
            start: Found { picks: picks.clone(), value: 0.0 },
            explores: looks_ahead,
            ..Run::default()
        };
        let runs = self.runner.run(starts.iter().map(run).collect())?;
        for (plan, records) in runs {
            self.ends.push(plan.clone());
            self.add(plan, &records);
        }
        Ok(())
    }

    /// The first picks, best first. With unequal costs, gain and gain per cost take turns.
    fn leaders(&self) -> Result<Vec<Pick>> {
        let (offers, gains) =
            self.space.gains(&mut *self.space.base.fork(), &self.space.empty, true)?;
        let mut places = Vec::new();
        for &rank in self.space.empty.catalogue.ranks().iter().rev() {
            let ranked = Gain::best(&offers, &gains, rank, usize::MAX);
            places.extend(ranked.iter().map(|gain| gain.pick).enumerate());
        }
        sort_by(&mut places, |a, b| a.0.cmp(&b.0));
        let mut seen = BTreeSet::new();
        Ok(places.into_iter().map(|place| place.1).filter(|&pick| seen.insert(pick)).collect())
    }

    /// The few chains of picks, or of one pick's steps, that add most to `picks` for their price.
    fn chains(&self, picks: &[Pick]) -> Result<Vec<Vec<Pick>>> {
        let (space, catalogue, money) =
            (self.space, self.space.empty.catalogue, self.space.empty.money);
        let (state, mut held) = space.load(picks)?;
        held.money = money;
        let offers = held.offers(&space.pool.beside(picks, true));
        let mut chains =
            state.joint_picks(&offers, LONGEST_CHAIN.min(catalogue.most_picks(money)))?;
        for offer in &offers {
            let steps = catalogue
                .most_steps(offer.pick, money)
                .min(catalogue.levels(offer.pick) - offer.level)
                .min(64);
            chains.extend((steps > 1).then(|| vec![offer.pick; steps as usize]));
        }
        sort_by(&mut chains, Vec::cmp);
        chains.dedup();
        chains.retain(|chain| held.with(chain).money >= 0.0);
        let rate = |(index, chain): (usize, &Vec<Pick>)| {
            let (mut fork, mut selection) = (state.fork(), held.clone());
            chain.iter().try_for_each(|&pick| fork.apply(selection.add(pick)))?;
            let gain = fork.value() - state.value();
            Ok(Gain {
                pick: index as Pick,
                gain,
                score: gain * Rank::GainPerCost.factor(money - selection.money),
            })
        };
        let mut rates = parallel::map(chains.iter().enumerate(), rate)?;
        Gain::keep_best(&mut rates, WAVE);
        Ok(rates
            .iter()
            .filter(|rate| rate.gain > 0.0)
            .map(|rate| chains[rate.pick as usize].clone())
            .collect())
    }
}
