//! Snapshots, and plain HDF5 files of fields.

use std::path::{Path, PathBuf};

use hdf5_metno::{Dataset, File, H5Type};

use super::{Field, Grid};
use crate::error::{ReportError, Result, check_version};

/// An open HDF5 file with fields at its root.
pub struct SnapshotFile {
    path: PathBuf,
    file: File,
}

impl SnapshotFile {
    pub fn open(path: &Path) -> Result<Self> {
        // The operating system names a missing or forbidden file more clearly than HDF5 does.
        std::fs::File::open(path).map_err(|error| ReportError::input(path, error))?;
        let file = File::open(path).map_err(|error| {
            ReportError::input(path, format!("not a whole HDF5 file ({error})"))
        })?;
        let opened = Self { path: path.to_owned(), file };
        if let Some([version]) = opened.attribute("format_version") {
            check_version(path, version)?;
        }
        Ok(opened)
    }

    fn attribute<T: H5Type, const N: usize>(&self, name: &str) -> Option<[T; N]> {
        self.file.attr(name).ok()?.read_raw().ok()?.try_into().ok()
    }

    pub fn time(&self) -> Option<f64> {
        self.attribute("time").map(|[time]: [f64; 1]| time).filter(|time| time.is_finite())
    }

    /// The names of all datasets but the coordinates.
    pub fn field_names(&self) -> Result<Vec<String>> {
        let names =
            self.file.member_names().map_err(|error| ReportError::input(&self.path, error))?;
        Ok(names.into_iter().filter(|name| self.shape(name).is_some()).collect())
    }

    /// The shape of a field, or `None` if there is no such field.
    pub fn shape(&self, name: &str) -> Option<Vec<usize>> {
        self.file.dataset(name).ok().map(|data| data.shape()).filter(|shape| shape.len() >= 2)
    }

    pub fn values(&self, name: &str) -> Result<Vec<f64>> {
        (self.file.dataset(name).and_then(|data: Dataset| data.read_raw()))
            .map_err(|error| ReportError::input(&self.path, format!("cannot read {name}: {error}")))
    }
}

/// One output of a run. The file is open only while a field is read.
#[derive(Clone)]
pub struct Snapshot {
    pub path: PathBuf,
    pub time: f64,
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
}

impl Snapshot {
    pub fn open(path: &Path) -> Result<Self> {
        let file = SnapshotFile::open(path)?;
        Ok(Self {
            path: path.to_owned(),
            time: file.time().ok_or_else(|| ReportError::input(path, "has no time attribute"))?,
            mean_v: file.attribute("mean_V").unwrap_or_default(),
            mean_b: file.attribute("mean_B").unwrap_or_default(),
        })
    }

    /// A field, or `None` if `output.fields` left it out.
    pub fn field(&self, name: &str, grid: Grid) -> Result<Option<Field>> {
        let file = SnapshotFile::open(&self.path)?;
        let Some(shape) = file.shape(name) else { return Ok(None) };
        if shape != [grid.ny, grid.nx] {
            let reason = format!(
                "{name} has shape {shape:?}, but case.json says [{}, {}]",
                grid.ny, grid.nx
            );
            return Err(ReportError::input(&self.path, reason));
        }
        let values = file.values(name)?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(ReportError::input(&self.path, format!("{name} is not finite")));
        }
        Ok(Some(Field { grid, values, slope: [0.0; 2] }))
    }
}

/// A run's finished snapshots in the order written. Temporary files have other names.
pub fn list_snapshots(run: &Path) -> Result<Vec<PathBuf>> {
    let folder = run.join("snapshots");
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let mut numbered = Vec::new();
    for entry in folder.read_dir().map_err(|error| ReportError::input(&folder, error))? {
        let entry = entry.map_err(|error| ReportError::input(&folder, error))?;
        if let Some(number) = entry.file_name().to_str().and_then(snapshot_number) {
            numbered.push((number, entry.path()));
        }
    }
    numbered.sort();
    Ok(numbered.into_iter().map(|(_, path)| path).collect())
}

fn snapshot_number(name: &str) -> Option<u64> {
    let number = name.strip_suffix(".h5")?.parse().ok()?;
    (format!("{number:06}.h5") == name).then_some(number)
}
