//! Internal to imhd-mpi: the format of a run's files, which `docs/output.md` describes.
//!
//! Nothing here needs MPI to be started. `imhd-storage` puts the files on the disk.

mod columns;
mod coordinates;
mod earlier_cases;
mod fields;
mod history;
mod names;
mod plain_path;
mod scan;
mod snapshot;
mod summary;
mod verdict;

use std::fmt::Display;
use std::path::{Path, PathBuf};

pub use columns::{Column, UNRESOLVED, column_names, columns};
pub use coordinates::Coordinates;
pub use earlier_cases::{EARLIER_CASES, EarlierCase, EarlierCases};
pub use fields::{FIELD_NAMES, FIELDS, HELD_CURRENT, Quantity, SnapshotField, Vector, staggering};
pub use history::{History, carry_over_history, check_history, write_row};
pub use names::{CASE, CHECKPOINTS, HISTORY, INDEX, SNAPSHOTS, SUMMARY, Series};
pub use plain_path::PlainPath;
pub use scan::{SCAN, Scan, ScanRun};
pub use snapshot::{Hdf5File, Snapshot};
pub use summary::{SolverCounts, Status, Summary};
pub use verdict::{Twin, VERDICT, VERIFY, Verdict};

/// The version that this program writes, and the newest that it reads.
pub const FORMAT_VERSION: u64 = 3;

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    /// A file or folder is missing, or is not what it should be.
    #[error("{}: {reason}", path.display())]
    Input { path: PathBuf, reason: String },
    #[error("{}: format_version is {found}, newer than this imhd-mpi reads; update it", path.display())]
    NewerFormat { path: PathBuf, found: u64 },
}

type Result<T, E = FormatError> = std::result::Result<T, E>;

impl FormatError {
    fn input(path: &Path, reason: impl Display) -> Self {
        Self::Input { path: path.to_owned(), reason: reason.to_string() }
    }
}

pub fn check_version(path: &Path, found: u64) -> Result<()> {
    if found > FORMAT_VERSION {
        return Err(FormatError::NewerFormat { path: path.to_owned(), found });
    }
    Ok(())
}

/// A file with a `format_version`, or `None` if there is no such file.
fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    if !path.exists() {
        return Ok(None);
    }
    let bytes = std::fs::read(path).map_err(|error| FormatError::input(path, error))?;
    let malformed = |error| FormatError::input(path, error);
    let value: serde_json::Value = serde_json::from_slice(&bytes).map_err(malformed)?;
    check_version(path, value["format_version"].as_u64().unwrap_or_default())?;
    serde_json::from_value(value).map_err(malformed)
}
