//! What initial states, forces and random fields have in common.

use imhd_case::Readable;
use imhd_domain::Grid;

use crate::error::Error;

/// On a larger grid, `check` skips rows.
const MOST_POINTS_CHECKED: usize = 1 << 22;

#[derive(Clone, Copy)]
pub enum Vector {
    V,
    B,
}

pub fn checked_rows(grid: &Grid) -> impl Iterator<Item = usize> + Clone + use<> {
    (0..grid.nx).step_by(grid.cells().div_ceil(MOST_POINTS_CHECKED))
}

pub fn not_finite(key: &str, value: f64, x: f64, y: f64) -> Error {
    let [x, y] = [x, y].map(Readable);
    Error::input(format!(
        "{key}: the formula gives {value} at x = {x}, y = {y}; it must be finite on the whole grid"
    ))
}
