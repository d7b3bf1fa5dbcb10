//! `netdelay._native`: conversion, GIL release, signals and progress. No algorithms live here.

mod file;
mod graph;
mod inputs;
#[cfg(target_os = "linux")]
mod pages;
mod solver;
mod text;
mod worker;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("METHODS", netdelay_core::method_names())?;
    module.add_class::<graph::Graph>()?;
    module.add_class::<solver::Solver>()?;
    text::register(module)?;
    Ok(())
}
