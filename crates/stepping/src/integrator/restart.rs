//! What an integrator knows beside its state, for checkpoints.

use std::rc::Rc;

use imhd_discretisation::{Increment, Potentials};
use imhd_domain::Field;
use serde::{Deserialize, Serialize};

use super::{Integrator, Rule, Split};
use crate::backoff::Backoff;
use crate::preconditioners::LinearisationMemory;
use crate::predictor::History;
use crate::solvers::{JacobianMemory, SolverHistory};

/// With `Integrator::history`, all that a bitwise restart needs beside the state. It is stored in
/// checkpoints: keep old ones readable.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// One for each stage of the variational integrator, and none for the explicit one.
    #[serde(rename = "streaks")]
    histories: Vec<History>,
    /// For each midpoint of the last step.
    iterations: f64,
    proposed_dt: Option<f64>,
    longest_split: Option<f64>,
    split: Option<Split>,
    has_whole_increment: bool,
    #[serde(flatten)]
    solvers: SolverMemory,
}

/// What a solve changes, whether or not it succeeds.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SolverMemory {
    backoff: Backoff,
    linearisation: LinearisationMemory,
    jacobian: JacobianMemory,
}

impl Integrator {
    pub fn memory(&self) -> Memory {
        let common = Memory {
            proposed_dt: self.proposed_dt,
            split: self.split,
            has_whole_increment: self.stores_whole_increment(),
            solvers: self.solver_memory(),
            ..Memory::default()
        };
        let rule = match &self.rule {
            Rule::Explicit(rule) => return Memory { longest_split: rule.longest_split, ..common },
            Rule::Variational(rule) => rule,
        };
        let histories = rule.predictors.iter().map(|it| it.history.clone()).collect();
        Memory { histories, iterations: rule.iterations, ..common }
    }

    pub(super) fn solver_memory(&self) -> SolverMemory {
        let Rule::Variational(rule) = &self.rule else { return SolverMemory::default() };
        let SolverHistory { backoff, linearisation, jacobian } = &rule.solvers.solver_history;
        SolverMemory {
            backoff: backoff.clone(),
            linearisation: linearisation.memory.clone(),
            jacobian: jacobian.clone(),
        }
    }

    pub(super) fn restore_solvers(&mut self, memory: &SolverMemory) {
        if let Rule::Variational(rule) = &mut self.rule {
            let SolverMemory { backoff, linearisation, jacobian } = memory.clone();
            rule.solvers.solver_history =
                SolverHistory { backoff, linearisation: linearisation.into(), jacobian };
        }
    }

    fn stores_whole_increment(&self) -> bool {
        self.whole_increment.is_some() || matches!(self.rule, Rule::Explicit(_))
    }

    /// The past increments and midpoints that the next steps and the pressure use, by name.
    pub fn history(&self) -> Vec<(String, &Field)> {
        let mut increments = Vec::new();
        if let Rule::Variational(rule) = &self.rule {
            for (stage, predictor) in rule.predictors.iter().enumerate() {
                let past = predictor.increments.iter().take(predictor.history.needed()).enumerate();
                increments.extend(past.map(|(age, it)| (format!("increment_{stage}_{age}"), it)));
            }
            for (direction, lag) in rule.solvers.solver_history.jacobian.lags.iter().enumerate() {
                let midpoint = lag.as_ref().and_then(|lag| lag.midpoint.as_deref());
                increments.extend(midpoint.map(|it| (format!("jacobian_{direction}"), it)));
            }
        }
        if self.stores_whole_increment() {
            increments.push(("increment_whole".to_owned(), self.last_increment()));
        }
        let fields = increments.into_iter().map(|(label, it)| (names(&label), [&it.phi, &it.a]));
        fields.flat_map(|(names, fields)| names.into_iter().zip(fields)).collect()
    }

    /// Takes up where `memory` was taken. `read` fills the own rows of the `history` field with
    /// that name. What does not fit the present settings is dropped, which costs only iterations.
    pub fn restore<E>(
        &mut self,
        memory: &Memory,
        mut read: impl FnMut(&str, &mut Field) -> Result<(), E>,
    ) -> Result<(), E> {
        let scheme = &self.solution.scheme;
        let mut fill = |label: &str, increment: &mut Increment| {
            let names = names(label);
            names.iter().zip(increment.fields()).try_for_each(|(name, field)| read(name, field))?;
            scheme.domain.exchange(&mut increment.fields());
            Ok(())
        };
        if memory.has_whole_increment {
            fill("increment_whole", self.whole_increment.insert(scheme.zero_increment()))?;
        }
        match &mut self.rule {
            Rule::Explicit(rule) if memory.histories.is_empty() => {
                rule.longest_split = memory.longest_split;
            }
            Rule::Variational(rule) if memory.histories.len() == rule.predictors.len() => {
                for (stage, predictor) in rule.predictors.iter_mut().enumerate() {
                    predictor.history = memory.histories[stage].clone();
                    predictor.history.steps =
                        predictor.history.steps.min(predictor.increments.len());
                    let needed = predictor.history.needed();
                    for (age, increment) in predictor.increments.iter_mut().take(needed).enumerate()
                    {
                        fill(&format!("increment_{stage}_{age}"), increment)?;
                    }
                }
                rule.iterations = memory.iterations;
            }
            _ => return Ok(()),
        }
        let mut solvers = memory.solvers.clone();
        for (direction, lag) in solvers.jacobian.lags.iter_mut().enumerate() {
            let Some(lag) = lag else { continue };
            let mut midpoint = Potentials { phi: scheme.zeros(), a: scheme.zeros() };
            fill(&format!("jacobian_{direction}"), &mut midpoint)?;
            lag.midpoint = Some(Rc::new(midpoint));
        }
        self.restore_solvers(&solvers);
        self.proposed_dt = memory.proposed_dt;
        self.split = memory.split;
        Ok(())
    }
}

fn names(label: &str) -> [String; 2] {
    ["phi", "A"].map(|field| format!("{label}_{field}"))
}
