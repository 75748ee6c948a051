use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why a report, a comparison or a scaling table could not be made.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    /// A file or folder is missing, or is not what it should be.
    #[error("{}: {reason}", path.display())]
    Input { path: PathBuf, reason: String },
    /// A newer release wrote the file.
    #[error("{}: format_version is {found}, newer than this imhd-mpi reads; update it", path.display())]
    NewerFormat { path: PathBuf, found: u64 },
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
        Self::Input { path: path.to_owned(), reason: reason.to_string() }
    }
}

/// The version of every format that this crate writes, and the newest that it reads.
pub const FORMAT_VERSION: u64 = 1;

pub(crate) fn check_version(path: &Path, found: u64) -> Result<()> {
    if found > FORMAT_VERSION {
        return Err(ReportError::NewerFormat { path: path.to_owned(), found });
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
