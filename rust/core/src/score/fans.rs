//! Estimates for any picks and objective, from independent origins with a fan of trips each.
//!
//! On a small world a fan is one trip, searched from both ends. Elsewhere one sweep serves many.

use super::interval::{Estimate, NORMAL_POINT, ROUNDING, further_draws, interval, target_margin};
use super::{FEW_ORIGINS, Score, Scoring};
use crate::eval::trips::{self, KeptRows, Lengths, PairLengths, TripSet, TripTable};
use crate::graph::Direction;
use crate::job::Job;
use crate::model::sampling::{Purpose, generator};
use crate::model::{Offer, Pick};
use crate::paths::Scale;
use crate::runtime::{Error, RAISE_LIMIT, Result, Width, parallel};
use crate::task::Objective;

/// The least and most origins in a sample of sweeps. Single pairs are cheaper, and many more are drawn.
const ORIGINS: (usize, usize) = (256, 8_192);
const PAIRS_PER_ORIGIN: usize = 8;
const FAN: usize = 128;
/// About the batches of sweeps that a stratified sample takes.
const STRATIFIED_BATCHES: f64 = 16.0;
/// The most trips in one table.
const TRIPS: usize = 1 << 18;

/// Running sums over the fans, for the ratio of a `part` of each to its `whole`.
#[derive(Debug, Clone, Copy, Default)]
struct Sums {
    part: f64,
    squares: f64,
    products: f64,
    largest: f64,
}

struct Sample<'a> {
    job: &'a Job<'a>,
    objective: Objective,
    fan: usize,
    by_pairs: bool,
    fans: usize,
    /// Each fan's delay or, with a threshold, its trips that have a path; and the squares.
    whole: (f64, f64),
    missed: (f64, f64),
    /// By plan and step, with what that saves for sure on its own nodes' trips.
    steps: Vec<Vec<(Sums, f64)>>,
    kept: KeptRows,
    /// By plan and step.
    greatest_savings: Vec<Vec<f64>>,
}

/// What else could score the plans, if this sample would have to grow large.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fallback {
    None,
    Exact,
    /// It costs a few batches of sweeps, so only a few cheap pairs can beat it.
    Stratified,
}

/// For [`Objective::Total`] the totals, and with a threshold only `noticed`. `None` if the fallback would
/// take no longer.
pub(super) fn score(
    job: &Job,
    plans: &[Vec<Pick>],
    objective: Objective,
    scoring: &Scoring,
    fallback: Fallback,
) -> Result<Option<Vec<Score>>> {
    // A user's `samples` counts nodes.
    let pairs_per_origin = scoring.samples.is_none().then_some(PAIRS_PER_ORIGIN);
    run(job, plans, objective, scoring, fallback, pairs_per_origin)
}

pub(super) fn closely(
    job: &Job,
    plans: &[Vec<Pick>],
    objective: Objective,
    origins: usize,
) -> Result<Option<Vec<Score>>> {
    let scoring = Scoring { exact: Some(false), samples: Some(origins), is_fixed: true };
    run(job, plans, objective, &scoring, Fallback::None, Some(FAN / 4))
}

