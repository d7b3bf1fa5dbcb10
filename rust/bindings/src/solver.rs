//! A network's scenarios with the objective and limits of one call, and the core's functions on them.

use std::collections::HashMap;
use std::sync::OnceLock;

use netdelay_core as core;
use netdelay_core::{
    Cache, Job, Node, Objective, Pick, Problem, Runtime, Station, Style, Task, measures,
};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::inputs;
use crate::worker::{self, Callbacks};

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type Floats<'py> = PyResult<Array<'py, f64>>;
type Fields<'py> = Bound<'py, PyDict>;
type Flows<'py> = (Array<'py, Node>, Array<'py, Node>, Array<'py, f64>, bool);
type TripRow = (Node, Node, f64, f64, f64);

#[pyclass(frozen, module = "netdelay._native")]
pub struct Solver {
    /// Each with its weight.
    scenarios: Vec<(Problem, f64, Cache)>,
    objective: Objective,
    seed: u64,
    threads: usize,
    max_memory: usize,
    progress: Option<Py<PyAny>>,
    style: Style,
    crew: OnceLock<(Py<PyAny>, f64)>,
}

impl Solver {
    fn on_jobs<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Vec<(Job, f64)>) -> core::Result<T> + Send,
    ) -> PyResult<T> {
        let callbacks = Callbacks { progress: self.progress.as_ref(), crew: self.crew.get() };
        worker::run(py, self.threads, callbacks, |control, crew| {
            let runtime = Runtime {
                seed: self.seed,
                max_memory: self.max_memory,
                style: self.style,
                ..Runtime::new(control)
            };
            let mut jobs = Vec::new();
            for (scenario, (problem, weight, cache)) in self.scenarios.iter().enumerate() {
                let station = crew.map(|crew| Station { crew, scenario, after: &[] });
                jobs.push((
                    Job::new(problem, runtime).cached(cache.clone()).shared(station),
                    *weight,
                ));
            }
            work(jobs)
        })
    }

    fn on_task<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Task) -> core::Result<T> + Send,
    ) -> PyResult<T> {
        self.on_jobs(py, |jobs| work(&Task::new(jobs, self.objective)?))
    }

    /// On the first scenario, as it is after `picks`.
    fn on_first<T: Send>(
        &self,
        py: Python<'_>,
        picks: &[Pick],
        work: impl FnOnce(&Job) -> core::Result<T> + Send,
    ) -> PyResult<T> {
        self.on_jobs(py, |jobs| {
            let job = &jobs[0].0;
            if picks.is_empty() {
                return work(job);
            }
            let after = self.scenarios[0].0.after(picks, job.control)?;
            let station = job.station.map(|station| Station { after: picks, ..station });
            work(&Job::new(&after, **job).shared(station))
        })
    }
}

