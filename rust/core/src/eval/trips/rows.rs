//! Each site's distances, as the picks change them.
//!
//! A pick changes every site's row, but a row catches up only when it is next read, and forks share
//! rows until then. So a plan of `k` picks is scored in `k²` passes over a row, whatever the pool.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::frame::{CALL_WORK, Frame};
use crate::runtime::{Result, parallel};
use crate::simd::Cells;

pub(super) struct Row {
    pub cells: Cells,
    /// How many of the table's updates it has had.
    updates: usize,
}

/// A site that was lowered, with its row at that time.
#[derive(Clone)]
struct Update {
    site: usize,
    delay: f64,
    row: Arc<Row>,
}

/// What all forks share.
struct Store {
    /// Before any pick.
    first: Vec<Arc<Row>>,
    /// For each thread, the rows of its ended forks. Fresh memory would cost a page fault every few lines.
    spare: Vec<Mutex<Vec<Cells>>>,
}

impl Store {
    fn spare(&self) -> &Mutex<Vec<Cells>> {
        &self.spare[parallel::thread() % self.spare.len()]
    }
}

pub(super) struct Rows {
    store: Arc<Store>,
    /// By site, the rows that have had an update. Empty before the first.
    changed: Vec<Mutex<Option<Arc<Row>>>>,
    updates: Vec<Update>,
}

impl Clone for Rows {
    fn clone(&self) -> Self {
        let changed = self.changed.iter().map(|row| Mutex::new(parallel::lock(row).clone()));
        Self {
            store: self.store.clone(),
            changed: changed.collect(),
            updates: self.updates.clone(),
        }
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        let rows =
            self.changed.drain(..).filter_map(|row| Arc::into_inner(row.into_inner().ok()??));
        parallel::lock(self.store.spare()).extend(rows.map(|row| row.cells));
    }
}

impl Rows {
    pub fn new(rows: Vec<Cells>) -> Self {
        let first = rows.into_iter().map(|cells| Arc::new(Row { cells, updates: 0 })).collect();
        let spare = (0..parallel::threads()).map(|_| Mutex::default()).collect();
        Self { store: Arc::new(Store { first, spare }), changed: Vec::new(), updates: Vec::new() }
    }

    /// Takes note that `site`, whose row is `row`, now has `delay`.
    pub fn lower(&mut self, site: usize, delay: f64, row: Arc<Row>) {
        self.changed.resize_with(self.store.first.len(), Mutex::default);
        self.updates.push(Update { site, delay, row });
    }

    /// The row of `site`, brought up to date.
    pub fn get(&self, frame: &Frame, site: usize) -> Result<Arc<Row>> {
        let Some(slot) = self.changed.get(site) else { return Ok(self.store.first[site].clone()) };
        let mut slot = parallel::lock(slot);
        let known = slot.as_ref().unwrap_or(&self.store.first[site]);
        let missed = &self.updates[known.updates..];
        if missed.is_empty() {
            return Ok(known.clone());
        }
        let mut gateways =
            if frame.is_symmetric { gateways(frame, missed, site) } else { Vec::new() };
        let passes = if frame.is_symmetric { gateways.len() } else { missed.len() };
        let known = slot.take().unwrap_or_else(|| self.store.first[site].clone());
        let mut cells = match Arc::try_unwrap(known) {
            Ok(own) => own.cells,
            Err(shared) => {
                let spare = parallel::lock(self.store.spare()).pop();
                let mut cells =
                    spare.map_or_else(|| Cells::new(frame.scale.width, shared.cells.len()), Ok)?;
                match gateways.pop() {
                    Some((update, amount)) => frame.kernels.relax_into(
                        &mut cells,
                        &shared.cells,
                        &update.row.cells,
                        amount,
                    ),
                    None => cells.copy_from_slice(&shared.cells),
                }
                cells
            }
        };
        for (update, amount) in gateways {
            frame.kernels.relax(&mut cells, &update.row.cells, amount);
        }
        for update in missed.iter().filter(|_| !frame.is_symmetric) {
            let (toward, away) =
                (frame.between(&update.row.cells, site), frame.between(&cells, update.site));
            let (there, onward) = cells.split_at_mut(frame.source_lines);
            frame.kernels.relax(there, &update.row.cells, update.delay + toward);
            frame.kernels.relax(
                onward,
                &update.row.cells[frame.source_lines..],
                away + update.delay,
            );
        }
        frame.work.fetch_add((1 + passes) * cells.len() + (1 + missed.len()) * CALL_WORK, Relaxed);
        Ok(slot.insert(Arc::new(Row { cells, updates: self.updates.len() })).clone())
    }
}

/// The `updates` that the row of `site` must take, each with the way from it. An update is passed over
/// if the way from it to `site` may lead through a later one, whose row has had it already. Of a
/// backbone's hundreds of picks that leaves a few. The frame must be symmetric.
fn gateways<'a>(frame: &Frame, updates: &'a [Update], site: usize) -> Vec<(&'a Update, f64)> {
    const MOST_CHECKS: usize = 16;
    let mut gateways: Vec<(&Update, f64)> = Vec::new();
    for update in updates.iter().rev() {
        let toward = frame.between(&update.row.cells, site);
        let leads_on = |&(later, amount): &(&Update, f64)| {
            frame.between(&later.row.cells, update.site) + amount <= toward
        };
        if !gateways.iter().take(MOST_CHECKS).any(leads_on) {
            gateways.push((update, update.delay + toward));
        }
    }
    gateways
}
