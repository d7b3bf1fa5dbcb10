//! Scores a connected plan whose nodes take no time to cross, and lets any of them be replaced.
//!
//! Such a plan acts as one node: a trip goes to the nearest pick and on from the nearest. So its row is the
//! least of its picks' rows, and a tournament tree over them gives the row without any one in `log k` passes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::frame::CALL_WORK;
use super::rows::Row;
use super::table::TripTable;
use crate::model::{Offer, Pick, Site};
use crate::runtime::Result;
use crate::simd::{Cells, Line};

/// The nodes that a pick frees of all delay. They go by their places in `picks`.
pub(crate) struct FreeNodes<'a> {
    table: &'a TripTable<'a>,
    /// Ascending.
    pub picks: Vec<Pick>,
    /// For each, those that it reaches and is reached from by one link that takes no time.
    pub links: Vec<Vec<usize>>,
    /// Each one's row, and what it saves on the trips that start there.
    rows: Vec<(Arc<Row>, f64)>,
}

impl<'a> FreeNodes<'a> {
    /// `table` has had no pick, and `offers` ascend.
    pub fn among(table: &'a TripTable<'a>, offers: &[Offer]) -> Result<Self> {
        let (frame, mut picks, mut sites, mut rows) =
            (&*table.frame, Vec::new(), Vec::new(), Vec::new());
        for &offer in offers.iter().filter(|offer| frame.problem.project(offer.pick).is_none()) {
            let site = frame.site(Site::Node(offer.pick));
            if table.edits(offer).any(|(_, to)| to == 0.0) {
                picks.push(offer.pick);
                sites.push(site);
                rows.push((table.row(site)?, frame.own_demand[site] * table.delays[site]));
            }
        }
        let is_free = |from: usize, to: usize| frame.between(&rows[from].0.cells, sites[to]) == 0.0;
        let links = |own: usize| {
            let others = frame.problem.graph.touching(picks[own]);
            let mut links: Vec<_> =
                others.filter_map(|node| picks.binary_search(&node).ok()).collect();
            links.retain(|&other| is_free(own, other) && is_free(other, own));
            links.sort_unstable();
            links.dedup();
            links
        };
        Ok(Self { table, links: (0..picks.len()).map(links).collect(), picks, rows })
    }
}

/// Two or more connected [`FreeNodes`], each on a seat.
pub(crate) struct Backbone<'a> {
    nodes: &'a FreeNodes<'a>,
    pub seats: Vec<usize>,
    /// Entry `i` is the least of entries `2i` and `2i + 1`. The seats' rows follow the last.
    tree: Vec<Cells>,
    /// The row of all seats but the vacant one, and room for that row with one more node.
    rest: Cells,
    trial: Cells,
    /// In cache lines.
    pub work: usize,
}

impl<'a> Backbone<'a> {
    pub fn new(nodes: &'a FreeNodes<'a>, seats: Vec<usize>) -> Result<Self> {
        let frame = &*nodes.table.frame;
        let row = || Cells::new(frame.scale.width, frame.site_line());
        let tree = seats.iter().map(|_| row()).collect::<Result<_>>()?;
        let mut backbone = Self { nodes, seats, tree, rest: row()?, trial: row()?, work: 0 };
        (2..backbone.seats.len()).rev().for_each(|entry| backbone.renew(entry));
        Ok(backbone)
    }

