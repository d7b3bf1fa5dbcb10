//! A worker's side of the errands.

use std::ops::Range;

use crate::errand::{Errand, Piece};
use crate::eval::trips::{PairSearches, Sweeps};
use crate::measures::PathCounting;
use crate::model::Pick;
use crate::runtime::{Error, Result, Wire, refuse};
use crate::score::{ExactBatches, ExactTables, SampledBatches};
use crate::select::runs::Runs;
use crate::task::Task;

type Serve = fn(&[u8], Piece) -> Result<Vec<u8>>;

const ERRANDS: &[(&str, Serve)] = &[
    (ExactBatches::STAGE, serve::<ExactBatches>),
    (ExactTables::STAGE, serve::<ExactTables>),
    (SampledBatches::STAGE, serve::<SampledBatches>),
    (PathCounting::STAGE, serve::<PathCounting>),
    (PairSearches::STAGE, serve::<PairSearches>),
    (Sweeps::STAGE, serve::<Sweeps>),
    (Runs::STAGE, serve::<Runs>),
];

/// The reply to `items` of an [`Order`](crate::Order). `task` must equal the one that gave the order.
pub fn work(task: &Task, mut brief: &[u8], table: &[u8], items: Range<usize>) -> Result<Vec<u8>> {
    let (stage, (scenario, picks)): (Vec<u8>, (usize, Vec<Pick>)) = Wire::take(&mut brief)?;
    let errand = ERRANDS.iter().find(|errand| errand.0.as_bytes() == stage);
    let Some(((_, serve), (job, _))) = errand.zip(task.scenarios.get(scenario)) else {
        refuse!("a worker was sent work that it does not know");
    };
    if picks.is_empty() {
        return serve(brief, Piece { task, job, table, items });
    }
    let after = job.problem.after(&picks, job.control)?;
    serve(brief, Piece { task, job: &job.on(&after), table, items })
}

fn serve<E: Errand>(mut brief: &[u8], piece: Piece) -> Result<Vec<u8>> {
    piece.job.control.begin(E::STAGE, piece.items.len());
    // The sender widens the number type, and asks again.
    let parts = match E::take(&mut brief)?.run(piece) {
        Err(Error::TooNarrow) => None,
        parts => Some(parts?),
    };
    let mut reply = Vec::new();
    parts.put(&mut reply);
    Ok(reply)
}
