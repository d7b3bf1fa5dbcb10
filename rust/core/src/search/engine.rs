//! Runs searches on a folded network.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::arcs::Arcs;
use super::buffer::Buffer;
use super::fold::{Fold, Folding, Role};
use super::number::{Lanes, Number};
use super::scale::Scale;
use super::simd::{Simd, with_simd};
use super::{dijkstra, sweep};
use crate::error::{Error, Result};
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::parallel;

/// What settles the core. Both give the same bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kernel {
    Sweep,
    Dijkstra,
}

pub(super) const KEPT_ROWS: usize = 10;

/// The arcs that a search in one direction follows.
struct Routes<T> {
    core: Arcs<T>,
    /// For each folded slot, the arcs to the slots before it.
    up: Arcs<T>,
    /// For each folded slot, the arcs from the slots before it.
    down: Arcs<T>,
}

/// A network with fixed delays, ready for searches.
///
/// Labels are indexed by *slot*: first the core, then the folded nodes, last folded first.
pub(crate) struct Engine<T> {
    pub scale: Scale,
    /// The node in each slot.
    pub nodes: Vec<Node>,
    slots: Vec<u32>,
    routes: Vec<Routes<T>>,
    /// Set once sweeps have lost to Dijkstra, for one source and for many.
    sweeps_lose: [AtomicBool; 2],
    swept: AtomicUsize,
    /// The first single searches. Scoring a plan asks for the same ones as choosing it did.
    kept_rows: Mutex<Vec<(Direction, Node, Vec<T>)>>,
    /// Whether every arc costs the same both ways, as with equal delays on two-way links.
    is_symmetric: bool,
}

impl<T: Number> Engine<T> {
    /// The engine for the network after `picks`.
    pub fn after(job: &Job, scale: Scale, picks: &[Node]) -> Result<Arc<Self>> {
        if !picks.is_empty() {
            return Self::new(job, scale, &job.problem.delays_after(picks)).map(Arc::new);
        }
        let cache = || parallel::lock(&job.cache.0);
        let known = cache().take().and_then(|engine| engine.downcast::<Self>().ok());
        let engine = match known.filter(|engine| engine.scale == scale) {
            Some(engine) => engine,
            None => Arc::new(Self::new(job, scale, &job.problem.delays)?),
        };
        *cache() = Some(engine.clone());
        Ok(engine)
    }

    fn new(job: &Job, scale: Scale, delays: &[f64]) -> Result<Self> {
        job.reserve(0, "searching this network", crate::job::RAISE_LIMIT)?;
        let (problem, graph) = (job.problem, &job.problem.graph);
        let layout = graph.layout();
        let cross = |node: Node| scale.number(problem.crossing(node, delays[node as usize]));
        let crossing: Vec<T> =
            parallel::gather(graph.num_nodes(), |node| Some(cross(node as Node)));
        let folding = if layout.is_deep { Folding::Deep } else { Folding::Light };
        let fold = Fold::new(job, &scale, &crossing, job.forced.folding.unwrap_or(folding))?;

        let in_core = |node: &Node| fold.roles[*node as usize] != Role::Folded;
        let mut nodes: Vec<Node> =
            parallel::gather(layout.order.len(), |place| Some(layout.order[place]).filter(in_core));
        if !layout.is_deep {
            nodes = parallel::sorted_by_key(&nodes, |node| !(graph.degree(node) as u32));
        }
        nodes.extend(fold.folded.iter().rev());
        let mut slots = vec![0; nodes.len()];
        for (slot, &node) in nodes.iter().enumerate() {
            slots[node as usize] = slot as u32;
        }
        let mut engine = Self {
            scale,
            nodes,
            slots,
            routes: Vec::new(),
            sweeps_lose: Default::default(),
            swept: AtomicUsize::new(0),
            kept_rows: Mutex::default(),
            is_symmetric: !graph.is_directed()
                && crossing.iter().all(|&delay| delay == crossing[0]),
        };
        for &direction in problem.directions() {
            engine.routes.push(engine.routes(job, &fold, &crossing, direction)?);
        }
        Ok(engine)
    }

