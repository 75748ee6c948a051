//! What can go wrong with a file.

use std::fmt::Display;
use std::path::Path;

use imhd_format::FormatError;
use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, Serialize, thiserror::Error)]
pub enum StorageError {
    /// A file or folder that the user named is not fit for the purpose.
    #[error("{0}")]
    Refused(String),
    /// A checkpoint is not as it was written.
    #[error("{0}")]
    Damaged(String),
    /// A read or a write failed.
    #[error("{0}")]
    Failed(String),
}

impl StorageError {
    pub(crate) fn refused(error: FormatError) -> Self {
        Self::Refused(error.to_string())
    }
}

pub(crate) type Result<T, E = StorageError> = std::result::Result<T, E>;

/// Names the file in an error from the system or from HDF5.
pub(crate) trait Context<T> {
    fn or_cannot(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T, E: Display> Context<T> for Result<T, E> {
    fn or_cannot(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|why| StorageError::Failed(format!("cannot {verb} {}: {why}", path.display())))
    }
}
