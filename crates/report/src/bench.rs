//! The record of one timed run.

use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{ReportError, Result, check_version};

/// What `bench` prints, and `scaling` reads.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct BenchResult {
    /// [`FORMAT_VERSION`](crate::FORMAT_VERSION).
    pub format_version: u64,
    pub case: String,
    pub nx: usize,
    pub ny: usize,
    pub ranks: usize,
    /// The solver. Each gets its own series.
    pub method: String,
    pub steps: u64,
    /// Over all timed steps.
    pub iterations: u64,
    /// The wall time of all timed steps together.
    pub step_seconds: f64,
    pub ns_per_cell_iteration: f64,
    /// The mean over the working grids. Older results lack it, and stepped all nx × ny.
    pub cells_per_iteration: Option<f64>,
    pub instruction_set: Option<String>,
    pub phase_seconds: IndexMap<String, f64>,
    pub peak_bytes_per_cell: f64,
    /// This and the next two are those of the busiest rank.
    pub messages_per_iteration: f64,
    pub bytes_per_iteration: f64,
    pub collectives_per_iteration: f64,
}

impl BenchResult {
    /// The results in a file, which may hold several, one after another.
    pub(crate) fn read_all(path: &Path) -> Result<Vec<Self>> {
        let text = std::fs::read(path).map_err(|error| ReportError::input(path, error))?;
        let invalid = |reason: &dyn std::fmt::Display| {
            ReportError::input(path, format!("not a result of bench: {reason}"))
        };
        let mut results = Vec::new();
        for value in serde_json::Deserializer::from_slice(&text).into_iter::<Value>() {
            let value = value.map_err(|error| invalid(&error))?;
            check_version(path, value["format_version"].as_u64().unwrap_or(0))?;
            let result = Self::deserialize(value).map_err(|error| invalid(&error))?;
            let Self { nx, ny, ranks, steps, iterations, step_seconds, .. } = result;
            if nx.min(ny).min(ranks) == 0 || steps.min(iterations) == 0 || step_seconds <= 0.0 {
                let reason = "nx, ny, ranks, steps, iterations and step_seconds must be positive";
                return Err(invalid(&reason));
            }
            results.push(result);
        }
        if results.is_empty() {
            return Err(invalid(&"the file is empty"));
        }
        Ok(results)
    }

    pub(crate) fn cells(&self) -> f64 {
        self.cells_per_iteration.unwrap_or(self.nx as f64 * self.ny as f64)
    }

    pub(crate) fn cells_per_rank(&self) -> f64 {
        self.cells() / self.ranks as f64
    }

    pub(crate) fn seconds_per_step(&self) -> f64 {
        self.step_seconds / self.steps as f64
    }

    pub(crate) fn iterations_per_step(&self) -> f64 {
        self.iterations as f64 / self.steps as f64
    }
}
