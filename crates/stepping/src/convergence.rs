//! When an iteration has converged, has reached round-off, or will get nowhere.

use crate::corrector::Scales;
use crate::stepper::{Failure, Problem};

/// No converging iteration grows this much above its best residual on the way.
const DIVERGENCE: f64 = 1e4;

/// However ill-conditioned a step is, a residual above this does not pass for round-off.
const HIGHEST_FLOOR: f64 = 1e-9;

/// A generous estimate of the residual that rounding alone can leave.
fn round_off(problem: &Problem) -> f64 {
    let scales = Scales::new(problem.scheme);
    // Rounding the increment, a small part of the state, leaves noise on the scale of the grid.
    let waves = (1.0 + problem.stiffness()) * (64.0 + 0.1 * scales.noise_gain);
    // Diffusion damps all the round-off in η J but its mean.
    let resistive =
        problem.scheme.model.resistivity * problem.dt.abs() * scales.lowest * scales.highest;
    (f64::EPSILON * (waves + resistive)).min(HIGHEST_FLOOR)
}

pub(crate) struct Monitor {
    solver: &'static str,
    tolerance: f64,
    /// A stall below this is round-off, and as good as the step can be solved.
    floor: f64,
    patience: usize,
    /// The last residual that halved the one before it here, and the iterations since.
    milestone: f64,
    since_milestone: usize,
}

impl Monitor {
    /// `patience` is the most iterations that the solver may need to halve its residual.
    pub fn new(solver: &'static str, problem: &Problem, patience: usize) -> Self {
        Self {
            solver,
            tolerance: problem.tolerance,
            floor: round_off(problem),
            patience,
            milestone: f64::INFINITY,
            since_milestone: 0,
        }
    }

    /// Judges the next relative residual, which must be the same on all ranks.
    pub fn has_converged(&mut self, residual: f64) -> Result<bool, Failure> {
        let solver = self.solver;
        if residual <= self.tolerance {
            return Ok(true);
        }
        if !residual.is_finite() && self.milestone.is_infinite() {
            return Err(Failure::NotFinite);
        }
        if residual.is_nan() || residual > DIVERGENCE * self.milestone.max(self.floor) {
            return Err(Failure::Diverged { solver, residual });
        }
        self.since_milestone += 1;
        if residual < self.milestone / 2.0 {
            (self.milestone, self.since_milestone) = (residual, 0);
        }
        match self.since_milestone {
            waited if waited < self.patience => Ok(false),
            _ if residual <= self.floor => Ok(true),
            _ if residual > 4.0 * self.milestone => Err(Failure::Diverged { solver, residual }),
            _ => Err(Failure::Stalled { solver, residual }),
        }
    }
}
