//! The largest difference per field between two snapshots or runs.

mod distance;

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};

use imhd_format::{Hdf5File, SNAPSHOTS, Snapshot};

pub use self::distance::{Distance, Distances, distances};
use crate::error::{ReportError, Result};
use crate::numbers::{self, largest, same_time};
use crate::table::write_table;

/// Vertices within this part of the box of each other are the same, even in single precision.
const SAME_VERTEX: f64 = 1e-6;

/// What [`diff`] found. `Display` prints it as a table.
#[derive(Debug)]
pub struct Differences {
    /// The worst comparison of each field.
    fields: Vec<Difference>,
    /// What was compared with what.
    remark: String,
}

#[derive(Debug)]
struct Difference {
    field: String,
    time: Option<f64>,
    /// Infinite where the fields cannot be compared.
    absolute: f64,
    /// The largest magnitude of the field in either file, or why there is no comparison.
    size: std::result::Result<f64, String>,
}

impl Differences {
    /// The largest absolute difference. It is infinite, and never NaN, where a field is missing
    /// from one side, has another shape or spacing, or is not finite.
    pub fn largest(&self) -> f64 {
        largest(self.fields.iter().map(|difference| difference.absolute))
    }
}

/// Compares two HDF5 files, two runs' folders at the times they share, or a file with a run.
pub fn diff(a: &Path, b: &Path) -> Result<Differences> {
    let (pairs, remark) = pair(a, b)?;
    let mut fields = Vec::new();
    for (first, second) in &pairs {
        fields.extend(compare_files(first, second)?);
    }
    fields.sort_by(|a, b| a.field.cmp(&b.field).then(b.absolute.total_cmp(&a.absolute)));
    fields.dedup_by(|later, worst| later.field == worst.field);
    Ok(Differences { fields, remark })
}

/// The files to compare, and a line that says which they are.
type Pairing = (Vec<(PathBuf, PathBuf)>, String);

fn pair(a: &Path, b: &Path) -> Result<Pairing> {
    match (a.is_dir(), b.is_dir()) {
        (true, true) => pair_runs(a, b),
        (true, false) => pair_files(snapshot_for(b, a)?, b.to_owned()),
        (false, true) => pair_files(a.to_owned(), snapshot_for(a, b)?),
        (false, false) => pair_files(a.to_owned(), b.to_owned()),
    }
}

fn pair_files(a: PathBuf, b: PathBuf) -> Result<Pairing> {
    let describe = |path: &Path| -> Result<String> {
        let time = Hdf5File::open(path)?.time();
        let time = time.map(|time| format!(" (t = {})", numbers::time(time)));
        Ok(format!("{}{}", path.display(), time.unwrap_or_default()))
    };
    let remark = format!("Compared {} with {}.", describe(&a)?, describe(&b)?);
    Ok((vec![(a, b)], remark))
}

fn pair_runs(a: &Path, b: &Path) -> Result<Pairing> {
    let first = snapshots(a)?;
    let second = snapshots(b)?;
    let pair = |one: &Snapshot| Some((one.path.clone(), at_time(&second, one.time)?));
    let pairs: Vec<_> = first.iter().filter_map(pair).collect();
    if pairs.is_empty() {
        return Err(ReportError::Request(format!(
            "the runs have no snapshots at equal times: {}, and {}",
            describe_times(a, &first),
            describe_times(b, &second)
        )));
    }
    let remark = format!(
        "Snapshots compared at equal times: {}. {}, and {}.",
        pairs.len(),
        describe_times(a, &first),
        describe_times(b, &second)
    );
    Ok((pairs, remark))
}

/// The run's snapshot at the file's time, or its last if the file has no time.
fn snapshot_for(file: &Path, run: &Path) -> Result<PathBuf> {
    let snapshots = snapshots(run)?;
    let time = Hdf5File::open(file)?.time().unwrap_or(snapshots[snapshots.len() - 1].time);
    at_time(&snapshots, time).ok_or_else(|| {
        let time = numbers::time(time);
        let others = describe_times(run, &snapshots);
        ReportError::input(file, format!("no snapshot to compare with at t = {time}: {others}"))
    })
}

