//! Estimated totals with a 95% interval, from searches at a stratified sample of nodes.
//!
//! What a pick saves on the trips that start at its own node is known exactly, and the sample only
//! estimates the rest. A first sample is stratified by distance from the plan. Its searches also show
//! roughly what every node saves, so unless its interval is narrow and sure, it serves as the pilot of a fresh
//! sample that is stratified by those savings, and that grows until its interval is narrow.

use super::batches::{SampledBatches, directions};
use super::interval::{Estimate, REPEATED_LOOKS, ROUNDING, further_draws, interval, target_margin};
use super::ranking::Ranking;
use super::replay::Leg;
use super::strata::{Draw, Strata, estimate};
use super::{Score, Scoring};
use crate::errand::Errand;
use crate::eval::PickRows;
use crate::eval::Reach;
use crate::eval::trips::batch_seconds;
use crate::graph::Node;
use crate::job::Job;
use crate::job::with_number;
use crate::model::Form;
use crate::model::sampling::{Generator, Purpose, generator};
use crate::paths::{Precision, Scale, typical};
use crate::runtime::Result;
use crate::simd::Number;

/// Only a plan that saves this share may be reported from the pilot.
const BROAD_REDUCTION: f64 = 0.02;
const MOST_SAMPLES: usize = 8_192;

/// `None` if an exact score would take no longer.
pub(super) fn score(
    job: &Job,
    plans: &[Vec<Node>],
    scoring: &Scoring,
    stream: &Generator,
) -> Result<Option<Vec<Score>>> {
    let problem = job.problem;
    let cuts = plans.iter().flat_map(|picks| problem.changes(picks)).map(|change| change.cut());
    let usual = typical(problem.amounts());
    let finest = cuts.filter(|&cut| cut > 0.0).fold(usual, f64::min);
    with_number!(job, job.if_large(Precision::Within(finest * ROUNDING)), |T, scale| run::<T>(
        job,
        scale,
        plans,
        scoring,
        stream.clone()
    ))
}

/// The share that `picks` save, from about so many `origins`. Each `round` draws other origins, and none
/// those of a score, which would flatter the plan that was chosen on them.
pub(crate) fn estimated_reduction(
    job: &Job,
    picks: &[Node],
    origins: usize,
    round: usize,
) -> Result<f64> {
    let mut stream = generator(job.seed, Purpose::Judging);
    (0..round).for_each(|_| stream.long_jump());
    let scoring = Scoring { exact: Some(false), samples: Some(origins), is_fixed: true };
    let scores = score(job, &[picks.to_vec()], &scoring, &stream)?.unwrap_or_default();
    Ok(scores.first().map_or(0.0, |score| 1.0 - score.after / score.before.max(f64::MIN_POSITIVE)))
}

/// What the searches at one sampled node say about one plan.
#[derive(Debug, Clone, Default)]
struct Finding {
    before: f64,
    /// The saving so far, after each pick.
    saved: Vec<f64>,
    reach: Reach,
}

