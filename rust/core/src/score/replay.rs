//! Replays a plan on the trips of a batch of searches, so that one search serves every step.

use crate::demand::{Form, Product};
use crate::error::Result;
use crate::gains::reach;
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::problem::Change;
use crate::search::{Engine, Lanes, Number, Scale, Trail, simd};

/// Sums over the trips of one searched node, as delays weighted by demand. Inner distances only.
#[derive(Debug, Clone, Default)]
pub(super) struct Tally {
    pub before: f64,
    pub after: f64,
    /// For each pick of the leg.
    pub saved: Vec<f64>,
}

/// A stretch of a plan that is short enough for one trail.
pub(super) struct Leg<T> {
    pub trail: Trail<T>,
    /// What each pick saves on the trips that start at its node.
    pub own_gains: Vec<f64>,
}

/// Splits each trip between its two ends, so that no node's share dwarfs the rest.
///
/// A trip's saving is counted at the end that is farther from the plan, since the few nodes next to
/// an upgrade save on all their trips. Its length is counted at the nearer end, since the few
/// nodes behind a huge delay are far from everything.
#[derive(Clone, Copy)]
pub(super) struct Ranks<'a>(pub &'a [u32]);

impl<T: Number> Leg<T> {
    /// Where each leg of a plan starts. Even an empty plan has one.
    pub fn starts(picks: &[Node]) -> impl Iterator<Item = usize> + use<T> {
        (0..picks.len().max(1)).step_by(Trail::<T>::CAPACITY)
    }

    pub fn new(job: &Job, scale: Scale, picks: &[Node], start: usize) -> Result<Self> {
        let end = picks.len().min(start + Trail::<T>::CAPACITY);
        let changes = &job.problem.changes(&picks[..end])[start..];
        let mut trail = Trail::new(Engine::after(job, scale, &picks[..start])?);
        trail.extend(job, changes)?;
        let own_gain = |(index, change): (usize, &Change)| {
            let labels: &[[T; 1]] =
                bytemuck::cast_slice(trail.marks[index].row(Direction::Forward));
            change.cut() * reach(job, &trail.engine, &[change.node], labels)[0].demand
        };
        let own_gains = changes.iter().enumerate().map(own_gain).collect();
        Ok(Self { trail, own_gains })
    }

    /// The tally of each of `sources`, whose search in `direction` gave `labels`.
    pub fn replay(
        &self,
        job: &Job,
        direction: Direction,
        sources: &[Node],
        labels: &[T::Line],
        ranks: Option<Ranks>,
    ) -> Result<Vec<Tally>> {
        let (engine, marks) = (&self.trail.engine, &self.trail.marks);
        // For each pick: the way to its node, as it is by then, and across it.
        let mut routes: Vec<(T::Line, &[T])> = Vec::with_capacity(marks.len());
        for mark in marks {
            let there = routes
                .iter()
                .fold(labels[mark.slot], |best, (line, row)| best.least(line.plus(row[mark.slot])));
            routes.push((there.plus(mark.crossing), mark.row(direction)));
        }
        let mut tallies = match &job.problem.trips.form {
            Form::Product(product) => {
                simd!(job, replay_product(job, product, engine, sources, labels, &routes, ranks))?
            }
            Form::Listed(listed) => {
                let tally = |(lane, &source): (usize, &Node)| {
                    let mut tally = Tally { saved: vec![0.0; routes.len()], ..Tally::default() };
                    for &(_, destination, weight) in listed.from(source) {
                        let slot = engine.slot(destination);
                        let mut trip = labels[slot].as_ref()[lane];
                        tally.before += weight * trip.or_zero().units();
                        for ((line, row), saved) in routes.iter().zip(&mut tally.saved) {
                            let through = line.as_ref()[lane].plus(row[slot]);
                            *saved += weight * trip.above(through).units();
                            trip = trip.least(through);
                        }
                        tally.after += weight * trip.or_zero().units();
                    }
                    job.control.check().map(|()| tally)
                };
                sources.iter().enumerate().map(tally).collect::<Result<_>>()?
            }
        };
        for tally in &mut tallies {
            let sums = [&mut tally.before, &mut tally.after].into_iter().chain(&mut tally.saved);
            sums.for_each(|sum| *sum *= engine.scale.unit);
        }
        Ok(tallies)
    }
}

#[inline(always)]
fn replay_product<T: Number>(
    job: &Job,
    product: &Product,
    engine: &Engine<T>,
    sources: &[Node],
    labels: &[T::Line],
    routes: &[(T::Line, &[T])],
    ranks: Option<Ranks>,
) -> Result<Vec<Tally>> {
    let mut own_ranks = [0; 64];
    if let Some(Ranks(ranks)) = ranks {
        own_ranks.iter_mut().zip(sources).for_each(|(own, &source)| *own = ranks[source as usize]);
    }
    let (mut before, mut after) = ([0.0; 64], [0.0; 64]);
    let mut saved = vec![[0.0; 64]; routes.len()];
    for (slot, (&node, &line)) in engine.nodes.iter().zip(labels).enumerate() {
        job.control.poll(slot)?;
        let weight = product.weight(node);
        if weight == 0.0 {
            continue;
        }
        // A trip of length zero adds nothing and saves nothing, which is how a lane is left out.
        let mut trips = line.zip(line, |trip, _| trip.or_zero());
        let mut lengths = trips;
        if let Some(Ranks(ranks)) = ranks {
            let rank = ranks[node as usize];
            for (lane, &own) in own_ranks[..T::LANES].iter().enumerate() {
                let trip = lengths.as_ref()[lane];
                trips.as_mut()[lane] = if rank < own { trip } else { T::ZERO };
                lengths.as_mut()[lane] = if rank < own { T::ZERO } else { trip };
            }
        }
        add::<T>(&mut before, &lengths, weight);
        for ((there, row), saved) in routes.iter().zip(&mut saved) {
            let through = there.plus(row[slot]);
            let saving = trips.above(through);
            if !saving.is_zero() {
                add::<T>(saved, &saving, weight);
                trips = trips.least(through);
            }
        }
        if ranks.is_none() {
            add::<T>(&mut after, &trips, weight);
        }
    }
    let tally = |(lane, &source): (usize, &Node)| {
        let own = product.weight(source);
        Tally {
            before: own * before[lane],
            after: own * after[lane],
            saved: saved.iter().map(|sums| own * sums[lane]).collect(),
        }
    };
    Ok(sources.iter().enumerate().map(tally).collect())
}

#[inline(always)]
pub(super) fn add<T: Number>(sums: &mut [f64; 64], line: &T::Line, weight: f64) {
    for (sum, value) in sums.iter_mut().zip(line.as_ref()) {
        *sum += weight * value.units();
    }
}
