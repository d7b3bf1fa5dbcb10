//! The distances from up to 64 sources at once, on a contracted network.
//!
//! A search climbs from its sources to the core, settles that with a [`Kernel`], and descends to the
//! contracted nodes in one pass: Delling, Goldberg, Nowatzyk and Werneck's PHAST. With a [`Goal`] it
//! descends only toward some nodes, as in their RPHAST. Each node holds one cache line of distances,
//! a lane for each source.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::arcs::Arcs;
use super::customize::{Metric, Routes};
use super::scale::Scale;
use super::{dijkstra, sweep};
use crate::graph::{Contraction, Direction, Graph, Node};
use crate::runtime::{Error, Kernel, Result, Runtime, parallel};
use crate::simd::{Buffer, Lanes, Number, Simd, with_simd};

pub(crate) const KEPT_ROWS: usize = 10;

/// A network with fixed delays, ready for searches. Labels are indexed by slot.
pub(crate) struct Hierarchy<T> {
    pub scale: Scale,
    graph: Arc<Graph>,
    order: Arc<Contraction>,
    routes: Vec<Routes<T>>,
    /// In units. Infinite if some shortcut was too long for the number type.
    longest_arc: f64,
    /// Set once sweeps have lost to Dijkstra, for one source and for many.
    sweeps_lose: [AtomicBool; 2],
    swept: AtomicUsize,
    /// The first single searches. Scoring a plan asks for the same ones as choosing it did.
    kept_rows: Mutex<Vec<(Direction, Node, Vec<T>)>>,
    /// Whether every arc costs the same both ways, as with equal delays on two-way links.
    is_symmetric: bool,
}

/// The contracted slots that a search must fill to reach some nodes. `None` is all of them.
pub(crate) struct Goal(Option<Vec<u32>>);

impl Goal {
    pub const ALL: Self = Self(None);
}

impl<T: Number> Hierarchy<T> {
    /// `crossings` holds what passing through each node adds to a path.
    pub fn new(
        runtime: &Runtime,
        graph: Arc<Graph>,
        scale: Scale,
        crossings: &[T],
    ) -> Result<Self> {
        let order = graph.contraction(runtime)?;
        let metric = Metric::new(&graph, &order, scale, crossings, runtime.control)?;
        let routes =
            graph.directions().iter().map(|&direction| metric.routes(direction, runtime.control));
        Ok(Self {
            scale,
            routes: routes.collect::<Result<_>>()?,
            longest_arc: if metric.is_saturated { f64::INFINITY } else { metric.longest_arc() },
            sweeps_lose: Default::default(),
            swept: AtomicUsize::new(0),
            kept_rows: Mutex::default(),
            is_symmetric: !graph.is_directed()
                && crossings.iter().all(|&delay| delay == crossings[0]),
            graph,
            order,
        })
    }

    /// The node in each slot.
    #[inline(always)]
    pub fn nodes(&self) -> &[Node] {
        &self.order.nodes
    }

    #[inline(always)]
    pub fn slot(&self, node: Node) -> usize {
        self.order.slots[node as usize] as usize
    }

    /// The arcs that sweeps have relaxed so far.
    pub fn swept(&self) -> usize {
        self.swept.load(Relaxed)
    }

    /// Room for one batch of searches.
    pub fn block(&self) -> Result<Buffer<T::Line>> {
        Buffer::new(self.nodes().len())
    }

    pub fn goal(&self, nodes: &[Node]) -> Goal {
        // Beyond this share of the nodes, their ancestors are most of the network.
        const FEW: usize = 16;
        Goal(
            (nodes.len() * FEW < self.nodes().len())
                .then(|| self.order.ancestors(nodes.iter().copied())),
        )
    }

    /// As [`Hierarchy::search`], but only the labels of the goal's nodes mean anything.
    pub fn search_toward(
        &self,
        runtime: &Runtime,
        direction: Direction,
        sources: &[Node],
        goal: &Goal,
        labels: &mut [T::Line],
    ) -> Result<()> {
        let seeds: Vec<_> = sources.iter().copied().zip(0..).collect();
        match self.run(runtime, direction, &seeds, goal.0.as_deref(), self.scale.ceiling, labels) {
            // Shortcuts hide the labels that would tell an overflow from a long way round.
            Err(Error::TooNarrow) if goal.0.is_some() => {
                self.search(runtime, direction, sources, labels)
            }
            outcome => outcome,
        }
    }

