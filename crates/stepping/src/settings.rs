//! How steps are to be taken.

/// Beyond what any variational run takes. Picard's method with GMRES needs as much.
pub(crate) const NEWTON_BYTES_PER_CELL: usize = 3_200;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub tolerance: f64,
    /// Of variational steps: 2 or 4. Order 4 has a negative stage, which damping would make
    /// unstable.
    pub time_order: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Falls back on stronger solvers, and then on substeps.
    Auto,
    Chebyshev,
    Newton,
    Picard {
        linear: LinearSolver,
        anderson_depth: usize,
    },
    /// Runge–Kutta and a projection, in place of the variational integrator and its solvers.
    Explicit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinearSolver {
    SuperLuDist,
    Gmres,
}

impl Settings {
    /// The parts of a step that its midpoint stages take. Order 4 is Suzuki's (1990) composition,
    /// whose short stages are far more accurate and easier to solve than the triple jump's.
    pub(crate) fn stages(&self) -> Vec<f64> {
        let outer = 1.0 / (4.0 - 4_f64.cbrt());
        if self.time_order == 2 || self.method == Method::Explicit {
            vec![1.0]
        } else {
            vec![outer, outer, 1.0 - 4.0 * outer, outer, outer]
        }
    }

    /// Each stage has its own predictor, and each order of it costs 16 bytes a cell.
    pub(crate) fn predictor_order(&self) -> usize {
        if self.time_order == 2 { 6 } else { 4 }
    }

    /// About the most memory that a run takes, output included. PETSc's factors grow with the grid.
    pub fn bytes_per_cell(&self) -> usize {
        let stages = self.stages().len();
        let own =
            120 + 16 * stages * (self.predictor_order() + 1) + if stages > 1 { 64 } else { 0 };
        match self.method {
            Method::Explicit => 160,
            Method::Auto | Method::Chebyshev => own,
            Method::Picard { linear: LinearSolver::SuperLuDist, .. } => own + 24_000,
            Method::Newton | Method::Picard { .. } => own + NEWTON_BYTES_PER_CELL,
        }
    }
}
