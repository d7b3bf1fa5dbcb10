//! Estimated totals with a 95% interval, from searches at a stratified sample of nodes.
//!
//! What a pick saves on the trips that start at its own node is known exactly. The sample only
//! estimates the rest, and it doubles until the interval is narrow.

use rayon::prelude::*;

use super::replay::{Leg, Ranks, add};
use super::strata::{Draw, Strata, estimate};
use super::{Score, Scoring};
use crate::demand::Form;
use crate::error::Result;
use crate::gains::{Reach, reach};
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::sampling::{Purpose, generator};
use crate::search::{Engine, Lanes, Number, Precision, Scale, Trail, simd, typical, with_number};

/// The sample grows until the interval reaches at most this share of the reduction to either side.
const TARGET_MARGIN: f64 = 0.08;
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
    let problem = job.problem;
    let longest = plans.iter().map(Vec::len).max().unwrap_or(0);
    let findings_bytes =
        scoring.samples.unwrap_or(0).saturating_mul(plans.len() * (96 + 8 * longest));
    let shared = Trail::<T>::bytes(job, longest).saturating_add(findings_bytes);
    let workers = job.workers(shared, problem.num_nodes() * 65, "scoring")?;
    let (order, ranks) = nearest_first::<T>(job, scale, &plans.concat())?;
    let mut wanted = scoring.samples.unwrap_or((2 * T::LANES).max(64));
    let strata = Strata::new(problem, order, (wanted / 4).clamp(1, 256));
    let mut generator = generator(job.seed, Purpose::Scoring);
    let sampler = Sampler { job, workers, ranks };
    let mut draws = Vec::new();
    let mut findings = vec![Vec::new(); plans.len()];
    let mut kept: Option<Leg<T>> = None;
    loop {
        let fresh = strata.draw(wanted, &mut generator);
        draws.extend(&fresh);
        let sources: Vec<Node> = fresh.iter().map(|draw| draw.node).collect();
        let mut scores = Vec::new();
        for (picks, findings) in plans.iter().zip(&mut findings) {
            let mut found = vec![Finding::default(); sources.len()];
            let mut own_gains = Vec::new();
            for start in Leg::<T>::starts(picks) {
                let leg = kept.take().map_or_else(|| Leg::new(job, scale, picks, start), Ok)?;
                sampler.search(&leg, start == 0, &sources, &mut found)?;
                own_gains.extend(&leg.own_gains);
                kept = (plans.len() == 1 && Leg::<T>::starts(picks).count() == 1).then_some(leg);
            }
            findings.extend(found);
            scores.push(summarize(job, scale, &draws, findings, &own_gains));
        }
        if scoring.is_fixed || 2 * draws.len() > MOST_SAMPLES || scores.iter().all(is_narrow) {
            return Ok(scores);
        }
        wanted = draws.len().next_multiple_of(T::LANES);
    }
}

fn is_narrow(score: &Score) -> bool {
    let saved: f64 = score.gains.iter().sum();
    let is_narrow =
        |(low, high): &(f64, f64)| (high - low) * score.before <= 2.0 * TARGET_MARGIN * saved;
    score.intervals.last().is_none_or(is_narrow)
}

/// The origins in order of distance from the nearest of `picks`, and every node's place in that order.
fn nearest_first<T: Number>(
    job: &Job,
    scale: Scale,
    picks: &[Node],
) -> Result<(Vec<Node>, Vec<u32>)> {
    let (problem, layout) = (job.problem, job.problem.graph.layout());
    let engine = Engine::<T>::after(job, scale, &[])?;
    let centres = if picks.is_empty() { &layout.order[..1] } else { picks };
    let rows = problem
        .directions()
        .par_iter()
        .map(|&direction| engine.search_one(job, direction, centres));
    let rows: Vec<Vec<T>> = rows.collect::<Result<_>>()?;
    let key = |(index, &node): (usize, &Node)| {
        let nearest =
            rows.iter().fold(T::INFINITY, |nearest, row| nearest.least(row[engine.slot(node)]));
        u64::from((nearest.units() as f32).to_bits()) << 32 | index as u64
    };
    let mut keys: Vec<u64> = layout.order.par_iter().enumerate().map(key).collect();
    keys.par_sort_unstable();
    job.control.check()?;
    let mut order: Vec<Node> =
        keys.par_iter().map(|&key| layout.order[key as u32 as usize]).collect();
    let mut ranks = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&node, rank)| ranks[node as usize] = rank);
    if problem.trips.origins.len() < order.len() {
        order.retain(|&node| problem.trips.leaving[node as usize] > 0.0);
    }
    Ok((order, ranks))
}

