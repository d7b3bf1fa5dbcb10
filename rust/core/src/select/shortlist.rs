//! `auto` on a large network.
//!
//! A round screens every node on a few thousand pairs along a trial plan, and shortlists those that
//! lead at any step. The shortlist is then judged on millions of pairs, by greedy and swaps. Further
//! rounds, with fresh and larger samples, follow while a rival pick may still be clearly better.
//!
//! Where no node stands out, the screen's noise hides the best ones, and each pick makes its own
//! surroundings better. Wider rounds then follow the latest greedy plan for as long as it improves.

use std::collections::BTreeSet;

use super::improve::Improver;
use super::sizes::Sizes;
use super::{Choice, Effort, Request, auto, baselines, greedy, racing, ranking_precision};
use crate::basket::{Basket, Bid, Rank};
use crate::error::Result;
use crate::gains::{Gains, SampleSize, Screen, Table, tiles};
use crate::graph::Node;
use crate::job::Job;
use crate::sampling::{Generator, PairSampler, Purpose, generator};
use crate::search::{Number, Scale, with_number};

/// Delays may be rounded to this share of a typical upgrade.
const ROUNDING: f64 = 1.0 / 500.0;

/// No node stands out if the last on the shortlist seems to gain this share of what the first does.
const FLAT: f64 = 0.25;

/// A rival that seems to save this share of what the plan does may truly be the better one.
const CLOSE: f64 = 0.7;

pub(super) fn choose(job: &Job, request: &Request, choice: &mut Choice) -> Result<()> {
    with_number!(job, ranking_precision(job, ROUNDING), |T, scale| {
        if racing::fits::<T>(job, request.effort) && !job.forced.large {
            racing::choose::<T>(job, scale, request, choice)
        } else {
            Rounds::new::<T>(job, scale, request).run::<T>(choice)
        }
    })
}

/// The `count` best single upgrades with their gains, which are estimates on a large network.
pub fn runners_up(job: &Job, count: usize) -> Result<Vec<(Node, f64)>> {
    let problem = job.problem;
    let dearest = problem.graph.nodes().map(|node| problem.cost(node)).fold(0.0, f64::max);
    let request = Request { budget: dearest, ..Request::default() };
    let gains: Vec<(Node, f64)> =
        if problem.num_nodes() <= auto::EXACT_NODES || problem.trips.origins.is_empty() {
            problem.graph.nodes().zip(crate::measures::gains(job)?).collect()
        } else {
            with_number!(job, ranking_precision(job, ROUNDING), |T, scale| {
                Rounds { picks: 1, ..Rounds::new::<T>(job, scale, &request) }.first_gains::<T>()
            })?
        };
    let bids = gains.into_iter().filter(|entry| entry.1 > 0.0).map(|(node, gain)| Bid {
        node,
        gain,
        score: gain,
    });
    let mut bids = bids.collect();
    Bid::keep_best(&mut bids, count);
    Ok(bids.into_iter().map(|bid| (bid.node, bid.gain)).collect())
}

struct Rounds<'a> {
    job: &'a Job<'a>,
    scale: Scale,
    budget: f64,
    effort: Effort,
    picks: usize,
    sizes: Sizes,
    /// The origins, with neighbours together.
    order: Vec<Node>,
    pool: BTreeSet<Node>,
    /// The plan of the `degree` baseline.
    hubs: Vec<Node>,
    screening: Generator,
    judging: Generator,
}

impl<'a> Rounds<'a> {
    fn new<T: Number>(job: &'a Job, scale: Scale, request: &Request) -> Self {
        let (problem, Request { budget, effort, .. }) = (job.problem, *request);
        let picks = problem.most_picks(budget);
        let (screening, judging) =
            (generator(job.seed, Purpose::Screening), generator(job.seed, Purpose::Shortlist));
        let hubs = baselines::hubs(job, budget);
        let sizes = Sizes::new::<T>(job, effort, picks);
        Self {
            job,
            scale,
            budget,
            effort,
            picks,
            sizes,
            order: problem.origins_by_place(),
            pool: hubs.iter().copied().collect(),
            hubs,
            screening,
            judging,
        }
    }

