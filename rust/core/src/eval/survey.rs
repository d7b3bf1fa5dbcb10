//! Samples of a task's trips, of growing size, each measured in the way that is cheapest on its network.
//!
//! Work is counted in nominal nanoseconds of one thread, from sizes alone. So it is the same on every run.

use super::Branching;
use super::objective::Combined;
use super::screen::{by_crossed_searches, by_passes};
use super::trips::{self, KeptRows, Lengths, PAIR_WORK, PairLengths, Shape, TripSet, TripTable};
use crate::job::Job;
use crate::model::sampling::{Generator, Purpose, generator};
use crate::model::{Form, Offer, Pick, Site};
use crate::paths::{Precision, Scale, typical};
use crate::runtime::{Error, Result, Width};
use crate::task::{Objective, Task};

/// Crossed trips tell less than independent ones, and cost less: this many stand for one.
const CROSSED_TRIPS: usize = 4;
/// Delays may be rounded to this share of a typical cut.
const ROUNDING: f64 = 1.0 / 24.0;
/// With fewer, a sweep from each serves all its trips.
const MANY_ORIGINS: usize = 2_048;
/// The same holds if all those sweeps take less work than this.
const LITTLE_WORK: f64 = 1e9;
/// So many whole searches from the pool are kept for the next stage.
const KEPT_BATCHES: usize = 8;
const UNROUNDED_NODES: usize = 256;

/// How large a sample should be. The lesser of the two limits holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Size {
    /// In independent trips.
    pub trips: usize,
    /// For the searches from its sources.
    pub work: f64,
}

pub(crate) struct Survey<'a> {
    task: &'a Task<'a>,
    scenarios: Vec<Scenario<'a>>,
}

struct Scenario<'a> {
    job: &'a Job<'a>,
    generator: Generator,
    /// Its share of a sample's size. Scenarios draw different trips, so their noise partly cancels in a sum.
    share: f64,
    /// The scales that may still fit, narrowest first.
    scales: Vec<Scale>,
    /// The work of one search from both ends, unless the network is deep.
    pair_work: Option<f64>,
    /// The pairs so far, if they are searched one by one.
    pairs: Option<(Vec<(u32, u32)>, PairLengths)>,
    can_cross: bool,
    whole: Shape,
    sample: Option<(TripSet, Lengths)>,
    is_exact: bool,
    kept: KeptRows,
}

impl<'a> Survey<'a> {
    pub fn new(task: &'a Task<'a>) -> Result<Self> {
        let (count, total) =
            (task.counted().count(), task.counted().map(|each| each.1).sum::<f64>());
        let mut stream = generator(task.runtime.seed, Purpose::Choosing);
        let mut scenarios = Vec::new();
        for (job, weight) in task.counted() {
            let mut scenario = Scenario::new(job, task.objective, count, stream.clone())?;
            if task.objective != Objective::Worst {
                scenario.share = (weight / total).sqrt();
            }
            scenarios.push(scenario);
            stream.long_jump();
        }
        Ok(Self { task, scenarios })
    }

    /// A scenario's mean share of the size of a sample.
    pub fn mean_share(&self) -> f64 {
        let shares = self.scenarios.iter().map(|scenario| scenario.share);
        shares.sum::<f64>() / self.scenarios.len() as f64
    }

    /// Whether the sample holds every trip.
    pub fn is_exact(&self) -> bool {
        self.scenarios.iter().all(|scenario| scenario.is_exact)
    }

    /// The trips of all scenarios together.
    pub fn trips(&self) -> usize {
        self.scenarios.iter().map(|scenario| scenario.shape().trips()).sum()
    }

    /// The work of searching from one more site, in a scenario.
    pub fn site_work(&self) -> f64 {
        self.scenarios[0].source_work() * self.task.job().problem.graph.directions().len() as f64
    }

    /// For a sample of `size`: the work of measuring it, and the cache lines that one gain on it reads.
    pub fn price(&self, size: Size) -> (f64, usize) {
        let price = |scenario: &Scenario| {
            let (shape, sources) = scenario.plan(size);
            let work = match (&scenario.pairs, scenario.pair_work) {
                (Some(_), Some(each)) => each * shape.sources as f64,
                _ => scenario.source_work() * sources as f64,
            };
            (work, (shape.trips() + 4 * shape.sources) / scenario.scales[0].width.lanes() + 32)
        };
        self.scenarios
            .iter()
            .map(price)
            .fold((0.0, 0), |most, each| (each.0.max(most.0), each.1.max(most.1)))
    }

