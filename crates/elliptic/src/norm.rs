//! The energy of a solution, gathered while its transformed rows pass through the cache.

use std::ops::Range;

use imhd_domain::{Buffer, Domain, Order, X, buffer, buffer_of, kernel};

use crate::Real;
use crate::modes::{Block, LANES, Lanes, block_count, eigenvalue, mode_count};

/// |∇f|² + `inertia` (L f)² + `constant` (the mean of f along y)², with differences of second
/// order along x. Only the last term sees a constant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Norm {
    pub inertia: f64,
    pub constant: f64,
}

pub(crate) struct NormAccumulator<T> {
    ny: usize,
    /// From the sums, which take the finest cell as the unit of length, to a mean over the box.
    scale: f64,
    constant: f64,
    /// Of −δyδy.
    eigenvalues: Buffer<Lanes<T>>,
    rows: Vec<RowWeights<T>>,
    sums: Buffer<Lanes<T>>,
    profile: f64,
}

#[derive(Clone, Copy)]
struct RowWeights<T> {
    width: T,
    per_width: T,
    /// One over the distance to the row below, and to that above.
    per_below: T,
    per_above: T,
    inertia: T,
}

impl<T: Real> NormAccumulator<T> {
    pub fn new(domain: &Domain, order: Order, norm: Norm) -> Self {
        let grid = &domain.grid;
        let unit = domain.grid.finest();
        let lanes = |block: usize| {
            std::array::from_fn(|l| {
                T::narrow(eigenvalue(grid, order, block * LANES + l) * unit * unit)
            })
        };
        let row = |i: isize| RowWeights {
            width: T::narrow(grid.weight(i) / unit),
            per_width: T::narrow(unit / grid.weight(i)),
            per_below: T::narrow(unit / grid.half_weight(i - 1)),
            per_above: T::narrow(unit / grid.half_weight(i)),
            inertia: T::narrow(if grid.is_wall(i) { 0.0 } else { norm.inertia / (unit * unit) }),
        };
        Self {
            ny: grid.ny,
            scale: 1.0 / (unit * grid.lengths()[X]),
            constant: norm.constant * unit * unit,
            eigenvalues: buffer_of((0..block_count(grid.ny)).map(lanes)),
            rows: domain.rows().map(|i| row(i as isize)).collect(),
            sums: buffer(block_count(grid.ny)),
            profile: 0.0,
        }
    }

    /// Adds these rows. `spectrum` holds them, and one more on each side.
    pub fn add(&mut self, spectrum: &[Block<T>], rows: Range<usize>) {
        let width = self.sums.len();
        let weights = &self.rows[rows];
        add_rows(&mut self.sums, &self.eigenvalues, weights, spectrum);
        for (row, weights) in spectrum[width..].iter().step_by(width).zip(weights) {
            self.profile += weights.width.widen() * row[0][0].widen().powi(2);
        }
    }

    /// This rank's share of the mean square since the last call, by Parseval's identity.
    pub fn take(&mut self) -> f64 {
        let sums = self.sums.as_flattened();
        let copies = |mode: usize| if 2 * mode == self.ny { 1.0 } else { 2.0 };
        let rest: f64 =
            (1..mode_count(self.ny)).map(|mode| copies(mode) * sums[mode].widen()).sum();
        let mean = sums[0].widen() + self.constant * std::mem::take(&mut self.profile);
        self.sums.fill(Lanes::default());
        self.scale * mean + self.scale * rest
    }
}

#[kernel]
fn add_rows<T: Real>(
    sums: &mut [Lanes<T>],
    eigenvalues: &[Lanes<T>],
    rows: &[RowWeights<T>],
    spectrum: &[Block<T>],
) {
    let n = sums.len();
    for (i, &RowWeights { width, per_width, per_below, per_above, inertia }) in
        rows.iter().enumerate()
    {
        let [below, middle, above] = [i, i + 1, i + 2].map(|i| &spectrum[i * n..][..n]);
        for (block, (sum, eigenvalues)) in sums.iter_mut().zip(eigenvalues).enumerate() {
            let mut total = *sum;
            for half in 0..2 {
                let below = below[block][half];
                let f = middle[block][half];
                let above = above[block][half];
                for l in 0..LANES {
                    let rise = above[l] - f[l];
                    let along_y = eigenvalues[l] * f[l];
                    let bend = per_above * rise - per_below * (f[l] - below[l]);
                    let curl = along_y - per_width * bend;
                    let local = FMA.of(inertia * curl, curl, along_y * f[l]);
                    total[l] += FMA.of(width, local, per_above * rise * rise);
                }
            }
            *sum = total;
        }
    }
}