    /// As [`Hierarchy::search_toward`], but a distance too long for the number type is just infinite.
    pub fn search_saturating(
        &self,
        runtime: &Runtime,
        direction: Direction,
        sources: &[Node],
        goal: &Goal,
        labels: &mut [T::Line],
    ) -> Result<()> {
        let seeds: Vec<_> = sources.iter().copied().zip(0..).collect();
        self.run(runtime, direction, &seeds, goal.0.as_deref(), None, labels)
    }

    /// Fills lane `i` of `labels` with the inner distances from `sources[i]`, or to it if backward.
    pub fn search(
        &self,
        runtime: &Runtime,
        direction: Direction,
        sources: &[Node],
        labels: &mut [T::Line],
    ) -> Result<()> {
        let seeds: Vec<_> = sources.iter().copied().zip(0..).collect();
        self.run(runtime, direction, &seeds, None, self.scale.ceiling, labels)
    }

    /// The inner distances from `source`, by slot.
    pub fn search_one(
        &self,
        runtime: &Runtime,
        direction: Direction,
        source: Node,
    ) -> Result<Vec<T>> {
        let kept = || parallel::lock(&self.kept_rows);
        if let Some(known) = kept().iter().find(|row| (row.0, row.1) == (direction, source)) {
            return Ok(known.2.clone());
        }
        let row = self.search_together(runtime, direction, &[source])?;
        let mut kept = kept();
        if kept.len() < KEPT_ROWS {
            kept.push((direction, source, row.clone()));
        }
        Ok(row)
    }

    /// The inner distances from the nearest of `sources`, by slot.
    pub fn search_nearest(
        &self,
        runtime: &Runtime,
        direction: Direction,
        sources: &[Node],
    ) -> Result<Vec<T>> {
        if sources.len() * self.routes.len() > KEPT_ROWS {
            return self.search_together(runtime, direction, sources);
        }
        let mut nearest = vec![T::INFINITY; self.nodes().len()];
        for row in parallel::map(sources, |&source| self.search_one(runtime, direction, source))? {
            nearest
                .iter_mut()
                .zip(row)
                .for_each(|(nearest, distance)| *nearest = nearest.least(distance));
        }
        Ok(nearest)
    }

    fn search_together(
        &self,
        runtime: &Runtime,
        direction: Direction,
        sources: &[Node],
    ) -> Result<Vec<T>> {
        let seeds: Vec<_> = sources.iter().map(|&source| (source, 0)).collect();
        let mut labels = vec![[T::ZERO]; self.nodes().len()];
        self.run(runtime, direction, &seeds, None, self.scale.ceiling, &mut labels)?;
        Ok(labels.into_flattened())
    }

