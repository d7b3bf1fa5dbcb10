//! Finds the best pick of an exact table without scoring every candidate in full.
//!
//! If the way from `s` to `v` passes `c`, then upgrading `v` saves no more on a trip from `s` than
//! on the trip from `c` to the same place. So a few rows, each standing for the origins behind it in
//! the tree of shortest paths to `v`, give a ceiling on `v`'s gain. The ceiling is taken afresh at
//! each pick, so it does not assume that gains only shrink.

use super::panel::Origin;
use super::table::{Offer, Table};
use crate::basket::{Basket, Bid, Rank};
use crate::demand::{Form, Product};
use crate::error::Result;
use crate::graph::{Direction, Node, for_chosen};
use crate::parallel;
use crate::search::{Number, Simd, with_simd};

/// About how many rows stand for all, in ceilings from coarse to fine.
const ROWS: [usize; 3] = [NEIGHBOURS, 24, 256];

/// Only the node's neighbours, which on two-way links takes no tree.
const NEIGHBOURS: usize = 0;

/// Covers ties, and the rounding in deciding which arcs lie on shortest paths.
const MARGIN: f64 = 1.0 - 1e-7;

/// Following one arc takes about as long as scoring this many lines.
const LINES_PER_ARC: usize = 2;

pub(super) fn pay_off<T: Number>(table: &Table<T>, offers: usize) -> bool {
    let (problem, panel) = (table.job.problem, &table.panels[0]);
    let has_every_row = panel.shape.weights.len() == problem.num_nodes();
    let tree_lines = LINES_PER_ARC * (problem.graph.num_arcs() + 4 * problem.num_nodes());
    let is_cheap = offers > 32
        && (!problem.graph.is_directed()
            && 8 * problem.graph.num_arcs() < problem.num_nodes().pow(2)
            || 3 * tree_lines < panel.trip_lines());
    has_every_row
        && matches!(problem.trips.form, Form::Product(_))
        && (is_cheap || table.job.forced.large)
}

/// Exact bids for every offer that may be the best and score above `floor`.
pub(super) fn contenders<T: Number>(
    table: &mut Table<T>,
    offers: Vec<Offer<T>>,
    basket: &Basket,
    rank: Rank,
    mut floor: f64,
) -> Result<Vec<Bid>> {
    let mut waiting: Vec<_> = offers.into_iter().map(|offer| (f64::INFINITY, offer)).collect();
    let mut bids = Vec::new();
    for rows in ROWS {
        tighten(table, &mut waiting, basket, rank, rows)?;
        loop {
            waiting.retain(|entry| entry.0 > 0.0 && entry.0 >= floor * MARGIN);
            let leaders = waiting.split_off(waiting.len().saturating_sub(4));
            let leaders: Vec<_> = leaders.into_iter().map(|entry| entry.1).collect();
            bids.extend(table.bids(&leaders, rank)?);
            floor = bids.iter().fold(floor, |floor, bid| bid.score.max(floor));
            // One batch gives a floor to prune by before the fine ceilings are taken.
            if leaders.is_empty() || rows != ROWS[ROWS.len() - 1] {
                break;
            }
        }
        waiting.retain(|entry| entry.0 >= floor * MARGIN);
    }
    Ok(bids)
}

/// The nodes of the `count` offers with the highest ceilings.
pub(super) fn most_promising<T: Number>(
    table: &mut Table<T>,
    offers: Vec<Offer<T>>,
    basket: &Basket,
    count: usize,
) -> Result<Vec<Node>> {
    let mut waiting: Vec<_> = offers.into_iter().map(|offer| (f64::INFINITY, offer)).collect();
    for (rows, kept) in ROWS.into_iter().zip([8 * count, 3 * count, count]) {
        tighten(table, &mut waiting, basket, Rank::GainPerCost, rows)?;
        waiting.drain(..waiting.len().saturating_sub(kept));
    }
    Ok(waiting.iter().map(|entry| entry.1.change.node).collect())
}

/// Sets each offer's ceiling from about `rows` rows, and sorts by it.
fn tighten<T: Number>(
    table: &mut Table<T>,
    waiting: &mut [(f64, Offer<T>)],
    basket: &Basket,
    rank: Rank,
    rows: usize,
) -> Result<()> {
    let problem = table.job.problem;
    let delays = problem.delays_after(&basket.picks);
    let crossing = |node: Node| table.scale.number(problem.crossing(node, delays[node as usize]));
    let crossings: Vec<T> = problem.graph.nodes().map(crossing).collect();
    let group = (problem.num_nodes() / rows.max(1)).max(2) as u32;
    let used = parallel::map_with(
        &mut *waiting,
        parallel::threads(),
        || Ok(Tree::default()),
        |tree, (ceiling, offer)| {
            table.job.control.check()?;
            let (saving, rows, arcs) = if rows == NEIGHBOURS && !problem.graph.is_directed() {
                (
                    neighbours_ceiling(table, &crossings, offer),
                    2 * problem.graph.degree(offer.change.node),
                    0,
                )
            } else {
                let (saving, rows) = tree.ceiling(table, &crossings, offer, group);
                (saving, rows, problem.graph.num_arcs())
            };
            *ceiling = ceiling.min((offer.own_gain + saving) * rank.factor(offer.change.cost));
            Ok(rows * table.panels[0].shape.row_lines::<T>() + LINES_PER_ARC * arcs)
        },
    )?;
    table.work += used.into_iter().sum::<usize>();
    waiting.sort_unstable_by_key(|entry| (entry.0.to_bits(), entry.1.member));
    Ok(())
}