    fn run<T: Number>(mut self, choice: &mut Choice) -> Result<()> {
        let (job, budget, sizes) = (self.job, self.budget, self.sizes);
        *choice = Choice::new(Vec::new(), "greedy on screened pairs");
        let (mut origins, mut wide_rounds) = (sizes.first_origins, 0);
        let is_flat = self.screen::<T>(&mut choice.picks, sizes.shortlist)?;
        loop {
            let base = self.table::<T>(origins)?;
            let mut road = Vec::new();
            greedy::guarded(job, budget, || base.copy(), &mut road)?;
            let earlier = std::mem::replace(&mut choice.picks, road.clone());
            let seen = if base.is_partial() {
                format!("{origins} sampled")
            } else {
                format!("all {}", self.order.len())
            };
            choice.route = format!(
                "greedy with swaps on a shortlist of {} nodes and {seen} origins",
                self.pool.len()
            );
            let allowance = self.effort.pick([0, 1_500_000_000, 20_000_000_000]);
            let mut improver = Improver::new(&base, budget, &mut choice.picks, allowance)?;
            let is_progress = wide_rounds == 0
                || improver.worth(&[], &road)?
                    > improver.worth(&[], &earlier)? * (1.0 + sizes.tolerance);
            improver.consider(&earlier)?;
            // Hubs can be worth more together than any greedy step shows.
            improver.consider(&self.hubs)?;
            let count = if is_flat && is_progress && wide_rounds < sizes.wide_rounds {
                wide_rounds += 1;
                self.pool = [&base.contenders()[..], &self.hubs, improver.plan()]
                    .concat()
                    .into_iter()
                    .collect();
                self.add_surroundings(&road, sizes.wide_shortlist / 2);
                sizes.wide_shortlist
            } else {
                if wide_rounds > 0 {
                    improver.focus_on_contenders();
                }
                improver.run(false)?;
                road = improver.plan().to_vec();
                if origins >= sizes.most_origins
                    || !base.is_partial()
                    || improver.doubt <= sizes.tolerance * improver.worth(&[], &road)?
                {
                    let is_close = is_flat
                        && self.may_run_off(&road)
                        && improver.worth(&[], &self.hubs)? > CLOSE * improver.worth(&[], &road)?;
                    drop(improver);
                    drop(base);
                    return if is_close { self.run_off::<T>(choice) } else { Ok(()) };
                }
                sizes.shortlist
            };
            drop(improver);
            drop(base);
            self.screen::<T>(&mut road, count)?;
            origins = sizes.most_origins.min(4 * origins);
        }
    }

    /// Whether a run-off has a rival to `plan`, and more destinations to show.
    fn may_run_off(&self, plan: &[Node]) -> bool {
        self.effort > Effort::Quick
            && self.order.len() > self.sizes.destinations
            && self.hubs.iter().any(|hub| !plan.contains(hub))
    }

    /// Chooses again among the plan's nodes and the hubs, with more destinations.
    ///
    /// A node that is no hub owes much of its gain to the few destinations around it, so a sample of
    /// them flatters whichever nodes won on it.
    fn run_off<T: Number>(mut self, choice: &mut Choice) -> Result<()> {
        self.pool = choice.picks.iter().chain(&self.hubs).copied().collect();
        self.sizes.destinations *= 6;
        let base = self.table::<T>(self.sizes.first_origins / 2)?;
        let mut mixed = Vec::new();
        greedy::guarded(self.job, self.budget, || base.copy(), &mut mixed)?;
        let mut improver = Improver::new(&base, self.budget, &mut choice.picks, 0)?;
        improver.consider(&mixed)?;
        improver.consider(&self.hubs)?;
        choice.route += ", then a run-off";
        Ok(())
    }

    /// Adds to the pool up to `count` candidates near `plan`, the nearest first.
    fn add_surroundings(&mut self, plan: &[Node], count: usize) {
        let (problem, empty) = (self.job.problem, Basket::new(self.job.problem, self.budget));
        let (mut near, mut room): (BTreeSet<Node>, _) = (plan.iter().copied().collect(), count);
        for _hop in 0..2 {
            let ring: BTreeSet<Node> =
                near.iter().flat_map(|&node| problem.graph.touching(node)).collect();
            let is_open = |node: &Node| empty.offer(*node).is_some() && problem.may_help(*node);
            let best = self.best_guesses(ring.difference(&near).copied().filter(is_open), room);
            room -= best.len();
            self.pool.extend(&best);
            near.extend(best);
        }
    }

