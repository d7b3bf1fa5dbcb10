//! Finds groups of nodes that pay off together though each alone may save nothing, such as the slow
//! nodes in a row on a bypass. Swaps of single picks never reach them.
//!
//! The groups come from sampled trips and are only suggestions: the caller scores each in full.

use std::collections::BTreeMap;

use crate::basket::{Basket, Rank};
use crate::error::Result;
use crate::gains::Table;
use crate::graph::Node;
use crate::parallel;
use crate::sampling::{PairSampler, Purpose, generator};
use crate::search::{Number, with_simd};

const ORIGINS: usize = 32;
const TRIPS_PER_ORIGIN: usize = 32;
/// Scoring all pairs of nodes is dear, so it sees only this many of an origin's trips.
const PAIRED_TRIPS_PER_ORIGIN: usize = 3;
const LONGEST_CHAIN: usize = 6;
const SUGGESTIONS: usize = 8;

/// Members of the pool, with what they seem to save.
type Credits = BTreeMap<Vec<usize>, f64>;

/// Groups that would add to `basket`, whose picks `table` knows. Each is affordable alone.
pub(super) fn find<T: Number>(
    table: &mut Table<T>,
    basket: &Basket,
    budget: f64,
) -> Result<Vec<Vec<Node>>> {
    let (job, problem) = (table.job, table.job.problem);
    let Some(sampler) = PairSampler::new(problem) else { return Ok(Vec::new()) };
    let shape = table.panels[0].shape.clone();
    let mut generator = generator(job.seed, Purpose::Bundles);
    let fan = |_| {
        let (origin, destinations) = sampler.draw_fan(TRIPS_PER_ORIGIN, &mut generator);
        let row = shape.rows.iter().position(|&node| node == origin)?;
        Some((row, destinations.into_iter().filter_map(|node| shape.column(node)).collect()))
    };
    let fans: Vec<(usize, Vec<usize>)> = (0..ORIGINS).filter_map(fan).collect();
    let most = problem.most_picks(budget).min(LONGEST_CHAIN);
    let per_step = |node: Node| {
        problem.delay_at(node, basket.level(node).saturating_add(problem.most_steps(node, budget)))
    };
    let crossings = table
        .nodes()
        .into_iter()
        .map(|node| table.scale.number(problem.crossing(node, per_step(node))))
        .collect();
    let finder = Finder { table, crossings };

    let chains: Vec<_> = parallel::map(&fans, |(row, columns)| finder.chains(*row, columns, most))?;
    let mut by_length = vec![Credits::new(); LONGEST_CHAIN + 1];
    for (chain, saving) in chains.into_iter().flatten() {
        *by_length[chain.len()].entry(chain).or_insert(0.0) += saving;
    }
    let longer: Credits = by_length.drain(2..).flatten().collect();
    let mut sources = vec![longer];
    if most > 1 {
        sources.push(finder.pairs(&fans)?);
    }
    if problem.has_unequal_costs() || problem.step.is_some() {
        sources.extend(by_length.pop());
    }
    table.work += (ORIGINS * (most + PAIRED_TRIPS_PER_ORIGIN)) * table.pass_lines();

    let mut bundles = Vec::new();
    for credits in sources {
        let buy = |(members, saving): (Vec<usize>, f64)| {
            // With steps, the money goes round the members, so that none takes all of it.
            let (mut bundle, nodes) =
                (Basket::new(problem, budget), members.iter().map(|&m| table.pool[m].node));
            for node in nodes.clone() {
                bundle.offer(node)?;
                bundle.add(node);
            }
            while let Some(node) = nodes
                .clone()
                .filter(|&node| bundle.offer(node).is_some())
                .min_by_key(|&node| bundle.level(node))
            {
                bundle.add(node);
            }
            Some((saving * Rank::GainPerCost.factor(budget - bundle.money), bundle.picks))
        };
        let mut ranked: Vec<_> = credits.into_iter().filter_map(buy).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        bundles.extend(ranked.into_iter().take(SUGGESTIONS).map(|entry| entry.1));
    }
    Ok(bundles)
}

struct Finder<'a, 'b, T: Number> {
    table: &'b Table<'a, T>,
    /// Each member's crossing delay when lowered as far as the budget goes.
    crossings: Vec<T>,
}

