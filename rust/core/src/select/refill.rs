//! Improves a plan by dropping some of its picks and spending their price anew.
//!
//! One pass halves the plan again and again, and tries each part with all the rest in place. The parts
//! share their states, so `k` picks take `k log k` updates, and not the `k²` of separate swaps.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Pool;
use super::space::{Found, PROGRESS, Records, Space};
use crate::eval::Branching;
use crate::model::sampling::Generator;
use crate::model::{Gain, Offer, Pick, Selection};
use crate::runtime::Result;

/// Greedy seldom refills a larger part better than it was.
const LARGEST_PART: usize = 12;

/// A part is refilled from one of this many best picks that it lacks.
const FIRST_CHOICES: usize = 3;

/// The smaller parts of a part are refilled from its picks' partners and this many best offers, with
/// four more for each pick, if that leaves only one in [`NARROWING`].
const CONTENDERS: usize = 64;
const NARROWING: usize = 3;

/// One pass over `plan`, which is never made worse. Without `shuffles`, its parts are runs of picks.
pub(super) fn pass(
    space: &Space,
    plan: &Found,
    shuffles: bool,
    generator: Generator,
) -> Result<(Found, Records)> {
    let mut pass = Pass { space, value: plan.value, generator, records: Records::new(space.pool) };
    let mut picks = plan.picks.clone();
    if shuffles {
        picks.shuffle(&mut pass.generator);
    }
    let picks = pass.halve(space.pool, space.base, &space.empty, picks)?;
    Ok((Found { picks, value: pass.value }, pass.records))
}

/// How many states one pass over `picks` picks holds at once.
pub(crate) fn depth(picks: usize) -> usize {
    picks.max(2).next_power_of_two().ilog2() as usize + 1
}

struct Pass<'a> {
    space: &'a Space<'a>,
    /// Of the whole plan as it stands.
    value: f64,
    generator: Generator,
    records: Records,
}

impl Pass<'_> {
    /// Improves each half of `part` in turn. `state` and `rest` hold the plan's other picks.
    fn halve(
        &mut self,
        pool: &Pool,
        state: &dyn Branching,
        rest: &Selection,
        mut part: Vec<Pick>,
    ) -> Result<Vec<Pick>> {
        let mut halves = [part.split_off(part.len() / 2), part];
        for turn in 0..2 {
            let (mut state, mut rest) = (state.fork(), rest.clone());
            halves[1 - turn].iter().try_for_each(|&pick| state.apply(rest.add(pick)))?;
            let half = std::mem::take(&mut halves[turn]);
            let is_divisible = half.len() > 1;
            let narrowed;
            (halves[turn], narrowed) = self.refill(pool, &mut *state, &rest, half)?;
            if is_divisible {
                halves[turn] = self.halve(
                    narrowed.as_ref().unwrap_or(pool),
                    &*state,
                    &rest,
                    std::mem::take(&mut halves[turn]),
                )?;
            }
        }
        Ok(halves.concat())
    }

    /// The few of `offers` that could take the place of a pick of `part`, if they are much fewer.
    fn narrow(&self, part: &[Pick], offers: &[Offer], gains: &[f64]) -> Option<Pool> {
        let (pool, count) = (self.space.pool, CONTENDERS + 4 * part.len());
        if NARROWING * count > offers.len() {
            return None;
        }
        let mut leaders = part.to_vec();
        for &pick in part {
            leaders.extend(pool.partners.get(pool.place(pick)).into_iter().flatten());
        }
        for &rank in self.space.empty.catalogue.ranks() {
            leaders.extend(Gain::best(offers, gains, rank, count).iter().map(|gain| gain.pick));
        }
        leaders.sort_unstable();
        leaders.dedup();
        leaders.retain(|pick| offers.binary_search_by_key(pick, |offer| offer.pick).is_ok());
        (NARROWING * leaders.len() <= offers.len()).then(|| Pool {
            picks: pool.picks.clone(),
            leaders,
            partners: Vec::new(),
        })
    }

    /// `part` or something better for its price, and perhaps a narrower pool for its own parts.
    fn refill(
        &mut self,
        pool: &Pool,
        state: &mut dyn Branching,
        rest: &Selection,
        mut part: Vec<Pick>,
    ) -> Result<(Vec<Pick>, Option<Pool>)> {
        let (space, is_single) = (self.space.within(pool), part.len() < 2);
        let looks_ahead = !is_single && self.generator.random_bool(0.7);
        // This also brings the state's rows up to date once, for all of its forks.
        let (offers, gains) = space.gains(state, rest, looks_ahead)?;
        let narrowed = self.narrow(&part, &offers, &gains);
        if part.len() > LARGEST_PART {
            return Ok((part, narrowed));
        }
        let space = space.within(narrowed.as_ref().unwrap_or(pool));
        if is_single {
            let mut shortfalls = Records::new(space.pool);
            space.note(&mut shortfalls, &offers, &gains);
            self.records.merge(&shortfalls, self.value);
        }
        let mut tried = None;
        for &rank in rest.catalogue.ranks() {
            let mut firsts = Gain::all(&offers, &gains, rank);
            firsts.retain(|first| !part.contains(&first.pick));
            Gain::keep_best(&mut firsts, if is_single { 1 } else { FIRST_CHOICES });
            let choice = self.generator.random_range(0..firsts.len().max(1));
            let Some(first) =
                firsts.get(choice).filter(|first| tried.replace(first.pick) != Some(first.pick))
            else {
                continue;
            };
            let (mut state, mut selection) = (state.fork(), rest.clone());
            state.apply(selection.add(first.pick))?;
            space.fill(&mut *state, &mut selection, looks_ahead, &mut self.records)?;
            if state.value() > self.value * PROGRESS {
                (self.value, part) = (state.value(), selection.picks.split_off(rest.picks.len()));
            }
        }
        Ok((part, narrowed))
    }
}
