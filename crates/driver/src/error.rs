//! How a command ends.

use imhd_case::CaseError;
use imhd_format::FormatError;
use imhd_report::ReportError;
use imhd_storage::StorageError;
use serde::{Deserialize, Serialize};

/// The exit codes. Scripts rely on them.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub enum Exit {
    Done = 0,
    Different = 1,
    BadInput = 2,
    SolverFailed = 3,
    InputOutput = 4,
    Bug = 70,
    Stopped = 75,
}

#[derive(Debug, Deserialize, Serialize, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub exit: Exit,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(exit: Exit, message: impl ToString) -> Self {
        Self { exit, message: message.to_string() }
    }

    pub fn input(message: impl ToString) -> Self {
        Self::new(Exit::BadInput, message)
    }
}

impl From<CaseError> for Error {
    fn from(error: CaseError) -> Self {
        Self::input(error)
    }
}

impl From<FormatError> for Error {
    fn from(error: FormatError) -> Self {
        Self::input(error)
    }
}

impl From<StorageError> for Error {
    fn from(error: StorageError) -> Self {
        let failed = matches!(error, StorageError::Failed(_));
        Self::new(if failed { Exit::InputOutput } else { Exit::BadInput }, error)
    }
}

impl From<ReportError> for Error {
    fn from(error: ReportError) -> Self {
        let failed = matches!(error, ReportError::Write { .. });
        Self::new(if failed { Exit::InputOutput } else { Exit::BadInput }, error)
    }
}
