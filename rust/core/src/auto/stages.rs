//! Searches on ever larger samples of trips, until the answer is clear or the allowance is spent.
//!
//! Each stage has a new pool: the picks that did well in the last one, and those that look best beside
//! its plan. It starts from the last stage's plans, so what it gains on them shows how much was in doubt.

use super::backbones;
use super::judge::Judge;
use super::partners::{Partners, nodes};
use super::pull::Pulls;
use super::shortlist::Shortlist;
use super::tuning::{
    CHEAP_SHARE, CLOSE, DEAR_SHARE, DEEP_PARTNERS_SHARE, GROWTH, HEARD_NOISE, MOST_LINES,
    MOST_SITES, NEAR, NOISE, PARTNERS, PARTNERS_SHARE, PROPOSING_STAGES, ROUND, SCREEN_SHARE,
    Tuning,
};
use crate::eval::{Size, Survey};
use crate::model::sampling::{Purpose, generator};
use crate::model::{Gain, Offer, Pick, Rank};
use crate::runtime::{Result, parallel};
use crate::select::restarts::{Limits, Search, depth};
use crate::select::runs::LINE_WORK;
use crate::select::{Choice, Found, Pool, Request, Space, baselines};
use crate::task::Task;

struct Stages<'a> {
    task: &'a Task<'a>,
    tuning: Tuning,
    budget: f64,
    candidates: Vec<Pick>,
    survey: Survey<'a>,
    partners: Partners<'a>,
    /// Only where many picks come close, on a small world.
    pulls: Option<Pulls<'a>>,
    /// Backbones that owe nothing to a sample.
    proposals: Vec<Vec<Pick>>,
    /// How many sites a pool may hold beside its leaders.
    room: usize,
    size: Size,
    /// About how many picks a plan has.
    picks: usize,
    /// The work that all stages may take: as a rule, and if the answer stays in much doubt.
    usual: f64,
    allowance: f64,
    spent: f64,
}

/// Improves on the plan in `choice`, which always holds the best so far. Returns it with its close
/// rivals, and the judge that should decide among them: `judge` if given, or else the best that is affordable.
pub(super) fn run(
    task: &Task,
    request: &Request,
    choice: &mut Choice,
    judge: Option<Judge>,
) -> Result<(Judge, Vec<Vec<Pick>>)> {
    let mut stages = Stages::new(task, request)?;

    let mut generator = generator(task.runtime.seed, Purpose::Restarts);
    let mut plans: Vec<Vec<Pick>> =
        Some(choice.picks.clone()).filter(|picks| !picks.is_empty()).into_iter().collect();
    stages.draw()?;
    let mut pool = stages.first_pool(&choice.picks)?;
    let judge = judge.unwrap_or_else(|| stages.judge());
    for stage in 0.. {
        let in_use = pool.picks.len().min(pool.leaders.len() + stages.picks * PARTNERS / 2);
        let table = stages.survey.table(&pool.picks, 2 * in_use, depth(stages.picks))?;
        let space = Space { base: &*table, empty: task.selection(request.budget), pool: &pool };
        task.runtime.control.begin("choosing upgrades", 1);
        let earlier =
            plans.first().map_or(Ok(0.0), |plan| space.value(plan).map(|found| found.value))?;
        let search = Search::run(
            task,
            &space,
            &plans,
            &stages.proposals,
            stages.limits(in_use, stage),
            &mut generator,
        )?;
        let finalists = search.finalists(stages.tuning.finalists);
        plans = finalists.into_iter().map(|Found { picks, .. }| picks).collect();
        plans[0] = space.tidy(&plans[0])?;
        *choice = Choice::new(plans[0].clone(), stages.route(stage + 1));
        task.runtime.control.advance(1);
        stages.spent += LINE_WORK * search.work() as f64 / task.counted().count() as f64;
        stages.picks = plans[0].len().max(1);

        let doubt = 1.0 - earlier / search.plans[0].value.max(f64::MIN_POSITIVE);
        let is_whole = stages.survey.is_exact() && pool.leaders.len() == stages.candidates.len();
        let saved_trips = stages.survey.trips() as f64 * space.load(&plans[0])?.0.reduction();
        let noise = stages.pulls.as_ref().map_or(0.0, |_| NOISE / saved_trips.max(1.0).sqrt());
        // One quiet stage does not settle a close race between two valleys.
        let heeds_rivals = stages.tuning.heeds_rivals;
        let is_close = heeds_rivals && stage < 2 && search.has_rival(CLOSE.max(noise))?;
        let is_narrowed =
            stage > 0 || stages.is_dear() && (!heeds_rivals || search.is_settled()?);
        let is_quiet = match stage {
            0 => {
                is_narrowed
                    && stages.survey.trips().min(stages.size.trips)
                        >= stages.tuning.trips_per_pick * stages.picks
            }
            _ => doubt < stages.tuning.clear,
        };
        let is_clear = is_quiet && !is_close;
        if is_whole || is_clear || !stages.grow(doubt) {
            plans.truncate(1);
            for rival in search.rivals(judge.room() - 1, CLOSE.max(HEARD_NOISE * noise)) {
                plans.push(space.tidy(&rival.picks)?);
            }
            break;
        }
        let records = search.records.0.clone();
        drop(search);
        drop(table);
        if stage + 1 >= PROPOSING_STAGES {
            stages.proposals.clear();
        }
        let leaders = stages.next_leaders(&plans, &pool, &records)?;
        stages.draw()?;
        pool = stages.next_pool(leaders, &plans.concat(), is_narrowed)?;
    }
    stages.spend_the_rest(choice, &pool.leaders)?;
    stages.survey.finish(&choice.picks);
    plans[0] = choice.picks.clone();
    Ok((judge, plans))
}

