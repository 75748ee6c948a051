//! The size of the next step, from what the last ones showed.

use super::{Integrator, Rule};
use crate::Outcome;
use crate::step_control::StepControl;

impl Integrator {
    /// For a step from `time`. Asking again gives the same answer, and from now on each step's
    /// error is judged.
    pub fn propose_dt(&mut self, time: f64, control: &StepControl) -> f64 {
        self.control = Some(*control);
        let Self { settings, solution, rule, .. } = self;
        let dt = self.proposed_dt.unwrap_or_else(|| {
            solution.forcing.set_time(&solution.scheme, time);
            control.safe_dt(settings, solution)
        });
        let dt = match rule {
            Rule::Explicit(rule) => rule.cheapest_dt(solution, dt, control),
            Rule::Variational(_) => dt,
        };
        *self.proposed_dt.insert(control.bound(dt))
    }

    /// Goes on with the step size that another integrator has come to, but at most with `longest`.
    pub fn inherit_dt(&mut self, other: &Self, longest: f64) {
        self.proposed_dt = other.proposed_dt.map(|dt| dt.min(longest));
    }

    /// After a step of `taken`, which an output time may have made shorter than was proposed. A
    /// variational step keeps its bits unless a change pays.
    pub(super) fn next_proposal(&self, taken: f64, outcome: &Outcome) -> Option<f64> {
        let proposed = self.control.and(self.proposed_dt)?;
        let Some(headroom) = outcome.headroom else {
            return Some(proposed / outcome.substeps as f64);
        };
        Some(match &self.rule {
            Rule::Explicit(rule) => rule.accurate_dt(&self.solution, [taken, proposed], headroom),
            Rule::Variational(rule) => {
                let cost = rule.cost(&self.solution, &self.settings, outcome);
                let factor = cost.and_then(|cost| cost.factor(headroom));
                factor.map_or(proposed, |factor| factor * taken)
            }
        })
    }
}
