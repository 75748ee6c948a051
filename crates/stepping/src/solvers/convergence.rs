//! When an iteration has converged, has reached round-off, or will get nowhere.
//!
//! The residual must be small beside the state, which keeps the invariants. It must also be small
//! beside what the step changes: in each field, and in the part of each that varies along y. That
//! follows a perturbation however small it is beside its background.

use crate::Failure;
use crate::problem::Problem;
use crate::sample::Squares;

/// No converging iteration grows this much above its best residual on the way.
const DIVERGENCE: f64 = 1e4;

/// However ill-conditioned a step is, a residual above this does not pass for round-off.
const HIGHEST_FLOOR: f64 = 1e-9;

/// Beside a change, the tolerance counts to this power: 1.6e-8 by default. The paper's cases,
/// whose steps change a field by 1e-5 of the state or more, meet that with the other condition.
const POWER_BESIDE_CHANGE: f64 = 0.6;

/// The same on all ranks.
#[derive(Clone, Copy)]
pub(super) struct Residual {
    /// To the state.
    pub relative: f64,
    /// To what is allowed.
    pub excess: f64,
    /// Whether rounding alone may have left it.
    pub may_be_round_off: bool,
}

impl Residual {
    /// From the mean squares of a correction and of the increment, relative to the state's.
    pub fn new(problem: &Problem, correction: Squares, change: Squares) -> Self {
        let (tolerance, sizes) = (problem.settings.tolerance, problem.sizes);
        let relative = correction.as_flattened().iter().sum::<f64>().sqrt();
        let (mut excess, mut may_be_round_off) = (relative / tolerance, true);
        let whole_and_varying = |[mean, rest]: [f64; 2]| [(mean + rest).sqrt(), rest.sqrt()];
        for field in 0..2 {
            let [left, change] = [correction, change].map(|it| whole_and_varying(it[field]));
            let last_digit =
                f64::EPSILON * (1.0 + problem.stiffness()) * sizes.fields[field] / sizes.state;
            for part in (0..2).filter(|&part| left[part] > 0.0) {
                let allowed = last_digit.max(tolerance.powf(POWER_BESIDE_CHANGE) * change[part]);
                excess = excess.max((left[part] / allowed).min(1.0 / tolerance));
            }
            let rounded = change[0].min(1.0).max(sizes.rounded[field] / sizes.state);
            may_be_round_off &= left[0] <= (round_off(problem) * rounded).min(HIGHEST_FLOOR);
        }
        Self {
            relative,
            excess: if relative.is_nan() { relative } else { excess },
            may_be_round_off,
        }
    }
}

/// A generous estimate of the relative residual that rounding alone can leave.
fn round_off(problem: &Problem) -> f64 {
    let grid = &problem.scheme.domain.grid;
    let (lowest, highest) = (grid.lowest_wavenumber(), grid.highest_wavenumber());
    // Rounding the increment, a small part of the state, leaves noise on the scale of the grid.
    let waves = (1.0 + problem.stiffness()) * (64.0 + 0.1 * problem.noise_gain());
    // Damping removes all the round-off in its own rate but the smoothest.
    f64::EPSILON * (waves + 2.0 * problem.damping_number() * lowest / highest)
}

pub(super) struct Monitor {
    solver: &'static str,
    patience: usize,
    /// The last residual that halved the one before it here, and the iterations since.
    milestone: Option<Residual>,
    since_milestone: usize,
}

impl Monitor {
    /// `patience` is the most iterations that the solver may need to halve its residual.
    pub fn new(solver: &'static str, patience: usize) -> Self {
        Self { solver, patience, milestone: None, since_milestone: 0 }
    }

    pub fn has_converged(&mut self, now: Residual) -> Result<bool, Failure> {
        let (solver, residual) = (self.solver, now.relative);
        if now.excess <= 1.0 {
            return Ok(true);
        }
        let Some(milestone) = self.milestone else {
            self.milestone = Some(now);
            return if residual.is_finite() { Ok(false) } else { Err(Failure::NotFinite) };
        };
        if residual.is_nan() || residual > DIVERGENCE * milestone.relative && !now.may_be_round_off
        {
            return Err(Failure::Diverged { solver, residual });
        }
        self.since_milestone += 1;
        // Either measure may rest for a while: one on round-off, the other on a changing change.
        if now.excess < milestone.excess / 2.0 || residual < milestone.relative / 2.0 {
            let (excess, relative) =
                (now.excess.min(milestone.excess), residual.min(milestone.relative));
            (self.milestone, self.since_milestone) =
                (Some(Residual { excess, relative, ..now }), 0);
        }
        match self.since_milestone {
            waited if waited < self.patience => Ok(false),
            _ if now.may_be_round_off => Ok(true),
            _ if residual > 4.0 * milestone.relative => Err(Failure::Diverged { solver, residual }),
            _ => Err(Failure::Stalled { solver, residual }),
        }
    }
}