impl<'a> Stages<'a> {
    fn new(task: &'a Task<'a>, request: &Request) -> Result<Self> {
        let (tuning, graph, catalogue) = (
            Tuning::of(request.effort).for_objective(task.objective),
            &task.job().problem.graph,
            &task.catalogue,
        );
        let candidates = catalogue.candidates(request.budget);
        // Plans lean to cheap picks, but not to the very cheapest.
        let price = crate::paths::typical(candidates.iter().map(|&pick| catalogue.cost(pick)));
        let picks = catalogue
            .most_picks(request.budget)
            .min((2.0 * request.budget / price) as usize)
            .max(1);
        let (usual, allowance) = tuning.allowances(graph.num_nodes() + graph.num_arcs(), picks);
        let size = Size {
            trips: tuning.first_trips.max(64 * picks).min(1 << 16),
            work: allowance * tuning.first_share,
        };
        Ok(Self {
            task,
            tuning,
            budget: request.budget,
            candidates,
            survey: Survey::new(task)?,
            partners: Partners::new(task.job().problem, &[]),
            pulls: None,
            proposals: Vec::new(),
            room: 0,
            size,
            picks,
            usual,
            allowance,
            spent: 0.0,
        })
    }

    fn route(&self, stages: usize) -> String {
        let trips = if self.survey.is_exact() {
            "all trips".to_owned()
        } else {
            format!("{} sampled trips", self.survey.trips())
        };
        format!("restarts on {trips}, in {stages} {}", if stages == 1 { "stage" } else { "stages" })
    }

    /// A run-off pays only among many like valleys.
    fn judge(&self) -> Judge {
        match Judge::within(self.task, &self.tuning, self.picks, self.survey.site_work()) {
            Judge::Sampled(_) if self.pulls.is_none() => Judge::None,
            judge => judge,
        }
    }

    /// Whether the work so far is too much to repeat without cause.
    fn is_dear(&self) -> bool {
        self.spent >= self.tuning.work.2 * DEAR_SHARE
    }

    fn draw(&mut self) -> Result<()> {
        self.spent += if self.survey.is_exact() { 0.0 } else { self.survey.price(self.size).0 };

        self.survey.draw(self.size)
    }

    fn limits(&self, pool: usize, stage: usize) -> Limits {
        let Tuning { starts, breadth, finalists, patience, .. } = self.tuning;
        let starts = (breadth * starts.0, breadth * starts.1);
        let (measuring, lines) = self.survey.price(self.size);
        // On its smaller sample, a scenario affords as many runs with less work.
        let searching =
            self.survey.mean_share() * self.tuning.searching(self.allowance, self.picks);
        let work = (measuring.max(breadth as f64 * searching) / LINE_WORK) as usize;
        let finalists = (work / self.pass_lines(pool, lines)).clamp(2, finalists);
        let scenarios = self.task.counted().count();
        let run_work = self.picks * pool * lines * scenarios;
        let annealing = (self.annealing(stage) / LINE_WORK) as usize;
        Limits {
            starts,
            finalists,
            patience,
            work: work * scenarios,
            run_work,
            annealing,
            has_forked: stage > 0,
        }
    }

    /// The work of annealing. It pays only among many like valleys, and swaps picks one for one.
    fn annealing(&self, stage: usize) -> f64 {
        let is_due = self.pulls.is_some()
            && self.task.plain().is_some()
            && self.task.catalogue.ranks().len() == 1
            && self.tuning.annealing_stages.contains(&stage);
        if is_due { self.tuning.annealing(self.allowance, self.picks) } else { 0.0 }
    }

