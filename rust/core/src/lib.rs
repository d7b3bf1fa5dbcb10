//! Finds the nodes whose upgrade lowers a network's total delay most.
//!
//! Modules depend only on those before them: `graph`, `problem`, `search`, `gains`, then `score`
//! and `measures`, then `select`.
//!
//! ```
//! use std::sync::Arc;
//! use netdelay_core::{Control, Facts, Graph, Job, Problem, Request, Scoring, choose, score};
//!
//! let control = Control::default();
//! let path = Graph::new(3, &[0, 1], &[1, 2], None, false, &control)?;
//! let facts = Facts { delays: vec![1.0, 1.0, 1.0], ..Facts::default() };
//! let problem = Problem::new(Arc::new(path), facts)?;
//! let job = Job::new(&problem, &control, 0, usize::MAX);
//!
//! let choice = choose(&job, "greedy", &Request { budget: 1.0, ..Request::default() })?;
//! assert_eq!(choice.picks, [1]);
//! let scores = score(&job, &[choice.picks], &Scoring::default())?;
//! assert_eq!((scores[0].before, scores[0].after), (8.0, 4.0));
//! # Ok::<(), netdelay_core::Error>(())
//! ```

mod basket;
mod control;
mod demand;
mod error;
mod gains;
mod graph;
mod job;
mod layout;
pub mod measures;
mod parallel;
mod problem;
mod sampling;
mod score;
mod search;
mod select;

pub use control::Control;
pub use demand::Demand;
pub use error::{Error, Result};
pub use graph::{Graph, Node};
pub use job::{Cache, Forced, Job};
pub use problem::{Change, Facts, Problem};
pub use sampling::sample_pairs;
pub use score::{Score, Scoring, score};
pub use search::{Folding, Kernel, Width, probe};
pub use select::{Choice, Effort, Request, choose, method_names, runners_up};
