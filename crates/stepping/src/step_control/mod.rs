//! Choosing the step from an error estimate and from what the solver spends.

mod frequency;
mod sheet;

pub(crate) use self::frequency::{Frequency, Sampled};
pub(crate) use self::sheet::TearingWatch;
use crate::solution::Solution;
use crate::{Method, Settings};

/// What `time.dt = "auto"` aims at.
#[derive(Clone, Copy, Debug)]
pub struct StepControl {
    /// The local error allowed, relative to the change that a step makes.
    pub accuracy: f64,
    pub dt_min: f64,
    pub dt_max: f64,
}

/// The customary margin of a step controller, and its bounds on one change.
const SAFETY: f64 = 0.9;
const MOST_SHRINKAGE: f64 = 0.25;
pub(crate) const MOST_GROWTH: f64 = 2.0;

/// The errors of a tearing mode add up over its e-foldings, and no cost keeps its steps short.
/// With this the paper's reconnection ends within the accuracy asked for.
const STRICTER_ON_SHEETS: f64 = 3.0;

/// A predictor with all its history cuts the iterations by less than this.
const GAIN_OF_PREDICTOR: f64 = 10.0;

/// A new step size costs the predictor its history, so small changes are not made.
const WORTHWHILE: std::ops::Range<f64> = 0.9..1.3;

/// Below this σ a shorter step saves too few iterations to pay.
const MILD_STIFFNESS: f64 = 0.8;

/// Above this (k h)² the grid makes a far larger error than the step. Its noise may then shorten
/// the step only to a σ in proportion to the accuracy's angle: a mild one at the default accuracy.
const UNRESOLVED: f64 = 0.5;
const STIFFNESS_PER_ANGLE: f64 = 7.5;

/// What the solver spent on the last step.
pub(crate) struct Cost {
    /// For each midpoint.
    pub iterations: f64,
    pub stiffness: f64,
    /// Whether the predictor had all its history: until then, iterations overstate the cost.
    pub is_settled: bool,
    /// Whether the linearised step was the preconditioner, and whether it is for a longer step.
    pub is_linearised: bool,
    pub may_linearise: bool,
}

impl Cost {
    /// Beyond this many iterations, they grow faster than the step does.
    fn worth_spending(&self, method: Method) -> f64 {
        match method {
            Method::Newton => 60.0,
            Method::Picard { .. } => 5.0,
            _ if self.is_linearised => 15.0,
            // Enough for Chebyshev to reach the step from which the linearised one takes over.
            _ if self.may_linearise => 200.0,
            _ => 5.0,
        }
    }
}

impl StepControl {
    pub(crate) fn bound(&self, dt: f64) -> f64 {
        dt.min(self.dt_max).max(self.dt_min)
    }

    /// Until there is an estimate, the step is accurate for all that the grid can hold: the
    /// fastest wave, the fastest decay, and the waves that the forces will make.
    pub(crate) fn first(&self, settings: &Settings, solution: &mut Solution, time: f64) -> f64 {
        // The step itself reports a force that is not finite.
        let force = solution.force_at(time).map_or(0.0, |()| solution.forcing.largest.iter().sum());
        let forced = solution.scheme.domain.grid.highest_wavenumber() * force.sqrt();
        let fastest = solution.survey.waves.fastest + solution.fastest_decay() + forced;
        // Nothing tells how soon a force will change.
        let longest = if solution.forcing.is_steady() { f64::MAX } else { self.dt_max / 1e3 };
        (self.allowed_angle(settings).min(1.0) / fastest.max(f64::MIN_POSITIVE)).min(longest)
    }

    /// The ω dt at which the rule's leading error is the one allowed.
    fn allowed_angle(&self, settings: &Settings) -> f64 {
        let (order, error_constant) = match (settings.method, settings.time_order) {
            (Method::Explicit, _) => (4.0, 1.0 / 120.0),
            (_, 2) => (2.0, 1.0 / 12.0),
            _ => (4.0, 1e-3),
        };
        (self.accuracy / error_constant).powf(1.0 / order)
    }

    /// The factor by which the accuracy lets the step change.
    fn for_accuracy(&self, settings: &Settings, frequency: Frequency, stiffness: f64) -> f64 {
        let angle = self.allowed_angle(settings);
        let for_noise = STIFFNESS_PER_ANGLE * angle / stiffness;
        let is_noise = frequency.roughness > UNRESOLVED && frequency.is_of_waves;
        (angle / frequency.angle).max(if is_noise { for_noise } else { 0.0 })
    }

    /// The next explicit step after one of size `taken`, stability aside.
    pub(crate) fn explicit(
        &self,
        settings: &Settings,
        frequency: Frequency,
        stiffness: f64,
        taken: f64,
    ) -> f64 {
        taken * (SAFETY * self.for_accuracy(settings, frequency, stiffness)).max(MOST_SHRINKAGE)
    }

    /// The factor by which to change a variational step, if a change pays.
    pub(crate) fn factor(
        &self,
        settings: &Settings,
        frequency: Frequency,
        cost: &Cost,
    ) -> Option<f64> {
        let worth_spending = cost.worth_spending(settings.method);
        let for_cost =
            (worth_spending / cost.iterations).sqrt().max(MILD_STIFFNESS / cost.stiffness);
        let is_known = cost.is_settled || cost.iterations > GAIN_OF_PREDICTOR * worth_spending;
        let for_cost = if is_known { for_cost } else { for_cost.max(1.0) };

        let accuracy = self.accuracy / if cost.may_linearise { STRICTER_ON_SHEETS } else { 1.0 };
        let for_accuracy =
            Self { accuracy, ..*self }.for_accuracy(settings, frequency, cost.stiffness);
        let factor = for_accuracy.min(for_cost);
        (!WORTHWHILE.contains(&factor))
            .then(|| (SAFETY * factor).clamp(MOST_SHRINKAGE, MOST_GROWTH))
    }
}
