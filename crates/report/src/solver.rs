//! What a report asks of the equations themselves, which the driver can solve.

use imhd_case::Case;
use imhd_format::Snapshot;
use serde::Serialize;

/// An error is a reason in words. It becomes a note, and the report goes on.
pub trait Solver {
    /// The fastest linear mode of a case's initial state at a wavenumber, and the reasons to doubt
    /// it.
    fn fastest_mode(&self, case: &Case, k: f64) -> Result<(Eigenvalue, Vec<String>), String>;

    /// −∂A/∂t at the vertices, with x fastest. It need be right only at the nulls of B.
    fn electric_field(&self, case: &Case, snapshot: &Snapshot) -> Result<Vec<f64>, String>;
}

#[derive(Clone, Copy, Serialize)]
pub struct Eigenvalue {
    pub rate: f64,
    pub frequency: f64,
    /// The distance to the nearest eigenvalue on another grid.
    pub error: f64,
}
