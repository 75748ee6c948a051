//! Putting a file in place so that neither a kill nor a full disk leaves half of it.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use imhd_format::CHECKPOINTS;
use rustix::fs::FallocateFlags;
use rustix::io::Errno;

use crate::error::{Context, Result, StorageError};

const PARTIAL: &str = ".imhd-partial";

/// A file under its hidden name. It is removed if it is dropped before it is published.
pub(crate) struct Partial {
    pub hidden: PathBuf,
    path: PathBuf,
}

/// With the writer's process id in the name, the last ranks of a killed job cannot write into the
/// next job's file, nor can Open MPI wait on a semaphore that they named after it.
pub(crate) fn hidden_name(path: &Path, writer: u32) -> PathBuf {
    let name = path.file_name().unwrap_or_default().display();
    path.with_file_name(format!(".{name}.{writer}{PARTIAL}"))
}

/// Refuses a folder whose longest name the system would not take, which would show only hours later.
pub fn check_length(folder: &Path) -> Result<()> {
    let longest = hidden_name(&folder.join(CHECKPOINTS.name(u64::MAX)), u32::MAX);
    match longest.metadata() {
        Err(error) if error.kind() == ErrorKind::InvalidFilename => Err(StorageError::Refused(
            format!("the path {} is too long; choose another with --out", folder.display()),
        )),
        _ => Ok(()),
    }
}

/// Also true of the side files that MPI-IO names after a partial file.
pub(crate) fn is_partial(name: &str) -> bool {
    name.starts_with('.') && name.contains(PARTIAL)
}

impl Partial {
    pub fn create(path: &Path) -> io::Result<(Self, File)> {
        let hidden = hidden_name(path, std::process::id());
        let file = File::create(&hidden)?;
        Ok((Self { hidden, path: path.to_owned() }, file))
    }

    /// Takes the space now, so that no later write can run out of it. Where the file system cannot
    /// do that, checks that the space is free.
    pub fn reserve(&self, bytes: u64) -> io::Result<()> {
        let file = self.open()?;
        let allocate = || rustix::fs::fallocate(&file, FallocateFlags::empty(), 0, bytes);
        match rustix::io::retry_on_intr(allocate) {
            Err(Errno::OPNOTSUPP | Errno::NOSYS | Errno::INVAL) => {
                let disk = rustix::fs::fstatvfs(&file)?;
                // Some file systems report no size at all.
                let fits =
                    disk.f_blocks == 0 || disk.f_bavail.saturating_mul(disk.f_frsize) >= bytes;
                if fits { Ok(()) } else { Err(Errno::NOSPC.into()) }
            }
            result => Ok(result?),
        }
    }

    /// Gives back what was reserved beyond this length.
    pub fn truncate(&self, bytes: u64) -> io::Result<()> {
        self.open()?.set_len(bytes)
    }

    pub fn publish(self) -> io::Result<()> {
        self.open()?.sync_all()?;
        fs::rename(&self.hidden, &self.path)?;
        match File::open(self.hidden.with_file_name("."))?.sync_all() {
            // Not every file system can sync a folder.
            Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
            result => result,
        }
    }

    fn open(&self) -> io::Result<File> {
        File::options().write(true).open(&self.hidden)
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        // Emptying it frees its space even while HDF5 holds it open. Failing that, the next run
        // in this folder removes it.
        let _ = self.truncate(0);
        let _ = fs::remove_file(&self.hidden);
    }
}

/// Writes a whole file, or leaves the old one.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let (partial, file) = Partial::create(path)?;
        let mut writer = BufWriter::new(file);
        write(&mut writer)?;
        writer.into_inner()?;
        partial.publish()
    };
    attempt().or_cannot("write", path)
}

/// `None` in place of the error that there is no such file.
pub(crate) fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}

pub(crate) fn remove(path: &Path) -> Result<()> {
    if_present(fs::remove_file(path)).map(drop).or_cannot("remove", path)
}

/// The names in a folder, which need not exist.
pub(crate) fn names_in(folder: &Path) -> Result<Vec<String>> {
    let entries = if_present(folder.read_dir()).or_cannot("read", folder)?.into_iter().flatten();
    let names = entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    names.collect::<io::Result<_>>().or_cannot("read", folder)
}
