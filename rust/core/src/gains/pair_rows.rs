//! Distances from sampled sources and to sampled targets, for every node, kept current as a plan grows.
//!
//! The paper searches again from both ends of every pair after each pick. Here a pick costs one
//! search and one pass over the stored rows. Groups of pairs that do not fit in memory are
//! searched again instead, which gives the same distances.

use std::borrow::Cow;
use std::sync::Arc;

use crate::basket::Basket;
use crate::error::Result;
use crate::graph::{Direction, Node};
use crate::job::{Job, RAISE_LIMIT};
use crate::parallel;
use crate::problem::Change;
use crate::search::{Buffer, Engine, Number, Portable, Scale, Simd, Trail, with_simd};

/// How many slots one task of a pass covers.
const STRETCH: usize = 2048;

/// Sources and targets whose rows are needed together.
pub(super) struct Group {
    pub sources: Vec<Node>,
    pub targets: Vec<Node>,
}

impl Group {
    fn batches<T: Number>(&self) -> impl Iterator<Item = (Direction, &[Node])> {
        let forward = self.sources.chunks(T::LANES).map(|nodes| (Direction::Forward, nodes));
        forward.chain(self.targets.chunks(T::LANES).map(|nodes| (Direction::Backward, nodes)))
    }
}

type Block<T> = Buffer<<T as Number>::Line>;

/// One group's rows, as the network now stands.
pub(super) struct View<'a, T: Number> {
    pub index: usize,
    pub group: &'a Group,
    pub engine: &'a Engine<T>,
    pub from_sources: &'a [Block<T>],
    pub to_targets: &'a [Block<T>],
    /// By slot: the crossing delay after the node's next upgrade, or infinity without one.
    crossings: Cow<'a, [T]>,
    savings: &'a mut [f64],
}

impl<T: Number> View<'_, T> {
    pub fn distance(&self, source: usize, target: usize) -> T {
        let slot = self.engine.slot(self.group.targets[target]);
        self.from_sources[source / T::LANES][slot].as_ref()[source % T::LANES]
    }

    /// Adds what `saver` finds to the tally of each node that has an offer.
    pub fn tally(&mut self, job: &Job, saver: &impl Saver<T>) -> Result<()> {
        let stretches = self.savings.chunks_mut(STRETCH).zip(self.crossings.chunks(STRETCH));
        parallel::each(stretches.enumerate(), |(index, (savings, crossings))| {
            with_simd!(job, |simd| {
                for (offset, (total, &crossing)) in savings.iter_mut().zip(crossings).enumerate() {
                    if crossing.is_finite() {
                        *total += saver.saving(simd, index * STRETCH + offset, crossing);
                    }
                }
            });
            job.control.check()
        })
    }

    /// Stops tallying, in this group, the nodes that have saved under `share` of what the node in
    /// `place` has.
    pub fn drop_laggards(&mut self, place: usize, share: f64) {
        let mut savings = self.savings.to_vec();
        let place = place.min(savings.len() - 1);
        let least = share * *savings.select_nth_unstable_by(place, |a, b| b.total_cmp(a)).1;
        let nodes = self.crossings.to_mut().iter_mut().zip(&*self.savings);
        nodes.filter(|node| *node.1 < least).for_each(|node| *node.0 = T::INFINITY);
    }
}

/// What some trips would save if the node in a slot took only `crossing` to cross.
pub(super) trait Saver<T>: Sync {
    fn saving(&self, simd: impl Simd, slot: usize, crossing: T) -> f64;
}

pub(super) struct PairRows<'a, T: Number> {
    job: &'a Job<'a>,
    engine: Arc<Engine<T>>,
    groups: Vec<Group>,
    /// The rows of the first groups.
    stored: Vec<Vec<Block<T>>>,
    trail: Trail<T>,
    /// As in [`View`].
    crossings: Vec<T>,
    /// The picks so far, whatever they cost.
    basket: Basket<'a>,
}

impl<'a, T: Number> PairRows<'a, T> {
    pub fn new(
        job: &'a Job,
        scale: Scale,
        groups: Vec<Group>,
        picks: usize,
        what: &str,
    ) -> Result<Self> {
        let blocks = groups.iter().map(|group| group.batches::<T>().count()).max().unwrap_or(0);
        let group_bytes = (blocks * job.problem.num_nodes() * 64).max(1);
        let room = job.reserve(group_bytes + Trail::<T>::bytes(job, picks), what, RAISE_LIMIT)?
            / group_bytes;
        let kept = if room + 1 >= groups.len() { groups.len() } else { room };
        let engine = Engine::after(job, scale, &[])?;
        job.control.begin("searching from the sample", kept * blocks);
        let basket = Basket::new(job.problem, f64::INFINITY);
        let stored = search(job, &engine, &groups[..kept])?;
        Ok(Self {
            job,
            trail: Trail::new(engine.clone()),
            crossings: parallel::convert(&engine.nodes, |node| next_crossing(&basket, scale, node)),
            engine,
            groups,
            stored,
            basket,
        })
    }

