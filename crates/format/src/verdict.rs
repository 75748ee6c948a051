//! `verify/verdict.json`: what the twins of a run say of it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{Result, read_json};

/// The folder, inside a run's, that holds the verdict and the twins.
pub const VERIFY: &str = "verify";
/// Its name in that folder.
pub const VERDICT: &str = "verdict.json";

/// `docs/verify.md` explains each key.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Verdict {
    pub format_version: u64,
    pub tolerance: f64,
    pub passed: bool,
    /// Whole sentences that say what to do, and up to which time the run can be trusted.
    pub advice: String,
    /// The time of the last snapshot up to which all twins agree, if there is one.
    pub trusted_until: Option<f64>,
    pub twins: Vec<Twin>,
}

/// The run again, with one thing changed.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Twin {
    /// `nx`, `ny`, `step` or `adapt`.
    pub change: String,
    /// The largest relative distance from the run, or `None` if nothing could be compared.
    pub difference: Option<f64>,
    /// Why the twin could not be made, or did not get to the end.
    pub reason: Option<String>,
}

impl Verdict {
    /// `None` if the run has not been verified since it last changed.
    pub fn read(run: &Path) -> Result<Option<Self>> {
        read_json(&run.join(VERIFY).join(VERDICT))
    }
}

impl Twin {
    /// An ordinary run's folder, if the twin could be made.
    pub fn folder(&self, run: &Path) -> PathBuf {
        run.join(VERIFY).join(&self.change)
    }
}
