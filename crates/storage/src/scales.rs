//! Coordinates as HDF5 dimension scales, which netCDF and xarray read.
//!
//! The attributes are written here because many clusters build HDF5 without its high-level library.

use hdf5_metno::types::VarLenArray;
use hdf5_metno::{Dataset, File, H5Type, ObjectReference1, Result};
use imhd_domain::{Domain, Grid};
use imhd_format::SnapshotField;

use crate::raw;
use crate::shared_file::set_array;

/// The coordinates along one dimension of the fields.
#[derive(Clone, Copy, PartialEq)]
struct Scale {
    dimension: Dimension,
    /// Whether it has the points between the vertices.
    is_staggered: bool,
}

/// In the order of a dataset's shape.
#[derive(Clone, Copy, PartialEq)]
enum Dimension {
    Y,
    X,
}

impl Scale {
    fn of(field: &SnapshotField, dimension: Dimension) -> Self {
        let [along_x, along_y] = field.staggering;
        Self { dimension, is_staggered: if dimension == Dimension::X { along_x } else { along_y } }
    }

    fn name(self) -> &'static str {
        match (self.dimension, self.is_staggered) {
            (Dimension::X, false) => "x",
            (Dimension::X, true) => "x_half",
            (Dimension::Y, false) => "y",
            (Dimension::Y, true) => "y_half",
        }
    }

    fn points(self, grid: &Grid) -> Vec<f64> {
        let offset = if self.is_staggered { 0.5 } else { 0.0 };
        match self.dimension {
            Dimension::X => (0..grid.nx).map(|i| grid.x(i as f64 + offset)).collect(),
            Dimension::Y => (0..grid.ny).map(|j| grid.y(j as f64 + offset)).collect(),
        }
    }
}

/// One use of a scale.
#[derive(H5Type)]
#[repr(C)]
struct Use {
    dataset: ObjectReference1,
    dimension: i32,
}

/// Writes the four scales and the time, and attaches them to the fields.
pub(crate) fn attach(
    file: &File,
    domain: &Domain,
    time: f64,
    fields: &[SnapshotField],
) -> Result<()> {
    for dimension in [Dimension::Y, Dimension::X] {
        for is_staggered in [false, true] {
            let scale = Scale { dimension, is_staggered };
            let points = scale.points(&domain.grid);
            let dataset = file.new_dataset::<f64>().shape(points.len()).create(scale.name())?;
            describe(file, &dataset, scale, fields)?;
            if domain.comm.is_root() {
                dataset.write_raw(&points)?;
            }
        }
    }
    let scalar = file.new_dataset::<f64>().create("time")?;
    if domain.comm.is_root() {
        scalar.write_scalar(&time)?;
    }
    for field in fields {
        let list = |along| file.reference::<ObjectReference1>(Scale::of(field, along).name());
        let lists = [list(Dimension::Y)?, list(Dimension::X)?]
            .map(|scale| VarLenArray::from_slice(&[scale]));
        let dataset = file.dataset(field.name)?;
        set_array(&dataset, "DIMENSION_LIST", &lists)?;
        // This makes the time a scalar coordinate, by the CF conventions.
        raw::set_c_string(&dataset, c"coordinates", "time")?;
    }
    Ok(())
}

fn describe(file: &File, dataset: &Dataset, scale: Scale, fields: &[SnapshotField]) -> Result<()> {
    raw::set_c_string(dataset, c"CLASS", "DIMENSION_SCALE")?;
    raw::set_c_string(dataset, c"NAME", scale.name())?;
    let users = fields.iter().filter(|field| Scale::of(field, scale.dimension) == scale);
    let dimension = scale.dimension as i32;
    let uses: Vec<Use> = users
        .map(|field| Ok(Use { dataset: file.reference(field.name)?, dimension }))
        .collect::<Result<_>>()?;
    if uses.is_empty() { Ok(()) } else { set_array(dataset, "REFERENCE_LIST", &uses) }
}
