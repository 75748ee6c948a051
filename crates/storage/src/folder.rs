//! A run's folder, and which of its files are the run's to remove.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use imhd_format::{
    CASE, CHECKPOINTS, EARLIER_CASES, EarlierCase, EarlierCases, FORMAT_VERSION, HISTORY, INDEX,
    SCAN, SNAPSHOTS, SUMMARY, Scan, Series, Summary, VERDICT, VERIFY, Verdict,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::disk::{self, if_present, names_in, remove};
use crate::error::{Context, Result, StorageError};

pub(crate) const LOCK: &str = ".imhd-mpi.lock";
const STOP: &str = "STOP";
/// All that `verify` may make.
const TWINS: [&str; 5] = ["same", "nx", "ny", "step", "adapt"];

#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
}

/// What a folder holds of an earlier run.
#[derive(Debug, Deserialize, Serialize)]
pub struct EarlierRun {
    /// The steps of its checkpoints, the oldest first.
    pub checkpoints: Vec<u64>,
    /// Empty if there is none.
    pub case: String,
    /// `Null` if there is none.
    pub summary: Value,
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self { path }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn subfolder(&self, name: &str) -> Self {
        Self::new(self.file(name))
    }

    pub fn twin(&self, name: &str) -> Self {
        assert!(TWINS.contains(&name), "a twin must go when its run does");
        self.subfolder(VERIFY).subfolder(name)
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub(crate) fn numbers(&self, series: &Series) -> Result<Vec<u64>> {
        series.numbers(&self.path).or_cannot("read", &self.file(series.folder))
    }

    /// `None` if a run can start here without replacing anything.
    pub fn survey(&self) -> Result<Option<EarlierRun>> {
        let refuse = |why: String| Err(StorageError::Refused(why + "; choose another with --out"));
        if let Some(file) = self.path.ancestors().find(|path| path.exists() && !path.is_dir()) {
            return refuse(format!("{} is a file, not a folder", file.display()));
        }
        let Some(first) = self.files()?.into_iter().next() else { return Ok(None) };
        let read = |name| {
            let bytes =
                if_present(fs::read(self.file(name))).or_cannot("read", &self.file(name))?;
            Ok(String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned())
        };
        let summary: Value = serde_json::from_str(&read(SUMMARY)?).unwrap_or_default();
        if !self.file(LOCK).exists() && summary["versions"]["imhd-mpi"].is_null() {
            let first = first.display();
            return refuse(format!("a run would replace {first}, and that is not a run's folder"));
        }
        Ok(Some(EarlierRun {
            checkpoints: self.numbers(&CHECKPOINTS)?,
            case: read(CASE)?,
            summary,
        }))
    }

    /// The files that are there and have a run's names. In this order they can be removed without
    /// leaving a checkpoint that lacks the results before it.
    fn files(&self) -> Result<Vec<PathBuf>> {
        let mut names = vec![SUMMARY.to_owned()];
        for series in [CHECKPOINTS, SNAPSHOTS] {
            names.extend(self.numbers(&series)?.into_iter().map(|number| series.name(number)));
        }
        names.extend([INDEX, HISTORY, EARLIER_CASES, CASE].map(String::from));
        Ok(names.iter().map(|name| self.file(name)).filter(|path| path.exists()).collect())
    }

    /// Whether `clear` would remove this file.
    pub fn owns(&self, file: &Path) -> Result<bool> {
        let Ok(file) = file.canonicalize() else { return Ok(false) };
        let files = [self.files()?, self.files_of_twins()?].concat();
        Ok(files.iter().any(|own| own.canonicalize().is_ok_and(|own| own == file)))
    }

    /// Removes all that a run and its twins wrote, and nothing else.
    pub fn clear(&self) -> Result<()> {
        self.remove_verdict()?;
        self.remove_twins()?;
        self.files()?.iter().try_for_each(|path| remove(path))?;
        self.tidy()
    }

    /// Removes the checkpoints after this step and the snapshots after this number. Twins stay
    /// as long as all the snapshots that they have followed.
    pub fn rewind(&self, step: u64, snapshot: u64) -> Result<()> {
        self.remove_verdict()?;
        if self.numbers(&SNAPSHOTS)?.last() > Some(&snapshot) {
            self.remove_twins()?;
        }
        self.remove_from(&CHECKPOINTS, step + 1)?;
        self.remove_from(&SNAPSHOTS, snapshot + 1)?;
        self.tidy()
    }

    fn remove_verdict(&self) -> Result<()> {
        remove(&self.subfolder(VERIFY).file(VERDICT))
    }

    fn files_of_twins(&self) -> Result<Vec<PathBuf>> {
        let twins = TWINS.map(|name| self.twin(name));
        let made = twins.iter().filter(|twin| twin.file(LOCK).exists());
        let files = made.map(|twin| Ok([twin.files()?, vec![twin.file(LOCK)]].concat()));
        Ok(files.collect::<Result<Vec<_>>>()?.concat())
    }

    fn remove_twins(&self) -> Result<()> {
        for path in self.files_of_twins()? {
            remove(&path)?;
            // Only the folders that are now empty can go.
            let folders = path.ancestors().skip(1).take_while(|folder| *folder != self.path);
            folders.for_each(|folder| drop(fs::remove_dir(folder)));
        }
        Ok(())
    }

    /// Removes the newest first, so that a kill leaves no gap.
    fn remove_from(&self, series: &Series, first: u64) -> Result<()> {
        let mut doomed = self.numbers(series)?.into_iter().rev().filter(|&number| number >= first);
        doomed.try_for_each(|number| remove(&self.file(&series.name(number))))
    }

    /// Makes the subfolders, and removes the partial files of a killed run.
    fn tidy(&self) -> Result<()> {
        for folder in ["", SNAPSHOTS.folder, CHECKPOINTS.folder].map(|name| self.file(name)) {
            fs::create_dir_all(&folder).or_cannot("create", &folder)?;
            let mut partial = names_in(&folder)?.into_iter().filter(|name| disk::is_partial(name));
            partial.try_for_each(|name| remove(&folder.join(name)))?;
        }
        Ok(())
    }

    pub fn write_case(&self, json: &str) -> Result<()> {
        disk::replace(&self.file(CASE), |file| file.write_all(json.as_bytes()))
    }

    pub fn write_summary(&self, summary: &Summary) -> Result<()> {
        self.write_json(SUMMARY, summary)
    }

    pub fn write_earlier_cases(&self, cases: Vec<EarlierCase>) -> Result<()> {
        if cases.is_empty() {
            return remove(&self.file(EARLIER_CASES));
        }
        self.write_json(EARLIER_CASES, &EarlierCases { format_version: FORMAT_VERSION, cases })
    }

    pub fn write_scan(&self, scan: &Scan) -> Result<()> {
        self.write_json(SCAN, scan)
    }

    pub fn write_verdict(&self, verdict: &Verdict) -> Result<()> {
        let folder = self.subfolder(VERIFY);
        fs::create_dir_all(&folder.path).or_cannot("create", &folder.path)?;
        folder.write_json(VERDICT, verdict)
    }

    fn write_json(&self, name: &str, value: &impl Serialize) -> Result<()> {
        disk::replace(&self.file(name), |file| writeln!(file, "{:#}", json!(value)))
    }

    pub fn read_stop_file(&self) -> Option<String> {
        let path = self.file(STOP);
        path.is_file().then(|| fs::read_to_string(&path).unwrap_or_default())
    }

    pub fn remove_stop_file(&self) -> Result<()> {
        if self.file(STOP).is_file() { remove(&self.file(STOP)) } else { Ok(()) }
    }
}
