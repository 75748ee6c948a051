//! The size of the next step, from what the last ones showed.

use super::{Integrator, Rule};
use crate::explicit::stable_dt;
use crate::step_control::{Cost, Frequency, MOST_GROWTH, StepControl};

/// The part of the stability limit that an explicit step takes. The flow speeds up during a step.
const OF_STABILITY_LIMIT: f64 = 0.99;

impl Integrator {
    /// For a step from `time`. A variational one keeps its bits from call to call unless a change
    /// pays.
    pub fn propose_dt(&mut self, time: f64, control: &StepControl) -> f64 {
        self.is_automatic = true;
        let Self { settings, solution, rule, sheet, .. } = self;
        let dt = match (self.proposed_dt, &*rule) {
            (None, _) => control.first(settings, solution, time),
            (Some(proposed), Rule::Explicit(rule)) => {
                rule.frequency.map_or(proposed, |(frequency, taken)| {
                    let stiffness = taken / 2.0 * solution.survey.waves.fastest;
                    control
                        .explicit(settings, frequency, stiffness, taken)
                        .min(MOST_GROWTH * proposed)
                })
            }
            (Some(proposed), Rule::Variational(rule)) => {
                let (predictor, linearisation) = (&rule.predictors[0], &rule.solvers.linearisation);
                let (waves, history) = (&solution.survey.waves, predictor.history);
                let mean_x = [solution.state.mean_v[0], solution.state.mean_b[0]];
                let cost = Cost {
                    iterations: rule.iterations,
                    stiffness: history.dt / 2.0 * waves.fastest,
                    is_settled: history.steps == predictor.increments.len(),
                    is_linearised: linearisation.is_in_use(),
                    may_linearise: rule.solvers.fallback.is_none()
                        && linearisation.suits(settings.may_linearise, mean_x, waves.tilt),
                };
                // Output times may have shortened the steps that were measured.
                let taken = history.dt / settings.stages()[0];
                let frequency =
                    Frequency::of_steps(solution, predictor, sheet.update(solution, taken));
                let factor = frequency.and_then(|it| control.factor(settings, it, &cost));
                factor.map_or(proposed, |factor| factor * taken)
            }
        };
        let limit = match rule {
            Rule::Explicit(_) => OF_STABILITY_LIMIT * stable_dt(solution),
            Rule::Variational(_) => f64::MAX,
        };
        *self.proposed_dt.insert(control.bound(dt.min(limit)))
    }
}
