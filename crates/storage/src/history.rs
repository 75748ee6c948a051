//! `history.csv`.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;

use crate::error::{Context, Result};
use crate::folder::{Folder, HISTORY};

/// Rows wait in memory until `flush`.
pub struct History {
    path: PathBuf,
    file: File,
    /// Of the whole lines in the file.
    length: u64,
    pending: String,
}

impl History {
    /// Keeps the rows up to `step` that the file has. The first four columns are fixed, and
    /// `columns` names the others.
    pub fn open(folder: &Folder, columns: &[String], step: u64) -> Result<Self> {
        let path = folder.file(HISTORY);
        let attempt = || {
            let file = File::options().read(true).append(true).create(true).open(&path)?;
            let length = length_up_to(&file, step)?;
            file.set_len(length).map(|()| (file, length))
        };
        let (file, length) = attempt().or_cannot("write", &path)?;
        let header = format!("step,time,dt,iterations,{}\n", columns.join(","));
        let pending = if length == 0 { header } else { String::new() };
        Ok(Self { path, file, length, pending })
    }

    /// Each number is written with the fewest digits that read back to the same bits.
    pub fn push(&mut self, step: u64, time: f64, dt: f64, iterations: u64, values: &[f64]) {
        // Writing to a string cannot fail.
        let _ = write!(self.pending, "{step},{time:?},{dt:?},{iterations}");
        for value in values {
            let _ = write!(self.pending, ",{value:?}");
        }
        self.pending.push('\n');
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

/// Where the header or the last whole row up to `last_step` ends.
fn length_up_to(file: &File, last_step: u64) -> io::Result<u64> {
    let (mut reader, mut line) = (BufReader::new(file), Vec::new());
    let (mut read, mut kept) = (0, 0);
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        let first = line.split(|&byte| byte == b',').next().unwrap_or_default();
        let step = str::from_utf8(first).ok().and_then(|text| text.parse::<u64>().ok());
        read += line.len() as u64;
        if first == b"step" || step.is_some_and(|step| step <= last_step) {
            kept = read;
        }
        line.clear();
    }
    Ok(kept)
}