    /// Counts `work` that was done elsewhere. It fails if the job is to stop.
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        self.nodes.table.frame.kernels.runtime.control.check()
    }

    /// Puts `node` on `seat`.
    pub fn replace(&mut self, seat: usize, node: usize) {
        self.seats[seat] = node;
        let leaf = self.seats.len() + seat;
        (1..leaf.ilog2()).for_each(|level| self.renew(leaf >> level));
    }

    /// What the other seats save with each of `nodes` on `seat`, or with none. It goes by about `trips` of
    /// the table's, and another `turn` takes others.
    pub fn savings(
        &mut self,
        seat: usize,
        nodes: &[Option<usize>],
        trips: usize,
        turn: usize,
    ) -> Vec<f64> {
        let (table, leaf) = (self.nodes.table, self.seats.len() + seat);
        let frame = &*table.frame;
        let sibling = |level: u32| entry(self.nodes, &self.seats, &self.tree, 0, leaf >> level ^ 1);
        frame.kernels.relax_into(&mut self.rest, sibling(0), sibling(1.min(leaf.ilog2() - 1)), 0.0);
        (2..leaf.ilog2())
            .for_each(|level| frame.kernels.relax(&mut self.rest, sibling(level), 0.0));

        let count = trips
            .div_ceil(frame.source_lines.max(1) * frame.scale.width.lanes())
            .min(frame.diagonals);
        let diagonals = (0..count).map(|index| (turn * count + index) % frame.diagonals);
        let factor = frame.weight * frame.scale.unit * frame.diagonals as f64 / count.max(1) as f64;
        let own = |node: usize| self.nodes.rows[node].1;
        let at_others =
            self.seats.iter().map(|&node| own(node)).sum::<f64>() - own(self.seats[seat]);
        let saving = |node: &Option<usize>| {
            let row = node.map_or(&self.rest, |node| {
                frame.kernels.relax_into(
                    &mut self.trial,
                    &self.rest,
                    &self.nodes.rows[node].0.cells,
                    0.0,
                );
                &self.trial
            });
            let saved = diagonals.clone().map(|diagonal| {
                let (lengths, way) =
                    (&table.lengths[frame.diagonal(diagonal)], frame.way(row, 0.0, None, diagonal));
                frame.kernels.saved_by(lengths, way, frame.weights(diagonal))
            });
            factor * saved.sum::<f64>() + at_others + node.map_or(0.0, own)
        };
        let savings = nodes.iter().map(saving).collect();
        let passes = count * (1 + usize::from(frame.weights.is_some()));
        self.work += (leaf.ilog2() as usize + nodes.len()) * (frame.site_line() + CALL_WORK)
            + nodes.len() * passes * (frame.source_lines + 4);
        savings
    }

    fn renew(&mut self, index: usize) {
        let (earlier, later) = self.tree.split_at_mut(index + 1);
        let child = |child: usize| entry(self.nodes, &self.seats, later, index + 1, child);
        let kernels = self.nodes.table.frame.kernels;
        kernels.relax_into(&mut earlier[index], child(2 * index), child(2 * index + 1), 0.0);
        self.work += self.rest.len() + CALL_WORK;
    }
}

impl Drop for Backbone<'_> {
    fn drop(&mut self) {
        self.nodes.table.frame.work.fetch_add(self.work, Relaxed);
    }
}

/// Entry `index` of a tree, of which `tree` holds the inner entries from `first` on.
fn entry<'a>(
    nodes: &'a FreeNodes,
    seats: &[usize],
    tree: &'a [Cells],
    first: usize,
    index: usize,
) -> &'a [Line] {
    match index.checked_sub(seats.len()) {
        Some(seat) => &nodes.rows[seats[seat]].0.cells,
        None => &tree[index - first],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::whole_table;
    use crate::testing::{Features, assert_close, for_problems, value};

    /// Up to `count` connected nodes.
    fn around(nodes: &FreeNodes, root: usize, count: usize) -> Vec<usize> {
        let mut seats = vec![root];
        while let Some(&next) =
            seats.iter().flat_map(|&node| &nodes.links[node]).find(|next| !seats.contains(next))
            && seats.len() < count
        {
            seats.push(next);
        }
        seats
    }

    #[test]
    fn a_backbone_saves_what_its_picks_do_as_they_are_replaced() {
        let mut checked = 0;
        for_problems(120, Features { nodes: 16, listed: true, projects: true }, |task| {
            let pool = task.catalogue.candidates(9.0);
            let table = whole_table(task, &pool, None, 1, ("", ""))?;
            let nodes = table.free_nodes(&task.selection(9.0).offers(&pool))?.unwrap();
            let saved = |seats: &[usize]| {
                let picks: Vec<_> = seats.iter().map(|&node| nodes.picks[node]).collect();
                value(task.job().problem, &picks, None)
            };
            for root in 0..nodes.picks.len() {
                let count = 3 + root % 6;
                let (seats, others) = (around(&nodes, root, count), around(&nodes, 0, count));
                if seats.len() < count || others.len() < count {
                    continue;
                }
                let mut backbone = Backbone::new(&nodes, others)?;
                let order = |seat: usize| (seat + root) % count;
                (0..count).for_each(|seat| backbone.replace(order(seat), seats[seat]));
                let trials = [None, Some(seats[count - 1])];
                let savings = backbone.savings(order(count - 1), &trials, usize::MAX, root);
                assert_close(savings[0], saved(&seats[..count - 1]));
                assert_close(savings[1], saved(&seats));
                checked += 1;
            }
            Ok(())
        });
        assert!(checked > 200);
    }
}