impl<T: Number> Finder<'_, '_, T> {
    /// For each trip from `row`, the best path with one upgrade, with two, and so on, where that helps.
    fn chains(&self, row: usize, columns: &[usize], most: usize) -> Result<Vec<(Vec<usize>, f64)>> {
        let (job, panel) = (self.table.job, &self.table.panels[0]);
        let places = &panel.shape.places;
        let leaving =
            |layer: &[T], member: usize| layer[places[member].1].plus(self.crossings[member]);
        let mut layers = vec![panel.row(row).to_vec()];
        for _ in 0..most {
            job.control.check()?;
            let last = &layers[layers.len() - 1];
            let mut next = last.clone();
            with_simd!(job, |_simd| {
                for (member, place) in places.iter().enumerate() {
                    let through = leaving(last, member);
                    for (distance, &onward) in next.iter_mut().zip(panel.row(place.0)) {
                        *distance = distance.least(through.plus(onward));
                    }
                }
            });
            layers.push(next);
        }
        let mut chains = Vec::new();
        for (&end, depth) in
            columns.iter().flat_map(|end| (1..=most).map(move |depth| (end, depth)))
        {
            if layers[depth - 1][end].above(layers[depth][end]) == T::ZERO {
                continue;
            }
            let (mut chain, mut column) = (Vec::new(), end);
            for layer in (0..depth).rev() {
                let arrival = layers[layer + 1][column];
                let is_last_hop = |&m: &usize| {
                    leaving(&layers[layer], m).plus(panel.row(places[m].0)[column]) <= arrival
                };
                if let Some(member) = (arrival < layers[layer][column])
                    .then(|| (0..places.len()).find(is_last_hop))
                    .flatten()
                {
                    chain.push(member);
                    column = places[member].1;
                }
            }
            chain.sort_unstable();
            chain.dedup();
            chains.push((chain, layers[0][end].above(layers[depth][end]).units()));
        }
        Ok(chains)
    }

    /// For each member, the partner with which it saves most beyond what the two save alone.
    fn pairs(&self, fans: &[(usize, Vec<usize>)]) -> Result<Credits> {
        let (job, panel) = (self.table.job, &self.table.panels[0]);
        let places = &panel.shape.places;
        // For each trip: its length, and for each member the way there, the way on, and its lone saving.
        let describe = |(row, column): (usize, usize)| {
            let trip = panel.row(row)[column].or_zero();
            let there: Vec<T> = places.iter().map(|place| panel.row(row)[place.1]).collect();
            let onward = places
                .iter()
                .zip(&self.crossings)
                .map(|(place, &c)| c.plus(panel.row(place.0)[column]));
            let onward: Vec<T> = onward.collect();
            let alone: Vec<T> =
                there.iter().zip(&onward).map(|(&a, &b)| trip.above(a.plus(b))).collect();
            (trip, there, onward, alone)
        };
        let trips = fans.iter().flat_map(|(row, columns)| {
            columns.iter().take(PAIRED_TRIPS_PER_ORIGIN).map(|&c| (*row, c))
        });
        let trips: Vec<_> = trips.map(describe).collect();
        let partner = |first: usize| {
            job.control.check()?;
            let between: Vec<T> =
                places.iter().map(|place| panel.row(places[first].0)[place.1]).collect();
            let mut extras = vec![0.0; places.len()];
            with_simd!(job, |_simd| {
                for (trip, there, onward, alone) in &trips {
                    let (left, own) = (there[first].plus(self.crossings[first]), alone[first]);
                    for (((extra, &between), &onward), &alone) in
                        extras.iter_mut().zip(&between).zip(onward).zip(alone)
                    {
                        *extra += trip
                            .above(left.plus(between).plus(onward))
                            .above(own.plus(alone))
                            .units();
                    }
                }
            });
            let best = extras.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let best = best.filter(|&(second, extra)| extra > 0.0 && second != first);
            Ok(best.map(|(second, extra)| (vec![first.min(second), first.max(second)], extra)))
        };
        let partners: Vec<_> = parallel::map(0..places.len(), partner)?;
        Ok(partners.into_iter().flatten().collect())
    }
}
