//! One job at a time in a folder.

use std::fs::{self, File, TryLockError};
use std::time::{Duration, Instant};

use crate::disk::if_present;
use crate::error::{Context, Result, StorageError};
use crate::folder::{Folder, LOCK};

/// The ranks of a killed mpirun outlive it by a second or two.
const PATIENCE: Duration = Duration::from_secs(3);

/// The system releases it when its process ends, however that happens.
pub struct Lock {
    _file: File,
    /// False on a file system without locks.
    pub is_enforced: bool,
}

impl Lock {
    /// Locks the folder, making it if need be.
    pub fn create(folder: &Folder) -> Result<Self> {
        fs::create_dir_all(folder.path()).or_cannot("create", folder.path())?;
        let file = File::options().append(true).create(true).open(folder.file(LOCK));
        Self::take(file.or_cannot("write in", folder.path())?, folder)
    }

    /// Locks a folder that was locked before. It writes nothing.
    pub fn existing(folder: &Folder) -> Result<Option<Self>> {
        let file = if_present(File::options().append(true).open(folder.file(LOCK)));
        file.or_cannot("write in", folder.path())?.map(|file| Self::take(file, folder)).transpose()
    }

    fn take(file: File, folder: &Folder) -> Result<Self> {
        let started = Instant::now();
        loop {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) if started.elapsed() < PATIENCE => {
                    std::thread::sleep(Duration::from_millis(20));
                }
                Err(TryLockError::WouldBlock) => {
                    return Err(StorageError::Refused(format!(
                        "another job is running in {}; stop it, or choose another folder with --out",
                        folder.path().display()
                    )));
                }
                result => return Ok(Self { _file: file, is_enforced: result.is_ok() }),
            }
        }
    }
}