    /// Replaces the sample by one of `size`.
    pub fn draw(&mut self, size: Size) -> Result<()> {
        let counts_start = self.task.objective.threshold().is_some();
        self.scenarios.iter_mut().try_for_each(|scenario| scenario.draw(size, counts_start))
    }

    /// Leaves the searches from `picks` to the scoring.
    pub fn finish(self, picks: &[Pick]) {
        for Scenario { job, kept, .. } in self.scenarios {
            kept.bequeath(job, &job.problem.sites(picks));
        }
    }

    /// The memory of a table of so many sites.
    pub fn bytes(&self, sites: usize) -> usize {
        let bytes = |scenario: &Scenario| {
            trips::bytes(scenario.shape(), sites, scenario.scales[0].width, self.task.objective)
        };
        self.scenarios.iter().map(bytes).sum()
    }

    /// The sample against `pool`. Each thread may hold `forks` forks of it, each of which looks at
    /// `in_use` picks.
    pub fn table(
        &mut self,
        pool: &[Pick],
        in_use: usize,
        forks: usize,
    ) -> Result<Box<dyn Branching + 'a>> {
        let (task, sites) = (self.task, self.task.job().problem.sites(pool).len());
        let bytes = self.bytes(sites);
        let unused = sites - sites * in_use.min(pool.len()) / pool.len().max(1);
        let fork = bytes - (bytes - self.bytes(0)) / sites.max(1) * unused;
        let workers = task.job().workers(bytes, fork * forks, "auto")?;
        let mut tables = Vec::new();
        for Scenario { job, sample, kept, .. } in &mut self.scenarios {
            let (trips, lengths) = sample.as_ref().expect("a sample is drawn first");
            tables.push(TripTable::new(
                job,
                trips,
                lengths,
                job.problem.sites(pool),
                task.objective,
                kept,
            )?);
        }
        Ok(Box::new(Combined::new(task, tables, workers)))
    }

    /// Roughly what each of `offers` gains after `picks`, for about `work`.
    pub fn screen(&mut self, picks: &[Pick], offers: &[Offer], work: f64) -> Result<Vec<f64>> {
        self.combine(offers, &mut |scenario| {
            let delays = scenario.job.problem.delays_after(picks);
            let mut gains = scenario.screen(picks, &delays, offers, work)?;
            let problem = scenario.job.problem;
            for (gain, &offer) in gains.iter_mut().zip(offers) {
                for edit in problem.edits(offer) {
                    let Site::Node(node) = edit.site else { continue };
                    *gain += (delays[node as usize] - edit.to).max(0.0)
                        * problem.trips.leaving[node as usize];
                }
            }
            Ok(gains)
        })
    }

    /// What each of `offers` would gain if no candidate were slower than a typical node. That shows
    /// the slow nodes which trips avoid, and which only help together. It is all zeros unless `work` buys
    /// enough pairs.
    pub fn screen_levelled(&mut self, offers: &[Offer], work: f64) -> Result<Vec<f64>> {
        const PAIRS: std::ops::RangeInclusive<usize> = 32..=1024;
        self.combine(offers, &mut |scenario| {
            let (job, problem) = (scenario.job, scenario.job.problem);
            let size = (problem.num_nodes() + problem.graph.num_arcs()) as f64;
            let count = ((work / scenario.pair_work.unwrap_or(4.0 * PAIR_WORK * size)) as usize)
                .min(*PAIRS.end());
            let (level, mut delays) =
                (typical(problem.delays.iter().copied()), problem.delays.clone());
            for edit in offers.iter().flat_map(|&offer| problem.edits(offer)) {
                let Site::Node(node) = edit.site else { continue };
                delays[node as usize] = delays[node as usize].min(edit.to.max(level));
            }
            if !PAIRS.contains(&count) || delays == problem.delays {
                return Ok(vec![0.0; offers.len()]);
            }
            let found = scenario.search_pairs(job.fine_scale()?, &delays, count)?;
            Ok(by_passes(job, &found, &problem.delays, offers))
        })
    }

    fn combine(
        &mut self,
        offers: &[Offer],
        gains: &mut dyn FnMut(&mut Scenario) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let mut totals = vec![0.0; offers.len()];
        for (scenario, (_, weight)) in self.scenarios.iter_mut().zip(self.task.counted()) {
            let gains = gains(scenario)?;
            let factor = match self.task.objective {
                Objective::Worst => 1.0 / gains.iter().copied().fold(f64::MIN_POSITIVE, f64::max),
                _ => weight,
            };
            totals.iter_mut().zip(gains).for_each(|(total, gain)| *total += factor * gain);
        }
        Ok(totals)
    }
}