    fn routes(
        &self,
        job: &Job,
        fold: &Fold<T>,
        crossing: &[T],
        direction: Direction,
    ) -> Result<Routes<T>> {
        let (core, folded) = self.nodes.split_at(self.nodes.len() - fold.folded.len());
        let links = job.problem.graph.along(direction);
        let slot = |node: Node| self.slots[node as usize];
        let leave = |node: Node, arcs: &mut Arcs<T>| {
            let own = crossing[node as usize];
            if fold.roles[node as usize] != Role::Heavy {
                for edge in fold.edges_of(node) {
                    arcs.push(slot(edge.other), own.plus(edge.leaving(direction)));
                }
                return;
            }
            let first = fold.heavy_edges.partition_point(|entry| entry.0 < node);
            let added = fold.heavy_edges[first..].iter().take_while(|entry| entry.0 == node);
            let mut added = added.map(|(_, edge)| (edge.other, edge.leaving(direction))).peekable();
            for (other, delay) in links.links(node) {
                let mut cost: T = self.scale.number(delay);
                while let Some((end, shortcut)) = added.next_if(|edge| edge.0 <= other) {
                    if end == other {
                        cost = cost.least(shortcut);
                    } else {
                        arcs.push(slot(end), own.plus(shortcut));
                    }
                }
                if (slot(other) as usize) < core.len() {
                    arcs.push(slot(other), own.plus(cost));
                }
            }
            added.for_each(|(end, shortcut)| arcs.push(slot(end), own.plus(shortcut)));
        };
        let arrive = |node: Node, arcs: &mut Arcs<T>| {
            for edge in fold.edges_of(node) {
                let cost = crossing[edge.other as usize].plus(edge.arriving(direction));
                arcs.push(slot(edge.other), cost);
            }
        };
        Ok(Routes {
            core: build_rows(job, core, leave)?,
            up: build_rows(job, folded, leave)?,
            down: build_rows(job, folded, arrive)?,
        })
    }

    #[inline(always)]
    pub fn slot(&self, node: Node) -> usize {
        self.slots[node as usize] as usize
    }

    /// The arcs that sweeps have relaxed so far.
    pub fn swept(&self) -> usize {
        self.swept.load(Relaxed)
    }

    /// Room for one batch of searches.
    pub fn block(&self) -> Result<Buffer<T::Line>> {
        Buffer::new(self.nodes.len())
    }

    /// Fills lane `i` of `labels` with the inner distances from `sources[i]`, or to it if backward.
    pub fn search(
        &self,
        job: &Job,
        direction: Direction,
        sources: &[Node],
        labels: &mut [T::Line],
    ) -> Result<()> {
        let seeds: Vec<_> = sources.iter().copied().zip(0..).collect();
        self.run(job, direction, &seeds, labels)
    }

    /// The inner distances from `source`, by slot.
    pub fn search_one(&self, job: &Job, direction: Direction, source: Node) -> Result<Vec<T>> {
        let kept = || parallel::lock(&self.kept_rows);
        if let Some(known) = kept().iter().find(|row| (row.0, row.1) == (direction, source)) {
            return Ok(known.2.clone());
        }
        let row = self.search_together(job, direction, &[source])?;
        let mut kept = kept();
        if kept.len() < KEPT_ROWS {
            kept.push((direction, source, row.clone()));
        }
        Ok(row)
    }

    /// The inner distances from the nearest of `sources`, by slot.
    pub fn search_nearest(
        &self,
        job: &Job,
        direction: Direction,
        sources: &[Node],
    ) -> Result<Vec<T>> {
        if sources.len() * self.routes.len() > KEPT_ROWS {
            return self.search_together(job, direction, sources);
        }
        let mut nearest = vec![T::INFINITY; self.nodes.len()];
        for row in parallel::map(sources, |&source| self.search_one(job, direction, source))? {
            nearest
                .iter_mut()
                .zip(row)
                .for_each(|(nearest, distance)| *nearest = nearest.least(distance));
        }
        Ok(nearest)
    }

    fn search_together(&self, job: &Job, direction: Direction, sources: &[Node]) -> Result<Vec<T>> {
        let seeds: Vec<_> = sources.iter().map(|&source| (source, 0)).collect();
        let mut labels = vec![[T::ZERO]; self.nodes.len()];
        self.run(job, direction, &seeds, &mut labels)?;
        Ok(labels.into_flattened())
    }

