//! Brandes' betweenness over ordered pairs, weighted by demand, in O(nm log n) time.
//!
//! A hop that takes no time counts as vanishingly slow: of the fastest paths, only those with the
//! fewest such hops are counted. Path counts carry their own exponent, so they never overflow.

use crate::errand::{Errand, Piece};
use crate::eval::trips::batch_seconds;
use crate::graph::{Direction, Node, for_chosen};
use crate::job::Job;
use crate::model::Form;
use crate::model::sampling::{Purpose, generator, spread_draws};
use crate::paths::Entry;
use crate::runtime::{RAISE_LIMIT, Result, parallel, wired};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Paths whose inner distances differ by less than this share are equally fast.
const TOLERANCE: f64 = 1e-12;

/// Sources are summed in this many groups, in order, whatever the number of threads.
const GROUPS: usize = 64;

pub fn betweenness(job: &Job) -> Result<Vec<f64>> {
    betweenness_with(job, &job.problem.delays)
}

pub(crate) fn betweenness_with(job: &Job, delays: &[f64]) -> Result<Vec<f64>> {
    let origins = &job.problem.trips.origins;
    let seconds = origins.len() as f64 * batch_seconds(job);
    if !job.sends(seconds) {
        return count_paths(job, delays, &groups(origins), Tally::Nodes);
    }
    job.reserve(16 * GROUPS * delays.len(), ("betweenness on workers", RAISE_LIMIT))?;
    let counting = PathCounting { delays: job.problem.differences(delays) };
    let mut totals = vec![0.0; delays.len()];
    for sums in job.send(&counting, groups(origins).len(), seconds)? {
        totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
    }
    Ok(totals)
}

fn groups(origins: &[Node]) -> Vec<&[Node]> {
    origins.chunks(origins.len().div_ceil(GROUPS).max(1)).collect()
}

/// Betweenness, for each group of origins.
pub(crate) struct PathCounting {
    /// Those that are not today's.
    delays: Vec<(Node, f64)>,
}

wired!(PathCounting: delays);

impl Errand for PathCounting {
    const STAGE: &'static str = "counting paths";
    type Part = Vec<f64>;

    fn run(self, Piece { job, items, .. }: Piece) -> Result<Vec<Vec<f64>>> {
        let (delays, mut parts) = (job.problem.delays_with(&self.delays), Vec::new());
        let groups = &groups(&job.problem.trips.origins)[items];
        count_groups(job, &delays, groups, Tally::Nodes, &mut |sums| parts.push(sums))?;
        Ok(parts)
    }
}

/// An arc's tail and head, and the demand that travels along it.
pub type Flow = (Node, Node, f64);

/// The origins that [`link_flows`] can search within `work` nodes and arcs: all, or else a sample with the
/// demand that each stands for.
pub fn flow_origins(job: &Job, work: usize) -> (Vec<Node>, Option<f64>) {
    const LEAST: usize = 16;
    let problem = job.problem;
    let count = (work / (1 + problem.num_nodes() + problem.graph.num_arcs())).max(LEAST);
    if problem.trips.origins.len() <= count {
        return (problem.trips.origins.clone(), None);
    }
    let generator = &mut generator(job.seed, Purpose::Examples);
    let origins = spread_draws(problem, job.origins_by_place(), count, generator);
    (origins, Some(problem.trips.total / count as f64))
}

/// The flow on each arc, of the trips from some [`flow_origins`].
pub fn link_flows(job: &Job, origins: &[Node], stands_for: Option<f64>) -> Result<Vec<Flow>> {
    let (problem, links) = (job.problem, job.problem.graph.along(Direction::Forward));
    let flows = count_paths(job, &problem.delays, &groups(origins), Tally::Arcs(stands_for))?;
    let arcs = problem
        .graph
        .nodes()
        .flat_map(|tail| links.neighbours(tail).iter().map(move |&head| (tail, head)));
    Ok(arcs.zip(flows).map(|((tail, head), flow)| (tail, head, flow)).collect())
}

#[derive(Clone, Copy)]
enum Tally {
    Nodes,
    /// With the demand that each origin stands for, if they are a sample.
    Arcs(Option<f64>),
}

fn count_paths(job: &Job, delays: &[f64], groups: &[&[Node]], tally: Tally) -> Result<Vec<f64>> {
    let mut totals = vec![0.0; tally.size(job)];
    count_groups(job, delays, groups, tally, &mut |sums| {
        totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
    })?;
    Ok(totals)
}

impl Tally {
    fn size(self, job: &Job) -> usize {
        match self {
            Tally::Nodes => job.problem.num_nodes(),
            Tally::Arcs(_) => job.problem.graph.num_arcs(),
        }
    }
}

