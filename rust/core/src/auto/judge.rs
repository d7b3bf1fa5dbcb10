//! Decides among a few plans that the stages' sample could have in the wrong order.
//!
//! Where that is quick, they are scored on every trip. Elsewhere each is scored on a stratified sample of
//! its own, which is densest where it saves most. Such a sample is several times as sharp as one that must
//! serve every plan, but cannot guide a search.

use super::tuning::{
    DOUBLING_PICKS, JUDGED_RIVALS, JUDGING_WORK, RUN_OFF, RUN_OFF_NOISE, RUN_OFF_RIVALS,
    RUN_OFF_SHARE, Tuning,
};
use crate::job::Job;
use crate::model::{Form, Pick};
use crate::runtime::{Result, sort_by};
use crate::score::{Score, Scoring, estimated_reduction, exact_work, score};
use crate::task::{Objective, Task};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Judge {
    /// On every trip.
    Exact,
    /// By a run-off among up to so many plans.
    Sampled(usize),
    /// The stages' own order stands.
    None,
}

impl Judge {
    /// The best that is affordable for plans of `picks`, if a search from one node takes `site_work`.
    pub fn within(task: &Task, tuning: &Tuning, picks: usize, site_work: f64) -> Self {
        let Some(job) = task.plain().filter(|_| tuning.heeds_rivals) else { return Self::None };
        let rounds = RUN_OFF.iter().map(|&(share, origins)| share * origins as f64);
        let each = rounds.sum::<f64>() * site_work * (1.0 + picks as f64 / DOUBLING_PICKS);
        let count = (RUN_OFF_SHARE * tuning.work.2 / each) as usize;
        if exact_work(job.problem) <= JUDGING_WORK {
            Self::Exact
        } else if count >= RUN_OFF_RIVALS.0 && matches!(job.problem.trips.form, Form::Product(_)) {
            Self::Sampled(count.min(RUN_OFF_RIVALS.1))
        } else {
            Self::None
        }
    }

    /// The most plans that it takes.
    pub fn room(self) -> usize {
        match self {
            Self::Exact => JUDGED_RIVALS,
            Self::Sampled(count) => count,
            Self::None => 1,
        }
    }

    /// The best of `plans`, or the first of those that differ only by rounding.
    pub fn best(self, task: &Task, mut plans: Vec<Vec<Pick>>) -> Result<Vec<Pick>> {
        let mut seen = Vec::new();
        plans.retain(|picks| {
            let mut sorted = picks.clone();
            sorted.sort_unstable();
            seen.push(sorted);
            !seen[..seen.len() - 1].contains(&seen[seen.len() - 1])
        });
        let best = match self {
            _ if plans.len() < 2 => 0,
            Self::Exact => on_every_trip(task, &plans)?,
            Self::Sampled(_) => run_off(task.job(), &plans)?,
            Self::None => 0,
        };
        Ok(plans.swap_remove(best))
    }
}

/// Each round scores the best of the last on a larger sample. Returns the winner's place.
fn run_off(job: &Job, plans: &[Vec<Pick>]) -> Result<usize> {
    let mut field: Vec<(usize, f64)> = (0..plans.len()).map(|place| (place, 0.0)).collect();
    let mut sampled = 0;
    for (round, (share, origins)) in RUN_OFF.into_iter().enumerate() {
        field.truncate(((share * plans.len() as f64) as usize).max(2));
        for (place, tally) in &mut field {
            *tally += origins as f64 * estimated_reduction(job, &plans[*place], origins, round)?;
        }
        sort_by(&mut field, |a, b| b.1.total_cmp(&a.1));
        sampled += origins;
        let least = field[0].1 - field[0].1.abs() * RUN_OFF_NOISE / (sampled as f64).sqrt();
        field.retain(|&(_, tally)| tally >= least);
        if field.len() == 1 {
            break;
        }
    }
    Ok(field[0].0)
}

fn on_every_trip(task: &Task, plans: &[Vec<Pick>]) -> Result<usize> {
    let exactly = Scoring { exact: Some(true), ..Scoring::default() };
    let worths: Vec<(f64, f64)> = match task.plain() {
        // What each pick saves is of no interest here, and takes most of a score's time.
        Some(job) => {
            let total_after = |picks: &Vec<Pick>| {
                let after = job.problem.after(picks, job.control)?;
                Ok((-score(&Task::of(job.on(&after)), &[Vec::new()], &exactly)?[0][0].before, 0.0))
            };
            plans.iter().map(total_after).collect::<Result<_>>()?
        }
        None => score(task, plans, &exactly)?.iter().map(|scores| worth(task, scores)).collect(),
    };
    let is_above = |own: f64, other: f64| own > other + 1e-12 * other.abs();
    let better = |best: usize, place: usize| {
        let (own, other) = (worths[place], worths[best]);
        let wins =
            is_above(own.0, other.0) || !is_above(other.0, own.0) && is_above(own.1, other.1);
        if wins { place } else { best }
    };
    Ok((1..plans.len()).fold(0, better))
}

/// What the objective rises with, and the saving that breaks a tie.
fn worth(task: &Task, scores: &[Score]) -> (f64, f64) {
    let saved = |score: &Score| score.gains.iter().sum::<f64>();
    let weighted = |value: &dyn Fn(&Score) -> f64| {
        scores.iter().zip(&task.scenarios).map(|(score, scenario)| scenario.1 * value(score)).sum()
    };
    let reduction = |score: &Score| saved(score) / score.before.max(f64::MIN_POSITIVE);
    let value = match task.objective {
        Objective::Total => weighted(&saved),
        Objective::Worst => scores.iter().map(reduction).fold(f64::INFINITY, f64::min),
        Objective::Noticeable(_) => {
            weighted(&|score| score.trips * score.noticed.last().map_or(0.0, |last| last.0))
        }
    };
    (value, weighted(&saved))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Features, assert_close, for_problems, value};

    /// Each candidate with the next, and the first plan once more.
    fn plans(task: &Task) -> Vec<Vec<Pick>> {
        let mut plans: Vec<_> =
            task.catalogue.candidates(6.0).chunks(2).map(<[_]>::to_vec).collect();
        plans.push(plans.first().cloned().unwrap_or_default());
        plans
    }

    /// What the judge's choice saves, and what the best plan does.
    fn savings(judge: Judge, task: &Task) -> Result<(f64, f64)> {
        let (saved, plans) = (|picks: &[Pick]| value(task.job().problem, picks, None), plans(task));
        let best = plans.iter().map(|picks| saved(picks)).fold(0.0, f64::max);
        Ok((saved(&judge.best(task, plans)?), best))
    }

    #[test]
    fn the_exact_judge_finds_the_best_plan() {
        for projects in [false, true] {
            for_problems(60, Features { nodes: 20, listed: true, projects }, |task| {
                let (chosen, best) = savings(Judge::Exact, task)?;
                assert_close(chosen, best);
                Ok(())
            });
        }
    }

    #[test]
    fn a_run_off_finds_a_plan_near_the_best() {
        for_problems(40, Features { nodes: 30, listed: false, projects: false }, |task| {
            let (chosen, best) = savings(Judge::Sampled(16), task)?;
            assert!(chosen >= 0.95 * best, "{chosen} against {best}");
            Ok(())
        });
    }
}
