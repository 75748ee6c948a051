//! Coordinates as HDF5 dimension scales, which netCDF and xarray read.
//!
//! The attributes are written here because many clusters build HDF5 without its high-level library.

use hdf5_metno::types::VarLenArray;
use hdf5_metno::{Dataset, File, H5Type, ObjectReference1, Result};
use imhd_domain::Domain;
use imhd_format::SnapshotField;

use crate::raw;
use crate::shared_file::set_array;

/// Along the axes of a dataset: the scale of the vertices, and that of the points between them.
const SCALES: [[&str; 2]; 2] = [["y", "y_half"], ["x", "x_half"]];

/// One use of a scale.
#[derive(H5Type)]
#[repr(C)]
struct Use {
    dataset: ObjectReference1,
    dimension: i32,
}

fn scale_of(field: &SnapshotField, axis: usize) -> &'static str {
    SCALES[axis][usize::from(field.staggering[1 - axis])]
}

/// Writes the four scales and the time, and attaches them to the fields.
pub(crate) fn attach(
    file: &File,
    domain: &Domain,
    time: f64,
    fields: &[SnapshotField],
) -> Result<()> {
    let grid = &domain.grid;
    for (axis, points) in [grid.ny, grid.nx].into_iter().enumerate() {
        for (name, offset) in SCALES[axis].into_iter().zip([0.0, 0.5]) {
            let scale = file.new_dataset::<f64>().shape(points).create(name)?;
            describe(file, &scale, name, axis, fields)?;
            if domain.team.is_root() {
                let at = |index: f64| if axis == 0 { grid.y(index) } else { grid.x(index) };
                scale.write_raw(&(0..points).map(|i| at(i as f64 + offset)).collect::<Vec<_>>())?;
            }
        }
    }
    let scalar = file.new_dataset::<f64>().create("time")?;
    if domain.team.is_root() {
        scalar.write_scalar(&time)?;
    }
    for field in fields {
        let list = |axis| file.reference::<ObjectReference1>(scale_of(field, axis));
        let lists = [list(0)?, list(1)?].map(|scale| VarLenArray::from_slice(&[scale]));
        let dataset = file.dataset(field.name)?;
        set_array(&dataset, "DIMENSION_LIST", &lists)?;
        // This makes the time a scalar coordinate, by the CF conventions.
        raw::set_c_string(&dataset, c"coordinates", "time")?;
    }
    Ok(())
}

fn describe(
    file: &File,
    scale: &Dataset,
    name: &str,
    axis: usize,
    fields: &[SnapshotField],
) -> Result<()> {
    raw::set_c_string(scale, c"CLASS", "DIMENSION_SCALE")?;
    raw::set_c_string(scale, c"NAME", name)?;
    let users = fields.iter().filter(|field| scale_of(field, axis) == name);
    let uses: Vec<Use> = users
        .map(|field| Ok(Use { dataset: file.reference(field.name)?, dimension: axis as i32 }))
        .collect::<Result<_>>()?;
    if uses.is_empty() { Ok(()) } else { set_array(scale, "REFERENCE_LIST", &uses) }
}
