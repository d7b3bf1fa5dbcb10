//! Decides among a few plans on every trip, where a sample could have them in the wrong order.

use crate::model::Pick;
use crate::runtime::Result;
use crate::score::{Score, Scoring, score};
use crate::task::{Objective, Task};

/// The best of `plans`, or the first of those that differ only by rounding.
pub(super) fn best(task: &Task, mut plans: Vec<Vec<Pick>>) -> Result<Vec<Pick>> {
    let mut seen = Vec::new();
    plans.retain(|picks| {
        let mut sorted = picks.clone();
        sorted.sort_unstable();
        seen.push(sorted);
        !seen[..seen.len() - 1].contains(&seen[seen.len() - 1])
    });
    let mut best = (0, (0.0, 0.0));
    if plans.len() > 1 {
        let scores = score(task, &plans, &Scoring { exact: Some(true), ..Scoring::default() })?;
        for (place, own) in scores.iter().map(|scores| worth(task, scores)).enumerate() {
            let is_above = |own: f64, other: f64| own > other * (1.0 + 1e-9);
            if is_above(own.0, best.1.0) || !is_above(best.1.0, own.0) && is_above(own.1, best.1.1)
            {
                best = (place, own);
            }
        }
    }
    Ok(plans.swap_remove(best.0))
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
