//! The searches at a stratified sample's nodes, a batch at a time.

use std::ops::Range;

use super::replay::{Leg, Position, Replay, Tally};
use crate::errand::{Errand, Piece};
use crate::eval::{PickRows, Reach};
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::model::Form;
use crate::paths::Scale;
use crate::runtime::{Result, parallel, wired};
use crate::simd::{Number, for_width};

/// One leg of a plan, for each batch of nodes in each of the [`directions`].
pub(crate) struct SampledBatches {
    pub(super) scale: Scale,
    pub(super) picks: Vec<Node>,
    pub(super) start: usize,
    pub(super) nodes: Vec<Node>,
    pub(super) ranking: Vec<Position>,
    /// In a pilot: the share of all demand that each node stands for.
    pub(super) shares: Option<Vec<f64>>,
}

wired!(SampledBatches: scale, picks, start, nodes, ranking, shares);

/// What a batch found. All but the last are by lane, and all but the first may be empty.
pub(crate) struct Searched {
    pub(super) tallies: Vec<Tally>,
    pub(super) reach: Vec<Reach>,
    pub(super) starts: Vec<f64>,
    pub(super) savings_by_node: Vec<f32>,
}

wired!(Searched: tallies, reach, starts, savings_by_node);

/// With product demand a node speaks for trips in both directions, which one search shows if links are
/// two-way. Listed demand is sampled by origin alone.
pub(super) fn directions<'a>(job: &Job<'a>) -> &'a [Direction] {
    match job.problem.trips.form {
        Form::Product(_) => job.problem.graph.directions(),
        Form::Listed(_) => &[Direction::Forward],
    }
}

impl Errand for SampledBatches {
    const STAGE: &'static str = "scoring on a sample";
    type Part = Searched;

    fn run(self, Piece { job, items, .. }: Piece) -> Result<Vec<Searched>> {
        for_width!(self.scale.width, |T| {
            let rows = PickRows::<T>::bytes(job, self.picks.len());
            let workers = job.workers(rows, job.problem.num_nodes() * 65, "scoring")?;
            let leg = Leg::<T>::new(job, self.scale, &self.picks, self.start)?;
            self.search(job, &leg, workers, items)
        })
    }
}

impl SampledBatches {
    pub(super) fn search<T: Number>(
        &self,
        job: &Job,
        leg: &Leg<T>,
        workers: usize,
        items: Range<usize>,
    ) -> Result<Vec<Searched>> {
        let (directions, is_first) = (directions(job), self.start == 0);
        parallel::map_with(
            items,
            workers,
            || leg.pick_rows.hierarchy.block(),
            |labels, item| {
                let (first, turn) = (item / directions.len() * T::LANES, item % directions.len());
                let lanes = first..self.nodes.len().min(first + T::LANES);
                let sources = &self.nodes[lanes.clone()];
                let replay = leg.search(job, directions[turn], sources, labels)?;
                let is_forward = directions[turn] == Direction::Forward;
                let reach = if is_first && is_forward { replay.reach() } else { Vec::new() };
                let starts = if is_first && turn + 1 == directions.len() {
                    start_delays(job, &replay, sources, &reach)
                } else {
                    Vec::new()
                };
                let savings_by_node = match &self.shares {
                    Some(shares) => replay.savings_by_node(&shares[lanes]),
                    None => Vec::new(),
                };
                let tallies = replay.tallies(Some(&self.ranking))?;
                job.control.advance(1);
                Ok(Searched { tallies, reach, starts, savings_by_node })
            },
        )
    }
}

/// The sampled nodes' shares of the time that trips spend at their origins, unless a closed form has it.
fn start_delays<T: Number>(
    job: &Job,
    replay: &Replay<T>,
    sources: &[Node],
    reach: &[Reach],
) -> Vec<f64> {
    let problem = job.problem;
    let delay = |node: Node| problem.delays[node as usize];
    match &problem.trips.form {
        _ if problem.reaches_component() => vec![0.0; sources.len()],
        // Counted at the destination, where every sample sees the few origins with huge delays.
        Form::Product(product) => {
            let weighted = |node: Node| product.weight(node) * delay(node);
            let share = |(&node, sum): (&Node, f64)| product.weight(node) * (sum - weighted(node));
            sources.iter().zip(replay.sums_over_reached(weighted)).map(share).collect()
        }
        Form::Listed(_) => {
            sources.iter().zip(reach).map(|(&node, reach)| delay(node) * reach.demand).collect()
        }
    }
}
