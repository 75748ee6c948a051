//! Whole steps: midpoint stages, and substeps where a stage cannot be solved.

mod restart;

use imhd_discretisation::{Diagnostics, Increment, Scheme, State, Survey};
use imhd_domain::Field;

use crate::corrector::Scales;
use crate::ladder::{Ladder, Method};
use crate::predictor::Predictor;
use crate::settings::Settings;
use crate::step_size::{Bend, Experience, StepControl};
use crate::stepper::{Failure, Problem};
pub use restart::Memory;

/// Under `Method::Auto`, a step is halved at most this often.
const HALVINGS: u32 = 6;

/// What a step took.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Evaluations of F or of its Jacobian, or sweeps, those of failed attempts included.
    pub iterations: usize,
    /// The step was split into this many; 1 if it was not.
    pub substeps: usize,
    /// What made it use substeps, or else Newton's method, where the first choice failed.
    pub setback: Option<Failure>,
}

/// Advances a state. All its methods that compute are collective.
pub struct Integrator {
    scheme: Scheme,
    settings: Settings,
    state: State,
    survey: Survey,
    ladder: Ladder,
    predictors: Vec<Predictor>,
    /// Half the change of the last step, if that was more than one midpoint.
    whole_increment: Option<Increment>,
    iterations: f64,
    proposed_dt: Option<f64>,
}

impl Integrator {
    pub fn new(scheme: Scheme, state: State, settings: Settings) -> Result<Self, Failure> {
        let predictor = |_| Predictor::new(&scheme, settings.predictor_order());
        Ok(Self {
            survey: scheme.survey(&state),
            ladder: Ladder::new(&scheme, settings.method)?,
            predictors: settings.stages().into_iter().map(predictor).collect(),
            whole_increment: None,
            iterations: 0.0,
            proposed_dt: None,
            scheme,
            settings,
            state,
        })
    }

    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Of the current state. It is fit to keep if its energy is finite.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.survey.diagnostics
    }

    /// Takes a step. If that fails the state is as before, unless its energy is no longer finite.
    pub fn step(&mut self, dt: f64) -> Result<Outcome, Failure> {
        let mut outcome = Outcome { substeps: 1, ..Outcome::default() };
        while let Err(failure) = self.attempt(dt, &mut outcome) {
            self.predictors.iter_mut().for_each(Predictor::forget);
            let hopeless = failure == Failure::NotFinite || outcome.substeps == 1 << HALVINGS;
            if hopeless || !matches!(self.settings.method, Method::Auto { .. }) {
                return Err(failure);
            }
            (outcome.substeps, outcome.setback) = (2 * outcome.substeps, Some(failure));
        }
        self.iterations = outcome.iterations as f64 / self.predictors.len() as f64;
        self.proposed_dt = self.proposed_dt.map(|dt| dt / outcome.substeps as f64);
        Ok(outcome)
    }

    fn attempt(&mut self, dt: f64, outcome: &mut Outcome) -> Result<(), Failure> {
        let (stages, substeps) = (self.settings.stages(), outcome.substeps);
        let in_parts = stages.len() * substeps > 1;
        self.whole_increment = in_parts.then(|| self.scheme.zero_increment());
        let start = in_parts.then(|| (self.state.clone(), self.survey.clone()));
        let mut parts = stages.iter().enumerate().cycle().take(stages.len() * substeps);
        let result = parts.try_for_each(|(stage, part)| {
            self.midpoint(stage, part * dt / substeps as f64, outcome)
        });
        if let (Err(_), Some(start)) = (&result, start) {
            (self.state, self.survey) = start;
        }
        result
    }

    fn midpoint(&mut self, stage: usize, dt: f64, outcome: &mut Outcome) -> Result<(), Failure> {
        let (norm, scheme, state) = (self.norm(), &self.scheme, &self.state);
        let increment = self.predictors[stage].predict(scheme, dt);
        let (tolerance, waves) = (self.settings.tolerance, &self.survey.waves);
        let problem =
            Problem { scheme, state, dt, norm, tolerance, waves, last_iterations: self.iterations };
        let setback = self.ladder.solve(&problem, increment, &mut outcome.iterations)?;
        outcome.setback = outcome.setback.take().or(setback);
        self.survey = scheme.advance(&mut self.state, increment, dt);
        if let Some(whole) = &mut self.whole_increment {
            whole.combine(increment, |sum, part| sum + part);
        }
        if self.diagnostics().energy().is_finite() { Ok(()) } else { Err(Failure::NotFinite) }
    }

    fn norm(&self) -> f64 {
        // A state that has all but decayed still carries the round-off of what it was.
        let energy = self.diagnostics().energy().max(1e-16 * self.state.dissipated_energy);
        if energy > 0.0 { (2.0 * energy / self.scheme.domain.grid.area()).sqrt() } else { 1.0 }
    }

    /// P at the midpoint of the step just taken, or of the state itself before the first step.
    pub fn pressure(&self) -> Field {
        let mut back =
            self.whole_increment.as_ref().unwrap_or(&self.predictors[0].increments[0]).clone();
        back.fields().into_iter().for_each(|field| field.apply(|change| -change));
        self.scheme.pressure(&self.state, back)
    }

    /// The size for the next step. It keeps its bits from call to call unless a change pays.
    pub fn propose_dt(&mut self, control: &StepControl) -> f64 {
        let dt = match self.proposed_dt {
            None => control.first(&self.settings, self.survey.waves.fastest),
            Some(proposed) => {
                let negligible =
                    1e3 * self.settings.tolerance * self.norm() / Scales::new(&self.scheme).lowest;
                let predictor = &self.predictors[0];
                let bend = Bend::measure(&self.scheme, predictor, negligible);
                let last = bend.map(|bend| Experience {
                    bend,
                    iterations: self.iterations,
                    stiffness: predictor.streak.dt / 2.0 * self.survey.waves.fastest,
                    settled: predictor.streak.steps == predictor.increments.len(),
                });
                // Output times may have shortened the steps that were measured.
                let taken = predictor.streak.dt / self.settings.stages()[0];
                let factor = last.and_then(|last| control.factor(&self.settings, &last));
                factor.map_or(proposed, |factor| factor * taken)
            }
        };
        *self.proposed_dt.insert(control.bound(dt))
    }
}