    fn run<L: Lanes<T>>(
        &self,
        runtime: &Runtime,
        direction: Direction,
        seeds: &[(Node, usize)],
        goal: Option<&[u32]>,
        ceiling: Option<f64>,
        labels: &mut [L],
    ) -> Result<()> {
        let Routes { core, up, down } = direction.among(&self.routes);
        let (links, first) = (self.graph.along(direction), core.num_rows());
        let starts = seeds.iter().flat_map(|seed| links.neighbours(seed.0));
        let climb = self.order.ancestors(starts.copied());
        let whole = if goal.is_some() { first } else { labels.len() };
        for stretch in labels[..whole].chunks_mut(1 << 18) {
            runtime.control.check()?;
            stretch.fill(L::splat(T::INFINITY));
        }
        let touched = [&climb[..], goal.unwrap_or_default()];
        for slots in touched.iter().filter(|_| goal.is_some()) {
            slots.iter().for_each(|&slot| labels[slot as usize] = L::splat(T::INFINITY));
        }
        // A source's own delay is no part of an inner distance, so a search starts next door.
        let mut changed = vec![false; first + 1];
        for &(source, lane) in seeds {
            for (next, delay) in links.links(source) {
                let label = &mut labels[self.slot(next)].as_mut()[lane];
                *label = label.least(self.scale.number(delay));
                changed[self.slot(next).min(first)] = true;
            }
        }
        with_simd!(runtime, |simd| {
            for &slot in climb.iter().rev() {
                let line = labels[slot as usize];
                for (end, cost) in up.row(slot as usize - first) {
                    labels[end] = simd.relax(labels[end], line, cost);
                    changed[end.min(first)] = true;
                }
            }
        });
        let lanes = seeds.last().map_or(0, |seed| seed.1 + 1);
        self.settle(runtime, core, labels, &mut changed, lanes)?;
        with_simd!(runtime, |simd| {
            for turn in 0..goal.map_or(labels.len() - first, <[u32]>::len) {
                runtime.control.poll(turn)?;
                let row = goal.map_or(turn, |slots| slots[turn] as usize - first);
                let mut line = labels[first + row];
                for (arc, (end, cost)) in down.range(row).zip(down.row(row)) {
                    down.look_ahead(arc, labels);
                    line = simd.relax(line, labels[end], cost);
                }
                labels[first + row] = line;
            }
            Ok(())
        })?;
        for &(source, lane) in seeds {
            labels[self.slot(source)].as_mut()[lane] = T::ZERO;
        }
        let Some(ceiling) = ceiling else { return Ok(()) };
        if goal.is_none() {
            return check_range(runtime, labels, &[], ceiling);
        }
        check_range(runtime, labels, &touched, ceiling - self.longest_arc)?;
        check_range(runtime, &labels[..first], &[], ceiling - self.longest_arc)
    }

    fn settle<L: Lanes<T>>(
        &self,
        runtime: &Runtime,
        core: &Arcs<T>,
        labels: &mut [L],
        changed: &mut [bool],
        lanes: usize,
    ) -> Result<()> {
        let is_deep = self.graph.layout().is_deep;
        let sweeps_lose = &self.sweeps_lose[usize::from(lanes > 1)];
        // What Dijkstra would spend, counted in the arcs that a sweep relaxes in that time.
        let work = match runtime.style.kernel {
            Some(Kernel::Sweep) => usize::MAX,
            Some(Kernel::Dijkstra) => 0,
            None if sweeps_lose.load(Relaxed) || is_deep && lanes == 1 => 0,
            None => lanes * (core.ends.len() + 40 * core.num_rows()) + 8 * core.ends.len(),
        };
        if work > 0 && !is_deep {
            dijkstra::settle(
                core,
                labels,
                changed,
                lanes,
                core.ends.len() / 1024,
                runtime.control,
            )?;
            if self.is_symmetric && lanes > 1 {
                let relaxed = with_simd!(runtime, |simd| sweep::pull(
                    simd,
                    core,
                    labels,
                    changed,
                    runtime.control
                ))?;
                self.swept.fetch_add(relaxed, Relaxed);
            }
        }
        if work > 0
            && let Some(relaxed) = with_simd!(runtime, |simd| sweep::settle(
                simd,
                core,
                labels,
                changed,
                is_deep,
                work,
                runtime.control
            ))?
        {
            self.swept.fetch_add(relaxed, Relaxed);
            return Ok(());
        }
        sweeps_lose.store(true, Relaxed);
        dijkstra::settle(core, labels, changed, lanes, usize::MAX, runtime.control)
    }
}

/// A path that overflowed has a last finite label within one arc of infinity: look for one, in the lists of
/// `slots` if there are any.
fn check_range<T: Number, L: Lanes<T>>(
    runtime: &Runtime,
    labels: &[L],
    slots: &[&[u32]],
    ceiling: f64,
) -> Result<()> {
    let longest = with_simd!(runtime, |simd| {
        let mut longest = L::splat(T::ZERO);
        for &line in if slots.is_empty() { labels } else { &[] } {
            longest = simd.greatest(longest, simd.where_finite(line, line));
        }
        for &slot in slots.iter().copied().flatten() {
            let line = labels[slot as usize];
            longest = simd.greatest(longest, simd.where_finite(line, line));
        }
        longest
    });
    if longest.as_ref().iter().any(|d| d.units() > ceiling) {
        Err(Error::TooNarrow)
    } else {
        Ok(())
    }
}
