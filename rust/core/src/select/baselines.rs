//! The paper's baselines: rank the nodes by a simple score, and buy down the list.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::{Choice, Request};
use crate::basket::Basket;
use crate::error::Result;
use crate::graph::Node;
use crate::job::Job;
use crate::measures::betweenness_with;
use crate::problem::Change;
use crate::sampling::{Purpose, generator};

pub(super) fn degree(job: &Job, request: &Request) -> Result<Choice> {
    Ok(Choice::new(hubs(job, request.budget), "highest degree"))
}

/// The best-connected nodes that `budget` buys.
pub(super) fn hubs(job: &Job, budget: f64) -> Vec<Node> {
    let mut basket = Basket::new(job.problem, budget);
    buy(&mut basket, usize::MAX, |change| job.problem.graph.degree(change.node) as f64);
    basket.picks
}

pub(super) fn high_delay(job: &Job, request: &Request) -> Result<Choice> {
    ranked(job, request, "highest delay", |change| change.from)
}

pub(super) fn random(job: &Job, request: &Request) -> Result<Choice> {
    let mut generator = generator(job.seed, Purpose::Baseline);
    ranked(job, request, "random nodes", |_| generator.random())
}

pub(super) fn path_centrality(job: &Job, request: &Request) -> Result<Choice> {
    let betweenness = betweenness_with(job, &job.problem.delays)?;
    ranked(job, request, "delay times betweenness", |change| {
        change.cut() * betweenness[change.node as usize]
    })
}

pub(super) fn iterated_path_centrality(job: &Job, request: &Request) -> Result<Choice> {
    let mut basket = Basket::new(job.problem, request.budget);
    while basket.has_offers() {
        let betweenness = betweenness_with(job, &job.problem.delays_after(&basket.picks))?;
        buy(&mut basket, 1, |change| change.cut() * betweenness[change.node as usize]);
    }
    Ok(Choice::new(basket.picks, "delay times betweenness, recomputed after each pick"))
}

fn ranked(
    job: &Job,
    request: &Request,
    route: &str,
    score: impl FnMut(&Change) -> f64,
) -> Result<Choice> {
    let mut basket = Basket::new(job.problem, request.budget);
    buy(&mut basket, usize::MAX, score);
    Ok(Choice::new(basket.picks, route))
}

/// Adds up to `count` offers in order of score, passing over those that the money does not cover.
pub(super) fn buy(basket: &mut Basket, count: usize, mut score: impl FnMut(&Change) -> f64) {
    let problem = basket.problem;
    let mut entry = |basket: &Basket, node: Node| {
        // Scores that agree to ten digits tie, so that rounding does not decide.
        let key = (score(&basket.offer(node)?).abs().to_bits() + (1 << 17)) >> 18;
        Some((key, Reverse(node)))
    };
    let useful = problem.graph.nodes().filter(|&node| problem.may_help(node));
    let mut queue: BinaryHeap<_> = useful.filter_map(|node| entry(basket, node)).collect();
    let cheapest = queue.iter().map(|entry| problem.cost(entry.1.0)).fold(f64::INFINITY, f64::min);
    let mut bought = 0;
    while bought < count && cheapest <= basket.money {
        let Some((_, Reverse(node))) = queue.pop() else { break };
        if basket.offer(node).is_some() {
            basket.add(node);
            bought += 1;
            queue.extend(entry(basket, node));
        }
    }
}
