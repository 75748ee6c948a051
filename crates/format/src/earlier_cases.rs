//! `earlier_cases.json`: how a run stepped before a resume changed that.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Result, read_json};

pub const EARLIER_CASES: &str = "earlier_cases.json";

#[derive(Debug, Deserialize, Serialize)]
pub struct EarlierCases {
    pub format_version: u64,
    /// In order of time.
    pub cases: Vec<EarlierCase>,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct EarlierCase {
    pub until: f64,
    pub case: serde_json::Value,
}

impl EarlierCases {
    /// There are none unless the run has the file.
    pub fn read(run: &Path) -> Result<Vec<EarlierCase>> {
        Ok(read_json::<Self>(&run.join(EARLIER_CASES))?.map_or(Vec::new(), |file| file.cases))
    }
}
