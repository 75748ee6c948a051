//! Whole steps of either kind, and shorter ones where one cannot be taken.

mod proposal;
mod restart;

use imhd_discretisation::{Diagnostics, Forcing, Increment, Scheme, State};

pub use self::restart::Memory;
use crate::attempt::Attempt;
use crate::explicit::Explicit;
use crate::predictor::Predictor;
use crate::solution::Solution;
use crate::step_control::{ErrorTest, StepControl, with_margin};
use crate::tuning::steps::{MOST_SUBSTEPS, SAFETY};
use crate::variational::Variational;
use crate::{Failure, Host, Method, Outcome, Settings};

/// Advances a state. All its methods that compute are collective.
pub struct Integrator {
    settings: Settings,
    solution: Solution,
    rule: Rule,
    /// Half the change of the last step, if the rule does not hold that.
    whole_increment: Option<Increment>,
    proposed_dt: Option<f64>,
    /// Only if the steps are of the sizes proposed here.
    control: Option<StepControl>,
    /// Only while a step that has failed is still to be taken.
    split: Option<Split>,
}

/// A step of `dt` that is to be taken in parts. It is stored in checkpoints.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Split {
    dt: f64,
    substeps: usize,
}

enum Rule {
    Variational(Box<Variational>),
    Explicit(Box<Explicit>),
}

impl Integrator {
    pub fn new(
        scheme: Scheme,
        state: State,
        mut forcing: Forcing,
        settings: Settings,
    ) -> Result<Self, Failure> {
        let rule = match settings.method {
            Method::Explicit => {
                Rule::Explicit(Box::new(Explicit::new(&scheme, &state, &mut forcing)))
            }
            _ => Rule::Variational(Box::new(Variational::new(&scheme, &settings)?)),
        };
        Ok(Self {
            settings,
            solution: Solution { measurements: scheme.measure(&state), scheme, state, forcing },
            rule,
            whole_increment: None,
            proposed_dt: None,
            control: None,
            split: None,
        })
    }

    pub fn scheme(&self) -> &Scheme {
        &self.solution.scheme
    }

    pub fn state(&self) -> &State {
        &self.solution.state
    }

    pub fn has_steady_forces(&self) -> bool {
        self.solution.forcing.is_steady()
    }

    /// Of the current state. It is fit to keep if its energy is finite.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.solution.measurements.diagnostics
    }

    /// Tries a step. If that fails the state is as before, unless its energy is no longer finite.
    /// After an interruption all else is too, so that the next try repeats this one bit for bit.
    pub fn step(&mut self, time: f64, dt: f64, host: &dyn Host) -> Result<Outcome, Failure> {
        let Solution { scheme, state, measurements, .. } = &mut self.solution;
        scheme.keep_digits(state, measurements);
        let split = self.split.filter(|split| split.dt == dt && self.may_split());
        let substeps = split.map_or(1, |split| split.substeps);
        let settings = self.settings;
        let before = self.solver_memory();
        // The clock lengthens a step that it cannot measure.
        let may_repeat = self.proposed_dt.is_some_and(|proposed| SAFETY * dt < proposed);
        let control = self.control.filter(|_| substeps == 1);
        let mut attempt = Attempt {
            settings: &settings,
            host,
            error_test: control.map(|control| ErrorTest {
                control,
                settings: &settings,
                dt,
                may_repeat,
            }),
            outcome: Outcome { substeps, ..Outcome::default() },
        };
        let result = self.take_parts(time, dt, &mut attempt);
        let outcome = attempt.outcome;
        if let Err(failure) = result {
            self.undo_guesses(substeps);
            if failure.is_final() {
                self.restore_solvers(&before);
                return Err(failure);
            }
            self.shorten(dt, substeps, &failure)?;
            return Ok(Outcome { must_be_repeated: true, setback: Some(failure), ..outcome });
        }
        if let Rule::Variational(rule) = &mut self.rule {
            rule.predictors.iter_mut().for_each(Predictor::keep);
            rule.iterations = outcome.iterations as f64 / rule.predictors.len() as f64;
        }
        self.proposed_dt = self.next_proposal(dt, &outcome);
        self.split = None;
        Ok(outcome)
    }

    /// Makes the next try shorter: a step of another size if its error was too large, and else the
    /// same step in twice as many parts. Returns the failure if neither may be done.
    fn shorten(&mut self, dt: f64, substeps: usize, failure: &Failure) -> Result<(), Failure> {
        self.split = None;
        if let Failure::TooLong { headroom, .. } = failure {
            self.proposed_dt = Some(with_margin(*headroom) * dt);
            return Ok(());
        }
        if let Rule::Variational(rule) = &mut self.rule {
            rule.predictors.iter_mut().for_each(Predictor::forget);
        }
        if !(self.may_split() && failure.may_yield_to_substeps() && substeps < MOST_SUBSTEPS) {
            return Err(failure.clone());
        }
        self.split = Some(Split { dt, substeps: 2 * substeps });
        Ok(())
    }

    fn may_split(&self) -> bool {
        match self.settings.method {
            Method::Explicit => self.control.is_some(),
            method => method == Method::Auto,
        }
    }

    fn undo_guesses(&mut self, substeps: usize) {
        match &mut self.rule {
            Rule::Explicit(rule) => rule.increment.clear(),
            Rule::Variational(rule) => {
                rule.predictors.iter_mut().for_each(Predictor::undo);
                // Substeps begin without a history.
                if substeps > 1 {
                    rule.predictors.iter_mut().for_each(Predictor::forget);
                }
            }
        }
    }

    /// The stages of all substeps. Only a step that has several copies the state.
    fn take_parts(&mut self, mut time: f64, dt: f64, attempt: &mut Attempt) -> Result<(), Failure> {
        let Self { settings, solution, rule, .. } = self;
        let stages = settings.stages();
        let substeps = attempt.outcome.substeps;
        let in_parts = stages.len() * substeps > 1;
        let mut whole = in_parts.then(|| solution.scheme.zero_increment());
        let start = in_parts.then(|| (solution.state.clone(), solution.measurements.clone()));
        let mut parts = stages.iter().enumerate().cycle().take(stages.len() * substeps);
        let result = parts.try_for_each(|(stage, part)| {
            let span = [time, part * dt / substeps as f64];
            time += span[1];
            let increment = match rule {
                Rule::Variational(rule) => rule.stage(solution, stage, span, attempt)?,
                Rule::Explicit(rule) => rule.step(solution, span, attempt)?,
            };
            if let Some(whole) = &mut whole {
                whole.combine(increment, |sum, part| sum + part);
            }
            solution.check_finite()
        });
        if result.is_ok() {
            self.whole_increment = whole;
        } else if let Some(start) = start {
            (solution.state, solution.measurements) = start;
        }
        result
    }

    /// Makes room for output. The next step takes the memory back.
    pub fn free_work_arrays(&mut self) {
        if let Rule::Explicit(rule) = &mut self.rule {
            rule.free_work_arrays();
        }
    }

    /// The highest frequency on the grid.
    pub fn fastest_wave(&self) -> f64 {
        self.solution.measurements.waves.fastest
    }

    /// Half the change of the step just taken, and zero before the first.
    pub fn last_increment(&self) -> &Increment {
        self.whole_increment.as_ref().unwrap_or(match &self.rule {
            Rule::Variational(rule) => &rule.predictors[0].increments[0],
            Rule::Explicit(rule) => &rule.increment,
        })
    }
}
