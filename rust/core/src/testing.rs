//! Seeded random problems with every feature, and their totals by Floyd and Warshall's algorithm.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::model::sampling::Generator;
use crate::model::{Demand, Edit, Facts, Pick, Problem, Projects, Selection, Site};
use crate::runtime::{Control, Result, Runtime};
use crate::task::Task;

#[derive(Clone, Copy)]
pub struct Features {
    pub nodes: usize,
    pub listed: bool,
    pub projects: bool,
}

/// Zero delays, ties, direction, link delays, zones, unreachable pairs, costs and steps all turn up.
pub fn problem(seed: u64, features: Features) -> Problem {
    let (n, random) = (features.nodes, &mut Generator::seed_from_u64(seed));
    let node = |random: &mut Generator| random.random_range(0..n as Node);
    let amount =
        |random: &mut Generator| [0.0, 1.0, 1.0, 2.0, 5.0, 9.0, 40.0][random.random_range(0..7)];
    let amounts = |random: &mut Generator, count: usize| {
        (0..count).map(|_| amount(random)).collect::<Vec<f64>>()
    };
    let count = random.random_range(n..3 * n);
    let (tails, heads): (Vec<_>, Vec<_>) = (0..count).map(|_| (node(random), node(random))).unzip();
    let times = random.random_bool(0.4).then(|| amounts(random, count));
    let graph = Graph::new(
        n,
        &tails,
        &heads,
        times.as_deref(),
        random.random_bool(0.4),
        &Control::default(),
    )
    .unwrap();
    let demand = match random.random_range(0..2 + usize::from(features.listed)) {
        0 => Demand::Uniform,
        1 => Demand::Nodes(amounts(random, n)),
        _ => {
            // Now and then all trips share an origin or a destination.
            let mut ends = || [1, n, n, n, n][random.random_range(0..5)] as Node;
            let (origins, destinations) = (ends(), ends());
            let pairs: std::collections::BTreeSet<_> = (0..random.random_range(1..5 * n))
                .map(|_| (node(random) % origins, node(random) % destinations))
                .collect();
            Demand::Pairs(
                pairs
                    .into_iter()
                    .map(|(origin, destination)| (origin, destination, amount(random)))
                    .collect(),
            )
        }
    };
    let mut projects = Projects::default();
    for _ in 0..if features.projects { 6 } else { 0 } {
        let edit = |random: &mut Generator| {
            let link = random.random_range(0..count);
            let sites = [
                Site::Node(node(random)),
                Site::Link(tails[link], heads[link]),
                Site::Link(node(random), node(random)),
            ];
            let site = match sites[random.random_range(0..3)] {
                Site::Link(tail, head) if tail == head => Site::Node(tail),
                site => site,
            };
            Edit { site, to: amount(random).min(2.0) }
        };
        projects
            .push((0..random.random_range(1..4)).map(|_| edit(random)).collect::<Vec<_>>(), 1.0);
    }
    let facts = Facts {
        delays: amounts(random, n),
        zones: random.random_bool(0.3).then(|| (0..n).map(|_| random.random_bool(0.2)).collect()),
        demand,
        costs: random
            .random_bool(0.3)
            .then(|| (0..n).map(|_| f64::from(random.random_range(1..4))).collect()),
        step: random.random_bool(0.2).then_some(4.0),
        projects,
        ..Facts::default()
    };
    Problem::new(Arc::new(graph), facts).unwrap()
}

/// Runs `check` on the total of each of `count` problems.
pub fn for_problems(count: u64, features: Features, mut check: impl FnMut(&Task) -> Result<()>) {
    for seed in 0..count {
        let (problem, control) = (problem(seed, features), Control::default());
        println!("seed {seed}");
        check(&Task::of(Job::new(&problem, Runtime::new(&control)))).unwrap();
    }
}

/// The paper's `d(s,t)` after `picks`.
pub fn distances(problem: &Problem, picks: &[Pick]) -> Vec<Vec<f64>> {
    let (n, delays) = (problem.num_nodes(), problem.delays_after(picks));
    let graph = problem.graph_after(picks, &Control::default()).unwrap();
    let mut rows = vec![vec![f64::INFINITY; n]; n];
    for (tail, row) in rows.iter_mut().enumerate() {
        graph
            .along(crate::graph::Direction::Forward)
            .links(tail as Node)
            .for_each(|(head, time)| row[head as usize] = delays[tail] + time);
        row[tail] = 0.0;
    }
    for via in (0..n).filter(|&via| !problem.is_zone(via as Node)) {
        let onward = rows[via].clone();
        for row in &mut rows {
            let there = row[via];
            row.iter_mut().zip(&onward).for_each(|(known, on)| *known = known.min(there + on));
        }
    }
    rows
}

/// What `picks` save or, with a threshold, the share of demand that notices.
pub fn value(problem: &Problem, picks: &[Pick], threshold: Option<f64>) -> f64 {
    let (before, after) = (distances(problem, &[]), distances(problem, picks));
    let (mut value, mut demand) = (0.0, 0.0);
    for (origin, destination) in
        problem.graph.nodes().flat_map(|s| problem.graph.nodes().map(move |t| (s, t)))
    {
        let (was, is) = (
            before[origin as usize][destination as usize],
            after[origin as usize][destination as usize],
        );
        if was.is_finite() {
            let weight = problem.trips.weight(origin, destination);
            demand += weight;
            value += weight
                * threshold
                    .map_or(was - is, |share| f64::from(was > 0.0 && was - is >= share * was));
        }
    }
    if threshold.is_some() && demand > 0.0 { value / demand } else { value }
}

/// The best value of any plan that adds some of `open` to `selection`.
pub fn brute_force(task: &Task, selection: &Selection, open: &[Pick]) -> f64 {
    let offers = open.iter().enumerate().filter(|entry| selection.offer(*entry.1).is_some());
    let further =
        offers.map(|(index, &pick)| brute_force(task, &selection.with(&[pick]), &open[index..]));
    further
        .reduce(f64::max)
        .unwrap_or_else(|| value(task.job().problem, &selection.picks, task.objective.threshold()))
}

pub fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() <= 1e-9 * (1.0 + expected.abs()),
        "{actual} is not {expected}"
    );
}
