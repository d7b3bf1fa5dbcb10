//! Other ways on from the first few picks of a plan. A backbone can fork early, and a refill would only
//! build the same branch again.

use super::runs::Run;
use super::space::{Found, Space};
use crate::model::{Gain, Pick, Rank};
use crate::runtime::{Result, sort_by};

/// A plan is forked after each tenth of its picks, up to this many.
const TENTHS: usize = 8;
/// Each fork tries so many next picks, if they gain this share of what the best does.
const TURNS: usize = 6;
const LEAST_SHARE: f64 = 0.2;

/// Runs of greedy from the first picks of `plan` and one that it lacks, without its others. The most
/// promising come first.
pub(super) fn forks(space: &Space, plan: &[Pick]) -> Result<Vec<Run>> {
    let picks = space.tidy(plan)?;
    let mut sizes: Vec<usize> =
        (1..=TENTHS).map(|tenths| (picks.len() * tenths).div_ceil(10)).collect();
    sizes.dedup();
    sizes.retain(|&kept| kept + 1 < picks.len());
    let ((mut state, mut selection), mut runs) = (space.load(&[])?, Vec::new());
    for kept in sizes {
        for &pick in &picks[selection.picks.len()..kept] {
            state.apply(selection.add(pick))?;
        }
        let (offers, gains) = space.gains(&mut *state, &selection, true)?;
        let mut turns = Gain::best(&offers, &gains, Rank::GainPerCost, picks.len() + TURNS);
        let least = turns.first().map_or(0.0, |best| LEAST_SHARE * best.score);
        let mut barred = picks[kept..].to_vec();
        barred.retain(|pick| !picks[..kept].contains(pick));
        turns.retain(|turn| turn.score >= least && !barred.contains(&turn.pick));
        for (place, turn) in turns.iter().take(TURNS).enumerate() {
            let start = Found { picks: [&picks[..kept], &[turn.pick]].concat(), value: 0.0 };
            let explores = (place + kept).is_multiple_of(2);
            runs.push((place, Run { start, explores, barred: barred.clone(), ..Run::default() }));
        }
    }
    sort_by(&mut runs, |a, b| a.0.cmp(&b.0));
    Ok(runs.into_iter().map(|run| run.1).collect())
}
