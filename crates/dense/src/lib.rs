//! Internal to imhd-mpi: the eigenvalues of a dense matrix.
//!
//! faer's generic code is slow to compile. In a crate of its own, it is compiled only once.

use faer::{MatRef, c64};

/// Of a square matrix that is stored column by column. `None` if they cannot be found.
pub fn eigenvalues(size: usize, entries: &[c64]) -> Option<Vec<c64>> {
    MatRef::from_column_major_slice(entries, size, size).eigenvalues().ok()
}
