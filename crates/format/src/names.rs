//! The names in a run's folder.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::{FormatError, Result};

pub const CASE: &str = "case.json";
pub const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";
pub const INDEX: &str = "snapshots.xdmf";

pub const SNAPSHOTS: Series = Series { folder: "snapshots", digits: 6 };
/// Numbered by step.
pub const CHECKPOINTS: Series = Series { folder: "checkpoints", digits: 10 };

/// Numbered HDF5 files in a folder of their own. Unfinished files have other names.
pub struct Series {
    pub folder: &'static str,
    digits: usize,
}

impl Series {
    /// Relative to the run's folder.
    pub fn name(&self, number: u64) -> String {
        format!("{}/{number:0digits$}.h5", self.folder, digits = self.digits)
    }

    /// In rising order.
    pub fn numbers(&self, run: &Path) -> io::Result<Vec<u64>> {
        let is_absent = |kind| matches!(kind, ErrorKind::NotFound | ErrorKind::NotADirectory);
        let entries = match run.join(self.folder).read_dir() {
            Err(error) if is_absent(error.kind()) => return Ok(Vec::new()),
            entries => entries?,
        };
        let mut numbers = Vec::new();
        for entry in entries {
            numbers.extend(self.number(&entry?.file_name().to_string_lossy()));
        }
        numbers.sort();
        Ok(numbers)
    }

    /// In the order written.
    pub fn paths(&self, run: &Path) -> Result<Vec<PathBuf>> {
        let unreadable = |error| FormatError::input(&run.join(self.folder), error);
        let numbers = self.numbers(run).map_err(unreadable)?;
        Ok(numbers.into_iter().map(|number| run.join(self.name(number))).collect())
    }

    fn number(&self, name: &str) -> Option<u64> {
        let number = name.strip_suffix(".h5")?.parse().ok()?;
        (self.name(number) == format!("{}/{name}", self.folder)).then_some(number)
    }
}
