//! The picks that come closest to joining a plan.

use super::shortlist::Shortlist;
use super::tuning::Tuning;
use crate::eval::{Size, Survey};
use crate::measures;
use crate::model::{Gain, Pick, Rank};
use crate::runtime::Result;
use crate::select::Effort;
use crate::task::Task;

/// The `count` best next picks after `picks`, with their gains, which are estimates on a large network.
pub fn runners_up(task: &Task, picks: &[Pick], count: usize) -> Result<Vec<(Pick, f64)>> {
    task.job().problem.check_picks(picks)?;
    let (selection, candidates) =
        (task.selection(f64::INFINITY).with(picks), task.catalogue.candidates(f64::INFINITY));
    let mut offers = selection.offers(&candidates);
    let gains = if has_exact_runners_up(task) {
        let gains = measures::gains(task, picks)?;
        offers.iter().map(|offer| gains[offer.pick as usize]).collect()
    } else {
        let (tuning, graph) = (Tuning::of(Effort::Normal), &task.job().problem.graph);
        let (mut survey, work) = (
            Survey::new(task)?,
            tuning.allowances(graph.num_nodes() + graph.num_arcs(), 1).1 / 16.0,
        );
        survey.draw(Size { trips: 4 * tuning.first_trips, work })?;
        let mut pool = Shortlist::new(task, picks);
        pool.add_best(&offers, &survey.screen(picks, &offers, work)?, 2 * count + 32);
        let pool = pool.picks();
        let (mut table, mut bought) =
            (survey.table(&pool, pool.len(), 1)?, task.selection(f64::INFINITY));
        picks.iter().try_for_each(|&pick| table.apply(bought.add(pick)))?;
        offers = selection.offers(&pool);
        table.gains(&offers)?
    };
    let gains = Gain::best(&offers, &gains, Rank::Gain, count);
    Ok(gains.into_iter().map(|gain| (gain.pick, gain.gain)).collect())
}

pub fn has_exact_runners_up(task: &Task) -> bool {
    super::is_small(task, f64::INFINITY)
}
