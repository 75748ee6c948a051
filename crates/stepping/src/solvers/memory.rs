//! The memory that the solvers take. The figures are fitted to the peaks of runs.

use imhd_discretisation::{Form, Model};
use imhd_domain::{Domain, Grid};

use super::fallback::HAS_PETSC;
use super::prices::entries_of_factors;
use crate::{LinearSolver, Method, Settings};

/// Beyond what any variational run takes. Picard's method with GMRES needs as much.
pub(super) const NEWTON: BytesPerCell = BytesPerCell { own: 3_200.0, all: 0.0 };
const PICARD_FACTORS: BytesPerCell = BytesPerCell { own: 16_000.0, all: 8_000.0 };

/// The Jacobian takes the first, and the second for each point of its reach, in all its copies.
const MATRIX: [f64; 2] = [3_000.0, 5_600.0];
const PER_ENTRY_OF_FACTORS: f64 = 10.0;
/// Terms that fill in the corners of the stencil take 1.3 to 1.7 times the memory.
const FULLER_STENCIL: f64 = 1.6;
/// The part of one rank's memory that each further rank takes again.
const ANALYSIS: f64 = 0.15;

/// What a rank takes.
#[derive(Clone, Copy)]
pub struct BytesPerCell {
    /// For each cell of its slab.
    pub own: f64,
    /// For each cell of the grid. SuperLU_DIST orders and analyses the whole matrix on every rank.
    pub all: f64,
}

impl BytesPerCell {
    pub(super) fn on_rank(self, domain: &Domain) -> usize {
        let own_cells = domain.rows().len() * domain.grid.ny;
        (self.own * own_cells as f64 + self.all * domain.grid.cells() as f64) as usize
    }
}

impl Settings {
    /// About the most that a run takes from its start, output included.
    pub fn memory(&self) -> BytesPerCell {
        let stages = self.stages().len();
        let fields =
            120 + 16 * stages * (self.predictor_order() + 1) + if stages > 1 { 64 } else { 0 };
        let with =
            |solver: BytesPerCell| BytesPerCell { own: solver.own + fields as f64, ..solver };
        match self.method {
            Method::Explicit => BytesPerCell { own: 160.0, all: 0.0 },
            Method::Auto | Method::Chebyshev => BytesPerCell { own: fields as f64, all: 0.0 },
            Method::Picard { linear: LinearSolver::SuperLuDist, .. } => with(PICARD_FACTORS),
            Method::Newton | Method::Picard { .. } => with(NEWTON),
        }
    }

    /// What the lagged Jacobian adds to that, if the method may turn to it.
    pub fn memory_of_jacobian(&self, model: &Model, grid: &Grid) -> Option<BytesPerCell> {
        let laplacians = if model.hyperviscosity > 0.0 { 3 } else { 2 };
        let reach = (laplacians * model.order.laplacian_reach()) as f64;
        let is_fuller = model.form == Form::Arakawa
            || [model.de, model.rho_s, model.hyperresistivity].iter().any(|&it| it > 0.0);
        let one_set =
            MATRIX[0] + MATRIX[1] * reach + PER_ENTRY_OF_FACTORS * entries_of_factors(grid, reach);
        let sets = if self.time_order == 2 { 1.0 } else { 2.0 };
        let bytes = sets * one_set * if is_fuller { FULLER_STENCIL } else { 1.0 };
        (HAS_PETSC && self.method == Method::Auto)
            .then_some(BytesPerCell { own: (1.0 - ANALYSIS) * bytes, all: ANALYSIS * bytes })
    }
}