    /// The `count` best of `nodes` by a score that takes no search.
    fn best_guesses(&self, nodes: impl Iterator<Item = Node>, count: usize) -> Vec<Node> {
        let score = |node| auto::guess(self.job, &self.job.problem.change(node, 0));
        let mut guesses = nodes.map(|node| Bid { node, gain: 0.0, score: score(node) }).collect();
        Bid::keep_best(&mut guesses, count);
        guesses.iter().map(|bid| bid.node).collect()
    }

    fn first_gains<T: Number>(mut self) -> Result<Vec<(Node, f64)>> {
        self.screen::<T>(&mut Vec::new(), self.sizes.shortlist)?;
        let changes: Vec<_> =
            self.pool.iter().map(|&node| self.job.problem.change(node, 0)).collect();
        let gains = self.table::<T>(self.sizes.first_origins)?.gains(&changes)?;
        Ok(self.pool.into_iter().zip(gains).collect())
    }

    fn table<T: Number>(&mut self, origins: usize) -> Result<Table<'a, T>> {
        let pool: Vec<Node> = self.pool.iter().copied().collect();
        let size = SampleSize { origins, destinations: self.sizes.destinations };
        Table::sampled(self.job, self.scale, &pool, &self.order, size, &mut self.judging)
    }

    /// Adds to the pool the `count` nodes that rank best at some step of `plan`. Where the plan
    /// ends, the screen's own leaders carry it on. Returns whether no node stands out.
    fn screen<T: Number>(&mut self, plan: &mut Vec<Node>, count: usize) -> Result<bool> {
        let (job, problem) = (self.job, self.job.problem);
        let candidates = greedy::pool(job, self.budget);
        if candidates.len() <= count {
            self.pool.extend(candidates);
            return Ok(false);
        }
        let Some(sampler) = PairSampler::new(problem) else { return Ok(false) };
        let (groups, side) = self.sizes.screen;
        let mut screen = match tiles(job, 2 * groups * side) {
            Some(tiles) => Screen::<T>::exact(job, self.scale, &tiles, self.picks)?,
            None => Screen::sampled(
                job,
                self.scale,
                &sampler,
                (groups, side),
                self.picks,
                &mut self.screening,
            )?,
        };
        let mut basket = Basket::new(problem, self.budget);
        let mut rankings = Vec::new();
        while basket.picks.len() < self.picks && basket.has_offers() {
            job.control.begin("screening nodes", self.picks);
            job.control.advance(basket.picks.len());
            let mut bids = screen.bids(&basket, Rank::GainPerCost)?;
            if basket.picks.is_empty() && problem.has_unequal_costs() {
                let mut by_gain = bids.iter().map(|bid| Bid { score: bid.gain, ..*bid }).collect();
                Bid::keep_best(&mut by_gain, count / 4);
                rankings.push(by_gain);
            }
            Bid::keep_best(&mut bids, count);
            // One pick changes less and less as a plan grows, so the screens thin out.
            let stride = 1 + basket.picks.len() / 5;
            let before = basket.picks.len();
            let planned = plan.iter().skip(before).copied().collect::<Vec<_>>();
            for node in planned.into_iter().chain(bids.iter().map(|bid| bid.node)) {
                if basket.picks.len() < before + stride && basket.offer(node).is_some() {
                    let change = basket.add(node);
                    if basket.picks.len() < self.picks {
                        screen.apply(&change)?;
                    }
                }
            }
            rankings.push(bids);
            if basket.picks.len() == before {
                break;
            } else if basket.picks.len() > plan.len() {
                plan.clone_from(&basket.picks);
            }
        }

        let mut shortlist: BTreeSet<Node> = plan.iter().copied().collect();
        for place in 0..count {
            if shortlist.len() < count {
                shortlist
                    .extend(rankings.iter().filter_map(|bids| bids.get(place)).map(|bid| bid.node));
            }
        }
        // Without hubs, few sampled pairs pass any one node, and degree is the steadier sign.
        let guesses = if problem.graph.layout().is_deep { self.picks } else { count / 4 };
        let guesses = self.best_guesses(candidates.into_iter(), guesses);
        self.pool.extend(shortlist.into_iter().chain(guesses));
        let is_flat = |bids: &Vec<Bid>| {
            bids.get(count - 1).is_some_and(|bid| bid.score > FLAT * bids[0].score)
        };
        Ok(rankings.iter().any(is_flat))
    }
}
