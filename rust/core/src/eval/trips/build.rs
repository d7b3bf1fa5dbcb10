//! Fills a table: one search toward each site's entry, and one from its exit.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;

use super::frame::Frame;
use super::kernels::Kernels;
use super::lengths::Lengths;
use super::set::TripSet;
use super::table::{MILESTONES, TripTable};
use crate::eval::reach;
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::model::Site;
use crate::paths::{Goal, Hierarchy, Scale};
use crate::runtime::{Result, parallel};
use crate::simd::{Cells, Number, for_width};
use crate::task::Objective;

/// A trip that saves all but this share of the threshold has met it, but for rounding.
const THRESHOLD_SLACK: f64 = 1e-9;

/// Whole searches that later tables of the same job and scale can read again.
#[derive(Default)]
pub(crate) struct KeptRows {
    /// The bytes that more may take. They only save time.
    room: usize,
    scale: Option<Scale>,
    batches: Vec<(Direction, Vec<Node>, Cells)>,
}

impl KeptRows {
    /// Room for `batches`, as far as a quarter of the memory allows. On a deep network a search
    /// toward few targets is too quick to be worth keeping.
    pub fn within(job: &Job, batches: usize) -> Self {
        let wanted = if job.problem.graph.layout().is_deep {
            0
        } else {
            batches * 64 * job.problem.num_nodes()
        };
        Self {
            room: wanted.min(job.max_memory.saturating_sub(job.overhead()) / 4),
            ..Self::default()
        }
    }

    /// Leaves the searches from `sites` to the job's scoring.
    pub fn bequeath(mut self, job: &Job, sites: &[Site]) {
        let is_end =
            |node: &Node| sites.iter().any(|site| <[Node; 2]>::from(site.ends()).contains(node));
        self.batches.retain(|batch| batch.1.iter().any(is_end));
        job.bequeath(self);
    }

    /// As `within`, with what choosing has left at this `scale`.
    pub fn inherited(job: &Job, batches: usize, scale: Scale) -> Self {
        let mut kept = Self::within(job, batches);
        if let Some(left) = job.inherit::<Self>().filter(|left| left.scale == Some(scale)) {
            kept.room = kept.room.saturating_sub(left.batches.len() * 64 * job.problem.num_nodes());
            kept.batches = left.batches;
        }
        kept
    }
}

impl<'a> TripTable<'a> {
    /// `sites` ascend.
    pub fn new(
        job: &Job<'a>,
        trips: &TripSet,
        lengths: &Lengths,
        sites: Vec<Site>,
        objective: Objective,
        kept: &mut KeptRows,
    ) -> Result<Self> {
        let (problem, scale, lanes) = (job.problem, lengths.scale, lengths.scale.width.lanes());
        let source_lines = trips.sources.len().div_ceil(lanes);
        let mut frame = Frame {
            problem,
            kernels: Kernels { runtime: job.runtime, width: scale.width },
            scale,
            own_demand: Vec::new(),
            is_symmetric: problem.reaches_component()
                && scale != Scale::REAL
                && sites.iter().all(|site| matches!(site, Site::Node(_))),
            sites,
            source_lines,
            target_lines: source_lines + trips.diagonals.saturating_sub(1).div_ceil(lanes),
            diagonals: trips.diagonals,
            weight: trips.weight.unwrap_or(1.0),
            weights: None,
            goals: Vec::new(),
            before: 0.0,
            demand: 0.0,
            work: AtomicUsize::new(0),
        };
        weigh(&mut frame, trips, lengths);
        if let Some(threshold) = objective.threshold() {
            let goals = MILESTONES.map(|share| goals(&lengths.cells, scale, share * threshold));
            frame.goals = goals.into_iter().collect::<Result<_>>()?;
        }
        let rows;
        (rows, frame.own_demand) = for_width!(scale.width, |T| search::<T>(
            job,
            &frame,
            trips,
            lengths.counts_start,
            kept
        ))?;
        Ok(Self::assemble(frame, rows, lengths.cells.clone()))
    }
}

fn weigh(frame: &mut Frame, trips: &TripSet, lengths: &Lengths) {
    let (problem, count) = (frame.problem, trips.sources.len());
    let stride = frame.source_lines * frame.scale.width.lanes();
    let mut weights = trips.weight.is_none().then(|| vec![0.0; stride * trips.diagonals]);
    let start =
        |&source: &Node| if lengths.counts_start { 0.0 } else { problem.delays[source as usize] };
    let starts: Vec<f64> = trips.sources.iter().map(start).collect();
    for diagonal in 0..trips.diagonals {
        let has_path = &lengths.has_path[diagonal * count..][..count];
        let (mut demand, mut at_start) = (0.0, 0.0);
        for (index, (&has_path, start)) in has_path.iter().zip(&starts).enumerate() {
            let mut weight = f64::from(has_path);
            if let Some(weights) = &mut weights {
                weight *= problem.trips.weight(trips.sources[index], trips.target(diagonal, index));
                weights[diagonal * stride + index] = weight;
            }
            (demand, at_start) = (demand + weight, at_start + weight * start);
        }
        frame.demand += frame.weight * demand;
        frame.before += frame.weight * at_start;
    }
    frame.weights = weights;
    frame.before += frame.total(&lengths.cells);
}

