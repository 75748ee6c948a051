//! Choosing the step from an error estimate and from what the solver spends.

use imhd_discretisation::{Scheme, dot};

use crate::predictor::{Predictor, sampled_rows};
use crate::{Method, Settings};

/// What `time.dt = "auto"` aims at.
#[derive(Clone, Copy, Debug)]
pub struct StepControl {
    /// The local error allowed, relative to the change that a step makes.
    pub accuracy: f64,
    pub dt_min: f64,
    pub dt_max: f64,
}

/// A new step size costs the predictor its history, so small changes are not made.
const WORTHWHILE: std::ops::Range<f64> = 0.9..1.3;

/// Below this σ a shorter step saves too few iterations to pay.
const MILD_STIFFNESS: f64 = 0.3;

/// What is known of the last step.
pub(crate) struct Experience {
    /// See `turn`.
    pub turn: f64,
    /// For each midpoint.
    pub iterations: f64,
    pub stiffness: f64,
    /// Whether the predictor had all its history: until then, iterations overstate the cost.
    pub settled: bool,
}

impl StepControl {
    pub(crate) fn bound(&self, dt: f64) -> f64 {
        dt.min(self.dt_max).max(self.dt_min)
    }

    /// The factor by which to change the step, if a change pays.
    pub(crate) fn factor(&self, settings: &Settings, last: &Experience) -> Option<f64> {
        // The leading error terms of the midpoint rule and of Suzuki's composition.
        let error_constant = if settings.time_order == 2 { 1.0 / 12.0 } else { 1e-3 };
        let allowed = (self.accuracy / error_constant).powf(1.0 / settings.time_order as f64);
        let for_accuracy = allowed / last.turn.sqrt();

        // Beyond this many iterations, they grow faster than the step does.
        let worth_spending = if settings.method == Method::Newton { 60.0 } else { 8.0 };
        let for_cost =
            (worth_spending / last.iterations).sqrt().max(MILD_STIFFNESS / last.stiffness);
        let for_cost = if last.settled { for_cost } else { for_cost.max(1.0) };

        let factor = for_accuracy.min(for_cost);
        (!WORTHWHILE.contains(&factor)).then(|| (0.9 * factor).clamp(0.25, 2.0))
    }
}

/// (ω dt)², for the typical frequency ω of the potentials: the second difference of the last three
/// increments over their size. Changes below `negligible` count as none. Collective.
pub(crate) fn turn(scheme: &Scheme, predictor: &Predictor, negligible: f64) -> Option<f64> {
    if predictor.streak.steps < 3 {
        return None;
    }
    let [new, middle, old] = [0, 1, 2].map(|age| &predictor.increments[age]);
    let mut sums = [0.0; 2];
    for i in sampled_rows(scheme) {
        for rows in [[&new.phi, &middle.phi, &old.phi], [&new.a, &middle.a, &old.a]] {
            let [new, middle, old] = rows.map(|field| field.row(i));
            sums[0] +=
                (0..new.len()).map(|j| (new[j] - 2.0 * middle[j] + old[j]).powi(2)).sum::<f64>();
            sums[1] += dot(middle, middle) + middle.len() as f64 * negligible * negligible;
        }
    }
    scheme.domain.team.sum(&mut sums);
    Some((sums[0] / sums[1]).sqrt())
}
