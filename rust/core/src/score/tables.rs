//! Exact figures for any picks and objective, from one table of trips for each few hundred origins.

use std::ops::Range;

use super::Score;
use crate::errand::{Errand, Piece};
use crate::eval::trips::{self, KeptRows, Lengths, TripSet, TripTable};
use crate::graph::Node;
use crate::job::Job;
use crate::model::Pick;
use crate::model::sampling::{Purpose, generator};
use crate::paths::{Precision, Scale};
use crate::runtime::{Result, parallel, wired};
use crate::task::Objective;

/// About the trips of one table.
const TRIPS: usize = 1 << 21;

pub(super) fn score(job: &Job, picks: &[Pick], objective: Objective) -> Result<Score> {
    let origins = job.problem.trips.origins.len();
    let count = origins.div_ceil(origins_in_a_table(job));
    let parts = job.widening(Precision::Exact, &mut |scale| {
        let tables = ExactTables { scale, picks: picks.to_vec(), threshold: objective.threshold() };
        let seconds = origins.div_ceil(scale.width.lanes()) as f64 * trips::batch_seconds(job);
        if job.sends(seconds) {
            job.send(&tables, count, seconds)
        } else {
            tables.parts(job, 0..count)
        }
    })?;
    let (mut score, mut noticed) = (Score::default(), 0.0);
    parts.iter().for_each(|part| score.add_totals(&part.0));
    for step in 0..picks.len() {
        score.gains.push(parts.iter().fold(0.0, |sum, part| sum + part.0.gains[step]));
        noticed += parts.iter().map(|part| part.1[step]).sum::<f64>();
        let share = (noticed / score.trips.max(f64::MIN_POSITIVE)).min(1.0);
        score.noticed.extend(objective.threshold().map(|_| (share, (share, share))));
    }
    Ok(score)
}

fn origins_in_a_table(job: &Job) -> usize {
    let each = TripSet::whole_shape(job.problem).trips() / job.problem.trips.origins.len().max(1);
    (TRIPS / each.max(1)).clamp(64, 1024).next_multiple_of(64)
}

/// A plan, for each table of origins.
pub(crate) struct ExactTables {
    scale: Scale,
    picks: Vec<Pick>,
    threshold: Option<f64>,
}

wired!(ExactTables: scale, picks, threshold);

impl Errand for ExactTables {
    const STAGE: &'static str = "scoring every trip";
    /// With the demand that each step makes notice.
    type Part = (Score, Vec<f64>);

    fn run(self, Piece { job, items, .. }: Piece) -> Result<Vec<Self::Part>> {
        self.parts(job, items)
    }
}

impl ExactTables {
    fn parts(&self, job: &Job, items: Range<usize>) -> Result<Vec<(Score, Vec<f64>)>> {
        let (problem, origins, scale) = (job.problem, job.origins_by_place(), self.scale);
        let objective = self.threshold.map_or(Objective::Total, Objective::Noticeable);
        let (offers, sites) = (problem.offers(&self.picks), problem.sites(&self.picks));
        let count = origins_in_a_table(job);
        let shape = TripSet::leaving(problem, &origins[..count.min(origins.len())]).shape();
        let bytes = 2 * trips::bytes(shape, sites.len(), scale.width, objective)
            + 130 * problem.num_nodes();
        let part = |(): &mut (), origins: &[Node]| {
            let trips = TripSet::leaving(problem, origins);
            let lengths = Lengths::by_sweeps(job, scale, &trips, true)?;
            let (unreachable_pairs, unreachable_demand) = lengths.missed(problem, &trips);
            let kept = &mut KeptRows::default();
            let mut table = TripTable::new(job, &trips, &lengths, sites.clone(), objective, kept)?;
            let (mut gains, mut noticed) = (Vec::new(), Vec::new());
            for &offer in &offers {
                let step = table.apply(offer)?;
                gains.push(step.saved);
                noticed.push(step.noticed[0]);
            }
            let score = Score {
                before: table.before(),
                after: table.total(),
                gains,
                trips: table.demand(),
                unreachable_pairs,
                unreachable_demand,
                ..Score::default()
            };
            Ok((score, noticed))
        };
        let tables = origins.chunks(count).take(items.end).skip(items.start);
        parallel::map_with(tables, job.workers(0, bytes, "exact scoring")?, || Ok(()), part)
    }
}

/// How the saving is spread, and whether every trip was looked at. Entry 0 is the demand that saves
/// nothing, and entry `i` the demand that saves from `i - 1` up to `i` percent of its trip. The last
/// entry, 101, saves all of it.
pub fn spread(job: &Job, picks: &[Pick]) -> Result<(Vec<f64>, bool)> {
    const FANS: (usize, usize) = (256, 64);
    let problem = job.problem;
    problem.check_picks(picks)?;
    let is_exact =
        TripSet::whole_shape(problem).trips() <= 2 * TRIPS && super::exact_is_quick(problem);
    let trips = match job.sampler().filter(|_| !is_exact) {
        Some(sampler) => {
            TripSet::fans(&sampler, FANS.0, FANS.1, &mut generator(job.seed, Purpose::Examples))
        }
        None => TripSet::whole(problem),
    };
    let lengths =
        job.widening(Precision::Exact, &mut |scale| Lengths::by_sweeps(job, scale, &trips, true))?;
    let before = TripTable::new(
        job,
        &trips,
        &lengths,
        problem.sites(picks),
        Objective::Total,
        &mut KeptRows::default(),
    )?;
    let mut after = before.clone();
    problem.offers(picks).into_iter().try_for_each(|offer| after.apply(offer).map(drop))?;
    let mut demand = vec![0.0; 102];
    for (cell, _) in lengths.has_path.iter().enumerate().filter(|entry| *entry.1) {
        let (diagonal, index) = (cell / trips.sources.len(), cell % trips.sources.len());
        let share = 1.0 - after.length(diagonal, index) / before.length(diagonal, index);
        let bin = if share > 1e-12 { 1 + (100.0 * share * (1.0 + 1e-9)) as usize } else { 0 };
        demand[bin] += trips.weight.unwrap_or_else(|| {
            problem.trips.weight(trips.sources[index], trips.target(diagonal, index))
        });
    }
    Ok((demand, is_exact))
}
