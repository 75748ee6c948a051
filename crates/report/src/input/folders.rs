//! The folders that the user names: those of runs, and those of scans.

use std::path::PathBuf;

use imhd_format::{FormatError, Scan};

use super::Run;
use crate::error::{ReportError, Result};

/// A key of the case, with the value that `run --scan` gave it.
#[derive(Clone)]
pub struct Setting {
    pub key: String,
    pub value: String,
}

/// Names each run by as much of its path as tells it from the others. A scan's runs that have no
/// results are left out.
pub fn open_all(named: &[PathBuf], notes: &mut Vec<String>) -> Result<Vec<Run>> {
    let mut folders = Vec::new();
    for folder in named {
        let whole = folder.canonicalize().map_err(|error| ReportError::input(folder, error))?;
        let Some(Scan { key, runs, .. }) = Scan::read(folder)? else {
            folders.push(Folder { path: folder.clone(), whole, setting: None });
            continue;
        };
        folders.extend(runs.into_iter().map(|run| Folder {
            path: folder.join(&run.folder),
            whole: whole.join(&run.folder),
            setting: Some(Setting { key: key.clone(), value: run.value }),
        }));
    }
    let mut runs = Vec::new();
    for folder in &folders {
        let name = folder.shortest_name(&folders);
        if folder.setting.is_some() && !folder.path.exists() {
            notes.push(format!("Left out {name}: the run has not begun."));
            continue;
        }
        match Run::open(&folder.path, name, notes) {
            Ok(run) => runs.push(Run { scanned: folder.setting.clone(), ..run }),
            Err(ReportError::Input(error @ FormatError::Input { .. }))
                if folder.setting.is_some() =>
            {
                notes.push(format!("Left out {error}"))
            }
            Err(error) => return Err(error),
        }
    }
    match runs.is_empty() {
        true => Err(ReportError::input(&named[0], "no run of the scan has written results yet")),
        false => Ok(runs),
    }
}

struct Folder {
    path: PathBuf,
    /// From the root.
    whole: PathBuf,
    setting: Option<Setting>,
}

impl Folder {
    fn shortest_name(&self, all: &[Self]) -> String {
        let parts: Vec<_> = self.whole.iter().collect();
        let mut tails = (0..parts.len()).rev().map(|start| PathBuf::from_iter(&parts[start..]));
        let unique = |tail: &PathBuf| {
            all.iter().all(|other| other.whole == self.whole || !other.whole.ends_with(tail))
        };
        tails.find(unique).as_ref().unwrap_or(&self.whole).display().to_string()
    }
}
