//! Explicit steps: the classical Runge–Kutta rule, and a projection onto the invariants.

mod slope;
mod stability;

use imhd_discretisation::{Budget, Increment, Projection, Scheme, Trial};

use self::slope::Slope;
pub(crate) use self::stability::stable_dt;
use crate::attempt::Attempt;
use crate::solution::Solution;
use crate::step_control::{Frequency, Sampled};
use crate::{Failure, Kind};

/// Where in the step each stage is evaluated, and its weight. Each leads to the next alone.
const STAGES: [[f64; 2]; 4] =
    [[0.0, 1.0 / 6.0], [0.5, 1.0 / 3.0], [0.5, 1.0 / 3.0], [1.0, 1.0 / 6.0]];

/// A step that misses more of the energy is wrong, and projecting would hide that. A stable step
/// on a flow that is far from resolved misses about 1e-4.
const LARGEST_PROJECTION: f64 = 1e-2;

pub(crate) struct Explicit {
    slope: Slope,
    projection: Projection,
    /// From the start of the step to the next stage.
    trial: Increment,
    /// Half the change of the last step.
    pub increment: Increment,
}

impl Explicit {
    /// Collective.
    pub fn new(scheme: &Scheme) -> Self {
        Self {
            slope: Slope::new(scheme),
            projection: Projection::new(scheme),
            trial: scheme.zero_increment(),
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
        let (mut budget, mut trials) = ([0.0; 4], Vec::new());
        for (stage, [at, weight]) in STAGES.into_iter().enumerate() {
            solution.force_at(time + at * dt)?;
            let rates = self.stage(solution, stage, dt).to_array();
            budget.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += dt * weight * rate);
            outcome.iterations += 1;
            if error_test.is_some() {
                let written = if stage < 3 { &self.trial } else { &self.increment };
                trials.push(Sampled::of(&solution.scheme, written));
            }
        }
        if let (Some(test), Ok(trials)) = (error_test, trials.try_into()) {
            outcome.headroom =
                Some(test.judge(solution, Frequency::of_stages(solution, dt, &trials))?);
        }
        outcome.solver = Some(Kind::Explicit);
        solution.scheme.domain.team.sum(&mut budget);
        self.project(solution, Budget::from_array(budget))?;
        Ok(&self.increment)
    }

    /// Returns this rank's share of the stage's budget.
    fn stage(&mut self, solution: &Solution, stage: usize, dt: f64) -> Budget {
        let Solution { scheme, state, forcing, .. } = solution;
        let Self { slope, trial, increment, .. } = self;
        let start = Trial { state, increment: None, forcing };
        let shares = slope::Shares {
            is_first: stage == 0,
            of_sum: dt / 2.0 * STAGES[stage][1],
            of_next: STAGES.get(stage + 1).map(|[at, _]| dt * at),
        };
        let budget = slope.evaluate(scheme, start, shares, trial, increment);
        let written = if shares.of_next.is_some() { trial } else { increment };
        scheme.domain.exchange(&mut written.fields());
        budget
    }

    /// `change` is what damping and forces do in the whole step.
    fn project(&mut self, solution: &mut Solution, change: Budget) -> Result<(), Failure> {
        let Solution { state, survey, .. } = solution;
        let targets = [
            survey.energies[0] + survey.energies[1] + (change.injection - change.dissipation),
            survey.cross_helicity + (change.cross_helicity - survey.level * change.circulation),
        ];
        let projected =
            self.projection.advance(state, &self.increment, targets, LARGEST_PROJECTION);
        let added;
        (*survey, added) = projected.map_err(|share| Failure::Inaccurate { share })?;
        state.dissipated_energy += change.dissipation;
        state.injected_energy += change.injection;
        state.projected_energy += added.abs();
        Ok(())
    }
}
