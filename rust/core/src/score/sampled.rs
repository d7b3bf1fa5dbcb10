//! Estimated totals with a 95% interval, from searches at a stratified sample of nodes.
//!
//! What a pick saves on the trips that start at its own node is known exactly, and the sample only
//! estimates the rest. A first sample is stratified by distance from the plan. Its searches also show
//! roughly what every node saves, so unless its interval is narrow and sure, it serves as the pilot of a fresh
//! sample that is stratified by those savings, and that grows until its interval is narrow.

use super::replay::{Leg, Replay};
use super::standings::Standings;
use super::strata::{Draw, Strata, estimate};
use super::{Score, Scoring};
use crate::demand::Form;
use crate::error::Result;
use crate::gains::Reach;
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::parallel;
use crate::sampling::{Purpose, generator};
use crate::search::{Engine, Number, Precision, Scale, Trail, typical, with_number};

/// The sample grows until the interval reaches at most this share of the reduction to either side.
const TARGET_MARGIN: f64 = 0.1;
/// Only a plan that saves this share may be reported from the pilot.
const BROAD_REDUCTION: f64 = 0.02;
const MOST_SAMPLES: usize = 8_192;
/// Delays may be rounded to this share of the least cut. The interval is widened to cover that.
const ROUNDING: f64 = 1.0 / 16_384.0;

pub(super) fn score(job: &Job, plans: &[Vec<Node>], scoring: &Scoring) -> Result<Vec<Score>> {
    let problem = job.problem;
    let cuts = plans.iter().flat_map(|picks| problem.changes(picks)).map(|change| change.cut());
    let usual = typical(problem.amounts(), problem.num_nodes() + problem.graph.link_delays().len());
    let finest = cuts.filter(|&cut| cut > 0.0).fold(usual, f64::min);
    with_number!(job, Precision::Within(finest * ROUNDING), |T, scale| run::<T>(
        job, scale, plans, scoring
    ))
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
) -> Result<Vec<Score>> {
    let (problem, n) = (job.problem, job.problem.num_nodes());
    let longest = plans.iter().map(Vec::len).max().unwrap_or(0);
    let least = (2 * T::LANES).max(64);
    let findings_bytes =
        scoring.samples.unwrap_or(0).saturating_mul(plans.len() * (96 + 8 * longest));
    let pilot_bytes = 4 * n * problem.directions().len() * least / T::LANES;
    let shared = (Trail::<T>::bytes(job, longest) + pilot_bytes).saturating_add(findings_bytes);
    let workers = job.workers(shared, n * 65, "scoring")?;
    let standings =
        Standings::by_distance(job, &*Engine::<T>::after(job, scale, &[])?, &plans.concat())?;
    let mut survey = Survey::<T> {
        job,
        scale,
        plans,
        workers,
        standings,
        only_leg: None,
        draws: Vec::new(),
        findings: Vec::new(),
        pilot: None,
    };
    let mut generator = generator(job.seed, Purpose::Scoring);
    let strata_for = |survey: &Survey<T>, count: usize| {
        Strata::new(problem, survey.standings.origins(job), (count / 4).clamp(1, 256))
    };

    let mut wanted = scoring.samples.unwrap_or(least);
    let is_product = matches!(problem.trips.form, Form::Product(_));
    if is_product && (wanted > least || !scoring.is_fixed) {
        survey.pilot = Some(vec![0.0; n]);
        let scores = survey.add(&strata_for(&survey, least).draw(least, &mut generator))?;
        // Where few trips save anything, a sample looks narrow just when it has missed them.
        let is_broad = |score: &Score| score.after <= (1.0 - BROAD_REDUCTION) * score.before;
        if wanted <= least && excess(&scores) <= 1.0 && scores.iter().all(is_broad) {
            return Ok(scores);
        }
        survey.standings.by_savings(job, &survey.pilot.take().unwrap_or_default())?;
        (survey.draws, survey.findings) = (Vec::new(), Vec::new());
    }
    let strata = strata_for(&survey, wanted);
    loop {
        let scores = survey.add(&strata.draw(wanted, &mut generator))?;
        let (excess, drawn) = (excess(&scores), survey.draws.len());
        if scoring.is_fixed || excess <= 1.0 || drawn + least > MOST_SAMPLES {
            return Ok(scores);
        }
        let more = (drawn as f64 * (excess * excess - 1.0).clamp(0.25, 3.0)) as usize;
        wanted = more.min(MOST_SAMPLES - drawn).next_multiple_of(least);
    }
}

/// The widest interval, as a multiple of the target.
fn excess(scores: &[Score]) -> f64 {
    let excess = |score: &Score| {
        let (low, high) = score.intervals.last()?;
        Some((high - low) * score.before / (2.0 * TARGET_MARGIN * score.gains.iter().sum::<f64>()))
    };
    scores.iter().filter_map(excess).fold(0.0, f64::max)
}

/// A growing sample, and what it says about each plan.
struct Survey<'a, T> {
    job: &'a Job<'a>,
    scale: Scale,
    plans: &'a [Vec<Node>],
    workers: usize,
    standings: Standings,
    /// Kept between rounds if there is just one.
    only_leg: Option<Leg<T>>,
    draws: Vec<Draw>,
    /// By plan, and then by draw.
    findings: Vec<Vec<Finding>>,
    /// While the sample is a pilot: what each node seems to save.
    pilot: Option<Vec<f32>>,
}