struct Sampler<'a> {
    job: &'a Job<'a>,
    workers: usize,
    ranks: Vec<u32>,
}

impl Sampler<'_> {
    /// Adds one leg of a plan to the findings at `sources`.
    fn search<T: Number>(
        &self,
        leg: &Leg<T>,
        is_first: bool,
        sources: &[Node],
        findings: &mut [Finding],
    ) -> Result<()> {
        let (job, problem, engine) = (self.job, self.job.problem, &leg.trail.engine);
        // With product demand a node speaks for trips in both directions, which one search shows
        // if links are two-way. Listed demand is sampled by origin alone.
        let is_product = matches!(problem.trips.form, Form::Product(_));
        let directions = if is_product { problem.directions() } else { &[Direction::Forward] };
        let factor = if is_product { 2.0 / directions.len() as f64 } else { 1.0 };
        let tasks: Vec<_> = (0..sources.len())
            .step_by(T::LANES)
            .flat_map(|first| directions.iter().map(move |&d| (first, d)))
            .collect();
        job.control.begin("scoring on a sample", tasks.len());
        let results = job.spread(
            tasks.len(),
            self.workers,
            || engine.block(),
            |labels, index| {
                let (first, direction) = tasks[index];
                let sources = &sources[first..sources.len().min(first + T::LANES)];
                engine.search(job, direction, sources, labels)?;
                let tallies =
                    leg.replay(job, direction, sources, labels, Some(Ranks(&self.ranks)))?;
                let reach = (is_first && direction == Direction::Forward)
                    .then(|| reach(job, engine, sources, labels));
                let is_last = direction == directions[directions.len() - 1];
                let starts = (is_first && is_last)
                    .then(|| start_delays(job, engine, sources, labels, reach.as_deref()));
                job.control.advance(1);
                Ok((tallies, reach, starts))
            },
        )?;
        let known = findings.first().map_or(0, |finding| finding.saved.len());
        for finding in findings.iter_mut() {
            finding
                .saved
                .resize(known + leg.own_gains.len(), finding.saved.last().copied().unwrap_or(0.0));
        }
        for ((first, _), (tallies, reach, starts)) in tasks.into_iter().zip(results) {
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
    engine: &Engine<T>,
    sources: &[Node],
    labels: &[T::Line],
    reach: Option<&[Reach]>,
) -> Vec<f64> {
    let problem = job.problem;
    let delay = |node: Node| problem.delays[node as usize];
    match (&problem.trips.form, reach) {
        _ if problem.reaches_component() => vec![0.0; sources.len()],
        // Counted at the destination, where every sample sees the few origins with huge delays.
        (Form::Product(product), _) => {
            let one = T::from_units(1.0);
            let sums = simd!(job, {
                let mut sums = [0.0; 64];
                for (&node, &line) in engine.nodes.iter().zip(labels) {
                    let reached =
                        line.zip(line, |trip, _| if trip.is_finite() { one } else { T::ZERO });
                    add::<T>(&mut sums, &reached, product.weight(node) * delay(node));
                }
                sums
            });
            let share = |(&node, sum): (&Node, f64)| {
                product.weight(node) * (sum - product.weight(node) * delay(node))
            };
            sources.iter().zip(sums).map(share).collect()
        }
        (Form::Listed(_), reach) => sources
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
        // Savings are skewed to the right, so the interval is even on a log scale.
        let stretch = (estimate(draws, residual).margin / saved + slack).min(30.0).exp();
        score.intervals.push((reduction / stretch, (reduction * stretch).min(1.0)));
    }
    score.after = before - saved;
    score.unreachable_pairs = total(&|finding| finding.reach.missed_pairs);
    score.unreachable_demand = total(&|finding| finding.reach.missed_demand);
    score.trips = (problem.trips.leaving.iter().sum::<f64>() - score.unreachable_demand).max(0.0);
    score
}