/// Hands each group's sums to `take`, in order.
fn count_groups(
    job: &Job,
    delays: &[f64],
    groups: &[&[Node]],
    tally: Tally,
    take: &mut dyn FnMut(Vec<f64>),
) -> Result<()> {
    let (problem, n) = (job.problem, job.problem.num_nodes());
    let size = tally.size(job);
    let workers = job.workers(0, 80 * n + 32 * problem.graph.num_arcs(), "betweenness")?;
    let crossings: Vec<f64> =
        problem.graph.nodes().map(|node| problem.crossing(node, delays[node as usize])).collect();
    let link_delays = problem.graph.link_delays();
    let vanishing = 2.0 * TOLERANCE * delays.iter().chain(link_delays).sum::<f64>();
    let has_zero =
        |values: &[f64]| values.is_empty() || values.iter().any(|&value| value <= vanishing);
    let is_level = link_delays.is_empty() && delays.iter().all(|&delay| delay == delays[0]);
    let network = Network {
        job,
        tally,
        delays,
        crossings,
        is_level,
        has_zero_hops: has_zero(delays) && has_zero(link_delays),
    };

    job.control.begin(PathCounting::STAGE, groups.iter().map(|group| group.len()).sum());
    for wave in groups.chunks(if size < 100_000 { GROUPS } else { workers }) {
        let sums = parallel::map_with(
            wave,
            workers,
            || Ok(Workspace::new(n)),
            |workspace, &sources| {
                let mut sums = vec![0.0; size];
                for &source in sources {
                    workspace.add_source(&network, source, &mut sums)?;
                    job.control.advance(1);
                }
                Ok(sums)
            },
        )?;
        sums.into_iter().for_each(&mut *take);
    }
    Ok(())
}

struct Network<'a> {
    job: &'a Job<'a>,
    tally: Tally,
    delays: &'a [f64],
    crossings: Vec<f64>,
    /// Equal delays and free links, so that a queue does the work of a heap.
    is_level: bool,
    has_zero_hops: bool,
}

/// `mantissa × HUGE^exponent` paths.
#[derive(Debug, Clone, Copy, Default)]
struct Count {
    mantissa: f64,
    exponent: i32,
}

const HUGE: f64 = 1e100;

impl Count {
    #[inline]
    fn at(self, exponent: i32) -> f64 {
        if self.exponent == exponent {
            self.mantissa
        } else {
            self.mantissa * HUGE.powi(self.exponent - exponent)
        }
    }

    #[inline]
    fn add(&mut self, other: Self) {
        let exponent = self.exponent.max(other.exponent);
        *self = Self { mantissa: self.at(exponent) + other.at(exponent), exponent };
        if self.mantissa >= HUGE {
            *self = Self { mantissa: self.mantissa / HUGE, exponent: exponent + 1 };
        }
    }
}

/// An arc that was a best way to its head when it was seen.
#[derive(Debug, Clone, Copy)]
struct Hop {
    tail: Node,
    head: Node,
    arrival: f64,
}

struct Workspace {
    distances: Vec<f64>,
    counts: Vec<Count>,
    dependencies: Vec<f64>,
    zero_hops: Vec<u32>,
    /// Where each node's hops start in `hops`.
    first_hop: Vec<usize>,
    reached: Vec<Node>,
    hops: Vec<Hop>,
    heap: BinaryHeap<Entry>,
}

impl Workspace {
    fn new(n: usize) -> Self {
        Self {
            distances: vec![f64::INFINITY; n],
            counts: vec![Count::default(); n],
            dependencies: vec![0.0; n],
            zero_hops: vec![u32::MAX; n],
            first_hop: vec![usize::MAX; n],
            reached: Vec::new(),
            hops: Vec::new(),
            heap: BinaryHeap::new(),
        }
    }

    fn add_source(&mut self, network: &Network, source: Node, sums: &mut [f64]) -> Result<()> {
        self.search(network, source)?;
        let distances = &self.distances;
        self.hops.retain(|hop| hop.arrival <= distances[hop.head as usize] * (1.0 + TOLERANCE));
        if network.has_zero_hops {
            self.keep_fewest_zero_hops(network, source);
        }
        self.counts[source as usize].mantissa = 1.0;
        for hop in &self.hops {
            let count = self.counts[hop.tail as usize];
            self.counts[hop.head as usize].add(count);
        }
        let trips = &network.job.problem.trips;
        let is_uniform = matches!(&trips.form, Form::Product(product) if product.weights.is_none());
        for &Hop { tail, head, .. } in self.hops.iter().rev() {
            let (into, through) = (self.counts[head as usize], self.counts[tail as usize]);
            let weight = if is_uniform { 1.0 } else { trips.weight(source, head) };
            let flow = through.at(into.exponent) / into.mantissa
                * (weight + self.dependencies[head as usize]);
            self.dependencies[tail as usize] += flow;
            if let Tally::Arcs(stands_for) = network.tally {
                let factor =
                    stands_for.map_or(1.0, |demand| demand / trips.leaving[source as usize]);
                sums[network.job.problem.graph.along(Direction::Forward).arc(tail, head)] +=
                    factor * flow;
            }
        }
        self.dependencies[source as usize] = 0.0;
        for node in self.reached.drain(..).map(|node| node as usize) {
            let dependency = std::mem::take(&mut self.dependencies[node]);
            if matches!(network.tally, Tally::Nodes) {
                sums[node] += dependency;
            }
            (self.distances[node], self.counts[node]) = (f64::INFINITY, Count::default());
        }
        Ok(())
    }

