//! Appending to `history.csv`.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use imhd_format::{Column, HISTORY, carry_over_history, check_history, write_row};

use crate::disk;
use crate::error::{Context, Result, StorageError};
use crate::folder::Folder;

/// Rows wait in memory until `flush`.
pub struct History {
    path: PathBuf,
    file: File,
    columns: Vec<(String, Column)>,
    /// Of the whole lines in the file.
    length: u64,
    pending: String,
}

impl History {
    /// Keeps the rows up to `step` that the file has, in today's format, and tells their steps.
    pub fn open(
        folder: &Folder,
        columns: Vec<(String, Column)>,
        step: u64,
    ) -> Result<(Self, Vec<u64>)> {
        let path = folder.file(HISTORY);
        let mut kept = Vec::new();
        check_history(folder.path(), &columns).map_err(StorageError::refused)?;
        disk::replace(&path, |new| {
            carry_over_history(folder.path(), &columns, step, new).map(|steps| kept = steps)
        })?;
        let file = File::options().append(true).open(&path).or_cannot("write", &path)?;
        let length = file.metadata().or_cannot("write", &path)?.len();
        Ok((Self { path, file, columns, length, pending: String::new() }, kept))
    }

    /// Takes a value for each column.
    pub fn push(&mut self, values: &[f64]) {
        write_row(&mut self.pending, &self.columns, values);
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = self.file.write_all(self.pending.as_bytes());
        if written.is_ok() {
            self.length += self.pending.len() as u64;
            self.pending.clear();
        } else {
            // Half a row could pass for a whole one. The write's error is the one to report.
            let _ = self.file.set_len(self.length);
        }
        written.or_cannot("write", &self.path)
    }

    /// Makes the rows so far outlast a crash of the machine.
    pub fn sync(&mut self) -> Result<()> {
        self.flush()?;
        self.file.sync_data().or_cannot("write", &self.path)
    }
}
