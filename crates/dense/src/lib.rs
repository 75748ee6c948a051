//! Internal to imhd-mpi: the eigenvalues of a dense matrix.
//!
//! faer's generic code is slow to compile. In a crate of its own, it is compiled only once.

use faer::{Mat, MatRef, c64};

/// Of a square matrix that is stored column by column. `None` if they cannot be found.
///
/// A matrix that is real but for round-off is solved in real arithmetic, which is faster.
pub fn eigenvalues(size: usize, entries: &[c64]) -> Option<Vec<c64>> {
    let matrix = MatRef::from_column_major_slice(entries, size, size);
    let largest = entries.iter().fold(0.0, |most, entry| entry.re.abs().max(most));
    if entries.iter().all(|entry| entry.im.abs() <= f64::EPSILON * largest) {
        Mat::from_fn(size, size, |i, j| matrix[(i, j)].re).eigenvalues().ok()
    } else {
        matrix.eigenvalues().ok()
    }
}