/// The length at which each trip has lost `share` of itself. A trip of length zero starts there, and so
/// is never counted as getting there.
fn goals(lengths: &Cells, scale: Scale, share: f64) -> Result<Cells> {
    let mut goals = lengths.copy()?;
    let kept = 1.0 - (share * (1.0 - THRESHOLD_SLACK)).max(1e-12);
    for index in 0..goals.len() * scale.width.lanes() {
        let goal = kept * goals.get(index);
        goals.set(index, if scale == Scale::REAL { goal } else { goal.floor() });
    }
    Ok(goals)
}

/// The nodes whose distances fill one part of every row, and what to add for each.
struct Columns<T> {
    nodes: Vec<Node>,
    slots: Vec<u32>,
    /// Added to the inner distance.
    extras: Vec<T>,
    /// The whole distance, where the column's node is the site's own end: for a node, and for a link.
    at_own: Vec<[T; 2]>,
    first_cell: usize,
}

impl<T: Number> Columns<T> {
    fn new(
        hierarchy: &Hierarchy<T>,
        first_line: usize,
        columns: &mut dyn Iterator<Item = (Node, T, [T; 2])>,
    ) -> Self {
        let (nodes, extras, at_own): (Vec<_>, Vec<_>, Vec<_>) = columns.collect();
        let slots = nodes.iter().map(|&node| hierarchy.slot(node) as u32).collect();
        Self { nodes, slots, extras, at_own, first_cell: first_line * T::LANES }
    }

    /// Each reader is a site's row, the lane of its end's search, that end, and its crossing if the site is a link.
    fn fill(&self, labels: &[T::Line], readers: &[(&Mutex<Cells>, usize, Node, T, bool)]) {
        const STRETCH: usize = 256;
        let mut lines = Vec::with_capacity(STRETCH);
        for (first, slots) in (0..).step_by(STRETCH).zip(self.slots.chunks(STRETCH)) {
            lines.clear();
            lines.extend(slots.iter().map(|&slot| labels[slot as usize]));
            for &(row, lane, end, own_extra, is_link) in readers {
                let mut row = parallel::lock(row);
                let cells = &mut row.values_mut::<T>()[self.first_cell + first..];
                for ((cell, line), extra) in cells.iter_mut().zip(&lines).zip(&self.extras[first..])
                {
                    *cell = line.as_ref()[lane].plus(own_extra).plus(*extra);
                }
                let nodes = &self.nodes[first..][..slots.len()];
                if nodes.contains(&end) {
                    for index in (0..nodes.len()).filter(|&index| nodes[index] == end) {
                        cells[index] = self.at_own[first + index][usize::from(is_link)];
                    }
                }
            }
        }
    }
}

