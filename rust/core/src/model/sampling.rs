//! Seeded random draws of pairs and nodes, in proportion to demand.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::demand::Form;
use super::problem::Problem;
use crate::graph::Node;
use crate::runtime::parallel;

/// A named generator, so that a seed means the same in every release of `rand`.
pub(crate) type Generator = Xoshiro256PlusPlus;

/// What draws are for. Each purpose has its own stream, so scoring never sees a choosing sample.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Purpose {
    Pairs,
    Trial,
    Choosing,
    Restarts,
    Baseline,
    Scoring,
    Examples,
    Judging,
}

pub(crate) fn generator(seed: u64, purpose: Purpose) -> Generator {
    let mut generator = Generator::seed_from_u64(seed);
    (0..purpose as usize).for_each(|_| generator.jump());
    generator
}

pub(crate) fn running_sums(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    weights
        .map(|weight| {
            sum += weight;
            sum
        })
        .collect()
}

/// The item whose stretch of the running `sums` holds `point`.
pub(crate) fn locate(sums: &[f64], point: f64) -> usize {
    sums.partition_point(|&sum| sum <= point).min(sums.len() - 1)
}

/// `count` of `nodes`, in proportion to their demand, spread evenly along the list.
///
/// The points follow van der Corput's sequence from a random start, so each draw is unbiased and
/// every prefix is spread evenly too.
pub(crate) fn spread_draws(
    problem: &Problem,
    nodes: &[Node],
    count: usize,
    generator: &mut Generator,
) -> Vec<Node> {
    let sums = running_sums(nodes.iter().map(|&node| problem.trips.leaving[node as usize]));
    let Some(&total) = sums.last() else { return Vec::new() };
    let start: f64 = generator.random();
    let point = |index: u32| (start + f64::from(index.reverse_bits()) / 2f64.powi(32)).fract();
    (0..count as u32).map(|index| nodes[locate(&sums, point(index) * total)]).collect()
}

/// Draws ordered pairs with replacement. Pairs in two components count for nothing, and are skipped.
pub(crate) struct PairSampler<'a> {
    problem: &'a Problem,
    origins: &'a [Node],
    demand_sums: &'a [f64],
    weight_sums: &'a [f64],
}

/// What a [`PairSampler`] looks its draws up in.
pub(crate) struct Urn {
    /// The origins, component by component.
    origins: Vec<Node>,
    demand_sums: Vec<f64>,
    /// Running sums of the node weights within each component, or of the pairs within each origin.
    weight_sums: Vec<f64>,
}

impl Urn {
    pub fn new(problem: &Problem) -> Self {
        let (trips, layout) = (&problem.trips, problem.graph.layout());
        let component = |node: Node| layout.component[node as usize];
        let origins = match layout.num_components() {
            1 => trips.origins.clone(),
            _ => parallel::sorted_by_key(&trips.origins, component),
        };
        let demand_sums = running_sums(origins.iter().map(|&node| trips.leaving[node as usize]));
        let mut weight_sums = Vec::new();
        match &trips.form {
            Form::Product(product) => {
                for nodes in origins.chunk_by(|&a, &b| component(a) == component(b)) {
                    weight_sums
                        .extend(running_sums(nodes.iter().map(|&node| product.weight(node))));
                }
            }
            Form::Listed(listed) => {
                for pairs in listed.pairs.chunk_by(|a, b| a.0 == b.0) {
                    weight_sums.extend(running_sums(pairs.iter().map(|pair| pair.2)));
                }
            }
        }
        Self { origins, demand_sums, weight_sums }
    }
}

impl<'a> PairSampler<'a> {
    /// `None` when there is no pair to draw.
    pub fn new(problem: &'a Problem, urn: &'a Urn) -> Option<Self> {
        let Urn { origins, demand_sums, weight_sums } = urn;
        (!origins.is_empty()).then_some(Self { problem, origins, demand_sums, weight_sums })
    }

    /// The demand that draws stand for.
    pub fn total(&self) -> f64 {
        self.demand_sums[self.demand_sums.len() - 1]
    }

    pub fn draw(&self, generator: &mut Generator) -> (Node, Node) {
        let index = locate(self.demand_sums, generator.random::<f64>() * self.total());
        (self.origins[index], self.destination(index, generator.random()))
    }

    /// `count` pairs from a Latin hypercube: each end comes up about as often as its demand says, so a large
    /// sample has less noise than independent draws.
    pub fn draw_evenly(&self, count: usize, generator: &mut Generator) -> Vec<(Node, Node)> {
        let mut columns: Vec<usize> = (0..count).collect();
        columns.shuffle(generator);
        let mut within = |slice: usize| (slice as f64 + generator.random::<f64>()) / count as f64;
        let pair = |(row, column): (usize, usize)| {
            let index = locate(self.demand_sums, within(row) * self.total());
            (self.origins[index], self.destination(index, within(column)))
        };
        columns.into_iter().enumerate().map(pair).collect()
    }

    /// One origin, with `count` destinations.
    pub fn draw_fan(&self, count: usize, generator: &mut Generator) -> Vec<(Node, Node)> {
        let index = locate(self.demand_sums, generator.random::<f64>() * self.total());
        (0..count)
            .map(|_| (self.origins[index], self.destination(index, generator.random())))
            .collect()
    }

    /// The one that has `share` of the origin's demand before it.
    fn destination(&self, index: usize, share: f64) -> Node {
        let origin = self.origins[index];
        if let Form::Listed(listed) = &self.problem.trips.form {
            let sums = &self.weight_sums[listed.range(origin)];
            return listed.from(origin)[locate(sums, share * sums[sums.len() - 1])].1;
        }
        let component = |node: Node| self.problem.graph.components()[node as usize];
        let (first, end) = match self.problem.graph.layout().num_components() {
            1 => (0, self.origins.len()),
            _ => (
                self.origins.partition_point(|&node| component(node) < component(origin)),
                self.origins.partition_point(|&node| component(node) <= component(origin)),
            ),
        };
        let (earlier, later) = (&self.weight_sums[first..index], &self.weight_sums[index + 1..end]);
        let own_sum = self.weight_sums[index];
        let below = earlier.last().copied().unwrap_or(0.0);
        let point = share * (below + later.last().map_or(0.0, |sum| sum - own_sum));
        if point < below || later.is_empty() {
            self.origins[first + locate(earlier, point)]
        } else {
            self.origins[index + 1 + locate(later, own_sum + point - below)]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Features, for_problems};

    #[test]
    fn even_draws_follow_demand() {
        const COUNT: usize = 20_000;
        for_problems(30, Features { nodes: 8, listed: true, projects: false }, |task| {
            let (problem, mut generator) = (task.job().problem, generator(0, Purpose::Choosing));
            let Some(sampler) = task.job().sampler() else { return Ok(()) };
            let pairs = sampler.draw_evenly(COUNT, &mut generator);
            let expected = |demand: f64| demand / sampler.total() * COUNT as f64;
            for origin in problem.graph.nodes() {
                let leaving = pairs.iter().filter(|pair| pair.0 == origin).count() as f64;
                assert!((leaving - expected(problem.trips.leaving[origin as usize])).abs() <= 2.0);
                for &(_, destination) in pairs.iter().filter(|pair| pair.0 == origin).take(8) {
                    let drawn = pairs.iter().filter(|&&pair| pair == (origin, destination)).count();
                    let mean = expected(problem.trips.weight(origin, destination));
                    assert!((drawn as f64 - mean).abs() <= 5.0 * mean.sqrt());
                }
            }
            Ok(())
        });
    }
}
