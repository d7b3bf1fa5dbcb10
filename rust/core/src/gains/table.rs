//! Gains of a pool of candidates from stored distances, updated in one pass for each pick.
//!
//! With every origin, destination and candidate this is the matrix of the paper's Algorithm 1.
//! With a sample of the origins and a shortlist, it is how `auto` judges its shortlist.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use super::panel::{Origin, Panel, Shape};
use super::{Gains, bounds, race};
use crate::basket::{Basket, Bid, Rank};
use crate::demand::Form;
use crate::error::Result;
use crate::graph::{Direction, Node};
use crate::job::Job;
use crate::parallel;
use crate::problem::Change;
use crate::sampling::{Generator, spread_draws};
use crate::search::{Engine, Number, Scale, with_simd};

/// A table of all origins is mirrored too if it has more than this many, since races sample them.
const MIRRORED_ORIGINS: usize = 512;

/// The draws that order the races on a table of all origins.
const RACE_DRAWS: usize = 1024;

/// A candidate in the pool.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub node: Node,
    /// The demand that starts at the node and has a path.
    pub reach: f64,
}

/// An upgrade of a member, ready to be scored.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Offer<T> {
    pub change: Change,
    pub member: usize,
    pub crossing: T,
    /// What the node's own trips save.
    pub own_gain: f64,
}

/// How many origins and destinations a sampled table draws.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SampleSize {
    pub origins: usize,
    pub destinations: usize,
}

pub(crate) struct Table<'a, T: Number> {
    pub job: &'a Job<'a>,
    pub scale: Scale,
    /// Ascending by node.
    pub pool: Arc<[Member]>,
    /// Forward, and also backward for a mirrored sample of a directed network.
    pub panels: Vec<Panel<T>>,
    /// Sampled rows, each of which alone estimates the whole. Empty for an exact table.
    pub(super) draws: Arc<[Origin]>,
    /// The nodes that did well in a race, on this table or on any copy of it.
    pub(super) contenders: Arc<Mutex<BTreeSet<Node>>>,
    /// Whether some origins are left out.
    is_partial: bool,
    /// Whether a sample of rows counts trips as [`Panel::mirrored_saving`] does.
    pub(super) is_mirrored: bool,
    /// The cache lines read so far: a measure of time that is the same on every run.
    pub work: usize,
    /// How much more than the latest winner its nearest rival may truly gain.
    pub doubt: f64,
}

impl<'a, T: Number> Table<'a, T> {
    /// Every trip. `copies` is how many such tables the caller will hold at once.
    pub fn exact(
        job: &'a Job,
        scale: Scale,
        pool: &[Node],
        copies: usize,
        (what, advice): (&str, &str),
    ) -> Result<Self> {
        let (problem, trips) = (job.problem, &job.problem.trips);
        let is_product = matches!(trips.form, Form::Product(_));
        // Bounds need a row for every node, which is worth it when most have one anyway.
        let is_wide = is_product && 4 * trips.origins.len() >= problem.num_nodes();
        let origins = if is_wide { problem.graph.nodes().collect() } else { trips.origins.clone() };
        let destinations = trips.destinations(&trips.origins);
        let least =
            origins.len().max(pool.len()).saturating_mul(destinations.len().max(pool.len()));
        job.reserve(least.saturating_mul(copies * size_of::<T>()), what, advice)?;
        let [origins, destinations] =
            [origins, destinations].map(|nodes| with_weights(job, &nodes));
        let shape = Shape::new::<T>(job, Direction::Forward, &origins, &destinations, pool);
        Self::search(job, scale, pool, vec![shape], copies, (what, advice))
    }

    /// The trips of a sample of the origins. `order` lists the origins with neighbours together.
    pub fn sampled(
        job: &'a Job,
        scale: Scale,
        pool: &[Node],
        order: &[Node],
        size: SampleSize,
        generator: &mut Generator,
    ) -> Result<Self> {
        let (problem, trips) = (job.problem, &job.problem.trips);
        let stands_for =
            |(node, weight): (Node, f64)| weight * trips.total / trips.leaving[node as usize];
        let mut sample = |count: usize| {
            let drawn = if order.len() <= count { RACE_DRAWS } else { count };
            let draws = with_weights(job, &spread_draws(problem, order, drawn, generator));
            if order.len() <= count {
                return (with_weights(job, &trips.origins), draws);
            }
            let mut merged = BTreeMap::new();
            for &draw in &draws {
                *merged.entry(draw.0).or_insert(0.0) += stands_for(draw) / count as f64;
            }
            (merged.into_iter().collect::<Vec<_>>(), draws)
        };
        let (origins, draws) = sample(size.origins);
        let is_partial = order.len() > size.origins;
        let (destinations, is_mirrored) = match trips.form {
            Form::Product(_) => {
                (sample(size.destinations).0, order.len() > MIRRORED_ORIGINS || is_partial)
            }
            Form::Listed(_) => {
                let origins: Vec<_> = origins.iter().map(|origin| origin.0).collect();
                (with_weights(job, &trips.destinations(&origins)), false)
            }
        };
        let directions = if is_mirrored { problem.directions() } else { &[Direction::Forward] };
        let shape = |&direction| Shape::new::<T>(job, direction, &origins, &destinations, pool);
        let shapes: Vec<Shape> = directions.iter().map(shape).collect();
        let draw = |&draw: &(Node, f64)| {
            let row = origins.partition_point(|origin| origin.0 < draw.0);
            // The shape may have folded a common weight of the columns into its rows.
            let common = shapes[0].origins.get(row).map_or(0.0, |o| o.weight / origins[row].1);
            Origin { row, weight: stands_for(draw) * common }
        };
        let draws = draws.iter().map(draw).collect();
        let table = Self::search(
            job,
            scale,
            pool,
            shapes,
            2,
            ("auto", "raise max_memory (--max-memory), or lower the effort"),
        )?;
        Ok(Self { draws, is_partial, is_mirrored, ..table })
    }

