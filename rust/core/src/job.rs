//! One problem under one runtime, with the search structures that its computations share.

use std::any::Any;
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock};

use crate::graph::{Graph, Node};
use crate::model::sampling::{PairSampler, Purpose, Urn, generator};
use crate::model::{Pick, Problem};
use crate::paths::{Extent, Hierarchy, Precision, Scale};
use crate::runtime::{Crew, Error, Need, RAISE_LIMIT, Result, Runtime, parallel};
use crate::simd::Number;

/// Rounding only pays on networks with more nodes than this.
const UNROUNDED_NODES: usize = 2_000;

/// What has been worked out about one problem, so that choosing and scoring do it once.
#[derive(Clone, Default)]
pub struct Cache(Arc<Known>);

#[derive(Default)]
struct Known {
    hierarchy: Mutex<Option<Arc<dyn Any + Send + Sync>>>,
    bequest: Mutex<Option<Box<dyn Any + Send>>>,
    extent: OnceLock<Extent>,
    urn: OnceLock<Urn>,
    trial: OnceLock<Trial>,
    places: OnceLock<Vec<u32>>,
    origins_by_place: OnceLock<Vec<Node>>,
}

type Trial = Option<(f64, f64)>;

/// A problem, with how it may be worked on. It serves wherever a [`Runtime`] is asked for.
#[derive(Clone)]
pub struct Job<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) runtime: Runtime<'a>,
    pub station: Option<Station<'a>>,
    cache: Cache,
}

/// A crew, and how its workers get from their copy of the task to a job's problem.
#[derive(Clone, Copy)]
pub struct Station<'a> {
    pub crew: &'a dyn Crew,
    pub scenario: usize,
    pub after: &'a [Pick],
}

impl<'a> Deref for Job<'a> {
    type Target = Runtime<'a>;

    fn deref(&self) -> &Runtime<'a> {
        &self.runtime
    }
}

impl<'a> Job<'a> {
    pub fn new(problem: &'a Problem, runtime: Runtime<'a>) -> Self {
        Self { problem, runtime, station: None, cache: Cache::default() }
    }

    /// The same job, whose large sums go to a crew.
    pub fn shared(self, station: Option<Station<'a>>) -> Self {
        Self { station, ..self }
    }

    /// `cache` must only ever serve this problem, with one seed and style.
    pub fn cached(self, cache: Cache) -> Self {
        Self { cache, ..self }
    }

