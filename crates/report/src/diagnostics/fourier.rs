//! Fourier transforms of whole fields. In the results ky runs fastest.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::input::{Field, X, Y};

/// The coefficients of the series along y, at each x.
pub fn along_y(field: &Field) -> Vec<Complex64> {
    let scale = 1.0 / field.shape()[Y] as f64;
    columns_transformed(field.shape(), |index| Complex64::from(scale * field.values[index]))
}

/// The coefficients of the series along x and y.
pub fn along_both(field: &Field) -> Vec<Complex64> {
    let scale = 1.0 / field.values.len() as f64;
    let mut rows: Vec<Complex64> =
        field.values.iter().map(|value| (scale * value).into()).collect();
    FftPlanner::new().plan_fft_forward(field.shape()[X]).process(&mut rows);
    columns_transformed(field.shape(), |index| rows[index])
}

fn columns_transformed([nx, ny]: [usize; 2], value: impl Fn(usize) -> Complex64) -> Vec<Complex64> {
    let mut columns: Vec<_> = (0..nx * ny).map(|k| value(k % ny * nx + k / ny)).collect();
    FftPlanner::new().plan_fft_forward(ny).process(&mut columns);
    columns
}

/// The magnitude of the wavenumber at an index of a transform, in units of the lowest.
pub fn mode_number(index: usize, cells: usize) -> usize {
    index.min(cells - index)
}