    fn search(
        job: &'a Job,
        scale: Scale,
        pool: &[Node],
        shapes: Vec<Shape>,
        copies: usize,
        (what, advice): (&str, &str),
    ) -> Result<Self> {
        let bytes: usize = shapes.iter().map(Shape::bytes::<T>).sum();
        let block = job.problem.num_nodes() * 65;
        job.reserve((bytes + block).max(copies * bytes), what, advice)?;
        let workers = job.workers(bytes, block, what)?;
        let engine = Engine::<T>::after(job, scale, &[])?;
        let searched = shapes.into_iter().map(|shape| Panel::search(job, &engine, shape, workers));
        let (panels, reached): (Vec<_>, Vec<_>) = searched.collect::<Result<_>>()?;
        let members = pool.iter().zip(&panels[0].shape.places);
        let pool =
            members.map(|(&node, place)| Member { node, reach: reached[0][place.0] }).collect();
        Ok(Self {
            job,
            scale,
            pool,
            panels,
            draws: Arc::new([]),
            contenders: Arc::default(),
            is_partial: false,
            is_mirrored: false,
            work: 0,
            doubt: 0.0,
        })
    }

    pub fn copy(&self) -> Result<Self> {
        let panels = self.panels.iter().map(Panel::blank).collect::<Result<_>>()?;
        let (pool, draws) = (self.pool.clone(), self.draws.clone());
        let contenders = self.contenders.clone();
        let mut copy = Self { pool, panels, draws, contenders, work: 0, ..*self };
        copy.copy_from(self)?;
        Ok(copy)
    }

    pub fn copy_from(&mut self, other: &Self) -> Result<()> {
        self.work += self.pass_lines();
        let job = self.job;
        self.panels
            .iter_mut()
            .zip(&other.panels)
            .try_for_each(|(mine, theirs)| mine.copy_from(job, theirs))
    }

    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// The cache lines that an update touches.
    pub fn pass_lines(&self) -> usize {
        self.panels.iter().map(|panel| panel.shape.bytes::<T>() / 64).sum()
    }

    /// The place of a node in the pool, where it must be.
    pub fn member(&self, node: Node) -> usize {
        self.pool.partition_point(|member| member.node < node)
    }

    pub fn offer(&self, change: Change) -> Offer<T> {
        let member = self.member(change.node);
        let crossing = self.scale.number(self.job.problem.crossing(change.node, change.to));
        Offer { change, member, crossing, own_gain: change.cut() * self.pool[member].reach }
    }

    /// The gain of each change, from every row.
    pub fn gains(&mut self, changes: &[Change]) -> Result<Vec<f64>> {
        let shape = self.panels[0].shape.clone();
        // All origins together see every trip once, and the plain sum is quicker.
        let is_mirrored = self.is_mirrored && self.is_partial;
        let mut gains = Vec::with_capacity(changes.len());
        for changes in changes.chunks(256) {
            let offers: Vec<_> = changes.iter().map(|&change| self.offer(change)).collect();
            let savings = self.savings(&offers, &shape.origins, is_mirrored)?;
            gains.extend(
                offers
                    .iter()
                    .zip(savings)
                    .map(|(offer, rows)| offer.own_gain + rows.iter().sum::<f64>()),
            );
        }
        Ok(gains)
    }