    /// What one pass of refills reads, if one gain reads `lines`.
    fn pass_lines(&self, pool: usize, lines: usize) -> usize {
        (self.picks * (2 + depth(self.picks.min(16))) * pool * lines).max(1)
    }

    fn pool_size(&self) -> usize {
        self.tuning.pool + 3 * self.picks
    }

    /// The work of a screen.
    fn screening(&self) -> f64 {
        self.allowance * SCREEN_SHARE
    }

    /// The offers after `plan`, at any price within the budget.
    fn offers(&self, plan: &[Pick]) -> Vec<Offer> {
        let mut selection = self.task.selection(self.budget).with(plan);
        selection.money = f64::INFINITY;
        selection.offers(&self.candidates)
    }

    fn first_pool(&mut self, plan: &[Pick]) -> Result<Pool> {
        let (count, work) = (self.pool_size(), self.screening());
        if self.candidates.len() <= count
            && self.task.job().problem.sites(&self.candidates).len() <= MOST_SITES
        {
            return Ok(Pool::of(self.candidates.clone()));
        }
        let (mut leaders, offers) = (Shortlist::new(self.task, plan), self.offers(&[]));
        let gains = self.survey.screen(&[], &offers, work)?;
        let guesses = self.guesses(&offers);
        leaders.add_best(&offers, &gains, count * 3 / 4);
        leaders.add_best(&offers, &self.survey.screen_levelled(&offers, work / 2.0)?, count / 8);
        let rest = count.saturating_sub(leaders.picks().len());
        leaders.add_best(&offers, &guesses, rest.max(count / 8));
        self.spent += 1.5 * work + count as f64 * self.survey.site_work();
        self.find_partners(&offers, &gains, &guesses);
        if let Some(pulls) = &self.pulls {
            let nodes = self
                .candidates
                .partition_point(|&pick| (pick as usize) < self.task.job().problem.num_nodes());
            let most = self.tuning.proposals.min(self.room / (2 * self.picks));
            let empty = self.task.selection(self.budget);
            self.proposals =
                backbones::propose(pulls, &empty, &self.candidates[..nodes], self.picks, most);
        }
        Ok(self.pool(leaders.picks(), plan, self.room))
    }

    /// A small sample cannot tell many like valleys apart, so unless the search `is_narrowed` to a few, the
    /// larger sample screens the whole network again.
    fn next_pool(&mut self, leaders: Vec<Pick>, plans: &[Pick], is_narrowed: bool) -> Result<Pool> {
        let (count, work) = (self.pool_size() / 2, self.screening());
        if is_narrowed || self.room == 0 || self.task.job().problem.graph.layout().is_deep {
            return Ok(self.pool(
                leaders,
                plans,
                self.room.min(PARTNERS * plans.len()).max(count / 4),
            ));
        }
        let (mut leaders, offers) = (Shortlist::new(self.task, &leaders), self.offers(&[]));
        let gains = self.survey.screen(&[], &offers, work)?;
        leaders.add_best(&offers, &gains, count);
        self.spent += count as f64 * self.survey.site_work();
        self.find_partners(&offers, &gains, &self.guesses(&offers));
        Ok(self.pool(leaders.picks(), plans, self.room.max(count / 4)))
    }

    fn guesses(&self, offers: &[Offer]) -> Vec<f64> {
        parallel::convert(offers, |offer| self.task.guess(offer))
    }

    /// The more picks come near the best few, the more partners a pool gets.
    fn find_partners(&mut self, offers: &[Offer], gains: &[f64], guesses: &[f64]) {
        let best =
            |scores: &[f64], count: usize| Gain::best(offers, scores, Rank::GainPerCost, count);
        let ranked = best(gains, MOST_SITES);
        let Some(par) = ranked.get(self.picks - 1).or(ranked.last()).copied() else { return };
        let near = ranked.iter().filter(|gain| gain.score >= NEAR * par.score).count();
        let is_deep = self.task.job().problem.graph.layout().is_deep;
        let share = if is_deep { DEEP_PARTNERS_SHARE } else { PARTNERS_SHARE };
        let affordable = (self.usual * share / self.survey.site_work()) as usize;
        let cheap = (self.tuning.work.2 * CHEAP_SHARE / self.survey.site_work()) as usize;
        let wanted = 4 * near.saturating_sub(self.pool_size());
        self.room = if is_deep || cheap < self.pool_size() { wanted } else { wanted.max(cheap) }
            .min(affordable);
        // A screen misses many a fair pick, so the guess has a small say.
        let fair = best(guesses, self.pool_size()).last().map_or(1.0, |guess| guess.gain);
        let promise =
            |(gain, guess): (&f64, &f64)| gain + NEAR * par.gain * (guess / fair).min(1.0);
        let promises: Vec<f64> = gains.iter().zip(guesses).map(promise).collect();
        let (problem, count) = (self.task.job().problem, 16 * (self.room + self.pool_size()));
        let ranking = |scores: &[f64]| best(scores, count).iter().map(|gain| gain.pick).collect();
        let mut rankings = vec![ranking(&promises)];
        if self.room >= self.pool_size()
            && !is_deep
            && Pulls::work(problem) <= self.usual * PARTNERS_SHARE
        {
            let pulls = self.pulls.get_or_insert_with(|| Pulls::new(problem));
            let pull = |offer: Offer| {
                nodes(problem, offer.pick).iter().map(|&node| f64::from(pulls.of(node))).sum()
            };
            rankings.push(ranking(&parallel::convert(offers, pull)));
        }
        self.partners = Partners::new(problem, &rankings);
    }

