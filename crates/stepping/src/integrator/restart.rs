//! What an integrator knows beside its state, for checkpoints.

use imhd_discretisation::Increment;
use imhd_domain::Field;
use serde::{Deserialize, Serialize};

use super::{Integrator, Rule};
use crate::preconditioners::LinearisationMemory;
use crate::predictor::History;
use crate::solvers::Fallback;
use crate::step_control::{Frequency, TearingWatch};

/// With `Integrator::history`, all that a bitwise restart needs beside the state. It is stored in
/// checkpoints: keep old ones readable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    /// One for each stage of the variational integrator, and none for the explicit one.
    #[serde(rename = "streaks")]
    histories: Vec<History>,
    #[serde(rename = "foothold")]
    detour: Fallback,
    /// For each midpoint of the last step.
    iterations: f64,
    proposed_dt: Option<f64>,
    #[serde(default)]
    has_whole_increment: bool,
    #[serde(default)]
    linearisation: LinearisationMemory,
    #[serde(default)]
    sheet: TearingWatch,
    #[serde(default)]
    explicit_frequency: Option<(Frequency, f64)>,
}

impl Integrator {
    pub fn memory(&self) -> Memory {
        let common = Memory {
            proposed_dt: self.proposed_dt,
            has_whole_increment: self.stores_whole_increment(),
            sheet: self.sheet,
            ..Memory::default()
        };
        match &self.rule {
            Rule::Explicit(rule) => Memory { explicit_frequency: rule.frequency, ..common },
            Rule::Variational(rule) => Memory {
                histories: rule.predictors.iter().map(|predictor| predictor.history).collect(),
                detour: rule.solvers.fallback,
                iterations: rule.iterations,
                linearisation: rule.solvers.linearisation.memory.clone(),
                ..common
            },
        }
    }

    fn stores_whole_increment(&self) -> bool {
        self.whole_increment.is_some() || matches!(self.rule, Rule::Explicit(_))
    }

    /// The past increments that the next steps and the pressure use, by name.
    pub fn history(&self) -> Vec<(String, &Field)> {
        let mut increments = Vec::new();
        if let Rule::Variational(rule) = &self.rule {
            for (stage, predictor) in rule.predictors.iter().enumerate() {
                let past = predictor.increments.iter().take(predictor.history.steps).enumerate();
                increments.extend(past.map(|(age, it)| (format!("{stage}_{age}"), it)));
            }
        }
        if self.stores_whole_increment() {
            increments.push(("whole".to_owned(), self.last_increment()));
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
            fill("whole", self.whole_increment.insert(scheme.zero_increment()))?;
        }
        match &mut self.rule {
            Rule::Explicit(rule) if memory.histories.is_empty() => {
                rule.frequency = memory.explicit_frequency
            }
            Rule::Variational(rule) if memory.histories.len() == rule.predictors.len() => {
                for (stage, predictor) in rule.predictors.iter_mut().enumerate() {
                    let History { steps, dt } = memory.histories[stage];
                    predictor.history =
                        History { steps: steps.min(predictor.increments.len()), dt };
                    for (age, increment) in predictor.increments.iter_mut().take(steps).enumerate()
                    {
                        fill(&format!("{stage}_{age}"), increment)?;
                    }
                }
                rule.solvers.fallback = memory.detour.filter(|&(kind, _)| rule.solvers.has(kind));
                rule.solvers.linearisation.memory = memory.linearisation.clone();
                rule.iterations = memory.iterations;
            }
            _ => return Ok(()),
        }
        (self.proposed_dt, self.sheet) = (memory.proposed_dt, memory.sheet);
        Ok(())
    }
}

fn names(label: &str) -> [String; 2] {
    ["phi", "A"].map(|field| format!("increment_{label}_{field}"))
}