fn run(
    job: &Job,
    plans: &[Vec<Pick>],
    objective: Objective,
    scoring: &Scoring,
    fallback: Fallback,
    pairs_per_origin: Option<usize>,
) -> Result<Option<Vec<Score>>> {
    let (problem, origins) = (job.problem, job.problem.trips.origins.len());
    let Some(sampler) = job.sampler() else { return Ok(None) };
    let fan = FAN.min(TripSet::whole_shape(problem).trips().div_ceil(origins));
    job.widening(job.if_large(job.ranking_precision(ROUNDING)), &mut |scale| {
        let kept = KeptRows::inherited(job, 2 * problem.graph.directions().len(), scale);
        let by_pairs = pairs_per_origin.is_some()
            && origins > FEW_ORIGINS
            && scale.width != Width::F64
            && trips::prefers_pairs(job, scale, fan as f64)?;
        if fallback == Fallback::Stratified && !by_pairs {
            return Ok(None);
        }
        let (fan, many) =
            pairs_per_origin.filter(|_| by_pairs).map_or((fan, 1), |pairs| (1, pairs));
        let steps = plans.iter().map(|picks| vec![Default::default(); picks.len()]).collect();
        let mut sample = Sample {
            job,
            objective,
            fan,
            by_pairs,
            fans: 0,
            whole: (0.0, 0.0),
            missed: (0.0, 0.0),
            steps,
            kept,
            greatest_savings: greatest_savings(job, plans)?,
        };
        let (mut generator, mut wanted) = (
            generator(job.seed, Purpose::Scoring),
            many * scoring.samples.unwrap_or(ORIGINS.0).max(2),
        );
        let most = match fallback {
            Fallback::None => many * ORIGINS.1,
            Fallback::Exact => many * origins / 2,
            Fallback::Stratified => {
                let pairs =
                    STRATIFIED_BATCHES * trips::batch_seconds(job) / (1e-9 * job.known_pair_work());
                (pairs as usize).min(many * ORIGINS.1)
            }
        };
        // One trip through a very slow pick could outweigh all that so many pairs will see.
        let greatest = sample.greatest_savings[0].iter().copied().fold(0.0, f64::max);
        if fallback == Fallback::Stratified
            && let Some((_, longest)) = trips::trial(job)?
            && greatest > target_margin(problem) * most as f64 * longest
        {
            return Ok(None);
        }
        loop {
            while sample.fans < wanted {
                let count = (wanted - sample.fans).min(TRIPS / fan);
                sample.add(scale, &TripSet::fans(&sampler, count, fan, &mut generator), plans)?;
            }
            let scores: Vec<Score> =
                (0..plans.len()).map(|plan| sample.summarize(plan, scale)).collect();
            let excess = excess(&scores[0]) / target_margin(problem);
            if scoring.is_fixed || excess <= 1.0 || wanted >= most && fallback == Fallback::None {
                return Ok(Some(scores));
            }
            let needed = if fallback == Fallback::Stratified {
                // The width falls with the root of the draws, and its largest draw's part in line with them.
                wanted as f64 * excess * excess.sqrt()
            } else {
                wanted as f64
            };
            if needed >= most as f64 && fallback != Fallback::None {
                return Ok(None);
            }
            wanted = most.min(wanted + further_draws(wanted, excess).next_multiple_of(64));
        }
    })
}

/// The most that each step of each plan can save on one trip that does not start at it.
///
/// That is its cut. But a trip through a node comes from one neighbour and goes to another, so it saves no
/// more than the way between those two takes today. For a very slow node with a way round, that is far less.
fn greatest_savings(job: &Job, plans: &[Vec<Pick>]) -> Result<Vec<Vec<f64>>> {
    const MOST_PAIRS: usize = 1024;
    let problem = job.problem;
    let longest = trips::trial(job)?.map_or(f64::INFINITY, |trial| trial.1);
    let greatest = |offer: Offer| {
        let cut = problem.cut(offer);
        if cut <= longest || problem.project(offer.pick).is_some() {
            return Ok(cut);
        }
        let [entries, exits] = [Direction::Backward, Direction::Forward]
            .map(|direction| problem.graph.along(direction).neighbours(offer.pick));
        if entries.len() * exits.len() > MOST_PAIRS || problem.has_link_projects() {
            return Ok(cut);
        }
        let pairs = entries.iter().flat_map(|&entry| exits.iter().map(move |&exit| (entry, exit)));
        let pairs: Vec<_> = pairs.filter(|pair| pair.0 != pair.1).collect();
        let mut found = PairLengths::new(job.fine_scale()?);
        match found.extend(job, &problem.delays, &pairs) {
            Err(Error::TooNarrow) => return Ok(cut),
            other => other?,
        }
        let way =
            |units: &Option<u32>| units.map_or(cut, |units| f64::from(units) * found.scale.unit);
        Ok(found.units.iter().map(way).fold(0.0, f64::max).min(cut))
    };
    plans.iter().map(|picks| problem.offers(picks).into_iter().map(greatest).collect()).collect()
}

/// How far the last interval reaches to either side, as a share of its figure.
fn excess(score: &Score) -> f64 {
    let of_total =
        score.intervals.last().map(|&interval| (1.0 - score.after / score.before, interval));
    let last = score.noticed.last().copied().or(of_total);
    last.map_or(0.0, |(share, (low, high))| {
        if share > 0.0 {
            (high - low).max(2.0 * (high - share)) / (2.0 * share)
        } else {
            f64::INFINITY
        }
    })
}

