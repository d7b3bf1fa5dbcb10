//! What the trips from one origin save when every upgrade is free, but charges a toll to those who
//! pass: the subproblem of the Lagrangian bound in `auto/relaxation.rs`.
//!
//! The destinations form one group for each lane, each with its own tolls, and all are searched at once
//! by Bellman and Ford's sweeps. Amounts are rounded down to whole units, which can only raise a saving.

use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::runtime::sort_by;
use crate::simd::{Number, Simd, with_simd};

const GROUPS: usize = u32::LANES;

type Lanes = [u32; GROUPS];

/// The network with every upgrade bought.
pub(crate) struct Upgraded<'a> {
    job: &'a Job<'a>,
    unit: f64,
    crossings: Vec<u32>,
    /// Each node's links, with their delays in units.
    exits: Vec<Vec<(Node, u32)>>,
    /// What each node's upgrades take off it.
    cuts: &'a [f64],
    /// The same in units.
    highest_tolls: Vec<u32>,
}

impl<'a> Upgraded<'a> {
    pub fn new(job: &'a Job<'a>, cuts: &'a [f64]) -> Self {
        let (problem, links) = (job.problem, job.problem.graph.along(Direction::Forward));
        let slowest_exit = |node: Node| links.links(node).fold(0.0, |most, link| link.1.max(most));
        let slowest = |node: Node| problem.delays[node as usize] + slowest_exit(node);
        let longest_path: f64 = problem.graph.nodes().map(slowest).sum();
        let unit = (longest_path / f64::from(u32::MAX / 2)).max(f64::MIN_POSITIVE);
        let left = |node: Node| problem.delays[node as usize] - cuts[node as usize];
        let crossing = |node: Node| (problem.crossing(node, left(node)) / unit) as u32;
        let crossings = problem.graph.nodes().map(crossing).collect();
        let highest_tolls = cuts.iter().map(|cut| (cut / unit) as u32).collect();
        let in_units = |(head, delay): (Node, f64)| (head, (delay / unit) as u32);
        let exits = problem.graph.nodes().map(|node| links.links(node).map(in_units).collect());
        Self { job, unit, crossings, exits: exits.collect(), cuts, highest_tolls }
    }

    /// In units, `rate` times each node's share of its cut.
    pub fn falls(&self, shares: &[f64], rate: f64) -> Vec<u32> {
        let fall = |(share, cut): (&f64, &u32)| (rate * share * cut.units()) as u32;
        shares.iter().zip(&self.highest_tolls).map(fall).collect()
    }
}

/// One thread's inner distances and shortest-path trees.
pub(crate) struct Trees {
    distances: Vec<Lanes>,
    parents: Vec<Lanes>,
    is_stale: Vec<bool>,
}

impl Trees {
    pub fn new(nodes: usize) -> Self {
        let lanes = vec![[0; GROUPS]; nodes];
        Self { distances: lanes.clone(), parents: lanes, is_stale: vec![false; nodes] }
    }

    /// Sweeps up and down `order`, which holds all that `origin` reaches, until nothing falls.
    fn grow(&mut self, network: &Upgraded, origin: Node, order: &[Node], tolls: &[Lanes]) {
        self.distances.fill([u32::INFINITY; GROUPS]);
        self.distances[origin as usize] = [0; GROUPS];
        self.is_stale[origin as usize] = true;
        with_simd!(network.job.runtime, |simd| {
            let (mut is_rising, mut has_work) = (true, true);
            while std::mem::take(&mut has_work) {
                for turn in 0..order.len() {
                    let node = order[if is_rising { turn } else { order.len() - 1 - turn }];
                    let place = node as usize;
                    if std::mem::take(&mut self.is_stale[place]) {
                        let crossing = simd.plus(tolls[place], network.crossings[place]);
                        let exits = simd.add::<u32, _>(self.distances[place], crossing);
                        let exits = if node == origin { [0; GROUPS] } else { exits };
                        self.leave(simd, network, node, exits);
                        has_work = true;
                    }
                }
                is_rising = !is_rising;
            }
        })
    }

    /// Only a strict gain changes a parent, so delays of zero close no cycle.
    #[inline(always)]
    fn leave(&mut self, simd: impl Simd, network: &Upgraded, node: Node, exits: Lanes) {
        for &(head, delay) in &network.exits[node as usize] {
            let (head, offered) = (head as usize, simd.plus(exits, delay));
            let known = self.distances[head];
            let kept = simd.where_at_most::<u32, _>(self.parents[head], known, offered);
            let taken =
                simd.where_at_most::<u32, _>([node; GROUPS], simd.plus(offered, 1_u32), known);
            self.parents[head] = simd.greatest::<u32, _>(kept, taken);
            self.distances[head] = simd.least::<u32, _>(known, offered);
            self.is_stale[head] |= simd.differ::<u32, _>(self.distances[head], known);
        }
    }

    /// The nodes strictly between `origin` and `destination`, from the far end.
    fn path(&self, origin: Node, destination: Node, lane: usize) -> impl Iterator<Item = Node> {
        let parent = move |&node: &Node| {
            Some(self.parents[node as usize][lane]).filter(|&parent| parent != origin)
        };
        std::iter::successors(parent(&destination), parent)
    }
}