#[pymethods]
impl Solver {
    /// `scenarios` pairs each `netdelay._data.model.Model` with its weight.
    #[new]
    fn new(
        scenarios: Vec<(Bound<'_, PyAny>, f64)>,
        objective: (String, Option<f64>),
        seed: u64,
        threads: usize,
        max_memory: usize,
        progress: Option<Py<PyAny>>,
        search_style: HashMap<String, String>,
    ) -> PyResult<Self> {
        let scenario = |(model, weight): &(Bound<'_, PyAny>, f64)| {
            let (graph, facts) = inputs::model(model)?;
            let problem = worker::run(model.py(), threads, Callbacks::default(), |_, _| {
                Problem::new(graph, facts)
            })?;
            Ok((problem, *weight, Cache::default()))
        };
        let scenarios = scenarios.iter().map(scenario).collect::<PyResult<_>>()?;
        let (objective, style) = (inputs::objective(objective)?, inputs::style(&search_style)?);
        Ok(Self {
            scenarios,
            objective,
            seed,
            threads,
            max_memory,
            progress,
            style,
            crew: OnceLock::new(),
        })
    }

    /// From now on, sums that take `least_seconds` or more go to `crew`. Only the first call counts.
    fn share(&self, crew: Py<PyAny>, least_seconds: f64) {
        _ = self.crew.set((crew, least_seconds));
    }

    /// The reply to the items from `start` up to `stop` of what an equal solver gave its crew.
    fn work<'py>(
        &self,
        py: Python<'py>,
        brief: &[u8],
        table: &[u8],
        start: usize,
        stop: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.on_task(py, |task| core::work(task, brief, table, start..stop))?))
    }

    fn choose<'py>(&self, request: &Bound<'py, PyAny>) -> PyResult<Fields<'py>> {
        let (py, (method, request)) = (request.py(), inputs::request(request)?);
        choice_fields(py, self.on_task(py, |task| core::choose(task, &method, &request))?)
    }

    /// The choice, and its score in each scenario.
    fn plan<'py>(&self, request: &Bound<'py, PyAny>) -> PyResult<(Fields<'py>, Vec<Fields<'py>>)> {
        let (py, (method, request)) = (request.py(), inputs::request(request)?);
        let (choice, scores) = self.on_task(py, |task| core::plan(task, &method, &request))?;
        Ok((choice_fields(py, choice)?, score_fields(py, scores)?))
    }

    /// By plan, and then by scenario.
    fn score<'py>(
        &self,
        py: Python<'py>,
        plans: Vec<Vec<Pick>>,
        exact: Option<bool>,
        samples: Option<usize>,
        is_fixed: bool,
    ) -> PyResult<Vec<Vec<Fields<'py>>>> {
        let scoring = core::Scoring { exact, samples, is_fixed };
        let scores = self.on_task(py, |task| core::score(task, &plans, &scoring))?;
        scores.into_iter().map(|scores| score_fields(py, scores)).collect()
    }

    /// By scenario and pick: the node's delay before and after, unless it is a project, and the cost.
    fn changes(&self, py: Python<'_>, picks: Vec<Pick>) -> PyResult<Vec<Vec<core::Purchase>>> {
        self.on_jobs(py, |_| {
            self.scenarios.iter().map(|scenario| scenario.0.purchases(&picks)).collect()
        })
    }

    fn gains<'py>(&self, py: Python<'py>, picks: Vec<Pick>) -> Floats<'py> {
        Ok(self.on_task(py, |task| measures::gains(task, &picks))?.into_pyarray(py))
    }

    fn runners_up(
        &self,
        py: Python<'_>,
        picks: Vec<Pick>,
        count: usize,
    ) -> PyResult<Vec<(Pick, f64)>> {
        self.on_task(py, |task| core::runners_up(task, &picks, count))
    }

    /// Whether the gains of `runners_up` are exact.
    fn has_exact_runners_up(&self, py: Python<'_>) -> PyResult<bool> {
        self.on_task(py, |task| Ok(core::has_exact_runners_up(task)))
    }

    /// As `score`, on one large sample of trips, which tells close plans apart.
    fn score_closely<'py>(
        &self,
        py: Python<'py>,
        plans: Vec<Vec<Pick>>,
        origins: usize,
    ) -> PyResult<Vec<Vec<Fields<'py>>>> {
        let scores = self.on_task(py, |task| core::score_closely(task, &plans, origins))?;
        scores.into_iter().map(|scores| score_fields(py, scores)).collect()
    }

    /// By scenario.
    fn spread(&self, py: Python<'_>, picks: Vec<Pick>) -> PyResult<Vec<(Vec<f64>, bool)>> {
        self.on_jobs(py, |jobs| jobs.iter().map(|(job, _)| core::spread(job, &picks)).collect())
    }

    fn sample_pairs(&self, py: Python<'_>, count: usize) -> PyResult<Vec<(Node, Node)>> {
        self.on_first(py, &[], |job| job.sample_pairs(count))
    }

    fn path_counts<'py>(&self, py: Python<'py>, picks: Vec<Pick>) -> Floats<'py> {
        Ok(self.on_first(py, &picks, measures::path_counts)?.into_pyarray(py))
    }

    fn betweenness<'py>(&self, py: Python<'py>, picks: Vec<Pick>) -> Floats<'py> {
        Ok(self.on_first(py, &picks, measures::betweenness)?.into_pyarray(py))
    }

    /// Each arc's tail, head and flow, and whether the flows are exact. The searches scan about `work`
    /// nodes and arcs, from the same origins whatever the picks.
    #[pyo3(signature = (picks, work = 300_000_000))]
    fn link_flows<'py>(
        &self,
        py: Python<'py>,
        picks: Vec<Pick>,
        work: usize,
    ) -> PyResult<Flows<'py>> {
        let (origins, each) =
            self.on_first(py, &[], |job| Ok(measures::flow_origins(job, work)))?;
        let flows = self.on_first(py, &picks, |job| measures::link_flows(job, &origins, each))?;
        let is_exact = each.is_none();
        let (tails, heads, flows): (Vec<_>, Vec<_>, Vec<_>) = flows.into_iter().collect();
        Ok((tails.into_pyarray(py), heads.into_pyarray(py), flows.into_pyarray(py), is_exact))
    }

    fn distances<'py>(&self, py: Python<'py>, picks: Vec<Pick>, source: Node) -> Floats<'py> {
        Ok(self.on_first(py, &picks, |job| measures::distances(job, source))?.into_pyarray(py))
    }

    fn long_path_total(&self, py: Python<'_>, picks: Vec<Pick>, threshold: f64) -> PyResult<f64> {
        self.on_first(py, &picks, |job| measures::long_path_total(job, threshold))
    }

    fn diameter_bound(&self, py: Python<'_>) -> PyResult<f64> {
        self.on_first(py, &[], measures::diameter_bound)
    }

    fn best_trips(&self, py: Python<'_>, picks: Vec<Pick>, count: usize) -> PyResult<Vec<TripRow>> {
        let trips = self.on_first(py, &[], |job| measures::best_trips(job, &picks, count))?;
        Ok(trips
            .iter()
            .map(|trip| (trip.origin, trip.destination, trip.before, trip.after, trip.weight))
            .collect())
    }
}

/// A dictionary of the named fields of a record.
macro_rules! fields {
    ($py:expr, $record:expr, $($name:ident),+) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(stringify!($name), $record.$name)?;)+
        Ok(fields)
    }};
}

fn choice_fields(py: Python<'_>, choice: core::Choice) -> PyResult<Fields<'_>> {
    fields!(py, choice, picks, route, optimal, ceiling, cut_short)
}

fn score_fields(py: Python<'_>, scores: Vec<core::Score>) -> PyResult<Vec<Fields<'_>>> {
    let convert = |score: core::Score| {
        fields!(
            py,
            score,
            before,
            after,
            gains,
            intervals,
            noticed,
            samples,
            trips,
            unreachable_pairs,
            unreachable_demand,
            connected_pairs
        )
    };
    scores.into_iter().map(convert).collect()
}