impl Sample<'_> {
    /// Whether the time that trips spend at their origins has a closed form.
    fn knows_starts(&self) -> bool {
        self.objective == Objective::Total && self.job.problem.reaches_component()
    }

    fn add(&mut self, scale: Scale, trips: &TripSet, plans: &[Vec<Pick>]) -> Result<()> {
        let (job, problem, fan) = (self.job, self.job.problem, self.fan);
        let (threshold, sites) = (self.objective.threshold(), problem.sites(&plans.concat()));
        job.reserve(
            2 * trips::bytes(trips.shape(), sites.len(), scale.width, self.objective),
            ("scoring", RAISE_LIMIT),
        )?;
        let lengths = if self.by_pairs {
            let mut found = PairLengths::new(scale);
            found.extend(
                job,
                &problem.delays,
                &trips
                    .sources
                    .iter()
                    .copied()
                    .zip(trips.targets.iter().copied())
                    .collect::<Vec<_>>(),
            )?;
            Lengths::of_pairs(job, trips, &found, threshold.is_some(), false)?
        } else {
            Lengths::by_sweeps(job, scale, trips, threshold.is_some())?
        };
        let base = TripTable::new(job, trips, &lengths, sites, self.objective, &mut self.kept)?;
        let by_fan = |value: &(dyn Fn(usize) -> f64 + Sync)| -> Vec<f64> {
            let values = parallel::gather(trips.sources.len(), |trip| Some(value(trip)));
            values.chunks(fan).map(|fan| fan.iter().sum()).collect()
        };
        let knows_starts = self.knows_starts();
        let start = |trip: usize| {
            if knows_starts { 0.0 } else { problem.delays[trips.sources[trip] as usize] }
        };
        let wholes = by_fan(&|trip| {
            f64::from(lengths.has_path[trip])
                * if threshold.is_some() { 1.0 } else { start(trip) + base.length(0, trip) }
        });
        self.fans += wholes.len();
        self.whole =
            wholes.iter().fold(self.whole, |sums, whole| (sums.0 + whole, sums.1 + whole * whole));
        for trip in (0..trips.sources.len()).filter(|&trip| !lengths.has_path[trip]) {
            self.missed = (
                self.missed.0
                    + 1.0 / problem.trips.weight(trips.sources[trip], trips.targets[trip]),
                self.missed.1 + 1.0,
            );
        }
        for ((picks, steps), greatest) in
            plans.iter().zip(&mut self.steps).zip(&self.greatest_savings)
        {
            let (mut table, mut greatest_cut) = (base.clone(), 0.0);
            for ((offer, (sums, own)), &greatest) in
                problem.offers(picks).into_iter().zip(steps).zip(greatest)
            {
                table.apply(offer)?;
                *own = table.own_saving();
                // However rarely it happens, a fan may pass the pick with every trip.
                let cut = Some(greatest).filter(|cut| cut.is_finite() && threshold.is_none());
                greatest_cut = cut.unwrap_or(0.0).max(greatest_cut);
                sums.largest = sums.largest.max(fan as f64 * greatest_cut);
                let parts = by_fan(&|trip| match threshold {
                    None => base.length(0, trip) - table.length(0, trip),
                    Some(_) => f64::from(table.notices(trip) && !base.notices(trip)),
                });
                for (part, whole) in parts.into_iter().zip(&wholes) {
                    *sums = Sums {
                        part: sums.part + part,
                        squares: sums.squares + part * part,
                        products: sums.products + part * whole,
                        largest: sums.largest.max(part),
                    };
                }
            }
        }
        Ok(())
    }

    fn summarize(&self, plan: usize, scale: Scale) -> Score {
        let (problem, count) = (self.job.problem, self.fans as f64);
        let weight = problem.trips.total / (count * self.fan as f64);
        let at_origins =
            problem.delays.iter().zip(&problem.trips.leaving).map(|(delay, demand)| delay * demand);
        let whole =
            weight * self.whole.0 + if self.knows_starts() { at_origins.sum() } else { 0.0 };
        let (unreachable_pairs, unreachable_demand) =
            (weight * self.missed.0, weight * self.missed.1);
        let trips = (problem.trips.total - unreachable_demand).max(0.0);
        let mut score = Score {
            before: whole,
            after: whole,
            samples: self.fans,
            trips,
            unreachable_pairs,
            unreachable_demand,
            ..Score::default()
        };
        let slack = if scale.is_rounded { 2.0 * ROUNDING } else { 1e-9 };
        for &(sums, own) in &self.steps[plan] {
            let part = (own + weight * sums.part).min(whole);
            let share = if part > 0.0 { part / whole } else { 0.0 };
            // The share is a ratio of two estimates, so its noise is that of the residuals.
            let squares = sums.squares - 2.0 * share * sums.products + share * share * self.whole.1;
            let variance = (squares - (sums.part - share * self.whole.0).powi(2) / count).max(0.0)
                * count
                / (count - 1.0);
            let estimate = Estimate {
                total: (part - own).max(0.0),
                variance: weight * weight * variance,
                largest: weight * sums.largest,
                point: NORMAL_POINT,
            };
            let (low, high) = interval(own.min(part), estimate, whole, self.fans);
            let ends = (low * (1.0 - slack), (high * (1.0 + slack)).min(1.0));
            if self.objective.threshold().is_some() {
                score.noticed.push((share, ends));
            } else {
                score.gains.push((score.after - (whole - part)).max(0.0));
                score.after = score.after.min(whole - part);
                score.intervals.push(ends);
            }
        }
        score
    }
}
