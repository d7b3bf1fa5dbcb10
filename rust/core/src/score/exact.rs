//! Exact totals: one search from each origin, for every 32 picks.

use std::ops::Range;

use super::Score;
use super::replay::Leg;
use crate::errand::{Errand, Piece};
use crate::eval::Loads;
use crate::eval::PickRows;
use crate::eval::trips::batch_seconds;
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::job::with_number;
use crate::paths::{Precision, Scale};
use crate::runtime::{RAISE_LIMIT, Result, parallel, wired};
use crate::simd::{Number, for_width};

pub(super) fn score(job: &Job, picks: &[Node]) -> Result<Score> {
    let (problem, layout) = (job.problem, job.problem.graph.layout());
    if layout.is_forest {
        return on_forest(job, picks);
    }
    let parts = if layout.num_components() > 1 { problem.parts() } else { Vec::new() };
    if parts.iter().all(|nodes| 2 * nodes.len() <= problem.num_nodes()) && !parts.is_empty() {
        return by_parts(job, picks, &parts);
    }
    with_number!(job, Precision::Exact, |T, scale| by_searches::<T>(job, scale, picks))
}

fn on_forest(job: &Job, picks: &[Node]) -> Result<Score> {
    job.control.begin("scoring", 1);
    let (problem, loads) = (job.problem, Loads::new(job)?);
    job.control.advance(1);
    let total = |delays: &[f64]| {
        loads.on_links + delays.iter().zip(&loads.leaving).map(|(d, load)| d * load).sum::<f64>()
    };
    Ok(Score {
        before: total(&problem.delays),
        after: total(&problem.delays_after(picks)),
        gains: problem
            .changes(picks)
            .iter()
            .map(|change| change.cut() * loads.leaving[change.node as usize])
            .collect(),
        trips: loads.reached_demand,
        unreachable_pairs: loads.missed.0,
        unreachable_demand: loads.missed.1,
        ..Score::default()
    })
}

/// A search costs as much as the network is large, so small components are searched on their own.
fn by_parts(job: &Job, picks: &[Node], parts: &[Vec<Node>]) -> Result<Score> {
    let mut total = Score { gains: vec![0.0; picks.len()], ..Score::default() };
    for nodes in parts {
        let part = job.problem.restricted(nodes, job.control)?;
        let inside = picks
            .iter()
            .enumerate()
            .filter_map(|(index, pick)| Some((index, nodes.binary_search(pick).ok()? as Node)));
        let (indices, local): (Vec<_>, Vec<_>) = inside.unzip();
        let job = &job.on(&part);
        let score =
            with_number!(job, Precision::Exact, |T, scale| by_searches::<T>(job, scale, &local))?;
        total.add_totals(&score);
        indices.into_iter().zip(score.gains).for_each(|(index, gain)| total.gains[index] = gain);
    }
    Ok(total)
}

fn by_searches<T: Number>(job: &Job, scale: Scale, picks: &[Node]) -> Result<Score> {
    job.reserve(PickRows::<T>::bytes(job, picks.len()), ("exact scoring", RAISE_LIMIT))?;
    let count = job.problem.trips.origins.len().div_ceil(T::LANES);
    let seconds = count as f64 * batch_seconds(job);
    job.control.begin(ExactBatches::STAGE, count * Leg::<T>::starts(picks).count());
    let mut total = Score::default();
    for start in Leg::<T>::starts(picks) {
        let leg = Leg::<T>::new(job, scale, picks, start)?;
        let scores = if job.sends(seconds) {
            job.send(&ExactBatches { scale, picks: picks.to_vec(), start }, count, seconds)?
        } else {
            batches(job, &leg, picks, 0..count)?
        };
        let mut sum = Score { gains: leg.own_gains.clone(), ..Score::default() };
        for score in scores {
            sum.add_totals(&score);
            sum.gains.iter_mut().zip(score.gains).for_each(|(gain, saved)| *gain += saved);
        }
        if start == 0 {
            total = sum;
        } else {
            total.after = sum.after;
            total.gains.extend(sum.gains);
        }
    }
    Ok(total)
}

/// One leg of a plan, for each batch of origins.
pub(crate) struct ExactBatches {
    scale: Scale,
    picks: Vec<Node>,
    start: usize,
}

wired!(ExactBatches: scale, picks, start);

impl Errand for ExactBatches {
    const STAGE: &'static str = "scoring";
    type Part = Score;

    fn run(self, Piece { job, items, .. }: Piece) -> Result<Vec<Score>> {
        let Self { scale, picks, start } = self;
        for_width!(scale.width, |T| {
            batches(job, &Leg::<T>::new(job, scale, &picks, start)?, &picks, items)
        })
    }
}

fn batches<T: Number>(
    job: &Job,
    leg: &Leg<T>,
    picks: &[Node],
    items: Range<usize>,
) -> Result<Vec<Score>> {
    let (problem, rows) = (job.problem, PickRows::<T>::bytes(job, picks.len()));
    let workers = job.workers(rows, problem.num_nodes() * 65, "exact scoring")?;
    let final_delays = problem.delays_after(picks);
    // Sources that lie close together settle together.
    let batches = job.origins_by_place().chunks(T::LANES).take(items.end).skip(items.start);
    parallel::map_with(
        batches,
        workers,
        || leg.pick_rows.hierarchy.block(),
        |labels, sources| {
            let replay = leg.search(job, Direction::Forward, sources, labels)?;
            let tallies = replay.tallies(None)?;
            let mut score = Score { gains: vec![0.0; leg.own_gains.len()], ..Score::default() };
            for ((&source, tally), reach) in sources.iter().zip(tallies).zip(replay.reach()) {
                score.before += tally.before + problem.delays[source as usize] * reach.demand;
                score.after += tally.after + final_delays[source as usize] * reach.demand;
                score.trips += reach.demand;
                score.unreachable_pairs += reach.missed_pairs;
                score.unreachable_demand += reach.missed_demand;
                score.gains.iter_mut().zip(tally.saved).for_each(|(gain, saved)| *gain += saved);
            }
            job.control.advance(1);
            Ok(score)
        },
    )
}

impl Score {
    pub(super) fn add_totals(&mut self, other: &Score) {
        self.before += other.before;
        self.after += other.after;
        self.trips += other.trips;
        self.unreachable_pairs += other.unreachable_pairs;
        self.unreachable_demand += other.unreachable_demand;
    }
}
