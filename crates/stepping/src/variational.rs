//! Steps of the variational integrator: the midpoint rule, or a composition of it.

use imhd_discretisation::{Increment, Scheme};

use crate::predictor::Predictor;
use crate::problem::{Problem, Work};
use crate::solution::{Outcome, Solution};
use crate::solvers::Solvers;
use crate::{Failure, Settings};

pub(crate) struct Variational {
    pub solvers: Solvers,
    /// One for each stage.
    pub predictors: Vec<Predictor>,
    /// For each midpoint of the last step.
    pub iterations: f64,
}

impl Variational {
    pub fn new(scheme: &Scheme, settings: &Settings) -> Result<Self, Failure> {
        let predictor = |_| Predictor::new(scheme, settings.predictor_order());
        Ok(Self {
            solvers: Solvers::new(scheme, settings.method)?,
            predictors: settings.stages().into_iter().map(predictor).collect(),
            iterations: 0.0,
        })
    }

    /// Takes one stage, and returns half its change. If that fails the state is as before.
    pub fn stage(
        &mut self,
        solution: &mut Solution,
        settings: &Settings,
        stage: usize,
        [time, dt]: [f64; 2],
        outcome: &mut Outcome,
    ) -> Result<&Increment, Failure> {
        solution.force_at(time + dt / 2.0)?;
        let sizes = solution.sizes(dt);
        let Solution { scheme, state, survey, forcing } = solution;
        let increment = self.predictors[stage].predict(scheme, dt);
        let (waves, last_iterations) = (&survey.waves, self.iterations);
        let problem =
            Problem { scheme, state, forcing, waves, settings, dt, sizes, last_iterations };
        let mut work = Work::default();
        let solved = self.solvers.solve(&problem, increment, &mut work);
        outcome.iterations += work.iterations;
        let setback = solved?;
        outcome.setback = outcome.setback.take().or(setback);

        *survey = scheme.advance(state, increment);
        state.dissipated_energy += dt * work.budget.dissipation;
        state.injected_energy += dt * work.budget.injection;
        Ok(increment)
    }
}
