//! One job at a time in a folder.

use std::fs::{self, File, TryLockError};
use std::io;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;

use crate::disk::{self, if_present};
use crate::error::{Context, Result, StorageError};
use crate::folder::{Folder, LOCK};
use crate::heartbeat::{self, Heartbeat};

/// The ranks of a killed mpirun outlive it by a second or two.
const PATIENCE: Duration = Duration::from_secs(3);

/// It ends with its process, however that happens. The process must not open the lock's file a
/// second time: closing that would release it.
pub struct Lock {
    _heartbeat: Heartbeat,
    _folder: File,
    _file: File,
}

impl Lock {
    /// Locks the folder, making it if need be.
    pub fn create(folder: &Folder) -> Result<Self> {
        fs::create_dir_all(folder.path()).or_cannot("create", folder.path())?;
        Self::take(open_or_create(folder).or_cannot("write in", folder.path())?, folder)
    }

    /// Locks a folder that was locked before. It leaves nothing behind.
    pub fn existing(folder: &Folder) -> Result<Option<Self>> {
        let file = if_present(File::options().append(true).open(folder.file(LOCK)));
        file.or_cannot("write in", folder.path())?.map(|file| Self::take(file, folder)).transpose()
    }

    fn take(mut file: File, folder: &Folder) -> Result<Self> {
        let opened = File::open(folder.path()).or_cannot("read", folder.path())?;
        let deadline = Instant::now() + PATIENCE;
        let mut is_locked = wait_for_lock(&file, deadline);
        if !heartbeat::wait_for_silence(folder, &opened, deadline) {
            return Err(refusal(folder, ""));
        }
        if !is_locked && heartbeat::is_long_silent(folder) {
            // NFS version 3 keeps the lock of a node that died until that node returns. It stays
            // with the old file.
            disk::replace(&folder.file(LOCK), |_| Ok(()))?;
            file = open_or_create(folder).or_cannot("write in", folder.path())?;
            is_locked = try_lock(&file);
        }
        if !is_locked {
            let way_out = format!(". If that job has died, remove {}", folder.file(LOCK).display());
            return Err(refusal(folder, &way_out));
        }
        let _heartbeat = Heartbeat::start(folder, &opened);
        Ok(Self { _heartbeat, _folder: opened, _file: file })
    }
}

fn open_or_create(folder: &Folder) -> io::Result<File> {
    File::options().append(true).create(true).open(folder.file(LOCK))
}

fn refusal(folder: &Folder, advice: &str) -> StorageError {
    StorageError::Refused(format!(
        "another job is running in {}{}; wait for it, stop it, or choose another folder{advice}",
        folder.path().display(),
        heartbeat::host(folder).map(|host| format!(", on {host}")).unwrap_or_default()
    ))
}

fn wait_for_lock(file: &File, deadline: Instant) -> bool {
    while !try_lock(file) {
        if Instant::now() > deadline {
            return false;
        }
        sleep(Duration::from_millis(20));
    }
    true
}

/// False if another process holds it. A file system without locks is left to the heartbeat.
fn try_lock(file: &File) -> bool {
    // Jobs of format version 1 hold a `flock`, which on GPFS does not reach other nodes.
    let by_flock = file.try_lock().map(|()| file.unlock());
    let by_fcntl = || fcntl_lock(file, FlockOperation::NonBlockingLockExclusive);
    !matches!(by_flock, Err(TryLockError::WouldBlock))
        && !matches!(by_fcntl(), Err(Errno::AGAIN | Errno::ACCESS))
}
