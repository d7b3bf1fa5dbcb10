//! Sets up a proof: judges its size, and builds the exact table that it needs.

use std::time::Duration;

use super::relaxation;
use super::tuning::{DIGITS_IN_REACH, RELAXATION_STEPS, RELAXATION_TIME};
use crate::eval::trips::TripSet;
use crate::eval::{exact_bytes, whole_table};
use crate::paths::Scale;
use crate::runtime::{Need, Result, sort_by};
use crate::select::{Choice, Pool, Space, proof};
use crate::task::Task;

pub(crate) struct ProofSize {
    /// The number of digits in the count of plans.
    pub plan_digits: f64,
    /// The same for that count times the trips.
    pub digits: f64,
    pub bytes: usize,
}

impl ProofSize {
    pub fn of(task: &Task, budget: f64) -> Self {
        let (catalogue, pool) = (&task.catalogue, task.catalogue.candidates(budget));
        let options: f64 =
            pool.iter().map(|&pick| f64::from(catalogue.most_steps(pick, budget).min(2))).sum();
        let mut prices: Vec<f64> = pool.iter().map(|&pick| catalogue.cost(pick)).collect();
        sort_by(&mut prices, f64::total_cmp);
        // A plan of nothing but the cheapest picks is one of few, so count them at a low, not the lowest, price.
        let at_low_price =
            prices.get(prices.len() / 4).map_or(0.0, |price| (budget / price).ceil());
        let picks = (catalogue.most_picks(budget) as f64).min(at_low_price);
        let picks = picks.min(if task.job().problem.step.is_none() {
            options - picks
        } else {
            options / 2.0
        });
        let plan_digits: f64 = (0..picks as usize)
            .map(|turn| ((options - turn as f64) / (turn + 1) as f64).log10())
            .sum();
        let trips: f64 =
            task.counted().map(|(job, _)| TripSet::whole_shape(job.problem).trips() as f64).sum();
        let bytes = exact_bytes(task, &pool).saturating_mul(forks(task, budget) + 1);
        Self { plan_digits, digits: plan_digits + trips.max(1.0).log10(), bytes }
    }
}

/// One for each level of the search, but the last picks need none of their own.
fn forks(task: &Task, budget: f64) -> usize {
    task.catalogue.most_picks(budget).max(1)
}

/// Looks for a better plan than `choice` for up to `work` cache lines. Leaves it proved optimal, or
/// with a ceiling.
pub(crate) fn prove(
    task: &Task,
    budget: f64,
    choice: &mut Choice,
    work: usize,
    need: Need,
) -> Result<()> {
    let (control, pool) = (task.runtime.control, task.catalogue.candidates(budget));
    let table = whole_table(task, &pool, Some(Scale::REAL), forks(task, budget), need)?;
    let space = Space { base: &*table, empty: task.selection(budget), pool: &Pool::of(pool) };
    let mut best = space.value(&choice.picks)?;
    let is_in_reach = ProofSize::of(task, budget).digits <= DIGITS_IN_REACH;
    choice.ceiling = if is_in_reach {
        proof::prove(task, &space, &mut best, work)?
    } else {
        let relaxed = relaxed(task, budget, best.value)?;
        proof::narrow(task, &space, &mut best, work)?.map(|ceiling| ceiling.min(relaxed))
    };
    choice.optimal = choice.ceiling.is_none();
    choice.cut_short = !choice.optimal && control.check().is_err();
    if choice.optimal || choice.cut_short || best.picks != choice.picks {
        choice.route += ", then branch and bound";
    }
    if best.picks != choice.picks {
        control.set_deadline(None);
        choice.picks = space.tidy(&best.picks)?;
    }
    Ok(())
}

/// A ceiling by relaxation, where there is one.
fn relaxed(task: &Task, budget: f64, known: f64) -> Result<f64> {
    let left = task.runtime.control.time_left();
    let time = left.map_or(Duration::MAX, |left| left.mul_f64(RELAXATION_TIME));
    match task.plain() {
        Some(_) => relaxation::ceiling(task, budget, known, (RELAXATION_STEPS, time)),
        None => Ok(f64::INFINITY),
    }
}