fn run<T: Number>(
    job: &Job,
    scale: Scale,
    plans: &[Vec<Node>],
    scoring: &Scoring,
    mut generator: Generator,
) -> Result<Option<Vec<Score>>> {
    let (problem, n) = (job.problem, job.problem.num_nodes());
    let longest = plans.iter().map(Vec::len).max().unwrap_or(0);
    let least = (2 * T::LANES).max(64);
    let findings_bytes =
        scoring.samples.unwrap_or(0).saturating_mul(plans.len() * (96 + 8 * longest));
    let pilot_bytes = 4 * n * problem.graph.directions().len() * least / T::LANES;
    let shared = (PickRows::<T>::bytes(job, longest) + pilot_bytes).saturating_add(findings_bytes);
    let workers = job.workers(shared, n * 65, "scoring")?;
    let ranking = Ranking::by_distance(job, &*job.hierarchy::<T>(scale, &[])?, &plans.concat())?;
    let mut sample = Sample::<T> {
        job,
        scale,
        plans,
        workers,
        ranking,
        only_leg: None,
        draws: Vec::new(),
        findings: Vec::new(),
        pilot: None,
        widening: if scoring.is_fixed { 1.0 } else { REPEATED_LOOKS },
    };
    let strata_for = |sample: &Sample<T>, count: usize| {
        Strata::new(problem, sample.ranking.origins(job), (count / 4).clamp(1, 256))
    };

    let mut wanted = scoring.samples.unwrap_or(least);
    let is_product = matches!(problem.trips.form, Form::Product(_));
    if is_product && (wanted > least || !scoring.is_fixed) {
        sample.pilot = Some(vec![0.0; n]);
        let scores = sample.add(&strata_for(&sample, least).draw(least, &mut generator))?;
        // Where few trips save anything, a sample looks narrow just when it has missed them.
        let is_broad = |score: &Score| score.after <= (1.0 - BROAD_REDUCTION) * score.before;
        if wanted <= least && excess(job, &scores[0]) <= 1.0 && is_broad(&scores[0]) {
            return Ok(Some(scores));
        }
        sample.ranking.by_savings(job, &sample.pilot.take().unwrap_or_default())?;
        (sample.draws, sample.findings) = (Vec::new(), Vec::new());
    }
    let strata = strata_for(&sample, wanted);
    loop {
        let scores = sample.add(&strata.draw(wanted, &mut generator))?;
        let (excess, drawn) = (excess(job, &scores[0]), sample.draws.len());
        let may_be_exact = !is_product && scoring.exact.is_none();
        if scoring.is_fixed || excess <= 1.0 || drawn + least > MOST_SAMPLES && !may_be_exact {
            return Ok(Some(scores));
        }
        wanted = further_draws(drawn, excess)
            .min(if may_be_exact { usize::MAX } else { MOST_SAMPLES - drawn })
            .next_multiple_of(least);
        if may_be_exact && drawn + wanted > problem.trips.origins.len() / 2 {
            return Ok(None);
        }
    }
}

/// The width of the interval, as a multiple of the target.
fn excess(job: &Job, score: &Score) -> f64 {
    let saved: f64 = score.gains.iter().sum();
    score.intervals.last().map_or(0.0, |(low, high)| {
        (high - low) * score.before / (2.0 * target_margin(job.problem) * saved)
    })
}

/// A growing sample, and what it says about each plan.
struct Sample<'a, T> {
    job: &'a Job<'a>,
    scale: Scale,
    plans: &'a [Vec<Node>],
    workers: usize,
    ranking: Ranking,
    /// Kept between rounds if there is just one.
    only_leg: Option<Leg<T>>,
    draws: Vec<Draw>,
    /// By plan, and then by draw.
    findings: Vec<Vec<Finding>>,
    /// While the sample is a pilot: what each node seems to save.
    pilot: Option<Vec<f32>>,
    widening: f64,
}

