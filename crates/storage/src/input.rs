//! Reading HDF5. Each rank opens the file by itself, so none can wait for one that failed.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5_metno::types::VarLenUnicode;
use hdf5_metno::{File, Hyperslab, SliceOrIndex};

use crate::error::{Result, StorageError};
use crate::transpose::transpose;

pub struct InputFile {
    path: PathBuf,
    file: File,
}

impl InputFile {
    pub fn open(path: &Path) -> Result<Self> {
        let refused = |why: String| StorageError::Refused(format!("{}: {why}", path.display()));
        // The system names a missing or forbidden file more clearly than HDF5 does.
        if !path.metadata().map_err(|error| refused(error.to_string()))?.is_file() {
            return Err(refused("not a file".to_owned()));
        }
        std::fs::File::open(path).map_err(|error| refused(error.to_string()))?;
        let file = File::open(path)
            .map_err(|error| refused(format!("not a whole HDF5 file ({error})")))?;
        Ok(Self { path: path.to_owned(), file })
    }

    /// `None` if there is no such dataset.
    pub fn shape(&self, name: &str) -> Option<Vec<usize>> {
        self.file.dataset(name).ok().map(|dataset| dataset.shape())
    }

    /// A numerical attribute of the root, or else a dataset of at most one dimension.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        const LONGEST: usize = 1 << 24;
        match self.file.attr(name) {
            Ok(attribute) => attribute.read_raw().ok(),
            Err(_) => {
                let dataset = self.file.dataset(name).ok()?;
                (dataset.ndim() <= 1 && dataset.size() <= LONGEST)
                    .then(|| dataset.read_raw().ok())?
            }
        }
    }

    pub fn text(&self, name: &str) -> Option<String> {
        Some(self.file.attr(name).ok()?.read_scalar::<VarLenUnicode>().ok()?.to_string())
    }

    /// From a dataset of shape `(ny, nx)`, or the last of `(times, ny, nx)`: the values with these
    /// indices along x, in the order of a `Field`.
    pub fn slab(&self, name: &str, along_x: Range<usize>) -> Result<Vec<f64>> {
        let width = along_x.len();
        if width == 0 {
            return Ok(Vec::new());
        }
        let values = self.block(name, [(..).into(), along_x.into()])?;
        Ok(transpose(&values.chunks_exact(width).collect::<Vec<_>>()))
    }

    /// Part of the last two axes, at the last index of any others.
    pub(crate) fn block(&self, name: &str, part: [SliceOrIndex; 2]) -> Result<Vec<f64>> {
        let read = || -> hdf5_metno::Result<_> {
            let dataset = self.file.dataset(name)?;
            let shape = dataset.shape();
            let leading = shape[..shape.len().saturating_sub(2)].iter();
            let selection: Vec<_> =
                leading.map(|length| length.saturating_sub(1).into()).chain(part).collect();
            let block = dataset.read_slice_2d::<f64, _>(Hyperslab::from(selection))?;
            Ok(block.into_raw_vec_and_offset().0)
        };
        read().map_err(|error| {
            StorageError::Refused(format!("{}: cannot read {name}: {error}", self.path.display()))
        })
    }
}
