//! The classical Runge–Kutta rule.

use imhd_discretisation::{Budget, Equations, Increment};

use super::stage::{Shares, Stages};
use crate::Failure;
use crate::attempt::Attempt;
use crate::solution::Solution;
use crate::step_control::{Frequency, Sampled};

/// Where in the step each stage is evaluated, and its weight. Each leads to the next alone.
const STAGES: [[f64; 2]; 4] =
    [[0.0, 1.0 / 6.0], [0.5, 1.0 / 3.0], [0.5, 1.0 / 3.0], [1.0, 1.0 / 6.0]];

/// What a step of the rule has found, beside its increment.
pub(super) struct Span {
    pub dt: f64,
    /// What damping and forces do to the invariants in it, over all ranks.
    pub change: Budget,
    /// The largest potential of a force in it.
    pub force: f64,
}

impl Stages {
    /// Writes half the change of a step, and judges its error. The state stays. Collective.
    pub fn runge_kutta(
        &mut self,
        equations: &mut Equations,
        solution: &mut Solution,
        [time, dt]: [f64; 2],
        increment: &mut Increment,
        Attempt { error_test, outcome, .. }: &mut Attempt,
    ) -> Result<Span, Failure> {
        let mut budget = [0.0; 4];
        let mut force = 0.0_f64;
        let mut samples = Vec::new();
        for (stage, [at, weight]) in STAGES.into_iter().enumerate() {
            solution.force_at(time + at * dt)?;
            force = force.max(solution.forcing.largest.iter().sum());
            let shares = Shares {
                is_first: stage == 0,
                of_sum: dt / 2.0 * weight,
                of_next: STAGES.get(stage + 1).map(|[at, _]| dt * at),
            };
            let rates = self.evaluate(equations, solution, shares, increment);
            for (sum, rate) in budget.iter_mut().zip(rates.to_array()) {
                *sum += dt * weight * rate;
            }
            outcome.iterations += 1;
            if error_test.is_some() {
                let written = if stage < 3 { &self.trial } else { &*increment };
                samples.push(Sampled::of(&solution.scheme, written));
            }
        }
        if let (Some(test), Ok(mut samples)) = (error_test, <[_; 4]>::try_from(samples)) {
            if equations.takes_whole_potentials() {
                let Solution { scheme, state, .. } = &*solution;
                let start = Sampled::of_fields(scheme, [&state.phi, &state.abar]);
                samples[..3].iter_mut().for_each(|trial| trial.subtract(&start));
            }
            outcome.limit_headroom(
                test.judge(solution, Frequency::of_stages(solution, dt, &samples))?,
            );
        }
        solution.scheme.domain.comm.sum(&mut budget);
        Ok(Span { dt, change: Budget::from_array(budget), force })
    }
}