    /// Shows `visit` each group, and returns what it tallied for each node, as a delay.
    pub fn savings(&self, mut visit: impl FnMut(&mut View<T>) -> Result<()>) -> Result<Vec<f64>> {
        let (job, scale) = (self.job, self.engine.scale);
        let mut engine = self.engine.clone();
        let mut crossings = Cow::Borrowed(&self.crossings[..]);
        let mut savings = vec![0.0; crossings.len()];
        for (index, group) in self.groups.iter().enumerate() {
            if index == self.stored.len() {
                let fresh = Engine::after(job, scale, &self.basket.picks)?;
                savings = parallel::convert(&fresh.nodes, |node| savings[engine.slot(node)]);
                crossings =
                    parallel::convert(&fresh.nodes, |node| crossings[engine.slot(node)]).into();
                engine = fresh;
            }
            let searched;
            let blocks = match self.stored.get(index) {
                Some(blocks) => blocks,
                None => {
                    searched = search(job, &engine, std::slice::from_ref(group))?;
                    &searched[0]
                }
            };
            let (from_sources, to_targets) =
                blocks.split_at(group.sources.len().div_ceil(T::LANES));
            let (engine, crossings, savings) =
                (&*engine, Cow::Borrowed(&crossings[..]), &mut savings[..]);
            visit(&mut View {
                index,
                group,
                engine,
                from_sources,
                to_targets,
                crossings,
                savings,
            })?;
        }
        Ok(parallel::gather(savings.len(), |node| {
            Some(savings[engine.slot(node as Node)] * scale.unit)
        }))
    }

    pub fn apply(&mut self, change: &Change) -> Result<()> {
        let (job, engine) = (self.job, &self.engine);
        self.basket.add(change.node);
        self.crossings[engine.slot(change.node)] =
            next_crossing(&self.basket, engine.scale, change.node);
        let picks = &self.basket.picks;
        if self.stored.is_empty() {
            return Ok(());
        }
        if self.trail.marks.len() == Trail::<T>::CAPACITY {
            self.trail = Trail::new(engine.clone());
            self.trail.engine = Engine::after(job, engine.scale, &picks[..picks.len() - 1])?;
        }
        self.trail.extend(job, &[*change])?;
        let (trail, mark) = (&self.trail, &self.trail.marks[self.trail.marks.len() - 1]);
        let in_own_slots = |&direction: &Direction| match mark.row(direction) {
            row if Arc::ptr_eq(engine, &trail.engine) => Cow::Borrowed(row),
            row => {
                Cow::Owned(parallel::convert(&engine.nodes, |node| row[trail.engine.slot(node)]))
            }
        };
        let onward: Vec<_> = job.problem.directions().iter().map(in_own_slots).collect();
        let crossing = mark.crossing;
        let slot = engine.slot(change.node);
        let batches = self.groups.iter().zip(&mut self.stored);
        let blocks = batches.flat_map(|(group, blocks)| group.batches::<T>().zip(blocks));
        let stretches = blocks.flat_map(|((direction, _), block)| {
            let onward = direction.among(&onward);
            let through = Portable.plus(block[slot], crossing);
            block
                .chunks_mut(16 * STRETCH)
                .zip(onward.chunks(16 * STRETCH))
                .map(move |stretch| (stretch, through))
        });
        parallel::each(stretches, |((lines, onward), through)| {
            with_simd!(job, |simd| {
                for (line, &onward) in lines.iter_mut().zip(onward) {
                    *line = simd.relax(*line, through, onward);
                }
            });
            job.control.check()
        })
    }
}

fn next_crossing<T: Number>(basket: &Basket, scale: Scale, node: Node) -> T {
    basket
        .offer(node)
        .map_or(T::INFINITY, |change| scale.number(basket.problem.crossing(node, change.to)))
}

fn search<T: Number>(
    job: &Job,
    engine: &Engine<T>,
    groups: &[Group],
) -> Result<Vec<Vec<Block<T>>>> {
    let blocks =
        parallel::map(groups.iter().flat_map(Group::batches::<T>), |(direction, nodes)| {
            let mut block = engine.block()?;
            engine.search(job, direction, nodes, &mut block)?;
            job.control.advance(1);
            Ok(block)
        })?;
    let mut blocks = blocks.into_iter();
    Ok(groups
        .iter()
        .map(|group| blocks.by_ref().take(group.batches::<T>().count()).collect())
        .collect())
}
