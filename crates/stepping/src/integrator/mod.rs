//! Whole steps of either kind, and substeps where one cannot be taken.

mod proposal;
mod restart;

use imhd_discretisation::{Diagnostics, Forcing, Increment, Scheme, State};
use imhd_domain::Field;

pub use self::restart::Memory;
use crate::explicit::Explicit;
use crate::predictor::Predictor;
use crate::solution::{Outcome, Solution};
use crate::step_control::TearingWatch;
use crate::variational::Variational;
use crate::{Failure, Method, Settings};

/// A step is halved at most this often.
const HALVINGS: u32 = 6;

/// Advances a state. All its methods that compute are collective.
pub struct Integrator {
    settings: Settings,
    solution: Solution,
    rule: Rule,
    /// Half the change of the last step, if the rule does not hold that.
    whole_increment: Option<Increment>,
    proposed_dt: Option<f64>,
    /// Whether the step is of a size that was proposed here.
    is_automatic: bool,
    sheet: TearingWatch,
}

enum Rule {
    Variational(Box<Variational>),
    Explicit(Box<Explicit>),
}

impl Integrator {
    pub fn new(
        scheme: Scheme,
        state: State,
        forcing: Forcing,
        settings: Settings,
    ) -> Result<Self, Failure> {
        let rule = match settings.method {
            Method::Explicit => Rule::Explicit(Box::new(Explicit::new(&scheme))),
            _ => Rule::Variational(Box::new(Variational::new(&scheme, &settings)?)),
        };
        Ok(Self {
            settings,
            solution: Solution { survey: scheme.survey(&state), scheme, state, forcing },
            rule,
            whole_increment: None,
            proposed_dt: None,
            is_automatic: false,
            sheet: TearingWatch::default(),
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
        &self.solution.survey.diagnostics
    }

    /// Takes a step. If that fails the state is as before, unless its energy is no longer finite.
    pub fn step(&mut self, time: f64, dt: f64) -> Result<Outcome, Failure> {
        let mut outcome = Outcome { substeps: 1, ..Outcome::default() };
        while let Err(failure) = self.attempt(time, dt, &mut outcome) {
            match &mut self.rule {
                Rule::Variational(rule) => rule.predictors.iter_mut().for_each(Predictor::forget),
                Rule::Explicit(rule) => rule.increment.clear(),
            }
            if !self.may_split(&failure) || outcome.substeps == 1 << HALVINGS {
                return Err(failure);
            }
            (outcome.substeps, outcome.setback) = (2 * outcome.substeps, Some(failure));
        }
        if let Rule::Variational(rule) = &mut self.rule {
            rule.iterations = outcome.iterations as f64 / rule.predictors.len() as f64;
        }
        self.proposed_dt = self.proposed_dt.map(|dt| dt / outcome.substeps as f64);
        Ok(outcome)
    }

    fn may_split(&self, failure: &Failure) -> bool {
        let is_allowed = match self.settings.method {
            Method::Explicit => self.is_automatic,
            method => matches!(method, Method::Auto { .. }),
        };
        is_allowed && failure.may_yield_to_substeps()
    }

    fn attempt(&mut self, mut time: f64, dt: f64, outcome: &mut Outcome) -> Result<(), Failure> {
        let Self { settings, solution, rule, whole_increment, is_automatic, .. } = self;
        let (stages, substeps) = (settings.stages(), outcome.substeps);
        let in_parts = stages.len() * substeps > 1;
        *whole_increment = in_parts.then(|| solution.scheme.zero_increment());
        let start = in_parts.then(|| (solution.state.clone(), solution.survey.clone()));
        let mut parts = stages.iter().enumerate().cycle().take(stages.len() * substeps);
        let result = parts.try_for_each(|(stage, part)| {
            let span = [time, part * dt / substeps as f64];
            time += span[1];
            let increment = match rule {
                Rule::Variational(rule) => rule.stage(solution, settings, stage, span, outcome)?,
                Rule::Explicit(rule) => rule.step(solution, span, *is_automatic, outcome)?,
            };
            if let Some(whole) = whole_increment {
                whole.combine(increment, |sum, part| sum + part);
            }
            solution.check_finite()
        });
        if let (Err(_), Some(start)) = (&result, start) {
            (solution.state, solution.survey) = start;
        }
        result
    }

    /// P at the midpoint of the step just taken, or of the state itself before the first step.
    pub fn pressure(&self) -> Field {
        let mut back = self.last_increment().clone();
        back.fields().into_iter().for_each(|field| field.apply(|change| -change));
        self.scheme().pressure(self.state(), back)
    }

    fn last_increment(&self) -> &Increment {
        self.whole_increment.as_ref().unwrap_or(match &self.rule {
            Rule::Variational(rule) => &rule.predictors[0].increments[0],
            Rule::Explicit(rule) => &rule.increment,
        })
    }
}
