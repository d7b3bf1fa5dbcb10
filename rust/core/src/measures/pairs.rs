//! Figures for each node that sum over all pairs: gains and path counts.

use crate::basket::{Basket, Rank};
use crate::error::Result;
use crate::gains::{Loads, Screen, Table, tiles};
use crate::graph::Node;
use crate::job::Job;
use crate::parallel;
use crate::search::{Number, Precision, Scale, Simd, with_number, with_simd};

const ADVICE: &str = "use a smaller part of the network, or demand with fewer ends";

/// What each node's next upgrade would save, and 0 for a node that has none.
///
/// O(n³) time and O(n²) memory, but far less on a forest or with few origins and destinations.
pub fn gains(job: &Job) -> Result<Vec<f64>> {
    if job.problem.graph.layout().is_forest && !job.forced.large {
        let loads = Loads::new(job)?.leaving;
        return Ok(loads
            .iter()
            .zip(0..)
            .map(|(load, node)| load * job.problem.change(node, 0).cut())
            .collect());
    }
    by_parts(job, |job| with_number!(job, Precision::Exact, |T, scale| part_gains::<T>(job, scale)))
}

/// The paper's ζ: for each node `v`, the demand of the pairs with `d(s,v) + d(v,t) = d(s,t)`, other
/// than those that start or end at `v`. O(n³) time and O(n²) memory.
pub fn path_counts(job: &Job) -> Result<Vec<f64>> {
    by_parts(job, |job| {
        with_number!(job, Precision::Exact, |T, scale| part_path_counts::<T>(job, scale))
    })
}

fn by_parts(job: &Job, measure: impl Fn(&Job) -> Result<Vec<f64>>) -> Result<Vec<f64>> {
    if job.problem.graph.layout().num_components() == 1 {
        return measure(job);
    }
    let mut values = vec![0.0; job.problem.num_nodes()];
    for nodes in job.problem.parts() {
        let part = job.problem.restricted(&nodes, job.control)?;
        nodes
            .iter()
            .zip(measure(&job.on(&part))?)
            .for_each(|(&node, value)| values[node as usize] = value);
    }
    Ok(values)
}

fn part_gains<T: Number>(job: &Job, scale: Scale) -> Result<Vec<f64>> {
    let problem = job.problem;
    let pool: Vec<Node> = problem.graph.nodes().filter(|&node| problem.may_help(node)).collect();
    let mut gains = vec![0.0; problem.num_nodes()];
    if let Some(tiles) = tiles(job, if job.forced.large { usize::MAX } else { pool.len() / 4 }) {
        let bids = Screen::<T>::exact(job, scale, &tiles, 0)?
            .bids(&Basket::new(problem, f64::INFINITY), Rank::Gain)?;
        bids.iter().for_each(|bid| gains[bid.node as usize] = bid.gain);
        return Ok(gains);
    }
    let mut table =
        Table::<T>::exact(job, scale, &pool, 1, ("the matrix of all distances", ADVICE))?;
    job.control.begin("scoring nodes", pool.len());
    for nodes in pool.chunks(256) {
        let changes: Vec<_> = nodes.iter().map(|&node| problem.change(node, 0)).collect();
        nodes
            .iter()
            .zip(table.gains(&changes)?)
            .for_each(|(&node, gain)| gains[node as usize] = gain);
        job.control.advance(nodes.len());
    }
    Ok(gains)
}

fn part_path_counts<T: Number>(job: &Job, scale: Scale) -> Result<Vec<f64>> {
    let problem = job.problem;
    let pool: Vec<Node> = problem.graph.nodes().collect();
    let table = Table::<T>::exact(job, scale, &pool, 1, ("the matrix of all distances", ADVICE))?;
    let panel = &table.panels[0];
    job.control.begin("counting paths", pool.len());
    // A few nodes share each row while it is in cache.
    let count = |nodes: &[Node]| {
        let mut onward = vec![Vec::new(); nodes.len()];
        nodes.iter().zip(&mut onward).for_each(|(&node, lines)| panel.onward(node as usize, lines));
        let mut counts = vec![0.0; nodes.len()];
        for (turn, origin) in panel.shape.origins.iter().enumerate() {
            job.control.poll(turn * 64)?;
            let own_column = panel.shape.column(panel.shape.rows[origin.row]);
            for ((&node, lines), count) in nodes.iter().zip(&mut onward).zip(&mut counts) {
                let (row, column) = panel.shape.places[node as usize];
                let crossing = scale.number(problem.crossing(node, problem.delays[node as usize]));
                let through = panel.row(origin.row)[column].plus(crossing);
                if row == origin.row || !through.is_finite() {
                    continue;
                }
                // A walk back to the origin is no trip, even if it takes no time.
                let mut swap_own = |value: T| {
                    own_column
                        .map(|c| std::mem::replace(&mut bytemuck::cast_slice_mut(lines)[c], value))
                };
                let back = swap_own(T::INFINITY);
                *count += origin.weight
                    * with_simd!(job, |simd| panel.sum(
                        simd,
                        origin.row,
                        lines,
                        #[inline(always)]
                        |trip, far| [simd.ties(simd.plus(far, through), trip)]
                    ));
                if let Some((column, back)) = own_column.zip(back) {
                    bytemuck::cast_slice_mut(lines)[column] = back;
                }
            }
        }
        job.control.advance(nodes.len());
        Ok(counts)
    };
    Ok(parallel::map(pool.chunks(8), count)?.concat())
}
