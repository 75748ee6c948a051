use std::fmt::Display;
use std::path::{Path, PathBuf};

use imhd_format::FormatError;

/// Why a report, a comparison or a scaling table could not be made.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    Input(#[from] FormatError),
    /// What was asked for cannot be done with these inputs.
    #[error("{0}")]
    Request(String),
    /// The only variant that is not the user's input: a result could not be written.
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: std::io::Error },
}

pub(crate) type Result<T> = std::result::Result<T, ReportError>;

impl ReportError {
    pub(crate) fn input(path: &Path, reason: impl Display) -> Self {
        Self::Input(FormatError::Input { path: path.to_owned(), reason: reason.to_string() })
    }
}

/// The version of `diagnostics.json` and of the results of `bench`.
pub const FORMAT_VERSION: u64 = 1;

pub(crate) fn check_version(path: &Path, found: u64) -> Result<()> {
    if found > FORMAT_VERSION {
        return Err(FormatError::NewerFormat { path: path.to_owned(), found }.into());
    }
    Ok(())
}

/// Writes `folder/name`, creating the folder.
pub(crate) fn write(folder: &Path, name: &str, contents: &[u8]) -> Result<PathBuf> {
    let path = folder.join(name);
    match std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, contents)) {
        Ok(()) => Ok(path),
        Err(source) => Err(ReportError::Write { path, source }),
    }
}
