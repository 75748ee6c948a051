//! Steps of the variational integrator: the midpoint rule, or a composition of it.

use imhd_discretisation::{Increment, Scheme};

use crate::attempt::Attempt;
use crate::predictor::Predictor;
use crate::problem::{Problem, Work};
use crate::solution::Solution;
use crate::solvers::Solvers;
use crate::step_control::{Cost, Frequency};
use crate::{Failure, Kind, Outcome, Settings};

pub(crate) struct Variational {
    pub solvers: Solvers,
    /// One for each stage.
    pub predictors: Vec<Predictor>,
    /// For each midpoint of the last step.
    pub iterations: f64,
    /// The headroom of the last step that was judged.
    granted: f64,
}

impl Variational {
    pub fn new(scheme: &Scheme, settings: &Settings) -> Result<Self, Failure> {
        let predictor = |_| Predictor::new(scheme, settings.predictor_order());
        Ok(Self {
            solvers: Solvers::new(scheme, settings.method)?,
            predictors: settings.stages().into_iter().map(predictor).collect(),
            iterations: 0.0,
            granted: 0.0,
        })
    }

    /// Takes one stage, and returns half its change. If that fails the state is as before.
    pub fn stage(
        &mut self,
        solution: &mut Solution,
        stage: usize,
        [time, dt]: [f64; 2],
        Attempt { settings, host, error_test, outcome }: &mut Attempt,
    ) -> Result<&Increment, Failure> {
        solution.force_at(time + dt / 2.0)?;
        let is_last = stage + 1 == self.predictors.len();
        let predictor = &mut self.predictors[stage];
        let problem = Problem {
            scheme: &solution.scheme,
            state: &solution.state,
            forcing: &solution.forcing,
            waves: &solution.measurements.waves,
            settings,
            host: *host,
            dt,
            sizes: solution.sizes(dt),
            last_iterations: self.iterations,
            allowance: f64::INFINITY,
        };
        let mut work = Work { iterations: outcome.iterations, ..Work::default() };
        let solved = self.solvers.solve(&problem, predictor.predict(problem.scheme, dt), &mut work);
        outcome.iterations = work.iterations;
        outcome.fallbacks += work.fallbacks;
        outcome.factorisations += work.factorisations;
        outcome.matrix_evaluations += work.matrix_evaluations;
        solved?;
        (outcome.solver, outcome.preconditioner) =
            (outcome.solver, outcome.preconditioner).max((work.solver, work.preconditioner));
        if work.solver == Some(Kind::Newton) {
            outcome.setback = outcome.setback.take().or(work.setback);
        }

        if let Some(test) = error_test.as_ref().filter(|_| is_last)
            && let Some(frequency) = Frequency::of_steps(solution, predictor)
        {
            let headroom = test.headroom(solution, frequency)?;
            outcome.headroom = Some(headroom.for_accuracy);
            self.granted = headroom.granted;
        }
        let Solution { scheme, state, measurements, .. } = solution;
        let increment = &predictor.increments[0];
        *measurements = scheme.advance(state, increment, dt);
        state.scalars.dissipated_energy += dt * work.budget.dissipation;
        state.scalars.injected_energy += dt * work.budget.injection;
        Ok(increment)
    }

    /// Of the last step. None until three of one size have shown their error and their cost.
    pub fn cost(
        &self,
        solution: &Solution,
        settings: &Settings,
        outcome: &Outcome,
    ) -> Option<Cost> {
        let Predictor { history, increments, .. } = &self.predictors[0];
        (history.steps >= 3).then(|| Cost {
            iterations: self.iterations,
            worth_spending: self.solvers.worth_spending(solution, settings, outcome),
            stiffness: history.dt / 2.0 * solution.measurements.waves.fastest,
            is_settled: history.steps == increments.len(),
            granted: self.granted,
        })
    }
}
