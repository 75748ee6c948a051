//! `scan.json`: the runs that `run --scan` makes in the subfolders of one folder.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Result, read_json};

pub const SCAN: &str = "scan.json";

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Scan {
    pub format_version: u64,
    /// As `--set` takes it, such as `physics.de`.
    pub key: String,
    /// In the order of the list. It includes those that have failed or not yet begun.
    pub runs: Vec<ScanRun>,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct ScanRun {
    /// Relative to the scan's folder.
    pub folder: String,
    /// As `--set` takes it, so it need not be a number.
    pub value: String,
}

impl Scan {
    /// `None` if the folder holds no scan.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        read_json(&folder.join(SCAN))
    }
}
