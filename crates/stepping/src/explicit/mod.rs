//! Explicit steps: the classical Runge–Kutta rule, and a projection onto the invariants.

mod projection;
mod stability;
mod stage;

use imhd_discretisation::{Budget, Forcing, Increment, Projection, Scheme};

pub(crate) use self::stability::stable_dt;
use self::stage::{Shares, Stages};
use crate::attempt::Attempt;
use crate::solution::Solution;
use crate::step_control::{Frequency, Sampled};
use crate::{Failure, Kind};

/// Where in the step each stage is evaluated, and its weight. Each leads to the next alone.
const STAGES: [[f64; 2]; 4] =
    [[0.0, 1.0 / 6.0], [0.5, 1.0 / 3.0], [0.5, 1.0 / 3.0], [1.0, 1.0 / 6.0]];

pub(crate) struct Explicit {
    stages: Stages,
    projection: Projection,
    /// Half the change of the last step.
    pub increment: Increment,
}

impl Explicit {
    /// Collective.
    pub fn new(scheme: &Scheme, forcing: &mut Forcing) -> Self {
        Self {
            stages: Stages::new(scheme, forcing),
            projection: Projection::new(scheme),
            increment: scheme.zero_increment(),
        }
    }

    /// Returns half the change. If it fails the state is as before, up to round-off.
    pub fn step(
        &mut self,
        solution: &mut Solution,
        [time, dt]: [f64; 2],
        Attempt { error_test, outcome, .. }: &mut Attempt,
    ) -> Result<&Increment, Failure> {
        let limit = stable_dt(solution);
        if dt > limit {
            return Err(Failure::Unstable { limit });
        }
        let mut budget = [0.0; 4];
        let mut force = 0.0_f64;
        let mut samples = Vec::new();
        for (stage, [at, weight]) in STAGES.into_iter().enumerate() {
            solution.force_at(time + at * dt)?;
            let Solution { scheme, state, forcing, .. } = &*solution;
            force = force.max(forcing.largest.iter().sum());
            let shares = Shares {
                is_first: stage == 0,
                of_sum: dt / 2.0 * weight,
                of_next: STAGES.get(stage + 1).map(|[at, _]| dt * at),
            };
            let rates = self.stages.evaluate(scheme, state, forcing, shares, &mut self.increment);
            for (sum, rate) in budget.iter_mut().zip(rates.to_array()) {
                *sum += dt * weight * rate;
            }
            outcome.iterations += 1;
            if error_test.is_some() {
                let written = if stage < 3 { &self.stages.trial } else { &self.increment };
                samples.push(Sampled::of(scheme, written));
            }
        }
        if let (Some(test), Ok(mut samples)) = (error_test, <[_; 4]>::try_from(samples)) {
            if self.stages.has_whole_potentials() {
                let Solution { scheme, state, .. } = &*solution;
                let start = Sampled::of_fields(scheme, [&state.phi, &state.abar]);
                samples[..3].iter_mut().for_each(|trial| trial.subtract(&start));
            }
            outcome.headroom =
                Some(test.judge(solution, Frequency::of_stages(solution, dt, &samples))?);
        }
        outcome.solver = Some(Kind::Explicit);
        solution.scheme.domain.comm.sum(&mut budget);
        let change = Budget::from_array(budget);
        projection::advance(&self.projection, solution, &self.increment, dt, change, force)?;
        Ok(&self.increment)
    }
}
