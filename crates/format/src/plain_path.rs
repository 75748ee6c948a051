//! A path that HDF5 and MPI-IO can take, whatever the folder is called.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

/// Open MPI copies a path, with a suffix of its own, into 256 bytes.
const LONGEST: usize = 200;

/// It leads to the file for as long as it lives, in this process only.
pub struct PlainPath {
    path: PathBuf,
    _folder: Option<File>,
}

impl PlainPath {
    /// The binding to HDF5 takes only UTF-8, and ROMIO takes what stands before a colon for the kind
    /// of file system. Other paths stay as they are, since sites match their MPI-IO hints on them.
    pub fn to(file: &Path) -> io::Result<Self> {
        if file.to_str().is_some_and(|text| text.len() <= LONGEST && !text.contains(':')) {
            return Ok(Self { path: file.to_owned(), _folder: None });
        }
        let folder = File::open(file.with_file_name("."))?;
        let alias = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
        if !alias.is_dir() {
            let rule = format!("must be UTF-8, without a colon, and of at most {LONGEST} bytes");
            return Err(io::Error::other(format!("without /proc, the path {rule}")));
        }
        Ok(Self { path: alias.join(file.file_name().unwrap_or_default()), _folder: Some(folder) })
    }
}

impl AsRef<Path> for PlainPath {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}
