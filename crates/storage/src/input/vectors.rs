//! The small datasets of a file: coordinates, times and mean fields.

use hdf5_metno::Dataset;

use super::packing::Packing;
use super::{Result, attributes, obstacles};

/// No side of a grid is longer.
pub const MOST_POINTS: usize = 1 << 24;

/// How netCDF names the scale of a dimension that has no coordinates.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable";

pub fn is_bare(scale: &Dataset) -> bool {
    attributes::text(scale, "NAME").is_some_and(|name| name.starts_with(BARE_DIMENSION))
}

/// The dimensions whose length is not 1.
pub fn long_dimensions(dataset: &Dataset) -> Vec<usize> {
    let shape = dataset.shape();
    (0..shape.len()).filter(|&dimension| shape[dimension] != 1).collect()
}

/// All of a small dataset. `None` if it only stands for a dimension.
pub fn values(dataset: &Dataset) -> Result<Option<Vec<f64>>> {
    if is_bare(dataset) {
        return Ok(None);
    } else if dataset.size() > MOST_POINTS + 1 {
        return Err(format!("{} has too many values, {}", dataset.name(), dataset.size()));
    }
    unpacked(dataset, dataset.read_raw()).map(Some)
}

pub fn unpacked(dataset: &Dataset, stored: hdf5_metno::Result<Vec<f64>>) -> Result<Vec<f64>> {
    let path = dataset.name();
    let name = path.trim_start_matches('/');
    let stored = stored.map_err(|error| obstacles::why_unreadable(name, dataset, &error))?;
    let packing = Packing::of(name, dataset)?;
    let value = |(at, stored)| packing.unpack(stored).map_err(|it| format!("{name}[{at}] is {it}"));
    stored.into_iter().enumerate().map(value).collect()
}
