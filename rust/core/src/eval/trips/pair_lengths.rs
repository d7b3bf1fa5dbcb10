//! The lengths of a list of pairs, each by a search from both ends.

use crate::errand::{Errand, Piece};
use crate::graph::Node;
use crate::job::Job;
use crate::paths::{PairSearch, Scale};
use crate::runtime::{Result, parallel, wired};

/// What a search from both ends spends on an arc, in nominal nanoseconds.
pub(crate) const PAIR_WORK: f64 = 6.0;
const CHUNK: usize = 32;

/// What searches from both ends have found about a growing list of pairs.
pub(crate) struct PairLengths {
    pub scale: Scale,
    pub units: Vec<Option<u32>>,
    /// Each node that lay on a fastest path or close to one, with the detour through it in units.
    pub passes: Vec<(Node, u32)>,
}

wired!(PairLengths: scale, units, passes);

impl PairLengths {
    pub fn new(scale: Scale) -> Self {
        Self { scale, units: Vec::new(), passes: Vec::new() }
    }

    /// Searches `pairs` on today's links, when the nodes have `delays`.
    pub fn extend(&mut self, job: &Job, delays: &[f64], pairs: &[(Node, Node)]) -> Result<()> {
        let seconds = 1e-9 * job.known_pair_work() * pairs.len() as f64;
        let parts = if job.sends(seconds) {
            let delays = job.problem.differences(delays);
            let searches = PairSearches { scale: self.scale, delays, pairs: pairs.to_vec() };
            job.send(&searches, pairs.len().div_ceil(CHUNK), seconds)?
        } else {
            search(job, self.scale, delays, pairs)?
        };
        for part in parts {
            self.units.extend(part.units);
            self.passes.extend(part.passes);
        }
        Ok(())
    }
}

/// Searches from both ends, for each chunk of pairs.
pub(crate) struct PairSearches {
    scale: Scale,
    /// Those that are not today's.
    delays: Vec<(Node, f64)>,
    pairs: Vec<(Node, Node)>,
}

wired!(PairSearches: scale, delays, pairs);

impl Errand for PairSearches {
    const STAGE: &'static str = "searching pairs";
    type Part = PairLengths;

    fn run(self, Piece { job, items, .. }: Piece) -> Result<Vec<PairLengths>> {
        let pairs = &self.pairs[items.start * CHUNK..self.pairs.len().min(items.end * CHUNK)];
        search(job, self.scale, &job.problem.delays_with(&self.delays), pairs)
    }
}

fn search(
    job: &Job,
    scale: Scale,
    delays: &[f64],
    pairs: &[(Node, Node)],
) -> Result<Vec<PairLengths>> {
    let crossings = job.crossings::<u32>(scale, delays);
    let workers = job.workers(0, PairSearch::BYTES_PER_NODE * delays.len(), PairSearches::STAGE)?;
    job.control.begin(PairSearches::STAGE, pairs.len());
    let workspace = || PairSearch::new(&job.problem.graph, scale, &crossings);
    parallel::map_with(pairs.chunks(CHUNK), workers, workspace, |search, pairs| {
        let mut part = PairLengths::new(scale);
        for &(source, target) in pairs {
            job.control.check()?;
            let length = search.distance(source, target, job.control)?;
            part.units.push(length);
            part.passes.extend(length.iter().flat_map(|&length| search.passes(length)));
        }
        job.control.advance(pairs.len());
        Ok(part)
    })
}
