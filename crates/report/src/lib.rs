//! Internal to imhd-mpi: figures and comparisons from a run's folder.
//!
//! A report flows one way: `input` reads the folders, `diagnostics` measures them, `figures` and
//! `csv_files` say what to show, and `page` gathers it. `interpolation` gives a field between its
//! vertices. Nothing here calls MPI: what needs the equations is asked of a `solver`.

mod bench;
mod csv_files;
mod diagnostics;
mod diff;
mod error;
mod figures;
mod input;
mod interpolation;
mod numbers;
mod page;
mod report;
mod scaling;
mod solver;
mod table;

pub use bench::BenchResult;
pub use diff::{Differences, Distance, Distances, diff, distances};
pub use error::{FORMAT_VERSION, ReportError};
pub use numbers::same_time;
pub use report::{Report, ReportOptions, report};
pub use scaling::{Table, scaling};
pub use solver::{Eigenvalue, Solver};
