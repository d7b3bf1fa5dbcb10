//! Chooses the evaluator that gives a task's exact gains fastest.

use super::matrix::Matrix;
use super::objective::Combined;
use super::pairs::{Tiles, tiles};
use super::trips::{self, KeptRows, Lengths, TripSet, TripTable};
use super::{Branching, Evaluator, Start};
use crate::model::Pick;
use crate::paths::{Precision, Scale};
use crate::runtime::{Need, Result};
use crate::task::Task;

/// Runs `method` on exact gains for `pool`, which ascends. It may apply up to `picks` picks, and it
/// runs again if the number type proves too narrow.
pub(crate) fn with_exact<R>(
    task: &Task,
    pool: &[Pick],
    picks: usize,
    need: Need,
    method: &mut dyn FnMut(Start) -> Result<R>,
) -> Result<R> {
    let Some(job) = task.plain() else {
        return method(&|| Ok(whole_table(task, pool, None, 1, need)? as Box<dyn Evaluator>));
    };
    let tiles = tiles(job, pool.len() / 4);
    job.widening(Precision::Exact, &mut |scale| {
        method(&|| {
            crate::simd::for_width!(scale.width, |T| Ok(match &tiles {
                Some(tiles) =>
                    Box::new(Tiles::<T>::new(job, scale, tiles, picks)?) as Box<dyn Evaluator>,
                None => Box::new(Matrix::<T>::new(job, scale, pool, need)?),
            }))
        })
    })
}

/// Every trip against `pool`, with room for `forks` forks. Ceilings need [`Scale::REAL`].
pub(crate) fn whole_table<'a>(
    task: &'a Task,
    pool: &[Pick],
    scale: Option<Scale>,
    forks: usize,
    need: Need,
) -> Result<Box<dyn Branching + 'a>> {
    let counts_start = task.objective.threshold().is_some();
    let (mut tables, mut bytes) = (Vec::new(), 0usize);
    for (job, _) in task.counted() {
        let sites = job.problem.sites(pool);
        let narrowest =
            scale.map_or_else(|| job.scales(Precision::Exact).map(|scales| scales[0]), Ok)?;
        let each = trips::bytes(
            TripSet::whole_shape(job.problem),
            sites.len(),
            narrowest.width,
            task.objective,
        );
        bytes = bytes.saturating_add(each.saturating_mul(forks + 1));
        job.reserve(bytes, need)?;
        let trips = TripSet::whole(job.problem);
        let measure = &mut |scale| Lengths::by_sweeps(job, scale, &trips, counts_start);
        let lengths = match scale {
            Some(scale) => measure(scale)?,
            None => job.widening(Precision::Exact, measure)?,
        };
        tables.push(TripTable::new(
            job,
            &trips,
            &lengths,
            sites,
            task.objective,
            &mut KeptRows::default(),
        )?);
    }
    Ok(Box::new(Combined::new(task, tables, 1)))
}

/// The memory of one fork of [`whole_table`] in real numbers.
pub(crate) fn exact_bytes(task: &Task, pool: &[Pick]) -> usize {
    let of = |job: &crate::job::Job| {
        trips::bytes(
            TripSet::whole_shape(job.problem),
            job.problem.sites(pool).len(),
            Scale::REAL.width,
            task.objective,
        )
    };
    task.counted().map(|(job, _)| of(job)).fold(0, usize::saturating_add)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paths::Precision;
    use crate::task::Objective;
    use crate::testing::{Features, assert_close, for_problems, value};

    /// Buys picks in a fixed, scattered order, and checks every gain on the way.
    fn follow(task: &Task, evaluator: &mut dyn Evaluator, pool: &[Pick]) -> Result<()> {
        let (problem, threshold) = (task.job().problem, task.objective.threshold());
        let mut selection = task.selection(f64::INFINITY);
        for turn in 0..4 {
            let (offers, so_far) =
                (selection.offers(pool), value(problem, &selection.picks, threshold));
            for (offer, gain) in offers.iter().zip(evaluator.gains(&offers)?) {
                assert_close(
                    so_far + gain,
                    value(problem, &selection.with(&[offer.pick]).picks, threshold),
                );
            }
            let Some(offer) = offers.iter().rev().nth(turn * 3) else { break };
            evaluator.apply(selection.add(offer.pick))?;
        }
        Ok(())
    }

    #[test]
    fn a_table_of_trips_gives_the_true_gains_of_nodes_links_and_groups() {
        for objective in [Objective::Total, Objective::Noticeable(0.25), Objective::Noticeable(1.0)]
        {
            for_problems(80, Features { nodes: 11, listed: true, projects: true }, |task| {
                let (task, pool) =
                    (Task { objective, ..task.clone() }, task.catalogue.candidates(9.0));
                follow(&task, &mut *whole_table(&task, &pool, None, 1, ("", ""))?, &pool)
            });
        }
    }

    #[test]
    fn tiles_and_the_matrix_give_the_true_gains_of_nodes() {
        for_problems(80, Features { nodes: 11, listed: true, projects: false }, |task| {
            let (job, pool) = (task.job(), task.catalogue.candidates(9.0));
            let tiles = tiles(job, usize::MAX).unwrap();
            crate::job::with_number!(job, Precision::Exact, |T, scale| {
                follow(task, &mut Tiles::<T>::new(job, scale, &tiles, 4)?, &pool)?;
                follow(task, &mut Matrix::<T>::new(job, scale, &pool, ("", ""))?, &pool)
            })
        });
    }
}
