//! How a run was made, as its files tell it.

use std::path::{Path, PathBuf};

use imhd_case::{Case, Readable};
use imhd_domain::Communicator;
use imhd_format::{
    CASE, EARLIER_CASES, EarlierCase, EarlierCases, Hdf5File, History, SNAPSHOTS, Snapshot, Summary,
};
use imhd_storage::Folder;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::error::{Error, Result};
use crate::{console, initial};

/// Steps that differ by less than this part are equal, but for the round-off of the times.
pub const SAME_STEP: f64 = 1e-6;

/// What twins write: the fields that are compared, and the potentials, for the report.
const FIELDS: [&str; 4] = ["A", "phi", "omega", "J"];

#[derive(Deserialize, Serialize)]
pub struct Original {
    /// In JSON. A run takes up each where the one before has ended. Never empty.
    cases: Vec<String>,
    pub start: f64,
    /// Those at which to compare, after the start. Never empty.
    pub times: Vec<f64>,
    /// How far the run itself has come.
    pub reached: f64,
    /// Stretches of equal steps.
    pub steps: Vec<Stretch>,
    /// Whether its snapshots lack the fields or the time at which to compare.
    pub must_be_repeated: bool,
}

#[derive(Deserialize, Serialize)]
pub struct Stretch {
    pub until: f64,
    pub dt: f64,
}

/// The case by which the run came to a time.
struct Mark {
    time: f64,
    case: Case,
}

/// That of the run's last job. Collective.
pub fn stored_case(run: &Folder, everyone: &Communicator) -> Result<Case> {
    let path = run.path().join(CASE);
    let text = everyone.on_root(|| {
        let folder = run.path().display();
        std::fs::read_to_string(&path).map_err(|why| match imhd_format::Scan::read(run.path()) {
            Ok(Some(_)) => Error::input(format!("{folder} holds a scan; name one of its runs")),
            _ => Error::input(format!("{folder} is not a run's folder: {CASE}: {why}")),
        })
    })?;
    parse(&path, &text)
}

fn parse(path: &Path, case: &str) -> Result<Case> {
    Case::from_json(case).map_err(|why| Error::input(format!("{}: {why}", path.display())))
}

impl Original {
    pub fn read(run: &Folder, stored: &Case, until: Option<f64>) -> Result<Self> {
        let run = run.path();
        let (beginning, start) = beginning(&run.join(SNAPSHOTS.name(0)), stored)?;
        let mut marks = snapshots(run, stored)?;
        let summary = Summary::read(run);
        let times = marks.iter().map(|it| it.time).chain(summary.as_ref().map(|it| it.time));
        let reached = times.fold(start, f64::max);
        let until = until.unwrap_or(reached);
        if reached == start {
            return Err(Error::input(format!("the run in {} has taken no step", run.display())));
        } else if until <= start || until.is_nan() {
            let [until, start] = [until, start].map(Readable);
            return Err(Error::input(format!("--until: {until} is not after the start, {start}")));
        }

        let wanted = || marks.iter().filter(|snapshot| snapshot.time <= until);
        let mut times: Vec<_> = wanted().map(|it| it.time).filter(|&time| time > start).collect();
        let must_be_repeated = times.is_empty() || !wanted().all(Mark::has_curls);
        if times.is_empty() {
            times.push(until.min(reached));
        }

        // Snapshots tell of changes of cadence, and of those by a version that kept no record.
        for EarlierCase { until, case } in EarlierCases::read(run)? {
            let case = parse(&run.join(EARLIER_CASES), &case.to_string())?;
            marks.push(Mark { time: until, case });
        }
        marks.push(Mark { time: reached, case: stored.clone() });
        let jobs = jobs(marks, start, times[times.len() - 1]);
        let cases = jobs.into_iter().map(|job| job.case_for_twins(&beginning).to_json()).collect();
        let steps = steps(run, start, summary)?;
        Ok(Self { cases, start, times, reached, steps, must_be_repeated })
    }

    pub fn cases(&self) -> Result<Vec<Case>> {
        self.cases.iter().map(|case| Ok(Case::from_json(case)?)).collect()
    }

    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }
}

impl Mark {
    fn has_curls(&self) -> bool {
        ["J", "omega"].iter().all(|name| self.case.output.fields.iter().any(|own| own == name))
    }

    fn case_for_twins(self, beginning: &Case) -> Case {
        let mut case = Case { initial: beginning.initial.clone(), ..self.case };
        case.time.end = self.time;
        case.time.stop_when = None;
        case.output.fields = FIELDS.map(String::from).into();
        case
    }
}

fn snapshots(run: &Path, stored: &Case) -> Result<Vec<Mark>> {
    let mark = |path: &PathBuf| {
        let case = Hdf5File::open(path)?.text("case").map(|case| parse(path, &case)).transpose()?;
        Ok(Mark { time: Snapshot::open(path)?.time, case: case.unwrap_or_else(|| stored.clone()) })
    };
    SNAPSHOTS.paths(run)?.iter().map(mark).collect()
}

/// The last mark of each case between these times.
fn jobs(mut marks: Vec<Mark>, start: f64, end: f64) -> Vec<Mark> {
    marks.retain(|mark| mark.time > start);
    marks.sort_by(|a, b| a.time.total_cmp(&b.time));
    marks.iter_mut().for_each(|mark| mark.time = mark.time.min(end));
    marks.dedup_by_key(|mark| mark.time);
    marks.dedup_by(|later, earlier| {
        let is_same = later.case == earlier.case;
        if is_same {
            earlier.time = later.time;
        }
        is_same
    });
    marks
}

/// A case that starts as the run did, and the time at which it does. The run's `initial.file` may
/// have changed or gone since, so its first snapshot is preferred.
fn beginning(first_snapshot: &Path, stored: &Case) -> Result<(Case, f64)> {
    let checked =
        |case: Case| console::quietly(|| initial::check(&case)).map(|start| (case, start));
    let from_snapshot = || {
        let mut case = stored.to_value();
        case["initial"] =
            json!({ "file": stored.initial.file.as_ref().and(first_snapshot.to_str())? });
        checked(Case::from_json(&case.to_string()).ok()?).ok()
    };
    from_snapshot().map_or_else(|| checked(stored.clone()), Ok).map_err(|why| {
        Error::input(format!(
            "no twin can start as the run did, nor from its first snapshot: {why}"
        ))
    })
}

/// From one row of the history to the next, or from the start to the end if it is lost.
fn steps(run: &Path, start: f64, summary: Option<Summary>) -> Result<Vec<Stretch>> {
    let history = History::read(run, |column| matches!(column, "step" | "time"))?;
    let rows = history.column("step").iter().copied().zip(history.column("time").iter().copied());
    let mut stretches: Vec<Stretch> = Vec::new();
    let mut last_step = 0.0;
    for (step, until) in rows.chain(summary.map(|it| (it.steps as f64, it.time))) {
        let from = stretches.last().map_or(start, |last| last.until);
        if step > last_step && until > from {
            let dt = (until - from) / (step - std::mem::replace(&mut last_step, step));
            match stretches.last_mut() {
                Some(last) if (dt / last.dt - 1.0).abs() < SAME_STEP => last.until = until,
                _ => stretches.push(Stretch { until, dt }),
            }
        }
    }
    Ok(stretches)
}
