//! When the factors of the whole Jacobian pay. All prices are in plain iterations.
//!
//! The cheaper solvers may spend on a solve what the Jacobian would cost, which at first includes a
//! whole factorisation. What they spend beyond the price of a solve with ready factors is taken off
//! that. So a run turns to the Jacobian once it has lost as much as the factors cost.
//!
//! Its prices depend on the `reach` of its stencil and on the grid's shorter `side`, as those of
//! nested dissection do.

use imhd_discretisation::Scheme;
use imhd_domain::Grid;

use super::lag::JacobianMemory;
use crate::Kind;

/// One iteration with the linearised step, and one of Newton's with its share of the factors.
pub const LINEARISED: f64 = 4.0;
const NEWTON: f64 = 20.0;

/// Chebyshev's iteration gains a factor of e in σ iterations, and needs at most 13 digits.
pub const CHEBYSHEV_PER_STIFFNESS: f64 = 30.0;

/// The factors have this many entries for each cell, times (reach log₂(1 + side / reach))².
const FILL: f64 = 8.0;

/// An iteration costs this much for each of those entries, over the reach.
const PER_ENTRY: f64 = 0.5;

/// Elimination costs this much, times side reach².
const ELIMINATION: f64 = 4.0;

/// The iterations that a solve with the factors takes on a growing island.
const ITERATIONS: f64 = 10.0;

/// The solves over which the price of the factors is spread. On an island they last longer.
pub const LIFETIME: f64 = 8.0;

/// They follow from the grid and the equations, and never from a clock.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// One iteration with the factors.
    pub iteration: f64,
    /// With the matrix's assembly.
    pub factoring: f64,
}

impl Prices {
    pub fn of(scheme: &Scheme) -> Self {
        let grid = &scheme.domain.grid;
        let reach = scheme.coupling_reach() as f64;
        let side = grid.nx.min(grid.ny) as f64;
        let entries = entries_of_factors(grid, reach);
        let probes = 4.0 * (2.0 * reach + 1.0).powi(2);
        Self {
            iteration: PER_ENTRY * entries / reach,
            factoring: probes + ELIMINATION * side * reach * reach,
        }
    }

    /// What the Jacobian would cost in the next solve.
    pub fn next_solve(&self, memory: &JacobianMemory) -> f64 {
        self.solve() + (1.0 - memory.paid) * self.factoring
    }

    /// What it would cost for each solve in the long run.
    pub fn typical_solve(&self) -> f64 {
        self.solve() + self.factoring / LIFETIME
    }

    /// After the cheaper solvers have spent this much on a solve.
    pub fn charge_others(&self, memory: &mut JacobianMemory, spent: f64) {
        memory.paid = (memory.paid + (spent - self.solve()) / self.factoring).clamp(0.0, 1.0);
        if memory.paid == 0.0 {
            *memory = JacobianMemory::default();
        }
    }

    fn solve(&self) -> f64 {
        ITERATIONS * self.iteration
    }
}

/// For each cell.
pub(super) fn entries_of_factors(grid: &Grid, reach: f64) -> f64 {
    let side = grid.nx.min(grid.ny) as f64;
    FILL * (reach * (1.0 + side / reach).log2()).powi(2)
}

/// Of one iteration of a solver other than the Jacobian.
pub(super) fn iteration_price(solver: Option<Kind>, preconditioner: Option<Kind>) -> f64 {
    match (solver, preconditioner) {
        (Some(Kind::Newton), _) => NEWTON,
        (_, Some(Kind::LinearisedStep)) => LINEARISED,
        _ => 1.0,
    }
}
