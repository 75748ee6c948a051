//! Reading snapshots, and other HDF5 files with fields at their root.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5_metno::types::VarLenUnicode;
use hdf5_metno::{File, H5Type};

use crate::{Coordinates, FormatError, HELD_CURRENT, PlainPath, Result, check_version};

pub struct Hdf5File {
    path: PathBuf,
    file: File,
}

impl Hdf5File {
    pub fn open(path: &Path) -> Result<Self> {
        // The operating system names a missing or forbidden file more clearly than HDF5 does.
        let plain = std::fs::File::open(path).and_then(|_| PlainPath::to(path));
        let plain = plain.map_err(|error| FormatError::input(path, error))?;
        let file = File::open(&plain).map_err(|error| {
            FormatError::input(path, format!("not a whole HDF5 file ({error})"))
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

    /// An attribute of the root.
    pub fn text(&self, name: &str) -> Option<String> {
        Some(self.file.attr(name).ok()?.read_scalar::<VarLenUnicode>().ok()?.to_string())
    }

    pub fn time(&self) -> Option<f64> {
        self.attribute("time").map(|[time]: [f64; 1]| time).filter(|time| time.is_finite())
    }

    /// The names of the results: all datasets but the coordinates and the held current.
    pub fn field_names(&self) -> Result<Vec<String>> {
        let mut names = self.file.member_names().map_err(|error| self.error(error))?;
        names.retain(|name| name != HELD_CURRENT.name && self.shape(name).is_some());
        Ok(names)
    }

    /// The shape of a field, or `None` if there is no such field.
    pub fn shape(&self, name: &str) -> Option<Vec<usize>> {
        self.file.dataset(name).ok().map(|data| data.shape()).filter(|shape| shape.len() >= 2)
    }

    pub fn values(&self, name: &str) -> Result<Vec<f64>> {
        let values = self.file.dataset(name).and_then(|data| data.read_raw());
        values.map_err(|error| self.error(format!("cannot read {name}: {error}")))
    }

    /// Some rows of a matrix, one after another.
    pub fn rows(&self, name: &str, rows: Range<usize>) -> Result<Vec<f64>> {
        let block = self.file.dataset(name).and_then(|data| data.read_slice_2d((rows, ..)));
        let block = block.map_err(|error| self.error(format!("cannot read {name}: {error}")))?;
        Ok(block.into_raw_vec_and_offset().0)
    }

    pub fn coordinates(&self) -> Result<Coordinates> {
        let (x, x_half, x_range) = self.axis("x")?;
        let (y, y_half, y_range) = self.axis("y")?;
        let walls = self.text("x_boundary").is_some_and(|boundary| boundary == "walls");
        Ok(Coordinates { x, x_half, y, y_half, x_range, y_range, walls })
    }

    fn axis(&self, name: &str) -> Result<(Vec<f64>, Vec<f64>, [f64; 2])> {
        let whole = self.values(name)?;
        let half = self.values(&format!("{name}_half"))?;
        let points = whole.iter().zip(&half).flat_map(|(whole, half)| [whole, half]);
        if whole.is_empty() || whole.len() != half.len() || !points.is_sorted() {
            return Err(self.error(format!("{name} and {name}_half do not rise in turn")));
        }
        // Version 1 has equal cells, and does not state the box.
        let last = whole.len() - 1;
        let implied = [whole[0], 2.0 * half[last] - whole[last]];
        Ok((whole, half, self.attribute(&format!("{name}_range")).unwrap_or(implied)))
    }

    fn error(&self, reason: impl std::fmt::Display) -> FormatError {
        FormatError::input(&self.path, reason)
    }
}

/// One output of a run. The file is open only while it is read.
#[derive(Clone)]
pub struct Snapshot {
    pub path: PathBuf,
    pub time: f64,
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
}

impl Snapshot {
    pub fn open(path: &Path) -> Result<Self> {
        let file = Hdf5File::open(path)?;
        Ok(Self {
            path: path.to_owned(),
            time: file.time().ok_or_else(|| file.error("has no time attribute"))?,
            mean_v: file.attribute("mean_V").unwrap_or_default(),
            mean_b: file.attribute("mean_B").unwrap_or_default(),
        })
    }

    pub fn coordinates(&self) -> Result<Coordinates> {
        Hdf5File::open(&self.path)?.coordinates()
    }

    /// A field's values with x fastest, or `None` if `output.fields` left it out.
    pub fn field(&self, name: &str, [nx, ny]: [usize; 2]) -> Result<Option<Vec<f64>>> {
        let file = Hdf5File::open(&self.path)?;
        let Some(shape) = file.shape(name) else { return Ok(None) };
        if shape != [ny, nx] {
            let reason = format!("{name} has shape {shape:?}, but case.json says [{ny}, {nx}]");
            return Err(file.error(reason));
        }
        let values = file.values(name)?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(file.error(format!("{name} is not finite")));
        }
        Ok(Some(values))
    }
}