impl<T: Number> Survey<'_, T> {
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
                self.search(&leg, start == 0, draws, &mut found)?;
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
            ));
        }
        Ok(scores)
    }

    /// Adds one leg of a plan to the findings of `draws`.
    fn search(
        &mut self,
        leg: &Leg<T>,
        is_first: bool,
        draws: &[Draw],
        findings: &mut [Finding],
    ) -> Result<()> {
        let (job, problem) = (self.job, self.job.problem);
        // With product demand a node speaks for trips in both directions, which one search shows
        // if links are two-way. Listed demand is sampled by origin alone.
        let is_product = matches!(problem.trips.form, Form::Product(_));
        let directions = if is_product { problem.directions() } else { &[Direction::Forward] };
        let factor = if is_product { 2.0 / directions.len() as f64 } else { 1.0 };
        let firsts = (0..draws.len()).step_by(T::LANES);
        let tasks: Vec<_> =
            firsts.flat_map(|first| directions.iter().map(move |&d| (first, d))).collect();
        job.control.begin("scoring on a sample", tasks.len());
        let results = parallel::map_with(
            &tasks,
            self.workers,
            || leg.trail.engine.block(),
            |labels, &(first, direction)| {
                let draws = &draws[first..draws.len().min(first + T::LANES)];
                let sources: Vec<Node> = draws.iter().map(|draw| draw.node).collect();
                let replay = leg.search(job, direction, &sources, labels)?;
                let reach = (is_first && direction == Direction::Forward).then(|| replay.reach());
                let is_last = direction == directions[directions.len() - 1];
                let starts = (is_first && is_last)
                    .then(|| start_delays(job, &replay, &sources, reach.as_deref()));
                let pilot = self.pilot.is_some().then(|| {
                    let share = |draw: &Draw| {
                        draw.factor * problem.trips.leaving[draw.node as usize]
                            / problem.trips.total
                    };
                    replay.savings_by_node(&draws.iter().map(share).collect::<Vec<_>>())
                });
                let tallies = replay.tallies(Some(&self.standings.by_node))?;
                job.control.advance(1);
                Ok((tallies, reach, starts, pilot))
            },
        )?;
        let known = findings.first().map_or(0, |finding| finding.saved.len());
        for finding in findings.iter_mut() {
            finding
                .saved
                .resize(known + leg.own_gains.len(), finding.saved.last().copied().unwrap_or(0.0));
        }
        for ((first, _), (tallies, reach, starts, pilot)) in tasks.into_iter().zip(results) {
            if let Some((sums, savings)) = self.pilot.as_mut().zip(pilot) {
                sums.iter_mut().zip(savings).for_each(|(sum, saving)| *sum += saving);
            }
            for (lane, (finding, tally)) in findings[first..].iter_mut().zip(tallies).enumerate() {
                finding.before += if is_first { factor * tally.before } else { 0.0 };
                finding.before += starts.as_ref().map_or(0.0, |starts| starts[lane]);
                finding.reach = reach.as_ref().map_or(finding.reach, |reach| reach[lane]);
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

/// The sampled nodes' shares of the time that trips spend at their origins, unless a closed form has it.
fn start_delays<T: Number>(
    job: &Job,
    replay: &Replay<T>,
    sources: &[Node],
    reach: Option<&[Reach]>,
) -> Vec<f64> {
    let problem = job.problem;
    let delay = |node: Node| problem.delays[node as usize];
    match &problem.trips.form {
        _ if problem.reaches_component() => vec![0.0; sources.len()],
        // Counted at the destination, where every sample sees the few origins with huge delays.
        Form::Product(product) => {
            let weighted = |node: Node| product.weight(node) * delay(node);
            let share = |(&node, sum): (&Node, f64)| product.weight(node) * (sum - weighted(node));
            sources.iter().zip(replay.sums_over_reached(weighted)).map(share).collect()
        }
        Form::Listed(_) => sources
            .iter()
            .zip(reach.unwrap_or(&[]))
            .map(|(&node, reach)| delay(node) * reach.demand)
            .collect(),
    }
}

fn summarize(
    job: &Job,
    scale: Scale,
    draws: &[Draw],
    findings: &[Finding],
    own_gains: &[f64],
) -> Score {
    let problem = job.problem;
    let total =
        |value: &dyn Fn(&Finding) -> f64| estimate(draws, |index| value(&findings[index])).total;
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
        if saved == 0.0 {
            // Nothing was seen. By the rule of three, a saving could still touch this share of the trips.
            score.intervals.push((0.0, (3.0 / draws.len() as f64).min(1.0)));
            continue;
        }
        let reduction = saved / before;
        let residual =
            |index: usize| findings[index].saved[step] - reduction * findings[index].before;
        // Savings are skewed to the right. So the interval is even on a log scale, a tenth wider than
        // Student's, and has room for a draw or two of a kind that the sample happened to miss.
        let unseen = 1.5 * (saved - own).max(0.0) / draws.len() as f64;
        let stretch =
            ((1.1 * estimate(draws, residual).margin + unseen) / saved + slack).min(30.0).exp();
        score.intervals.push((reduction / stretch, (reduction * stretch).min(1.0)));
    }
    score.after = before - saved;
    score.unreachable_pairs = total(&|finding| finding.reach.missed_pairs);
    score.unreachable_demand = total(&|finding| finding.reach.missed_demand);
    score.trips = (problem.trips.total - score.unreachable_demand).max(0.0);
    score
}