    fn run<L: Lanes<T>>(
        &self,
        job: &Job,
        direction: Direction,
        seeds: &[(Node, usize)],
        labels: &mut [L],
    ) -> Result<()> {
        let Routes { core, up, down } = direction.among(&self.routes);
        for stretch in labels.chunks_mut(1 << 18) {
            job.control.check()?;
            stretch.fill(L::splat(T::INFINITY));
        }
        // A source's own delay is no part of an inner distance, so a search starts next door.
        let mut changed = vec![false; labels.len()];
        for &(source, lane) in seeds {
            for (next, delay) in job.problem.graph.along(direction).links(source) {
                let label = &mut labels[self.slot(next)].as_mut()[lane];
                *label = label.least(self.scale.number(delay));
                changed[self.slot(next)] = true;
            }
        }
        let first_folded = core.num_rows();
        with_simd!(job, |simd| {
            for slot in (first_folded..labels.len()).rev() {
                if changed[slot] {
                    let line = labels[slot];
                    for (end, cost) in up.row(slot - first_folded) {
                        labels[end] = simd.relax(labels[end], line, cost);
                        changed[end] = true;
                    }
                }
            }
        });
        let lanes = seeds.last().map_or(0, |seed| seed.1 + 1);
        self.settle(job, core, labels, &mut changed, lanes)?;
        with_simd!(job, |simd| {
            for slot in first_folded..labels.len() {
                job.control.poll(slot)?;
                let mut line = labels[slot];
                let row = slot - first_folded;
                for (arc, (end, cost)) in down.range(row).zip(down.row(row)) {
                    down.look_ahead(arc, labels);
                    line = simd.relax(line, labels[end], cost);
                }
                labels[slot] = line;
            }
            Ok(())
        })?;
        for &(source, lane) in seeds {
            labels[self.slot(source)].as_mut()[lane] = T::ZERO;
        }
        self.check_range(job, labels)
    }

    fn settle<L: Lanes<T>>(
        &self,
        job: &Job,
        core: &Arcs<T>,
        labels: &mut [L],
        changed: &mut [bool],
        lanes: usize,
    ) -> Result<()> {
        let is_deep = job.problem.graph.layout().is_deep;
        let sweeps_lose = &self.sweeps_lose[usize::from(lanes > 1)];
        // What Dijkstra would spend, counted in the arcs that a sweep relaxes in that time.
        let work = match job.forced.kernel {
            Some(Kernel::Sweep) => usize::MAX,
            Some(Kernel::Dijkstra) => 0,
            None if sweeps_lose.load(Relaxed) || is_deep && lanes == 1 => 0,
            None => lanes * (core.ends.len() + 40 * core.num_rows()) + 8 * core.ends.len(),
        };
        if work > 0 && !is_deep {
            dijkstra::settle(core, labels, changed, lanes, core.ends.len() / 1024, job.control)?;
            if self.is_symmetric && lanes > 1 {
                let relaxed =
                    with_simd!(job, |simd| sweep::pull(simd, core, labels, changed, job.control))?;
                self.swept.fetch_add(relaxed, Relaxed);
            }
        }
        if work > 0
            && let Some(relaxed) = with_simd!(job, |simd| sweep::settle(
                simd,
                core,
                labels,
                changed,
                is_deep,
                work,
                job.control
            ))?
        {
            self.swept.fetch_add(relaxed, Relaxed);
            return Ok(());
        }
        sweeps_lose.store(true, Relaxed);
        dijkstra::settle(core, labels, changed, lanes, usize::MAX, job.control)
    }

    /// A path that overflowed has a last finite label within one hop of infinity: look for one.
    fn check_range<L: Lanes<T>>(&self, job: &Job, labels: &[L]) -> Result<()> {
        let Some(ceiling) = self.scale.ceiling else { return Ok(()) };
        let longest = with_simd!(job, |simd| {
            let mut longest = L::splat(T::ZERO);
            for line in labels {
                longest = simd.greatest(longest, simd.where_finite(*line, *line));
            }
            longest
        });
        if longest.as_ref().iter().any(|d| d.units() > ceiling) {
            Err(Error::TooNarrow)
        } else {
            Ok(())
        }
    }
}

fn build_rows<T: Number>(
    job: &Job,
    nodes: &[Node],
    fill: impl Fn(Node, &mut Arcs<T>) + Sync,
) -> Result<Arcs<T>> {
    let band = |nodes: &[Node]| {
        job.control.check()?;
        let mut arcs = Arcs::with_capacity(nodes.len(), 4 * nodes.len());
        for &node in nodes {
            fill(node, &mut arcs);
            arcs.close_row();
        }
        Ok(arcs)
    };
    let bands = parallel::map(nodes.chunks(2048), band)?;
    let mut arcs = Arcs::with_capacity(nodes.len(), bands.iter().map(|band| band.ends.len()).sum());
    bands.into_iter().for_each(|band| arcs.append(&band));
    Ok(arcs)
}
