//! The many-sources kernel: settles every lane of the core at once.
//!
//! It sweeps the nodes whose line changed and pushes "own line plus the arc's cost" to their
//! neighbours, as Bellman-Ford does. One cache miss then serves up to 64 sources. With hubs first,
//! a small-world network settles in a handful of sweeps. On a deep one the sweeps alternate in
//! direction; they may still be many, so the kernel gives up at a limit and Dijkstra finishes.

use super::arcs::Arcs;
use super::number::{Lanes, Number};
use crate::control::Control;
use crate::error::Result;

/// Lowers `labels` to the shortest distances. False if `work` arcs were relaxed first; the labels
/// are then valid upper bounds.
#[inline(always)]
pub(super) fn settle<T: Number, L: Lanes<T>>(
    arcs: &Arcs<T>,
    labels: &mut [L],
    changed: &mut [bool],
    alternate: bool,
    mut work: usize,
    control: &Control,
) -> Result<bool> {
    let count = arcs.num_rows();
    let mut backward = false;
    let mut until_check = 0;
    loop {
        let mut relaxed = 0;
        for turn in 0..count {
            let node = if backward { count - 1 - turn } else { turn };
            if !std::mem::take(&mut changed[node]) {
                continue;
            }
            let line = labels[node];
            let range = arcs.range(node);
            relaxed += range.len() + 4;
            if until_check < range.len() + 1 {
                control.check()?;
                until_check = range.len() + (1 << 20);
            }
            until_check -= range.len() + 1;
            for (arc, (end, cost)) in range.zip(arcs.row(node)) {
                if size_of::<L>() > size_of::<T>() {
                    arcs.look_ahead(arc, labels);
                }
                let old = labels[end];
                let new = old.least(line.plus(cost));
                changed[end] |= new.differs(&old);
                labels[end] = new;
            }
        }
        if relaxed == 0 {
            return Ok(true);
        }
        let Some(left) = work.checked_sub(relaxed + count / 8) else { return Ok(false) };
        work = left;
        backward ^= alternate;
    }
}
