//! A step with hyperdiffusion apart, after Strang: half a Runge–Kutta step without it, its decay
//! for the whole step, and the other half.

use imhd_discretisation::{
    Decay, DecayPlan, Equations, Forcing, Increment, Projection, Scheme, State,
};

use super::projection::{self, Invariants};
use super::stability::{DampedWaves, stable_dt};
use super::stage::Stages;
use crate::Failure;
use crate::attempt::Attempt;
use crate::solution::Solution;
use crate::step_control::StepControl;
use crate::tuning::splitting::*;

pub(super) struct Splitting {
    /// Those of the halves.
    equations: Equations,
    decay: Decay,
    waves: DampedWaves,
    /// Half the change of the decay, and then of the second half. A step makes it if it is missing.
    pub part: Option<Increment>,
}

impl Splitting {
    /// `None` without hyperdiffusion.
    pub fn new(scheme: &Scheme, state: &State, forcing: &mut Forcing) -> Option<Self> {
        let decay = Decay::new(scheme)?;
        Some(Self {
            equations: Equations::for_stages(&scheme.without_hyperdiffusion(), state, forcing),
            waves: DampedWaves::new(scheme, &decay),
            decay,
            part: None,
        })
    }

    pub fn stable_dt(&self, Solution { scheme, measurements, .. }: &Solution) -> f64 {
        let limit = self.waves.stable_dt(&scheme.without_hyperdiffusion(), &measurements.waves);
        limit.min(self.decay.longest_dt())
    }

    /// In stages.
    pub fn cost(&mut self, dt: f64, control: &StepControl) -> f64 {
        let cost = |plan: DecayPlan| SPLIT_STEP + LAPLACIAN * plan.laplacians() as f64;
        self.plan(dt, Some(control)).map_or(f64::INFINITY, cost)
    }

    fn plan(&mut self, dt: f64, control: Option<&StepControl>) -> Option<DecayPlan> {
        let [least, most] = SERIES_ERRORS;
        self.decay.plan(dt, control.map_or(least, |control| control.accuracy.clamp(least, most)))
    }

    /// Writes half the change into `whole`. If it fails the state is as before, up to round-off.
    pub fn step(
        &mut self,
        stages: &mut Stages,
        projection: &Projection,
        solution: &mut Solution,
        [time, dt]: [f64; 2],
        whole: &mut Increment,
        attempt: &mut Attempt,
    ) -> Result<(), Failure> {
        let plain = stable_dt(&solution.scheme, solution.measurements.waves.fastest);
        let limit = self.stable_dt(solution).max(plain);
        if dt > limit {
            return Err(Failure::Unstable { limit });
        }
        let control = attempt.error_test.as_ref().map(|test| &test.control);
        let plan = self.plan(dt, control).ok_or(Failure::Unstable { limit: plain })?;
        let Self { equations, decay, part, .. } = self;
        let part = part.get_or_insert_with(|| solution.scheme.zero_increment());

        let first = stages.runge_kutta(equations, solution, [time, dt / 2.0], whole, attempt)?;
        let measurements = &solution.measurements;
        let owed = Invariants::of(measurements).after(first.change, measurements.level);
        let before = projection.advance(&mut solution.state, whole, first.dt);

        let mut rest = || -> Result<f64, Failure> {
            decay.write_increment(&plan, &solution.state, &mut stages.trial.phi, part);
            if let Some(test) = &attempt.error_test {
                let error = error(decay, solution, part, dt);
                attempt.outcome.limit_headroom(test.judge_splitting(solution, error)?);
            }
            let after = projection.advance(&mut solution.state, part, 0.0);
            whole.combine(part, |sum, part| sum + part);
            // What the first half has missed decays with the rest.
            let kept = if before.energy() > 0.0 { after.energy() / before.energy() } else { 1.0 };
            let start = Invariants {
                energy: after.energy() + kept * (owed.energy - before.energy()),
                cross_helicity: after.cross_helicity()
                    + kept * (owed.cross_helicity - before.cross_helicity()),
            };

            let span = [time + dt / 2.0, dt / 2.0];
            let mut second = stages.runge_kutta(equations, solution, span, part, attempt)?;
            second.force = second.force.max(first.force);
            projection::advance(projection, solution, start, part, second)?;
            whole.combine(part, |sum, part| sum + part);
            Ok(owed.energy - start.energy)
        };
        let decayed =
            rest().inspect_err(|_| projection.retreat(&mut solution.state, whole, first.dt))?;
        solution.state.scalars.dissipated_energy += first.change.dissipation + decayed;
        solution.state.scalars.injected_energy += first.change.injection;
        Ok(())
    }
}

/// Relative to the state, for a decay by twice the `increment`. Collective.
fn error(decay: &Decay, solution: &Solution, increment: &Increment, dt: f64) -> f64 {
    let grid = &solution.scheme.domain.grid;
    let roughness = grid.highest_wavenumber() / grid.lowest_wavenumber();
    let round_off = solution.sizes(dt).rounded.map(|size| ROUND_OFF * roughness * size);
    decay.splitting_error(&solution.state, increment, solution.coupling(), round_off)
}