/// Sums over origins, in the network's own delay times demand.
pub(crate) struct Takings {
    /// What the trips save in spite of the tolls, rounded up.
    pub saving: f64,
    /// For each node, its tolls times the demand of their groups, and its cut on the trips from it.
    pub charges: Vec<f64>,
    /// What the raising of tolls has since added to each.
    pub raises: Vec<f64>,
}

impl Takings {
    pub fn new(nodes: usize) -> Self {
        Self { saving: 0.0, charges: vec![0.0; nodes], raises: vec![0.0; nodes] }
    }

    pub fn add(&mut self, other: &Self) {
        self.saving += other.saving;
        self.charges.iter_mut().zip(&other.charges).for_each(|(sum, more)| *sum += more);
        self.raises.iter_mut().zip(&other.raises).for_each(|(sum, more)| *sum += more);
    }
}

struct Trip {
    destination: Node,
    group: u8,
    demand: f64,
}

pub(crate) struct Tolls {
    origin: Node,
    /// By today's distance, which leaves few sweeps to do.
    order: Vec<Node>,
    trips: Vec<Trip>,
    demands: [f64; GROUPS],
    /// Today's inner total in units, rounded up.
    total: f64,
    tolls: Vec<Lanes>,
}

impl Tolls {
    pub const BYTES_PER_NODE: usize = size_of::<Lanes>() + size_of::<Trip>() + size_of::<Node>();

    /// No toll starts above `first`.
    pub fn new(network: &Upgraded, origin: Node, first: f64, trees: &mut Trees) -> Self {
        let problem = network.job.problem;
        let mut order: Vec<Node> = problem.graph.nodes().collect();
        let mut tolls: Vec<Lanes> =
            network.highest_tolls.iter().map(|&cut| [cut; GROUPS]).collect();
        trees.grow(network, origin, &order, &tolls);
        let distance = |node: Node| trees.distances[node as usize][0];
        order.retain(|&node| distance(node).is_finite());
        sort_by(&mut order, |&a, &b| distance(a).cmp(&distance(b)));
        // Destinations that are neighbours in today's tree share most of their path, and so a group.
        let mut paths = Vec::new();
        for &node in &order {
            let demand = problem.trips.weight(origin, node);
            if demand > 0.0 {
                let mut path = vec![node];
                path.extend(trees.path(origin, node, 0));
                path.reverse();
                paths.push((path, node, demand));
            }
        }
        sort_by(&mut paths, |a, b| a.0.cmp(&b.0));
        let share = paths.iter().map(|path| path.2).sum::<f64>() / GROUPS as f64;
        let mut trips = Vec::with_capacity(paths.len());
        let (mut demands, mut total, mut before) = ([0.0; GROUPS], 0.0, 0.0);
        for (path, destination, demand) in paths {
            let group = (((before + demand / 2.0) / share) as usize).min(GROUPS - 1);
            // A link, a floor and a cut may each have lost a unit.
            total += demand * (distance(destination).units() + 3.0 * path.len() as f64);
            before += demand;
            demands[group] += demand;
            trips.push(Trip { destination, group: group as u8, demand });
        }
        let first = (first / network.unit) as u32;
        tolls.as_flattened_mut().iter_mut().for_each(|toll| *toll = first.min(*toll));
        Self { origin, order, trips, demands, total, tolls }
    }

    /// Takes `falls` off each node's tolls, and adds the outcome to `takings`. Then
    /// raises each toll by `rate` times the cut, for the share of its group that has passed.
    pub fn step(
        &mut self,
        network: &Upgraded,
        (falls, rate): (&[u32], f64),
        trees: &mut Trees,
        takings: &mut Takings,
    ) {
        let (origin, unit, highest) = (self.origin as usize, network.unit, &network.highest_tolls);
        with_simd!(network.job.runtime, |simd| {
            for (node, tolls) in self.tolls.iter_mut().enumerate() {
                let lowered = simd.above::<u32, _>(*tolls, [falls[node]; GROUPS]);
                let highest = if node == origin { 0 } else { highest[node] };
                *tolls = simd.least::<u32, _>(lowered, [highest; GROUPS]);
                takings.charges[node] += unit * simd.dot::<u32>(*tolls, &self.demands);
            }
        });
        takings.charges[origin] += network.cuts[origin] * self.demands.iter().sum::<f64>();
        trees.grow(network, self.origin, &self.order, &self.tolls);
        let mut saving = self.total;
        for &Trip { destination, group, demand } in &self.trips {
            let group = usize::from(group);
            saving -= demand * trees.distances[destination as usize][group].units();
            let share = rate * demand / self.demands[group];
            for node in trees.path(self.origin, destination, group) {
                let (node, cut) = (node as usize, highest[node as usize].units());
                self.tolls[node][group] = self.tolls[node][group].plus((share * cut) as u32);
                takings.raises[node] += unit * rate * demand * cut;
            }
        }
        takings.saving += unit * saving;
    }
}
