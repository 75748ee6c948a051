//! How a transformed row is stored.

use std::f64::consts::TAU;

use imhd_domain::{Grid, Order};

/// Modes come in whole vectors, so that no loop has a remainder. The last block is padded.
pub const LANES: usize = 8;

/// A number for each of `LANES` consecutive modes.
pub(crate) type Lanes<T> = [T; LANES];

/// Their cosine coefficients, then their sine coefficients.
pub type Block<T> = [Lanes<T>; 2];

pub(crate) fn mode_count(ny: usize) -> usize {
    ny / 2 + 1
}

pub(crate) fn block_count(ny: usize) -> usize {
    mode_count(ny).div_ceil(LANES)
}

/// The eigenvalue of −δyδy.
pub(crate) fn eigenvalue(grid: &Grid, order: Order, mode: usize) -> f64 {
    (order.staggered_symbol(TAU * mode as f64 / grid.ny as f64) / grid.hy).powi(2)
}
