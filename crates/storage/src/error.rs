//! What can go wrong with a file, and how all ranks learn of it.

use std::fmt::Display;
use std::path::Path;

use imhd_domain::Team;
use imhd_format::FormatError;
use serde::de::DeserializeOwned;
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

/// `Team::agree`, for errors whose kind matters.
pub fn agree<T, E: Serialize + DeserializeOwned>(
    team: &Team,
    result: Result<T, E>,
) -> Result<T, E> {
    team.agree(result.map_err(|error| encode(&error))).map_err(|error| decode(error.as_bytes()))
}

/// Does `work` on the root alone, and gives its result to every rank.
pub fn from_root<T: Serialize + DeserializeOwned>(team: &Team, work: impl FnOnce() -> T) -> T {
    let message = if team.is_root() { encode(&work()) } else { String::new() };
    decode(&team.broadcast(0, message.into_bytes()))
}

fn encode(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("messages are plain data")
}

fn decode<T: DeserializeOwned>(message: &[u8]) -> T {
    serde_json::from_slice(message).expect("all ranks run the same program")
}