impl<'a> Scenario<'a> {
    fn new(
        job: &'a Job<'a>,
        objective: Objective,
        scenarios: usize,
        generator: Generator,
    ) -> Result<Self> {
        let problem = job.problem;
        if problem.graph.layout().is_deep {
            job.while_contracting(&mut || {
                let _ = (job.places(), job.origins_by_place(), job.sampler());
                job.scales(Precision::Exact).map(drop)
            })?;
        }
        let precision = if problem.num_nodes() > UNROUNDED_NODES {
            job.ranking_precision(ROUNDING)
        } else {
            Precision::Exact
        };
        let trial = trips::trial(job)?;
        let mut scenario = Self {
            job,
            generator,
            share: 1.0,
            scales: job.scales(precision)?,
            pair_work: trial.map(|trial| trial.0),
            pairs: None,
            can_cross: TripSet::can_cross(problem),
            whole: TripSet::whole_shape(problem),
            sample: None,
            is_exact: false,
            kept: KeptRows::default(),
        };
        let origins = problem.trips.origins.len();
        if let Some((_, longest)) = trial
            && origins > MANY_ORIGINS
            && origins as f64 * scenario.source_work() > LITTLE_WORK
            && trips::prefers_pairs(
                job,
                scenario.scales[0],
                scenario.whole.trips() as f64 / origins as f64,
            )?
        {
            let start = if objective.threshold().is_some() {
                2.0 * typical(problem.delays.iter().copied())
            } else {
                0.0
            };
            // The usual scale is the one that scoring will ask for too.
            let usual = Some(scenario.scales[0]).filter(|scale| scale.width != Width::F64);
            let narrower = job
                .scale_holding(longest + start, precision)?
                .filter(|scale| scale.width < scenario.scales[0].width);
            if let Some(scale) = narrower.or(usual) {
                (scenario.scales, scenario.pairs) =
                    (vec![scale], Some((Vec::new(), PairLengths::new(scale))));
                scenario.kept = KeptRows::within(job, KEPT_BATCHES / scenarios);
            }
        }
        Ok(scenario)
    }

    fn shape(&self) -> Shape {
        self.sample.as_ref().map_or(self.whole, |sample| sample.0.shape())
    }

    fn source_work(&self) -> f64 {
        trips::source_work(self.job, self.scales[0])
    }

    /// The shape of a sample of `size`, and its distinct sources at most.
    fn plan(&self, size: Size) -> (Shape, usize) {
        const LEAST_SOURCES: usize = 128;
        let size = Size {
            trips: ((size.trips as f64 * self.share) as usize).max(LEAST_SOURCES),
            work: size.work * self.share,
        };
        let trips = &self.job.problem.trips;
        let (origins, listing) =
            (trips.origins.len(), |sources| Shape { sources, diagonals: 1, is_weighted: false });
        if let (Some(_), Some(each)) = (&self.pairs, self.pair_work) {
            let count = size.trips.min((size.work / each) as usize).max(LEAST_SOURCES);
            return (
                if count >= self.whole.trips() && self.whole.diagonals == 1 {
                    self.whole
                } else {
                    listing(count)
                },
                count,
            );
        }
        let affordable = ((size.work / self.source_work()) as usize).max(LEAST_SOURCES);
        if affordable >= origins && self.whole.trips() <= CROSSED_TRIPS * size.trips {
            return (self.whole, origins);
        }
        if self.can_cross {
            let is_even =
                matches!(&trips.form, Form::Product(product) if product.weights.is_none());
            let most = if affordable < origins {
                affordable
            } else if is_even {
                origins
            } else {
                2 * origins
            };
            let sources = most.min(size.trips / 4);
            let diagonals = (CROSSED_TRIPS * size.trips / sources).min(sources);
            return (Shape { sources, diagonals, is_weighted: false }, sources);
        }
        if affordable >= origins {
            return (listing(size.trips), origins);
        }
        let fan = (size.trips / affordable)
            .clamp(1, ((self.whole.trips() + origins / 2) / origins).max(1));
        (listing(affordable.min(size.trips) * fan), affordable.min(size.trips))
    }