/// A run's snapshots: at least one.
fn snapshots(run: &Path) -> Result<Vec<Snapshot>> {
    let paths = SNAPSHOTS.paths(run)?;
    if paths.is_empty() {
        return Err(ReportError::input(run, "not a run's folder with snapshots"));
    }
    paths.iter().map(|path| Ok(Snapshot::open(path)?)).collect()
}

fn at_time(snapshots: &[Snapshot], time: f64) -> Option<PathBuf> {
    snapshots.iter().find(|other| same_time(time, other.time)).map(|other| other.path.clone())
}

fn describe_times(run: &Path, snapshots: &[Snapshot]) -> String {
    let (first, last) = imhd_plot::range(snapshots.iter().map(|snapshot| snapshot.time));
    let first = numbers::time(first);
    let last = numbers::time(last);
    format!("{} has {} from t = {first} to {last}", run.display(), snapshots.len())
}

fn compare_files(a: &Path, b: &Path) -> Result<Vec<Difference>> {
    let files = [Hdf5File::open(a)?, Hdf5File::open(b)?];
    let names = BTreeSet::from_iter([files[0].field_names()?, files[1].field_names()?].concat());
    if names.is_empty() {
        return Err(ReportError::input(a, "holds no fields"));
    }
    names.into_iter().map(|name| compare_field(name, &files)).collect()
}

fn compare_field(field: String, [a, b]: &[Hdf5File; 2]) -> Result<Difference> {
    let incomparable = |reason: &str| (f64::INFINITY, Err(reason.to_owned()));
    let (absolute, size) = match (a.shape(&field), b.shape(&field)) {
        (None, _) => incomparable("missing from the first"),
        (_, None) => incomparable("missing from the second"),
        (Some(a), Some(b)) if a != b => incomparable(&format!("shapes {a:?} and {b:?}")),
        _ if are_spaced_differently(a, b) => incomparable("different spacings along x"),
        _ => {
            let a = a.values(&field)?;
            let b = b.values(&field)?;
            match largest(a.iter().chain(&b).copied()) {
                size if size.is_finite() => {
                    (largest(a.iter().zip(&b).map(|(a, b)| a - b)), Ok(size))
                }
                _ => incomparable("not finite"),
            }
        }
    };
    Ok(Difference { field, time: a.time().or(b.time()), absolute, size })
}

/// The box's size and place do not count, and a file without coordinates fits any grid.
fn are_spaced_differently(a: &Hdf5File, b: &Hdf5File) -> bool {
    let (Ok(a), Ok(b)) = (a.values("x"), b.values("x")) else { return false };
    let fraction = |x: &[f64], i: usize| (x[i] - x[0]) / (x[x.len() - 1] - x[0]);
    a.len() == b.len()
        && (0..a.len()).any(|i| (fraction(&a, i) - fraction(&b, i)).abs() > SAME_VERTEX)
}

impl fmt::Display for Differences {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let row = |difference: &Difference| {
            let (absolute, relative) = match &difference.size {
                Ok(size) => (
                    format!("{:.2e}", difference.absolute),
                    format!("{:.2e}", numbers::relative(difference.absolute, *size)),
                ),
                Err(reason) => (reason.clone(), "-".to_owned()),
            };
            let time = difference.time.map_or("-".to_owned(), numbers::time);
            vec![difference.field.clone(), absolute, relative, time]
        };
        writeln!(out, "{}", self.remark)?;
        let rows: Vec<_> = self.fields.iter().map(row).collect();
        write_table(out, &["field", "largest difference", "relative", "at time"], &rows)?;
        write!(out, "Largest difference: {:.2e}", self.largest())
    }
}