    /// The weighted saving on passing trips, for each offer and each of `origins`.
    pub(super) fn savings(
        &mut self,
        offers: &[Offer<T>],
        origins: &[Origin],
        is_mirrored: bool,
    ) -> Result<Vec<Vec<f64>>> {
        // A tile of offers and origins reads each row from memory once, then from cache.
        const TILE: usize = 8;
        let panels = if is_mirrored { &self.panels[..] } else { &self.panels[..1] };
        let row_lines = panels[0].shape.row_lines::<T>();
        self.work += offers.len() * origins.len() * row_lines * panels.len();
        let band = (4096 / row_lines).max(TILE);
        let unit = self.scale.unit / panels.len() as f64;
        let tile = |offers: &[Offer<T>], origins: &[Origin]| {
            self.job.control.check()?;
            let mut savings = vec![[0.0; TILE]; origins.len()];
            with_simd!(self.job, |simd| {
                for panel in panels {
                    let exits: Vec<_> = offers
                        .iter()
                        .map(|offer| panel.exits(self.job, offer.change.node))
                        .collect();
                    for (&Origin { row, weight }, savings) in origins.iter().zip(&mut savings) {
                        for ((offer, exits), saving) in offers.iter().zip(&exits).zip(savings) {
                            let Offer { member, crossing, .. } = *offer;
                            if let Some(exits) = exits
                                && !panel.opens_exit(row, member, crossing, exits)
                            {
                                continue;
                            }
                            let units = if is_mirrored {
                                panel.mirrored_saving(simd, row, member, crossing)
                            } else {
                                panel.saving(simd, row, member, crossing)
                            };
                            *saving += unit * weight * units;
                        }
                    }
                }
            });
            Ok(savings)
        };
        let bands = || origins.chunks(band);
        let tiles =
            offers.chunks(TILE).flat_map(|offers| bands().map(move |origins| (offers, origins)));
        let tiles = parallel::map(tiles, |(offers, origins)| tile(offers, origins))?;
        let of_offer = |index: usize| {
            let strip = &tiles[index / TILE * bands().len()..][..bands().len()];
            strip.iter().flatten().map(|savings| savings[index % TILE]).collect()
        };
        Ok((0..offers.len()).map(of_offer).collect())
    }

    /// The best offer of one of `nodes`. It need only be found if its score is above `floor`.
    pub fn best_of(
        &mut self,
        nodes: &[Node],
        basket: &Basket,
        rank: Rank,
        floor: f64,
    ) -> Result<Option<Bid>> {
        let offers = self.offers(nodes, basket);
        let bids = if !self.draws.is_empty() {
            race::finalists(self, offers, rank)?
        } else if bounds::pay_off(self, offers.len()) {
            bounds::contenders(self, offers, basket, rank, floor)?
        } else {
            self.bids(&offers, rank)?
        };
        Ok(Bid::winner(&bids))
    }

    /// The nodes that did well in some race so far.
    pub fn contenders(&self) -> Vec<Node> {
        parallel::lock(&self.contenders).iter().copied().collect()
    }

    /// About the `count` best nodes on offer, by gain per cost.
    pub fn most_promising(&mut self, basket: &Basket, count: usize) -> Result<Vec<Node>> {
        let offers = self.offers(&self.nodes(), basket);
        if bounds::pay_off(self, offers.len()) {
            return bounds::most_promising(self, offers, basket, count);
        }
        let mut bids = self.bids(&offers, Rank::GainPerCost)?;
        Bid::keep_best(&mut bids, count);
        Ok(bids.iter().map(|bid| bid.node).collect())
    }

    fn offers(&self, nodes: &[Node], basket: &Basket) -> Vec<Offer<T>> {
        nodes
            .iter()
            .filter_map(|&node| basket.offer(node))
            .map(|change| self.offer(change))
            .collect()
    }

    pub(super) fn bids(&mut self, offers: &[Offer<T>], rank: Rank) -> Result<Vec<Bid>> {
        let changes: Vec<_> = offers.iter().map(|offer| offer.change).collect();
        let gains = self.gains(&changes)?;
        Ok(changes.iter().zip(gains).map(|(change, gain)| Bid::new(change, gain, rank)).collect())
    }

    pub fn nodes(&self) -> Vec<Node> {
        self.pool.iter().map(|member| member.node).collect()
    }
}

impl<T: Number> Gains for Table<'_, T> {
    fn best(&mut self, basket: &Basket, rank: Rank) -> Result<Option<Bid>> {
        self.best_of(&self.nodes(), basket, rank, 0.0)
    }

    fn apply(&mut self, change: &Change) -> Result<()> {
        let (offer, job) = (self.offer(*change), self.job);
        self.work += self.pass_lines();
        self.panels.iter_mut().try_for_each(|panel| panel.lower(job, offer.member, offer.crossing))
    }
}

fn with_weights(job: &Job, nodes: &[Node]) -> Vec<(Node, f64)> {
    let weight = |node| match &job.problem.trips.form {
        Form::Product(product) => product.weight(node),
        Form::Listed(_) => 1.0,
    };
    nodes.iter().map(|&node| (node, weight(node))).collect()
}
