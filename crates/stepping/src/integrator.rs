//! Whole steps: midpoint stages, and substeps where a stage cannot be solved.

use imhd_discretisation::{Diagnostics, Increment, Scheme, State, Survey};
use imhd_domain::Field;
use serde::{Deserialize, Serialize};

use crate::corrector::Scales;
use crate::ladder::{Foothold, Ladder, Method};
use crate::predictor::{Predictor, Streak};
use crate::step_size::{Bend, Experience, StepControl};
use crate::stepper::{Failure, Problem};

/// Under `Method::Auto`, a step is halved at most this often.
const HALVINGS: u32 = 6;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub tolerance: f64,
    /// 2 or 4. Order 4 has a negative stage, which diffusion would make unstable.
    pub time_order: usize,
}

impl Settings {
    /// The parts of a step that its midpoint stages take. Order 4 is Suzuki's (1990) composition,
    /// whose short stages are far more accurate and easier to solve than the triple jump's.
    fn stages(&self) -> Vec<f64> {
        let outer = 1.0 / (4.0 - 4_f64.cbrt());
        if self.time_order == 2 {
            vec![1.0]
        } else {
            vec![outer, outer, 1.0 - 4.0 * outer, outer, outer]
        }
    }

    /// Each stage has its own predictor, and each order of it costs 16 bytes a cell.
    fn predictor_order(&self) -> usize {
        if self.time_order == 2 { 6 } else { 4 }
    }

    /// About the most memory that a run takes beside PETSc's, output included.
    pub fn bytes_per_cell(&self) -> usize {
        let stages = self.stages().len();
        100 + 16 * stages * (self.predictor_order() + 1) + if stages > 1 { 48 } else { 0 }
    }
}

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

/// With `Integrator::history`, all that a bitwise restart needs beside the state. It is stored in
/// checkpoints: keep old ones readable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    streaks: Vec<Streak>,
    foothold: Foothold,
    /// For each midpoint of the last step.
    iterations: f64,
    proposed_dt: Option<f64>,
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
        let problem = Problem { scheme, state, dt, norm, tolerance, waves };
        let setback = self.ladder.solve(&problem, increment, &mut outcome.iterations)?;
        outcome.setback = outcome.setback.take().or(setback);
        scheme.remove_constant(increment);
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

    pub fn memory(&self) -> Memory {
        Memory {
            streaks: self.predictors.iter().map(|predictor| predictor.streak).collect(),
            foothold: self.ladder.foothold,
            iterations: self.iterations,
            proposed_dt: self.proposed_dt,
        }
    }

    /// The past increments that the next steps will use, by name.
    pub fn history(&self) -> Vec<(String, &Field)> {
        let mut fields = Vec::new();
        for (stage, predictor) in self.predictors.iter().enumerate() {
            for (age, increment) in
                predictor.increments.iter().take(predictor.streak.steps).enumerate()
            {
                fields.extend(
                    history_names(stage, age).into_iter().zip([&increment.phi, &increment.a]),
                );
            }
        }
        fields
    }

    /// Takes up where `memory` was taken. `read` fills the own rows of the `history` field with
    /// that name. What does not fit the present settings is dropped, which costs only iterations.
    pub fn restore<E>(
        &mut self,
        memory: &Memory,
        mut read: impl FnMut(&str, &mut Field) -> Result<(), E>,
    ) -> Result<(), E> {
        if memory.streaks.len() != self.predictors.len() {
            return Ok(());
        }
        for (stage, (predictor, streak)) in
            self.predictors.iter_mut().zip(&memory.streaks).enumerate()
        {
            predictor.streak =
                Streak { steps: streak.steps.min(predictor.increments.len()), ..*streak };
            for (age, increment) in predictor.increments.iter_mut().take(streak.steps).enumerate() {
                for (name, field) in history_names(stage, age).iter().zip(increment.fields()) {
                    read(name, field)?;
                }
                self.scheme.domain.exchange(&mut increment.fields());
            }
        }
        self.ladder.foothold = memory.foothold.filter(|&(rung, _)| self.ladder.has(rung));
        (self.iterations, self.proposed_dt) = (memory.iterations, memory.proposed_dt);
        Ok(())
    }
}

fn history_names(stage: usize, age: usize) -> [String; 2] {
    ["phi", "A"].map(|field| format!("increment_{stage}_{age}_{field}"))
}
