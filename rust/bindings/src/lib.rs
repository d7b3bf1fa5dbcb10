//! `netdelay._native`: conversion, GIL release, signals and progress. No algorithms live here.

mod graph;
mod text;
mod worker;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<graph::Graph>()?;
    text::register(module)?;
    Ok(())
}
