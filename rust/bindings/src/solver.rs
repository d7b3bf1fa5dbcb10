//! One network with the limits of one call, and the core's functions on it.

use std::collections::HashMap;
use std::time::Duration;

use netdelay_core as core;
use netdelay_core::{
    Cache, Demand, Effort, Facts, Folding, Forced, Job, Kernel, Node, Problem, Width, measures,
};
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::graph::Graph;
use crate::worker;

type Floats<'py> = PyResult<Bound<'py, PyArray1<f64>>>;

#[pyclass(frozen, module = "netdelay._native")]
pub struct Solver {
    problem: Problem,
    seed: u64,
    threads: usize,
    max_memory: usize,
    progress: Option<Py<PyAny>>,
    forced: Forced,
    cache: Cache,
}

impl Solver {
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Job) -> core::Result<T> + Send,
    ) -> PyResult<T> {
        let progress = self.progress.as_ref().map(|progress| progress.bind(py));
        worker::run(py, self.threads, progress, |control| {
            let job = Job::new(&self.problem, control, self.seed, self.max_memory);
            work(&job.forced(self.forced).cached(self.cache.clone()))
        })
    }
}

#[derive(IntoPyObject)]
struct Choice {
    picks: Vec<Node>,
    route: String,
    optimal: bool,
    ceiling: Option<f64>,
    cut_short: bool,
}

#[pymethods]
impl Solver {
    /// `model` is a `netdelay._model.Model`.
    #[new]
    fn new(
        model: &Bound<'_, PyAny>,
        seed: u64,
        threads: usize,
        max_memory: usize,
        progress: Option<Py<PyAny>>,
        forced: HashMap<String, String>,
    ) -> PyResult<Self> {
        let graph = model.getattr("links")?.getattr("graph")?.cast_into::<Graph>()?.get().0.clone();
        let facts = Facts {
            delays: array(model, "delays")?.unwrap_or_default(),
            zones: array(model, "zones")?,
            demand: demand(model)?,
            candidates: array(model, "candidates")?,
            costs: array(model, "costs")?,
            remaining: array(model, "remaining")?,
            step: model.getattr("step")?.extract()?,
        };
        let problem = worker::run(model.py(), threads, None, |_| Problem::new(graph, facts))?;
        let forced = parse_forced(&forced)?;
        Ok(Self { problem, seed, threads, max_memory, progress, forced, cache: Cache::default() })
    }

    fn choose(
        &self,
        py: Python<'_>,
        method: &str,
        budget: f64,
        pairs: usize,
        effort: &str,
        time_limit: Option<f64>,
    ) -> PyResult<Choice> {
        let effort = named(
            effort,
            &[("quick", Effort::Quick), ("normal", Effort::Normal), ("thorough", Effort::Thorough)],
        )?;
        let time_limit =
            time_limit.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        let request = core::Request { budget, pairs, effort, time_limit };
        let core::Choice { picks, route, optimal, ceiling, cut_short } =
            self.run(py, |job| core::choose(job, method, &request))?;
        Ok(Choice { picks, route, optimal, ceiling, cut_short })
    }

