//! Explicit steps: the classical Runge–Kutta rule, and a projection onto the invariants. A step
//! that hyperdiffusion would make unstable takes that apart.

mod projection;
mod runge_kutta;
mod splitting;
mod stability;
mod stage;

use imhd_discretisation::{Equations, Forcing, Increment, Projection, Scheme, State};

use self::projection::Invariants;
use self::splitting::Splitting;
use self::stability::stable_dt;
use self::stage::Stages;
use crate::attempt::Attempt;
use crate::solution::Solution;
use crate::step_control::{StepControl, with_margin};
use crate::tuning::splitting::{MOST_LEAP, PLAIN_STEP, RECOVERY};
use crate::tuning::steps::{MOST_GROWTH, OF_STABILITY_LIMIT, SAFETY};
use crate::{Failure, Kind};

pub(crate) struct Explicit {
    equations: Equations,
    stages: Stages,
    projection: Projection,
    splitting: Option<Splitting>,
    /// Half the change of the last step.
    pub increment: Increment,
    /// Whether that step took hyperdiffusion apart.
    was_split: bool,
    /// What the error of the last split step allows for the next. Checkpoints store it.
    pub longest_split: Option<f64>,
}

impl Explicit {
    /// Collective.
    pub fn new(scheme: &Scheme, state: &State, forcing: &mut Forcing) -> Self {
        let equations = Equations::for_stages(scheme, state, forcing);
        Self {
            stages: Stages::new(scheme, &equations),
            equations,
            projection: Projection::new(scheme),
            splitting: Splitting::new(scheme, state, forcing),
            increment: scheme.zero_increment(),
            was_split: false,
            longest_split: None,
        }
    }

    /// Returns half the change. If it fails the state is as before, up to round-off.
    pub fn step(
        &mut self,
        solution: &mut Solution,
        span @ [_, dt]: [f64; 2],
        attempt: &mut Attempt,
    ) -> Result<&Increment, Failure> {
        let Self { equations, stages, projection, splitting, increment, .. } = self;
        let limit = stable_dt(&solution.scheme, solution.measurements.waves.fastest);
        self.was_split = dt > limit;
        if self.was_split {
            let splitting = splitting.as_mut().ok_or(Failure::Unstable { limit })?;
            let result = splitting.step(stages, projection, solution, span, increment, attempt);
            let headroom = match result {
                Err(Failure::TooLong { headroom, .. }) => Some(headroom),
                _ => attempt.outcome.headroom,
            };
            self.longest_split = headroom.map(|it| SAFETY * it * dt).filter(|it| it.is_finite());
            result?;
        } else {
            let start = Invariants::of(&solution.measurements);
            let span = stages.runge_kutta(equations, solution, span, increment, attempt)?;
            projection::advance(projection, solution, start, increment, span)?;
            self.longest_split = self.longest_split.map(|it| (RECOVERY * it).min(f64::MAX));
        }
        attempt.outcome.solver = Some(Kind::Explicit);
        Ok(&self.increment)
    }

    pub fn free_work_arrays(&mut self) {
        self.splitting.iter_mut().for_each(|splitting| splitting.part = None);
    }

    /// The stable step of at most `dt` that is the cheapest for a unit of time.
    pub fn cheapest_dt(&mut self, solution: &Solution, dt: f64, control: &StepControl) -> f64 {
        let plain = longest_plain_dt(solution);
        let Some(splitting) = self.splitting.as_mut().filter(|_| dt > plain) else {
            return dt.min(plain);
        };
        let split = dt.min(control.dt_max).min(OF_STABILITY_LIMIT * splitting.stable_dt(solution));
        if splitting.cost(split, control) / split < PLAIN_STEP / plain { split } else { plain }
    }

    /// What the accuracy allows after a step of `taken`, where one of `proposed` was asked for.
    pub fn accurate_dt(
        &self,
        solution: &Solution,
        [taken, proposed]: [f64; 2],
        headroom: f64,
    ) -> f64 {
        let accurate = with_margin(headroom) * taken;
        let grown = accurate.min(MOST_GROWTH * proposed);
        if self.was_split || self.splitting.is_none() || grown <= longest_plain_dt(solution) {
            return grown;
        }
        // A split step pays only well beyond the limit of plain ones, and has two such as its halves.
        let split = (2.0 * accurate).min(MOST_LEAP * proposed);
        grown.max(self.longest_split.map_or(split, |longest| split.min(longest)))
    }
}

fn longest_plain_dt(Solution { scheme, measurements, .. }: &Solution) -> f64 {
    OF_STABILITY_LIMIT * stable_dt(scheme, measurements.waves.fastest)
}
