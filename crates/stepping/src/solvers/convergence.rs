//! When an iteration has converged, has reached round-off, or will get nowhere.
//!
//! The residual must be small beside the state, which keeps the invariants. It must also be small
//! beside what the step changes in each component of the flow and of the field. That follows a
//! perturbation however small it is beside a background that depends on x alone, or on y alone.

use imhd_domain::{FIELD, FLOW, Unknown};

use crate::Failure;
use crate::problem::{Problem, Work};
use crate::sample::Change;
use crate::tuning::convergence::*;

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

/// What a residual must meet. All sizes are relative to the state, and pairs are of flow and field.
pub(super) struct ConvergenceTest {
    tolerance: f64,
    last_digits: [f64; 2],
    /// A generous estimate of the residual that rounding leaves, for each unit that is rounded.
    round_off: f64,
    rounded: [f64; 2],
}

impl ConvergenceTest {
    pub fn new(problem: &Problem) -> Self {
        let grid = &problem.scheme.domain.grid;
        let sizes = problem.sizes;
        let digit = f64::EPSILON * (1.0 + problem.stiffness());
        let of_waves = digit * (ROUNDINGS + ROUGH_SHARE * problem.noise_gain());
        // Damping removes all the round-off in its own rate but the smoothest.
        let smoothest = grid.lowest_wavenumber() / grid.highest_wavenumber();
        Self {
            tolerance: problem.settings.tolerance,
            last_digits: sizes.fields.map(|size| digit * size / sizes.state),
            round_off: of_waves + f64::EPSILON * 2.0 * problem.damping_number() * smoothest,
            rounded: sizes.rounded.map(|size| size / sizes.state),
        }
    }

    /// From the mean squares of a correction, and from the increment.
    pub fn judge(&self, correction: [f64; 2], change: [Change; 2]) -> Residual {
        let Self { tolerance, last_digits, round_off, rounded } = *self;
        let relative = (correction[FLOW] + correction[FIELD]).sqrt();
        let left = correction.map(f64::sqrt);
        let beside_change = Unknown::BOTH.map(|field| {
            // A component that has not changed counts too: single precision may have lost its
            // change.
            let smallest = change[field].components().into_iter().fold(f64::INFINITY, f64::min);
            let allowed = last_digits[field].max(tolerance.powf(POWER_BESIDE_CHANGE) * smallest);
            if left[field] > 0.0 { (left[field] / allowed).min(1.0 / tolerance) } else { 0.0 }
        });
        let is_round_off = |field: Unknown| {
            let rounded = change[field].size().min(1.0).max(rounded[field]);
            left[field] <= (round_off * rounded).min(HIGHEST_FLOOR)
        };
        let excess = beside_change.into_iter().fold(relative / tolerance, f64::max);
        Residual {
            relative,
            excess: if relative.is_nan() { relative } else { excess },
            may_be_round_off: is_round_off(FLOW) && is_round_off(FIELD),
        }
    }
}

/// Follows the residuals of one iteration.
pub(super) struct ConvergenceMonitor {
    solver: &'static str,
    patience: usize,
    allowance: f64,
    start: Option<Start>,
    /// The last residual that halved the one before it here, and the iterations since.
    milestone: Option<Residual>,
    since_milestone: usize,
}

#[derive(Clone, Copy)]
struct Start {
    excess: f64,
    evaluations: usize,
}

impl ConvergenceMonitor {
    /// `patience` is the most iterations that the solver may need to halve its residual, and
    /// `allowance` the most evaluations that it may need to finish.
    pub fn new(solver: &'static str, patience: usize, allowance: f64) -> Self {
        Self { solver, patience, allowance, start: None, milestone: None, since_milestone: 0 }
    }