    fn score<'py>(
        &self,
        py: Python<'py>,
        plans: Vec<Vec<Node>>,
        exact: Option<bool>,
        samples: Option<usize>,
        is_fixed: bool,
    ) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let scoring = core::Scoring { exact, samples, is_fixed };
        let convert = |score: core::Score| {
            let fields = PyDict::new(py);
            fields.set_item("before", score.before)?;
            fields.set_item("after", score.after)?;
            fields.set_item("gains", score.gains)?;
            fields.set_item("intervals", score.intervals)?;
            fields.set_item("samples", score.samples)?;
            fields.set_item("trips", score.trips)?;
            fields.set_item("unreachable_pairs", score.unreachable_pairs)?;
            fields.set_item("unreachable_demand", score.unreachable_demand)?;
            Ok(fields)
        };
        self.run(py, |job| core::score(job, &plans, &scoring))?.into_iter().map(convert).collect()
    }

    /// For each pick: the node's delay before, its delay after, and the cost.
    fn changes(&self, py: Python<'_>, picks: Vec<Node>) -> PyResult<Vec<(f64, f64, f64)>> {
        self.run(py, |_| {
            self.problem.check_nodes(&picks)?;
            Ok(self
                .problem
                .changes(&picks)
                .iter()
                .map(|change| (change.from, change.to, change.cost))
                .collect())
        })
    }

    fn sample_pairs(&self, py: Python<'_>, count: usize) -> PyResult<Vec<(Node, Node)>> {
        self.run(py, |job| core::sample_pairs(job, count))
    }

    fn gains<'py>(&self, py: Python<'py>) -> Floats<'py> {
        Ok(self.run(py, measures::gains)?.into_pyarray(py))
    }

    fn path_counts<'py>(&self, py: Python<'py>) -> Floats<'py> {
        Ok(self.run(py, measures::path_counts)?.into_pyarray(py))
    }

    fn betweenness<'py>(&self, py: Python<'py>) -> Floats<'py> {
        Ok(self.run(py, measures::betweenness)?.into_pyarray(py))
    }

    fn distances<'py>(&self, py: Python<'py>, source: Node) -> Floats<'py> {
        Ok(self.run(py, |job| measures::distances(job, source))?.into_pyarray(py))
    }

    fn long_path_total(&self, py: Python<'_>, threshold: f64) -> PyResult<f64> {
        self.run(py, |job| measures::long_path_total(job, threshold))
    }

    fn diameter_bound(&self, py: Python<'_>) -> PyResult<f64> {
        self.run(py, measures::diameter_bound)
    }

    fn runners_up(&self, py: Python<'_>, count: usize) -> PyResult<Vec<(Node, f64)>> {
        self.run(py, |job| core::runners_up(job, count))
    }

    fn best_trips(&self, py: Python<'_>, picks: Vec<Node>, count: usize) -> PyResult<Vec<TripRow>> {
        let trips = self.run(py, |job| measures::best_trips(job, &picks, count))?;
        Ok(trips
            .iter()
            .map(|trip| (trip.origin, trip.destination, trip.before, trip.after, trip.weight))
            .collect())
    }
}

type TripRow = (Node, Node, f64, f64, f64);

fn array<T: Element + Copy>(owner: &Bound<'_, PyAny>, name: &str) -> PyResult<Option<Vec<T>>> {
    let values: Option<PyReadonlyArray1<T>> = owner.getattr(name)?.extract()?;
    Ok(values.map(|values| values.as_array().to_vec()))
}

fn demand(model: &Bound<'_, PyAny>) -> PyResult<Demand> {
    let pairs = model.getattr("demand")?;
    if !pairs.hasattr("origins")? {
        return Ok(array(model, "demand")?.map_or(Demand::Uniform, Demand::Nodes));
    }
    let ends = |name| array::<Node>(&pairs, name).map(Option::unwrap_or_default);
    let weights = array::<f64>(&pairs, "weights")?.unwrap_or_default();
    let rows = ends("origins")?.into_iter().zip(ends("destinations")?).zip(weights);
    Ok(Demand::Pairs(
        rows.map(|((origin, destination), weight)| (origin, destination, weight)).collect(),
    ))
}

fn named<T: Copy>(name: &str, options: &[(&str, T)]) -> PyResult<T> {
    let found = options.iter().find(|option| option.0 == name);
    found
        .map(|option| option.1)
        .ok_or_else(|| PyValueError::new_err(format!("unknown option {name:?}")))
}

fn parse_forced(options: &HashMap<String, String>) -> PyResult<Forced> {
    let mut forced = Forced::default();
    for (key, value) in options {
        match key.as_str() {
            "kernel" => {
                forced.kernel =
                    Some(named(value, &[("sweep", Kernel::Sweep), ("dijkstra", Kernel::Dijkstra)])?)
            }
            "folding" => {
                forced.folding = Some(named(
                    value,
                    &[("none", Folding::None), ("light", Folding::Light), ("deep", Folding::Deep)],
                )?)
            }
            "width" => {
                forced.width = Some(named(
                    value,
                    &[
                        ("u8", Width::U8),
                        ("u16", Width::U16),
                        ("u32", Width::U32),
                        ("f64", Width::F64),
                    ],
                )?)
            }
            "simd" => forced.portable = named(value, &[("portable", true), ("native", false)])?,
            "size" => forced.large = named(value, &[("large", true), ("actual", false)])?,
            _ => return Err(PyValueError::new_err(format!("unknown option {key:?}"))),
        }
    }
    Ok(forced)
}
