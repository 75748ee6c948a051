//! What an integrator knows beside its state, for checkpoints.

use imhd_discretisation::Increment;
use imhd_domain::Field;
use serde::{Deserialize, Serialize};

use super::Integrator;
use crate::ladder::Foothold;
use crate::predictor::Streak;

/// With `Integrator::history`, all that a bitwise restart needs beside the state. It is stored in
/// checkpoints: keep old ones readable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    streaks: Vec<Streak>,
    foothold: Foothold,
    /// For each midpoint of the last step.
    iterations: f64,
    proposed_dt: Option<f64>,
    #[serde(default)]
    has_whole_increment: bool,
}

impl Integrator {
    pub fn memory(&self) -> Memory {
        Memory {
            streaks: self.predictors.iter().map(|predictor| predictor.streak).collect(),
            foothold: self.ladder.foothold,
            iterations: self.iterations,
            proposed_dt: self.proposed_dt,
            has_whole_increment: self.whole_increment.is_some(),
        }
    }

    /// The past increments that the next steps and the pressure use, by name.
    pub fn history(&self) -> Vec<(String, &Field)> {
        let mut fields = Vec::new();
        for (stage, predictor) in self.predictors.iter().enumerate() {
            for (age, increment) in
                predictor.increments.iter().take(predictor.streak.steps).enumerate()
            {
                fields.extend(
                    names(&format!("{stage}_{age}"))
                        .into_iter()
                        .zip([&increment.phi, &increment.a]),
                );
            }
        }
        if let Some(whole) = &self.whole_increment {
            fields.extend(names("whole").into_iter().zip([&whole.phi, &whole.a]));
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
        let domain = &self.scheme.domain;
        let mut fill = |label: &str, increment: &mut Increment| {
            names(label)
                .iter()
                .zip(increment.fields())
                .try_for_each(|(name, field)| read(name, field))?;
            domain.exchange(&mut increment.fields());
            Ok(())
        };
        if memory.has_whole_increment {
            fill("whole", self.whole_increment.insert(self.scheme.zero_increment()))?;
        }
        if memory.streaks.len() != self.predictors.len() {
            return Ok(());
        }
        for (stage, (predictor, streak)) in
            self.predictors.iter_mut().zip(&memory.streaks).enumerate()
        {
            predictor.streak =
                Streak { steps: streak.steps.min(predictor.increments.len()), ..*streak };
            for (age, increment) in predictor.increments.iter_mut().take(streak.steps).enumerate() {
                fill(&format!("{stage}_{age}"), increment)?;
            }
        }
        self.ladder.foothold = memory.foothold.filter(|&(rung, _)| self.ladder.has(rung));
        (self.iterations, self.proposed_dt) = (memory.iterations, memory.proposed_dt);
        Ok(())
    }
}

fn names(label: &str) -> [String; 2] {
    ["phi", "A"].map(|field| format!("increment_{label}_{field}"))
}