    fn draw(&mut self, size: Size, counts_start: bool) -> Result<()> {
        let (job, (shape, sources)) = (self.job, self.plan(size));
        if self.is_exact {
            return Ok(());
        }
        self.is_exact = shape == self.whole;
        self.sample = None;
        job.reserve(shape.trips() * 10, ("auto", crate::runtime::RAISE_LIMIT))?;
        let sampler = job.sampler();
        let trips = match (&sampler, &mut self.pairs) {
            (None, _) => TripSet::whole(job.problem),
            (Some(sampler), Some((pairs, found))) => {
                let trips = if self.is_exact {
                    (*pairs, *found) = (Vec::new(), PairLengths::new(found.scale));
                    let whole = TripSet::whole(job.problem);
                    pairs.extend(whole.sources.iter().copied().zip(whole.targets.iter().copied()));
                    whole
                } else {
                    let more = shape.sources.saturating_sub(pairs.len());
                    pairs.extend(sampler.draw_evenly(more, &mut self.generator));
                    TripSet::listing(
                        pairs.iter().copied(),
                        Some(sampler.total() / pairs.len() as f64),
                    )
                };
                let fresh = &pairs[found.units.len()..];
                job.while_contracting(&mut || found.extend(job, &job.problem.delays, fresh))?;
                let lengths = Lengths::of_pairs(job, &trips, found, counts_start, true)?;
                self.sample = Some((trips, lengths));
                return Ok(());
            }
            _ if self.is_exact => TripSet::whole(job.problem),
            _ if self.can_cross => {
                TripSet::crossed(job, shape.sources, shape.diagonals, &mut self.generator)
            }
            (Some(sampler), _) if sources == job.problem.trips.origins.len() => {
                TripSet::fans(sampler, shape.sources, 1, &mut self.generator)
            }
            (Some(sampler), _) => {
                TripSet::fans(sampler, sources, shape.sources / sources, &mut self.generator)
            }
        };
        loop {
            match Lengths::by_sweeps(job, self.scales[0], &trips, counts_start) {
                Err(Error::TooNarrow) if self.scales.len() > 1 => _ = self.scales.remove(0),
                lengths => {
                    self.sample = Some((trips, lengths?));
                    return Ok(());
                }
            }
        }
    }

    fn search_pairs(&mut self, scale: Scale, delays: &[f64], count: usize) -> Result<PairLengths> {
        let sampler = self.job.sampler();
        let pairs: Vec<_> = sampler
            .iter()
            .flat_map(|sampler| (0..count).map(move |_| sampler))
            .map(|sampler| sampler.draw(&mut self.generator))
            .collect();
        let mut found = PairLengths::new(scale);
        match found.extend(self.job, delays, &pairs) {
            Err(Error::TooNarrow) => Ok(PairLengths::new(scale)),
            outcome => outcome.map(|()| found),
        }
    }

    fn screen(
        &mut self,
        picks: &[Pick],
        delays: &[f64],
        offers: &[Offer],
        work: f64,
    ) -> Result<Vec<f64>> {
        const ENDS: (usize, usize) = (64, 2048);
        let (job, scale) = (self.job, self.scales[0]);
        match (&self.pairs, self.pair_work) {
            (Some((_, found)), Some(each)) if !job.problem.has_link_projects() => {
                if picks.is_empty() {
                    return Ok(by_passes(job, found, delays, offers));
                }
                let count = ((work / each) as usize).min(found.units.len());
                Ok(by_passes(job, &self.search_pairs(scale, delays, count)?, delays, offers))
            }
            _ => {
                let each = 4.0 * trips::sweep_work(job, scale);
                let ends = ((work / each) as usize).clamp(ENDS.0, ENDS.1);
                by_crossed_searches(job, scale, picks, offers, ends, &mut self.generator)
            }
        }
    }
}
