//! A run's folder.

use std::path::{Path, PathBuf};

use imhd_case::Case;
use imhd_format::{CASE, FormatError, History, SNAPSHOTS, Snapshot, Summary};

use super::{Axis, Field, Setting};
use crate::error::{ReportError, Result};
use crate::numbers::{self, largest};

/// Bounds on the cells and snapshots that one pass through a run reads.
const MOST_CELLS: usize = 1 << 27;
const FEWEST_SNAPSHOTS: usize = 12;
/// A magnetic energy below this part of the kinetic one is round-off: both fields share an FFT.
const NO_FIELD: f64 = 1e-24;

pub struct Run {
    /// What legends call the run.
    pub name: String,
    pub folder: PathBuf,
    pub case: Case,
    /// Of a run that was found in a scan's folder.
    pub scanned: Option<Setting>,
    pub axes: [Axis; 2],
    pub summary: Option<Summary>,
    pub history: History,
    pub snapshots: Vec<Snapshot>,
    /// False for a flow without a magnetic field.
    pub is_magnetised: bool,
}

impl Run {
    pub fn open(folder: &Path, name: String, notes: &mut Vec<String>) -> Result<Self> {
        let case = read_case(folder)?;
        let mut snapshots = Vec::new();
        for path in SNAPSHOTS.paths(folder)? {
            match Snapshot::open(&path) {
                Ok(snapshot) => snapshots.push(snapshot),
                Err(error @ FormatError::Input { .. }) => notes.push(format!("Left out {error}")),
                Err(error) => return Err(error.into()),
            }
        }
        let history = History::read(folder, is_drawn)?;
        if snapshots.is_empty() && history.column("time").is_empty() {
            return Err(ReportError::input(folder, "the run has written no results yet"));
        }
        let peak = |column| largest(history.column(column).iter().copied());
        let lacks_field = peak("magnetic_energy") < NO_FIELD * peak("kinetic_energy");
        let run = Self {
            name,
            folder: folder.to_owned(),
            axes: Axis::of(&case.grid),
            case,
            scanned: None,
            summary: Summary::read(folder),
            history,
            snapshots,
            is_magnetised: !lacks_field,
        };
        notes.extend(run.caveats().into_iter().map(|caveat| format!("{}: {caveat}", run.name)));
        Ok(run)
    }

    /// What a reader must know before trusting the curves.
    fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        let lost_until = self.summary.as_ref().and_then(|summary| summary.history_lost_until);
        if self.history.column("time").is_empty() {
            caveats.push("there is no history, so its curves are left out.".to_owned());
        } else if !self.history_has_start() {
            caveats.push(format!(
                "the history begins at t = {}, after the run's start. So the flux at a probe is \
                 unknown, and the errors of the invariants count from that time.",
                numbers::time(self.history.initial("time"))
            ));
        } else if let Some(time) = lost_until {
            caveats.push(format!("the history lacks rows up to t = {}.", numbers::time(time)));
        }
        if let Some(time) = self.unresolved_from() {
            let time = numbers::time(time);
            caveats.push(format!("the flow is no longer resolved from t = {time}."));
        }
        caveats
    }

    /// False if the history was deleted, and the run then resumed.
    pub fn history_has_start(&self) -> bool {
        self.history.initial("step") == 0.0
    }

    pub fn unresolved_from(&self) -> Option<f64> {
        self.summary.as_ref()?.unresolved_from
    }

    /// The uniform flow, which never changes. Snapshots know it best, since the initial components
    /// may hold a mean that the case does not state.
    pub fn mean_v(&self) -> [f64; 2] {
        self.snapshots.first().map_or(self.case.initial.mean_v, |snapshot| snapshot.mean_v)
    }

    /// The same for the magnetic field.
    pub fn mean_b(&self) -> [f64; 2] {
        self.snapshots.first().map_or(self.case.initial.mean_b, |snapshot| snapshot.mean_b)
    }

    pub fn can_reconnect(&self) -> bool {
        self.case.physics.is_resistive() || self.case.physics.de > 0.0
    }

    /// Whether field lines keep their connections, so that no island can form.
    pub fn is_flux_frozen(&self) -> bool {
        !self.can_reconnect() && !self.is_field_forced()
    }

    pub fn is_field_forced(&self) -> bool {
        self.case.forcing.a.is_some() || self.case.forcing.random_b.is_some()
    }

    /// The cells along x and y on which the run stepped at a time. With `grid.adapt` they may be
    /// fewer than those of the case, which the snapshots have.
    pub fn working_grid(&self, time: f64) -> [usize; 2] {
        let times = self.history.column("time");
        let rows = times.partition_point(|&row| row < time || numbers::same_time(row, time));
        let cells = |column: &str, finest: usize| {
            let recorded = self.history.column(column).get(rows.checked_sub(1)?)?;
            (*recorded >= 1.0).then(|| finest.min(*recorded as usize))
        };
        [("nx", self.case.grid.nx), ("ny", self.case.grid.ny)]
            .map(|(column, finest)| cells(column, finest).unwrap_or(finest))
    }

    /// How many snapshots to look at, so that the report of a large run does not take hours.
    pub fn affordable_snapshots(&self) -> usize {
        FEWEST_SNAPSHOTS.max(MOST_CELLS / self.case.grid.nx / self.case.grid.ny)
    }

    pub fn nearest_snapshot(&self, time: f64) -> Option<&Snapshot> {
        self.snapshots.iter().min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))
    }

    /// A field without the linear part of a mean field, or `None` if `output.fields` left it out.
    pub fn field(&self, snapshot: &Snapshot, name: &str) -> Result<Option<Field>> {
        let values = snapshot.field(name, [self.case.grid.nx, self.case.grid.ny])?;
        Ok(values.map(|values| Field { axes: self.axes.clone(), values, slope: [0.0; 2] }))
    }
}

/// A run may have many probes, which need not be kept in memory.
fn is_drawn(column: &str) -> bool {
    let probe = column.strip_prefix("A_").or(column.strip_prefix("J_"));
    matches!(probe, None | Some("x_point" | "squared"))
}

fn read_case(folder: &Path) -> Result<Case> {
    let path = folder.join(CASE);
    if !path.exists() {
        return Err(ReportError::input(folder, "not a run's folder: it has no case.json"));
    }
    let text = std::fs::read_to_string(&path).map_err(|error| ReportError::input(&path, error))?;
    Case::from_json(&text).map_err(|error| ReportError::input(&path, error))
}
