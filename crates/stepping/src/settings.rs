//! How steps are to be taken.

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
}