    /// Dijkstra keyed by the time of leaving a node. With free links a node's first label is then
    /// final, so nothing is queued twice.
    fn search(&mut self, network: &Network, source: Node) -> Result<()> {
        let links = network.job.problem.graph.along(Direction::Forward);
        self.hops.clear();
        self.reached.push(source);
        // Below every arrival, so that no hop leads back to the source.
        self.distances[source as usize] = -1.0;
        let (mut tail, mut departure) = (source, 0.0);
        for turn in 0.. {
            network.job.control.poll(turn)?;
            let neighbours = if departure < f64::INFINITY { links.neighbours(tail) } else { &[] };
            let arrival = |index: usize| departure + links.delay(tail, index);
            let first = self.hops.len();
            let is_best = |index: usize, head: Node| {
                arrival(index) <= self.distances[head as usize] * (1.0 + TOLERANCE)
            };
            for_chosen(neighbours, is_best, |index, head| {
                self.hops.push(Hop { tail, head, arrival: arrival(index) })
            });
            for &Hop { head, arrival, .. } in &self.hops[first..] {
                let known = self.distances[head as usize];
                if arrival < known {
                    self.distances[head as usize] = arrival;
                    if known == f64::INFINITY {
                        self.reached.push(head);
                    }
                    if !network.is_level {
                        let leaving = arrival + network.crossings[head as usize];
                        self.heap.push(Entry(Reverse(leaving.to_bits()), head));
                    }
                }
            }
            let leaving =
                |node: Node| self.distances[node as usize] + network.crossings[node as usize];
            let next = if network.is_level {
                self.reached.get(turn + 1).copied()
            } else {
                std::iter::from_fn(|| self.heap.pop())
                    .find(|entry| entry.0.0 == leaving(entry.1).to_bits())
                    .map(|entry| entry.1)
            };
            let Some(next) = next else { break };
            (tail, departure) = (next, leaving(next));
        }
        Ok(())
    }

    /// Keeps the hops on paths with the fewest zero hops, and puts them in an order of dependence.
    fn keep_fewest_zero_hops(&mut self, network: &Network, source: Node) {
        // A huge delay can round two labels of a node to one key, and it is then scanned twice.
        self.hops.sort_unstable_by_key(|hop| (hop.tail, hop.head));
        self.hops.dedup_by_key(|hop| (hop.tail, hop.head));
        let distances = &self.distances;
        let is_zero = |hop: &Hop| match distances[hop.tail as usize] {
            _ if hop.tail == source => network.delays[source as usize] + hop.arrival == 0.0,
            reached => hop.arrival - reached <= 2.0 * TOLERANCE * reached,
        };
        for &node in &self.reached {
            (self.zero_hops[node as usize], self.first_hop[node as usize]) =
                (u32::MAX, self.hops.len());
        }
        for (index, hop) in self.hops.iter().enumerate().rev() {
            self.first_hop[hop.tail as usize] = index;
        }
        self.zero_hops[source as usize] = 0;
        let mut queue = VecDeque::from([(source, 0)]);
        while let Some((tail, zeros)) = queue.pop_front() {
            if zeros > self.zero_hops[tail as usize] {
                continue;
            }
            for hop in
                self.hops[self.first_hop[tail as usize]..].iter().take_while(|hop| hop.tail == tail)
            {
                let there = zeros + u32::from(is_zero(hop));
                if there < self.zero_hops[hop.head as usize] {
                    self.zero_hops[hop.head as usize] = there;
                    if there == zeros {
                        queue.push_front((hop.head, there))
                    } else {
                        queue.push_back((hop.head, there))
                    }
                }
            }
        }
        let zeros = |node: Node| self.zero_hops[node as usize];
        self.hops.retain(|hop| {
            zeros(hop.tail).saturating_add(u32::from(is_zero(hop))) == zeros(hop.head)
        });
        // Along a kept hop, either the count of zero hops rises, or it stays and the distance rises.
        self.hops.sort_unstable_by_key(|hop| {
            (zeros(hop.tail), (distances[hop.tail as usize].max(0.0)).to_bits(), hop.tail != source)
        });
    }
}