impl<T: Number> Sample<'_, T> {
    fn add(&mut self, draws: &[Draw]) -> Result<Vec<Score>> {
        self.draws.extend(draws);
        self.findings.resize(self.plans.len(), Vec::new());
        let mut scores = Vec::new();
        for (plan, picks) in self.plans.iter().enumerate() {
            let mut found = vec![Finding::default(); draws.len()];
            let mut own_gains = Vec::new();
            for start in Leg::<T>::starts(picks) {
                let leg = self
                    .only_leg
                    .take()
                    .map_or_else(|| Leg::new(self.job, self.scale, picks, start), Ok)?;
                self.search(&leg, picks, start, draws, &mut found)?;
                own_gains.extend(&leg.own_gains);
                self.only_leg =
                    (self.plans.len() == 1 && Leg::<T>::starts(picks).count() == 1).then_some(leg);
            }
            self.findings[plan].extend(found);
            scores.push(summarize(
                self.job,
                self.scale,
                &self.draws,
                &self.findings[plan],
                &own_gains,
                self.widening,
            ));
        }
        Ok(scores)
    }

    /// Adds one leg of a plan to the findings of `draws`.
    fn search(
        &mut self,
        leg: &Leg<T>,
        picks: &[Node],
        start: usize,
        draws: &[Draw],
        findings: &mut [Finding],
    ) -> Result<()> {
        let (job, trips, directions) =
            (self.job, &self.job.problem.trips, directions(self.job).len());
        let is_product = matches!(trips.form, Form::Product(_));
        let factor = if is_product { 2.0 / directions as f64 } else { 1.0 };
        let share = |draw: &Draw| draw.factor * trips.leaving[draw.node as usize] / trips.total;
        let batches = SampledBatches {
            scale: self.scale,
            picks: picks.to_vec(),
            start,
            nodes: draws.iter().map(|draw| draw.node).collect(),
            ranking: std::mem::take(&mut self.ranking.by_node),
            shares: self.pilot.is_some().then(|| draws.iter().map(share).collect()),
        };
        let count = draws.len().div_ceil(T::LANES) * directions;
        let seconds = count as f64 * batch_seconds(job);
        job.control.begin(SampledBatches::STAGE, count);
        // A pilot has few batches, and each returns a figure for every node.
        let results = if self.pilot.is_none() && job.sends(seconds) {
            job.send(&batches, count, seconds)?
        } else {
            batches.search(job, leg, self.workers, 0..count)?
        };
        self.ranking.by_node = batches.ranking;
        let known = findings.first().map_or(0, |finding| finding.saved.len());
        for finding in findings.iter_mut() {
            finding
                .saved
                .resize(known + leg.own_gains.len(), finding.saved.last().copied().unwrap_or(0.0));
        }
        for (item, searched) in results.into_iter().enumerate() {
            for (sum, saving) in self.pilot.iter_mut().flatten().zip(searched.savings_by_node) {
                *sum += saving;
            }
            let findings = findings[item / directions * T::LANES..].iter_mut();
            for (lane, (finding, tally)) in findings.zip(searched.tallies).enumerate() {
                finding.before += if start == 0 { factor * tally.before } else { 0.0 };
                finding.before += searched.starts.get(lane).unwrap_or(&0.0);
                finding.reach = *searched.reach.get(lane).unwrap_or(&finding.reach);
                let mut so_far = 0.0;
                for (saved, step) in finding.saved[known..].iter_mut().zip(tally.saved) {
                    so_far += factor * step;
                    *saved += so_far;
                }
            }
        }
        Ok(())
    }
}

fn summarize(
    job: &Job,
    scale: Scale,
    draws: &[Draw],
    findings: &[Finding],
    own_gains: &[f64],
    widening: f64,
) -> Score {
    let problem = job.problem;
    let total =
        |value: &dyn Fn(&Finding) -> f64| estimate(draws, &|index| value(&findings[index])).total;
    let at_origins =
        problem.delays.iter().zip(&problem.trips.leaving).map(|(delay, demand)| delay * demand);
    let known: f64 = if problem.reaches_component() { at_origins.sum() } else { 0.0 };
    let before = known + total(&|finding| finding.before);
    let slack = if scale.is_rounded { 2.0 * ROUNDING } else { 1e-9 };

    let mut score = Score { before, samples: draws.len(), ..Score::default() };
    let (mut own, mut saved) = (0.0, 0.0);
    for (step, own_gain) in own_gains.iter().enumerate() {
        own += own_gain;
        let so_far = (own + total(&|finding| finding.saved[step])).clamp(saved, before.max(saved));
        score.gains.push(so_far - saved);
        saved = so_far;
        let reduction = if saved > 0.0 { saved / before } else { 0.0 };
        // The reduction is a ratio of two estimates, so its noise is that of these residuals.
        let residuals = estimate(draws, &|index| {
            findings[index].saved[step] - reduction * findings[index].before
        });
        let (low, high) = interval(
            own.min(saved),
            Estimate {
                total: (saved - own).max(0.0),
                point: widening * residuals.point,
                ..residuals
            },
            before,
            draws.len(),
        );
        score.intervals.push((low * (1.0 - slack), (high * (1.0 + slack)).min(1.0)));
    }
    score.after = before - saved;
    score.unreachable_pairs = total(&|finding| finding.reach.missed_pairs);
    score.unreachable_demand = total(&|finding| finding.reach.missed_demand);
    score.trips = (problem.trips.total - score.unreachable_demand).max(0.0);
    score
}
