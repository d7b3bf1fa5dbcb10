//! The picks that a search may use, and which of them it looks at after which.

use crate::model::Pick;
use crate::runtime::wired;

/// A search always weighs the leaders, and the others only beside a partner. So a pool can hold
/// thousands of picks at the price of a few hundred.
#[derive(Debug, Clone)]
pub(crate) struct Pool {
    /// Ascending, as are the leaders.
    pub picks: Vec<Pick>,
    pub leaders: Vec<Pick>,
    /// For each of `picks`, those that it may lift. Empty if all are leaders.
    pub partners: Vec<Vec<Pick>>,
}

wired!(Pool: picks, leaders, partners);

impl Pool {
    /// All are leaders. `picks` ascend.
    pub fn of(picks: Vec<Pick>) -> Self {
        Self { leaders: picks.clone(), picks, partners: Vec::new() }
    }

    /// The same pool, in which a search never comes upon `barred`.
    pub fn without(&self, barred: &[Pick]) -> Self {
        let mut pool = self.clone();
        for picks in pool.partners.iter_mut().chain([&mut pool.leaders]) {
            picks.retain(|pick| !barred.contains(pick));
        }
        pool
    }

    pub fn place(&self, pick: Pick) -> usize {
        self.picks.partition_point(|&other| other < pick)
    }

    /// What is worth a look after `plan`, ascending.
    pub fn beside(&self, plan: &[Pick], with_leaders: bool) -> Vec<Pick> {
        let mut picks = if with_leaders { self.leaders.clone() } else { Vec::new() };
        if self.partners.is_empty() {
            return picks;
        }
        for &pick in plan {
            picks.push(pick);
            picks.extend(&self.partners[self.place(pick)]);
        }
        picks.sort_unstable();
        picks.dedup();
        picks
    }
}