/// The common weight of the columns, which the sums of a row leave out.
fn column_factor<T: Number>(table: &Table<T>, product: &Product) -> f64 {
    table.panels[0]
        .shape
        .origins
        .first()
        .map_or(0.0, |any| any.weight / product.weight(any.row as Node))
}

/// A ceiling in which each neighbour stands for every origin that has a shortest way in through it.
fn neighbours_ceiling<T: Number>(table: &Table<T>, crossings: &[T], offer: &Offer<T>) -> f64 {
    let (panel, problem, node) = (&table.panels[0], table.job.problem, offer.change.node);
    let Form::Product(product) = &problem.trips.form else { return f64::INFINITY };
    let factor = column_factor(table, product);
    with_simd!(table.job, |simd| {
        let mut ceiling = 0.0;
        for (neighbour, delay) in problem.graph.along(Direction::Backward).links(node) {
            let row = neighbour as usize;
            let saving = panel.saving(simd, row, offer.member, offer.crossing);
            if saving > 0.0 {
                let hop = crossings[row].plus(table.scale.number(delay));
                let behind = panel.sum(
                    simd,
                    row,
                    panel.lines(node as usize),
                    #[inline(always)]
                    |to_neighbour, to_node| [simd.ties(simd.plus(to_neighbour, hop), to_node)],
                );
                ceiling += saving * (behind * factor + product.weight(neighbour));
            }
        }
        ceiling * factor * table.scale.unit
    })
}

/// A workspace for the tree of shortest paths to one node.
struct Tree<T> {
    distances: Vec<T>,
    /// Each node after its parent, with the parent's place in this list.
    order: Vec<(Node, u32)>,
    is_placed: Vec<bool>,
    /// For each place: the weight and number of the origins that its row must stand for.
    behind: Vec<(f64, u32)>,
    standing: Vec<Origin>,
}

impl<T> Default for Tree<T> {
    fn default() -> Self {
        Self {
            distances: vec![],
            order: vec![],
            is_placed: vec![],
            behind: vec![],
            standing: vec![],
        }
    }
}

impl<T: Number> Tree<T> {
    /// A ceiling on what passing trips save, from one row for about every `group` nodes, and the
    /// number of rows read.
    fn ceiling(
        &mut self,
        table: &Table<T>,
        crossings: &[T],
        offer: &Offer<T>,
        group: u32,
    ) -> (f64, usize) {
        let (panel, problem) = (&table.panels[0], table.job.problem);
        let (n, root) = (problem.num_nodes(), offer.change.node);
        if !offer.crossing.is_finite() {
            return (0.0, 0);
        }
        self.distances.clear();
        // If columns are numbered like nodes, the root's row is its column, and far quicker to read.
        if !problem.graph.is_directed() && problem.trips.origins.len() == n {
            self.distances.extend(&panel.row(root as usize)[..n]);
        } else {
            let column = panel.shape.places[offer.member].1;
            self.distances.extend((0..n).map(|row| panel.row(row)[column]));
        }
        self.grow(table, crossings, root);

        let Form::Product(product) = &problem.trips.form else { return (f64::INFINITY, 0) };
        let factor = column_factor(table, product);
        self.behind.clear();
        self.behind.extend(self.order.iter().map(|entry| (product.weight(entry.0), 1)));
        self.standing.clear();
        for (place, &(node, parent)) in self.order.iter().enumerate().skip(1).rev() {
            let (weight, count) = self.behind[place];
            if count >= group || parent == 0 {
                self.standing.push(Origin { row: node as usize, weight });
            } else {
                let above = &mut self.behind[parent as usize];
                *above = (above.0 + weight, above.1 + count);
            }
        }
        let saving = with_simd!(table.job, |simd| {
            let mut saving = 0.0;
            for origin in self.standing.iter().filter(|origin| origin.weight > 0.0) {
                saving +=
                    origin.weight * panel.saving(simd, origin.row, offer.member, offer.crossing);
            }
            saving
        });
        (saving * factor * table.scale.unit, self.standing.len())
    }

    fn grow(&mut self, table: &Table<T>, crossings: &[T], root: Node) {
        let graph = &table.job.problem.graph;
        let (n, entries) = (graph.num_nodes(), graph.along(Direction::Backward));

        self.is_placed.clear();
        self.is_placed.extend(self.distances.iter().map(|distance| !distance.is_finite()));
        self.is_placed[root as usize] = true;
        self.order.clear();
        self.order.push((root, 0));
        let mut next = 0;
        while next < self.order.len() && self.order.len() < n {
            let node = self.order[next].0;
            let onward = if next == 0 {
                T::ZERO
            } else {
                self.distances[node as usize].plus(crossings[node as usize])
            };
            let first = self.order.len();
            let belongs = |index: usize, child: Node| {
                let through = onward.plus(table.scale.number(entries.delay(node, index)));
                (through.above(self.distances[child as usize]) == T::ZERO)
                    & !self.is_placed[child as usize]
            };
            for_chosen(entries.neighbours(node), belongs, |_, child| {
                self.order.push((child, next as u32))
            });
            self.order[first..].iter().for_each(|entry| self.is_placed[entry.0 as usize] = true);
            next += 1;
        }
        // A node that rounding kept out of the tree stands for itself.
        self.order.extend(
            graph.nodes().filter(|&node| !self.is_placed[node as usize]).map(|node| (node, 0)),
        );
    }
}
