//! `summary.json`.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::SUMMARY;

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Running,
    Finished,
    Stopped,
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(out)
    }
}

/// What the solvers did, over all the jobs of a run.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct SolverCounts {
    pub steps_by_solver: BTreeMap<String, u64>,
    pub steps_by_preconditioner: BTreeMap<String, u64>,
    pub repeated_steps: u64,
    pub fallbacks: u64,
    pub factorisations: u64,
    pub matrix_evaluations: u64,
}

/// `docs/output.md` explains each key. Those that an older version lacks have their defaults.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Summary {
    pub format_version: u64,
    pub status: Status,
    pub reason: Option<String>,
    pub time: f64,
    pub steps: u64,
    pub iterations: u64,
    #[serde(flatten)]
    pub solver_counts: SolverCounts,
    pub checkpoint_step: Option<u64>,
    pub ranks: usize,
    pub wall_seconds: f64,
    pub step_seconds: f64,
    pub energy_error: f64,
    pub unresolved_from: Option<f64>,
    pub history_lost_until: Option<f64>,
    pub instruction_set: Option<String>,
    pub peak_memory_bytes: u64,
    pub phase_seconds: BTreeMap<String, f64>,
    pub versions: BTreeMap<String, String>,
}

impl Summary {
    /// `None` until the run has written one.
    pub fn read(run: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(run.join(SUMMARY)).ok()?).ok()
    }
}