/// Each site's row, and the demand that starts at it.
fn search<T: Number>(
    job: &Job,
    frame: &Frame,
    trips: &TripSet,
    counts_start: bool,
    kept: &mut KeptRows,
) -> Result<(Vec<Cells>, Vec<f64>)> {
    let (problem, scale, sites) = (job.problem, frame.scale, &frame.sites);
    let hierarchy = job.hierarchy::<T>(scale, &[])?;
    let is_link = |site: Site| matches!(site, Site::Link(..));
    let crossing =
        |node: Node| scale.number::<T>(problem.crossing(node, problem.delays[node as usize]));
    let entering = |site: Site| match site {
        Site::Node(node) => scale.number(problem.crossing(node, 0.0)),
        Site::Link(tail, _) => crossing(tail),
    };
    let leaving = |site: Site| if is_link(site) { crossing(site.ends().1) } else { T::ZERO };

    let of_source = |&source: &Node| match counts_start {
        true => (
            source,
            scale.number(problem.delays[source as usize]),
            [T::ZERO, scale.number(problem.delays[source as usize])],
        ),
        false => (source, T::ZERO, [T::INFINITY, T::ZERO]),
    };
    let targets = trips.targets.iter().cycle().take(frame.target_lines * T::LANES);
    let of_site = |&site: &Site| {
        (
            site.ends().0,
            entering(site),
            [if is_link(site) { T::ZERO } else { T::INFINITY }, entering(site)],
        )
    };
    let sources = Columns::new(&hierarchy, 0, &mut trips.sources.iter().map(of_source));
    let targets = Columns::new(
        &hierarchy,
        frame.source_lines,
        &mut targets.map(|&target| (target, T::ZERO, [T::INFINITY, T::ZERO])),
    );
    let entries = Columns::new(&hierarchy, frame.site_line(), &mut sites.iter().map(of_site));

    let row_lines = frame.site_line() + sites.len().div_ceil(T::LANES);
    let rows: Vec<_> = sites
        .iter()
        .map(|_| Cells::new(scale.width, row_lines).map(Mutex::new))
        .collect::<Result<_>>()?;
    let own_demand = Mutex::new(vec![0.0; sites.len()]);
    let is_two_way = !problem.graph.is_directed();
    let read = |direction: Direction, nodes: &[Node], labels: &[T::Line]| {
        let readers = |end: &dyn Fn(Site) -> (Node, T)| {
            let reader = |(&site, row)| {
                let (node, extra) = end(site);
                Some((
                    row,
                    nodes.iter().position(|&other| other == node)?,
                    node,
                    extra,
                    is_link(site),
                ))
            };
            sites.iter().zip(&rows).filter_map(reader).collect::<Vec<_>>()
        };
        if is_two_way || direction == Direction::Backward {
            sources.fill(labels, &readers(&|site| (site.ends().0, entering(site))));
        }
        if direction == Direction::Forward {
            let readers = readers(&|site| (site.ends().1, leaving(site)));
            targets.fill(labels, &readers);
            entries.fill(labels, &readers);
            for (&node, reach) in
                nodes.iter().zip(reach(job, &hierarchy, nodes, labels)).filter(|_| !counts_start)
            {
                if let Ok(site) = sites.binary_search(&Site::Node(node)) {
                    parallel::lock(&own_demand)[site] = reach.demand;
                }
            }
        }
    };

    let mut batches: Vec<(Direction, Vec<Node>, Option<&Cells>)> = Vec::new();
    for &direction in problem.graph.directions() {
        let ends = |site: &Site| match (site.ends(), direction) {
            (ends, _) if is_two_way => [ends.0, ends.1],
            ((_, exit), Direction::Forward) => [exit; 2],
            ((entry, _), Direction::Backward) => [entry; 2],
        };
        let mut wanted: BTreeSet<Node> = sites.iter().flat_map(ends).collect();
        for (_, nodes, labels) in kept.batches.iter().filter(|batch| batch.0 == direction) {
            if nodes.iter().filter(|node| wanted.remove(node)).count() > 0 {
                batches.push((direction, nodes.clone(), Some(labels)));
            }
        }
        let mut wanted: Vec<Node> = wanted.into_iter().collect();
        if problem.graph.layout().is_deep {
            wanted = parallel::sorted_by_key(&wanted, |node| job.places()[node as usize]);
        }
        batches.extend(wanted.chunks(T::LANES).map(|nodes| (direction, nodes.to_vec(), None)));
    }
    let block = problem.num_nodes() * 64;
    let keeps =
        (kept.room / block.max(1)).min(batches.iter().filter(|batch| batch.2.is_none()).count());
    // Own demand is counted over every node that a search reaches.
    let is_whole = keeps > 0
        || batches.iter().all(|batch| batch.2.is_some())
        || !counts_start && !problem.reaches_component();
    let goal = if is_whole {
        Goal::ALL
    } else {
        hierarchy.goal(&[&trips.sources[..], &trips.targets, &entries.nodes].concat())
    };
    let workers = job.workers(0, block, "searching from the candidates")?;
    job.control.begin("searching from the candidates", batches.len());
    let mut fresh = 0;
    let batches = batches.into_iter().map(|batch| {
        fresh += usize::from(batch.2.is_none());
        (fresh <= keeps, batch)
    });
    let searched = parallel::map_with(
        batches,
        workers,
        || Ok(None),
        |spare: &mut Option<Cells>, (is_kept, (direction, nodes, known))| {
            job.control.advance(1);
            if let Some(labels) = known {
                read(direction, &nodes, labels.lines::<T>());
                return Ok(None);
            }
            let mut labels =
                spare.take().map_or_else(|| Cells::new(scale.width, problem.num_nodes()), Ok)?;
            // A way that is too long for the number type is longer than every trip.
            hierarchy.search_saturating(job, direction, &nodes, &goal, labels.lines_mut::<T>())?;
            read(direction, &nodes, labels.lines::<T>());
            if is_kept {
                return Ok(Some((direction, nodes, labels)));
            }
            *spare = Some(labels);
            Ok(None)
        },
    )?;
    (kept.room, kept.scale) = (kept.room - keeps * block, Some(scale));
    kept.batches.extend(searched.into_iter().flatten());
    let own_demand = parallel::lock(&own_demand).clone();
    Ok((
        rows.into_iter()
            .map(|row| row.into_inner().unwrap_or_else(|error| error.into_inner()))
            .collect(),
        own_demand,
    ))
}