    pub fn has_converged(&mut self, now: Residual, work: &Work) -> Result<bool, Failure> {
        let solver = self.solver;
        let residual = now.relative;
        if work.is_interrupted {
            return Err(Failure::Interrupted);
        } else if now.excess <= 1.0 {
            return Ok(true);
        }
        let (Some(start), Some(milestone)) = (self.start, self.milestone) else {
            self.start = Some(Start { excess: now.excess, evaluations: work.iterations });
            self.milestone = Some(now);
            return if residual.is_finite() { Ok(false) } else { Err(Failure::NotFinite) };
        };
        if residual.is_nan() || residual > DIVERGENCE * milestone.relative && !now.may_be_round_off
        {
            return Err(Failure::Diverged { solver, residual });
        }
        self.since_milestone += 1;
        let least_excess = now.excess.min(milestone.excess);
        // Either measure may rest for a while: one on round-off, the other on a changing change.
        if now.excess < milestone.excess / 2.0 || residual < milestone.relative / 2.0 {
            let relative = residual.min(milestone.relative);
            self.milestone = Some(Residual { excess: least_excess, relative, ..now });
            self.since_milestone = 0;
        }
        if self.since_milestone >= self.patience {
            return match residual / milestone.relative {
                _ if now.may_be_round_off => Ok(true),
                RISEN.. => Err(Failure::Diverged { solver, residual }),
                _ => Err(Failure::Stalled { solver, residual }),
            };
        }
        let spent = (work.iterations - start.evaluations) as f64 / self.allowance;
        let done = 1.0 - least_excess.ln() / start.excess.ln();
        // A solver that seeks its floor within a few iterations is near its end, however it got
        // there.
        let is_ending = now.may_be_round_off && (self.patience as f64) < TRIAL * self.allowance;
        if spent > TRIAL && spent > done && !is_ending {
            return Err(Failure::TooSlow { solver, residual });
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEST: ConvergenceTest = ConvergenceTest {
        tolerance: 1e-13,
        last_digits: [1e-16; 2],
        round_off: 1e-14,
        rounded: [1.0; 2],
    };

    /// Of a flow alone, whose components change by these sizes.
    fn residual(test: &ConvergenceTest, left: f64, components: [f64; 2]) -> Residual {
        let [x, y] = components.map(|size| size * size);
        test.judge([left * left, 0.0], [Change([x, y, 0.0]), Change::default()])
    }

    /// The iteration at which it ends, and how.
    fn follow(allowance: f64, left: impl Fn(i32) -> f64) -> (i32, Result<bool, Failure>) {
        let test = ConvergenceTest { tolerance: 1e-15, ..TEST };
        let mut monitor = ConvergenceMonitor::new("test", 20, allowance);
        let verdicts = (0..).map(|k| {
            let work = Work { iterations: k as usize, ..Work::default() };
            (k, monitor.has_converged(residual(&test, left(k), [1.0; 2]), &work))
        });
        verdicts.take(10_000).find(|(_, verdict)| *verdict != Ok(false)).unwrap()
    }

    #[test]
    fn a_small_change_along_either_axis_is_followed_beside_a_large_one() {
        assert!(residual(&TEST, 5e-14, [0.1, 0.1]).excess < 1.0);
        assert!(residual(&TEST, 2e-13, [0.1, 0.1]).excess > 1.0);
        for components in [[0.1, 1e-10], [1e-10, 0.1], [0.1, 0.0]] {
            assert!(residual(&TEST, 5e-14, components).excess > 1.0);
            assert!(residual(&TEST, 5e-17, components).excess < 1.0);
        }
    }

    #[test]
    fn a_weak_field_is_judged_by_its_own_size() {
        let test = ConvergenceTest { last_digits: [1e-16, 1e-36], rounded: [1.0, 1e-20], ..TEST };
        let residual = test.judge([0.0, 1e-50], [Change([1e-2; 3]), Change([1e-42; 3])]);
        assert!(residual.excess > 1.0 && !residual.may_be_round_off);
    }

    #[test]
    fn a_stall_is_convergence_at_round_off_and_failure_above_it() {
        let stall = |floor: f64| follow(f64::MAX, |k| 0.1_f64.powi(k).max(floor)).1;
        assert_eq!(stall(5e-15), Ok(true));
        assert!(matches!(stall(5e-13), Err(Failure::Stalled { .. })));
    }

    #[test]
    fn growth_and_nan_are_failures() {
        assert!(matches!(
            follow(f64::MAX, |k| 1e-9 * 3_f64.powi(k)),
            (9, Err(Failure::Diverged { .. }))
        ));
        assert_eq!(follow(f64::MAX, |_| f64::NAN), (0, Err(Failure::NotFinite)));
        let late = follow(f64::MAX, |k| if k < 2 { 1e-3 } else { f64::NAN });
        assert!(matches!(late, (2, Err(Failure::Diverged { .. }))));
    }

    #[test]
    fn an_iteration_that_would_exceed_its_allowance_fails_early() {
        let left = |k| 0.9_f64.powi(k);
        assert_eq!(follow(400.0, left), (328, Ok(true)));
        assert!(matches!(follow(240.0, left), (31, Err(Failure::TooSlow { .. }))));
    }
}