    /// `leaders` and their partners, those of `plans` first.
    fn pool(&mut self, leaders: Vec<Pick>, plans: &[Pick], room: usize) -> Pool {
        let sites = self.task.job().problem.sites(&leaders).len();
        let mut room = room.min(MOST_SITES.saturating_sub(sites));
        let most = self.tuning.table_bytes(self.task.job().problem.num_nodes());
        while room > 0 && self.survey.bytes(sites + room) > most {
            room = room * 7 / 8;
        }
        let last = (sites + room) % ROUND.0;
        if last <= room && (last as f64) < ROUND.1 * ROUND.0 as f64 && sites + room > ROUND.0 {
            room -= last;
        }
        let pool = self.partners.pool(leaders, &[plans, &self.proposals.concat()].concat(), room);
        self.spent += (pool.picks.len() - pool.leaders.len()) as f64 * self.survey.site_work();
        pool
    }

    /// Enlarges the sample as far as the allowance lets it. False if that leaves no room for another stage.
    fn grow(&mut self, doubt: f64) -> bool {
        let allowance = (self.usual * doubt / self.tuning.clear).clamp(self.usual, self.allowance);
        let pool = self.pool_size() / 2;
        for growth in [GROWTH, GROWTH.sqrt(), 1.0] {
            let size = Size {
                trips: (self.size.trips as f64 * growth) as usize,
                work: self.size.work * growth,
            };
            let (measuring, lines) = self.survey.price(size);
            let passes = 2.0 * self.pass_lines(pool, lines) as f64;
            let work = measuring
                + LINE_WORK * passes
                + self.screening()
                + pool as f64 * self.survey.site_work();
            if self.spent + work <= allowance && (growth == 1.0 || pool * lines <= MOST_LINES * 8) {
                self.size = size;
                return true;
            }
        }
        false
    }

    fn next_leaders(
        &mut self,
        plans: &[Vec<Pick>],
        last: &Pool,
        records: &[f64],
    ) -> Result<Vec<Pick>> {
        let (count, work) = (self.pool_size() / 2, self.screening());
        let is_all = last.leaders.len() == self.candidates.len();
        if is_all && last.leaders.len() <= count {
            return Ok(last.leaders.clone());
        }
        let mut leaders = Shortlist::new(self.task, &plans.concat());
        let as_free = |&pick: &Pick| Offer { pick, level: 0, cost: 1.0 };
        leaders.add_best(
            &last.picks.iter().map(as_free).collect::<Vec<_>>(),
            records,
            self.tuning.breadth * count / 2,
        );
        if !is_all {
            let mut offers = self.offers(&plans[0]);
            offers.retain(|offer| last.leaders.binary_search(&offer.pick).is_err());
            leaders.add_best(&offers, &self.survey.screen(&plans[0], &offers, work)?, count / 3);
            self.spent += work + count as f64 * self.survey.site_work();
        }
        Ok(leaders.picks())
    }

    /// A pool or a sample can run out before the money does. The rest goes by a screen.
    fn spend_the_rest(&mut self, choice: &mut Choice, pool: &[Pick]) -> Result<()> {
        let mut selection = self.task.selection(self.budget).with(&choice.picks);
        if !selection.has_offers() || self.survey.is_exact() && pool.len() == self.candidates.len()
        {
            return Ok(());
        }
        let offers = selection.offers(&self.candidates);
        let gains = self.survey.screen(&choice.picks, &offers, self.screening())?;
        let gain = |pick: Pick| {
            offers.binary_search_by_key(&pick, |offer| offer.pick).map_or(0.0, |index| gains[index])
        };
        baselines::buy(&mut selection, usize::MAX, &mut |offer| {
            gain(offer.pick) * Rank::GainPerCost.factor(offer.cost)
        });
        choice.picks.extend(
            selection
                .picks
                .split_off(choice.picks.len())
                .into_iter()
                .filter(|&pick| gain(pick) > 0.0),
        );
        Ok(())
    }
}
