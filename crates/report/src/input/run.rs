//! A run's folder.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use super::{Grid, History, Snapshot, list_snapshots};
use crate::error::{ReportError, Result};

/// Bounds on the cells and snapshots that one pass through a run reads.
const MOST_CELLS: usize = 1 << 27;
const FEWEST_SNAPSHOTS: usize = 12;

pub struct Run {
    /// What legends call the run.
    pub name: String,
    pub folder: PathBuf,
    pub grid: Grid,
    pub case: Value,
    /// `Null` until the run has written one.
    pub summary: Value,
    pub history: History,
    pub snapshots: Vec<Snapshot>,
}

impl Run {
    /// Opens the runs, and names each by as much of its path as tells it from the others.
    pub fn open_all(folders: &[PathBuf], notes: &mut Vec<String>) -> Result<Vec<Self>> {
        let whole: Vec<PathBuf> = (folders.iter())
            .map(|folder| folder.canonicalize().map_err(|error| ReportError::input(folder, error)))
            .collect::<Result<_>>()?;
        let names = whole.iter().map(|folder| shortest_name(folder, &whole));
        folders.iter().zip(names).map(|(folder, name)| Self::open(folder, name, notes)).collect()
    }

    fn open(folder: &Path, name: String, notes: &mut Vec<String>) -> Result<Self> {
        let case_file = folder.join("case.json");
        if !case_file.exists() {
            return Err(ReportError::input(folder, "not a run's folder: it has no case.json"));
        }
        let case = read_json(&case_file)?;
        let grid = (Grid::deserialize(&case["grid"]))
            .map_err(|error| ReportError::input(&case_file, format!("grid: {error}")))?;
        if grid.cells() == 0 || !grid.lengths().iter().all(|length| *length > 0.0) {
            return Err(ReportError::input(&case_file, "grid: the box is empty"));
        }
        let mut snapshots = Vec::new();
        for path in list_snapshots(folder)? {
            match Snapshot::open(&path) {
                Ok(snapshot) => snapshots.push(snapshot),
                Err(error @ ReportError::Input { .. }) => notes.push(format!("Left out {error}")),
                Err(error) => return Err(error),
            }
        }
        let history = History::read(&folder.join("history.csv"))?;
        if snapshots.is_empty() && history.column("time").is_empty() {
            return Err(ReportError::input(folder, "the run has written no results yet"));
        }
        let summary = read_json(&folder.join("summary.json")).unwrap_or_default();
        Ok(Self { name, folder: folder.to_owned(), grid, case, summary, history, snapshots })
    }

    /// `de`, `viscosity` or `resistivity`.
    pub fn physics(&self, key: &str) -> f64 {
        self.case["physics"][key].as_f64().unwrap_or(0.0)
    }

    pub fn is_dissipative(&self) -> bool {
        self.physics("viscosity") > 0.0 || self.physics("resistivity") > 0.0
    }

    /// The uniform V and B, which never change. Snapshots know them best, since initial
    /// components may hold a mean that the case does not state.
    pub fn mean_fields(&self) -> ([f64; 2], [f64; 2]) {
        let stated = |key| Deserialize::deserialize(&self.case["initial"][key]).unwrap_or_default();
        match self.snapshots.first() {
            Some(snapshot) => (snapshot.mean_v, snapshot.mean_b),
            None => (stated("mean_V"), stated("mean_B")),
        }
    }

    /// How many snapshots to look at, so that the report of a large run does not take hours.
    pub fn affordable_snapshots(&self) -> usize {
        FEWEST_SNAPSHOTS.max(MOST_CELLS / self.grid.cells())
    }

    pub fn nearest_snapshot(&self, time: f64) -> Option<&Snapshot> {
        self.snapshots.iter().min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))
    }
}

fn read_json(path: &Path) -> Result<Value> {
    let text = std::fs::read(path).map_err(|error| ReportError::input(path, error))?;
    serde_json::from_slice(&text).map_err(|error| ReportError::input(path, error))
}

fn shortest_name(folder: &Path, all: &[PathBuf]) -> String {
    let parts: Vec<_> = folder.iter().collect();
    let mut tails = (0..parts.len()).rev().map(|start| PathBuf::from_iter(&parts[start..]));
    let unique = |tail: &PathBuf| all.iter().all(|other| other == folder || !other.ends_with(tail));
    tails.find(unique).as_deref().unwrap_or(folder).display().to_string()
}