    /// The same runtime for another problem.
    pub(crate) fn on<'b>(&self, problem: &'b Problem) -> Job<'b>
    where
        'a: 'b,
    {
        Job::new(problem, self.runtime)
    }

    fn extent(&self) -> Result<&Extent> {
        if let Some(extent) = self.cache.0.extent.get() {
            return Ok(extent);
        }
        let extent = Extent::new(self.problem, self.control)?;
        Ok(self.cache.0.extent.get_or_init(|| extent))
    }

    /// The scales worth trying, narrowest first. The last always fits.
    pub(crate) fn scales(&self, precision: Precision) -> Result<Vec<Scale>> {
        Ok(Scale::ladder(self.extent()?, precision, self.style.width))
    }

    /// See [`Scale::holding`].
    pub(crate) fn scale_holding(
        &self,
        longest: f64,
        precision: Precision,
    ) -> Result<Option<Scale>> {
        Ok(Scale::holding(longest, self.extent()?, precision, self.style.width))
    }

    pub(crate) fn fine_scale(&self) -> Result<Scale> {
        Ok(Scale::fine(self.extent()?))
    }

    /// `precision`, unless the network is so small that rounding would not pay.
    pub(crate) fn if_large(&self, precision: Precision) -> Precision {
        if self.problem.num_nodes() > UNROUNDED_NODES { precision } else { Precision::Exact }
    }

    /// `None` when there is no trip to draw.
    pub(crate) fn sampler(&self) -> Option<PairSampler<'_>> {
        // Not `get_or_init`: a thread that waits inside it may take up a task that comes here too.
        let urn = &self.cache.0.urn;
        let urn = urn.get().unwrap_or_else(|| {
            let fresh = Urn::new(self.problem);
            urn.get_or_init(|| fresh)
        });
        PairSampler::new(self.problem, urn)
    }

    /// Leaves `value` from choosing for the scoring that follows.
    pub(crate) fn bequeath(&self, value: impl Any + Send) {
        *parallel::lock(&self.cache.0.bequest) = Some(Box::new(value));
    }

    pub(crate) fn inherit<V: Any>(&self) -> Option<V> {
        Some(*parallel::lock(&self.cache.0.bequest).take()?.downcast().ok()?)
    }

    /// The outcome of `run`, which is called only once.
    pub(crate) fn remembered_trial(&self, run: &dyn Fn() -> Result<Trial>) -> Result<Trial> {
        let trial = self.cache.0.trial.get().copied().map_or_else(run, Ok)?;
        Ok(*self.cache.0.trial.get_or_init(|| trial))
    }

    /// The work of one search from both ends, or 0 before a trial has shown it.
    pub(crate) fn known_pair_work(&self) -> f64 {
        self.cache.0.trial.get().copied().flatten().map_or(0.0, |trial| trial.0)
    }

    /// The pairs that `gs` and `pcs` learn from.
    pub fn sample_pairs(&self, count: usize) -> Result<Vec<(Node, Node)>> {
        let mut generator = generator(self.seed, Purpose::Pairs);
        let Some(sampler) = self.sampler() else { return Ok(Vec::new()) };
        (0..count)
            .map(|turn| self.control.poll(turn).map(|()| sampler.draw(&mut generator)))
            .collect()
    }

    /// `work` on each of the scales in turn, until one fits.
    pub(crate) fn widening<R>(
        &self,
        precision: Precision,
        work: &mut dyn FnMut(Scale) -> Result<R>,
    ) -> Result<R> {
        let mut outcomes = self.scales(precision)?.into_iter().map(work);
        outcomes
            .find(|outcome| !matches!(outcome, Err(Error::TooNarrow)))
            .unwrap_or(Err(Error::TooNarrow))
    }

    /// What passing through each node takes, when the nodes have `delays`.
    pub(crate) fn crossings<T: Number>(&self, scale: Scale, delays: &[f64]) -> Vec<T> {
        let crossing =
            |node: usize| scale.number(self.problem.crossing(node as Node, delays[node]));
        parallel::gather(delays.len(), |node| Some(crossing(node)))
    }

    /// Runs `work`, which must need no hierarchy, while one thread finds the order of contraction.
    pub(crate) fn while_contracting(
        &self,
        work: &mut (dyn FnMut() -> Result<()> + Send),
    ) -> Result<()> {
        self.reserve(0, ("searching this network", RAISE_LIMIT))?;
        parallel::both(work, &mut || self.problem.graph.contraction(self).map(drop))
    }

    /// The hierarchy of the network after `picks`.
    pub(crate) fn hierarchy<T: Number>(
        &self,
        scale: Scale,
        picks: &[Pick],
    ) -> Result<Arc<Hierarchy<T>>> {
        let problem = self.problem;
        if !picks.is_empty() {
            let graph = problem.graph_after(picks, self.control)?;
            return self.hierarchy_of(graph, scale, &problem.delays_after(picks));
        }
        let cache = || parallel::lock(&self.cache.0.hierarchy);
        let known = cache().clone().and_then(|any| any.downcast::<Hierarchy<T>>().ok());
        if let Some(hierarchy) = known.filter(|hierarchy| hierarchy.scale == scale) {
            return Ok(hierarchy);
        }
        *cache() = None;
        let hierarchy = self.hierarchy_of(problem.graph.clone(), scale, &problem.delays)?;
        *cache() = Some(hierarchy.clone());

        Ok(hierarchy)
    }

    fn hierarchy_of<T: Number>(
        &self,
        graph: Arc<Graph>,
        scale: Scale,
        delays: &[f64],
    ) -> Result<Arc<Hierarchy<T>>> {
        self.reserve(0, ("searching this network", RAISE_LIMIT))?;
        Hierarchy::new(self, graph, scale, &self.crossings(scale, delays)).map(Arc::new)
    }

    /// The nodes where trips start, with neighbours together.
    pub(crate) fn origins_by_place(&self) -> &[Node] {
        self.cache.0.origins_by_place.get_or_init(|| self.problem.origins_by_place())
    }

    /// Each node's place in an order that keeps neighbours together.
    pub(crate) fn places(&self) -> &[u32] {
        self.cache.0.places.get_or_init(|| {
            let mut places = vec![0; self.problem.num_nodes()];
            self.problem
                .graph
                .layout()
                .preorder()
                .into_iter()
                .zip(0..)
                .for_each(|(node, place)| places[node as usize] = place);
            places
        })
    }

    /// The bytes to spare after `bytes` and the search structures, or a refusal that names `what`.
    pub(crate) fn reserve(&self, bytes: usize, need: Need) -> Result<usize> {
        self.spare(bytes.saturating_add(self.overhead()), need)
    }

    /// How many workers fit when each takes `each` bytes beside `shared`.
    pub(crate) fn workers(&self, shared: usize, each: usize, what: &str) -> Result<usize> {
        let spare = self.reserve(shared.saturating_add(each), (what, RAISE_LIMIT))?;
        Ok(parallel::threads().min(1 + spare / each.max(1)))
    }

    /// A ceiling on the hierarchy and the arrays of one value for each node.
    pub(crate) fn overhead(&self) -> usize {
        let graph = &self.problem.graph;
        let per_arc = if graph.layout().is_deep { 128 } else { 12 };
        graph.num_nodes() * 96 + graph.num_arcs() * per_arc * graph.directions().len()
    }
}

/// Evaluates the body with `$number` as the type of each of the job's scales, until one fits.
macro_rules! with_number {
    ($job:expr, $precision:expr, |$number:ident, $scale:ident| $body:expr) => {
        $job.widening($precision, &mut |$scale| {
            $crate::simd::for_width!($scale.width, |$number| $body)
        })
    };
}
pub(crate) use with_number;
