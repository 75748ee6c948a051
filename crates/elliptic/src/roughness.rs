//! Norms of a solution, gathered while its transformed rows pass through the cache.

use imhd_domain::kernel;
use imhd_domain::{Buffer, Grid, buffer, buffer_of};

use crate::Real;
use crate::lanes::halves;
use crate::roots::Order;

/// Sums over this rank's points for each of the two fields, with second-order differences along x.
#[derive(Clone, Copy, Debug, Default)]
pub struct Roughness {
    /// Σ |∇x|².
    pub gradient: [f64; 2],
    /// Σ (L x)².
    pub laplacian: [f64; 2],
    /// Σ (the mean of x along y)², which sees a constant where the others do not.
    pub profile: [f64; 2],
}

pub(crate) struct Meter<T> {
    grid: Grid,
    /// The eigenvalue of −δyδy for each lane, times hx².
    eigenvalues: Buffer<T>,
    gradient: Buffer<T>,
    laplacian: Buffer<T>,
    profile: [f64; 2],
}

impl<T: Real> Meter<T> {
    pub fn new(grid: Grid, order: Order, lanes: usize) -> Self {
        let eigenvalue =
            |lane: usize| T::narrow(order.eigenvalue(&grid, lane / 2) * grid.hx * grid.hx);
        let eigenvalues = buffer_of((0..lanes).map(eigenvalue));
        Self {
            grid,
            eigenvalues,
            gradient: buffer(lanes),
            laplacian: buffer(lanes),
            profile: [0.0; 2],
        }
    }

    /// Adds the middle one of three neighbouring rows.
    pub fn add(&mut self, rows: [&[T]; 3]) {
        add_row(&mut self.gradient, &mut self.laplacian, &self.eigenvalues, rows);
        self.profile.iter_mut().zip(rows[1]).for_each(|(sum, mean)| *sum += mean.widen().powi(2));
    }

    /// The sums since the last call, by Parseval's identity.
    pub fn take(&mut self) -> Roughness {
        let Grid { ny, hx, .. } = self.grid.clone();
        let total = |lanes: &[T], field: usize| {
            let copies = |mode: usize| if mode == 0 || 2 * mode == ny { 1.0 } else { 2.0 };
            let modes = (0..=ny / 2).map(|mode| copies(mode) * lanes[2 * mode + field].widen());
            ny as f64 * modes.sum::<f64>()
        };
        let gradient = [0, 1].map(|field| total(&self.gradient, field) / hx.powi(2));
        let laplacian = [0, 1].map(|field| total(&self.laplacian, field) / hx.powi(4));
        self.gradient.fill(T::zero());
        self.laplacian.fill(T::zero());
        let profile = std::mem::take(&mut self.profile).map(|sum| ny as f64 * sum);
        Roughness { gradient, laplacian, profile }
    }
}

#[kernel]
fn add_row<T: Real>(gradient: &mut [T], laplacian: &mut [T], eigenvalues: &[T], rows: [&[T]; 3]) {
    let n = eigenvalues.len();
    let (gradient, laplacian) = (&mut gradient[..n], &mut laplacian[..n]);
    let (below, middle, above) = (halves(rows[0]), halves(rows[1]), halves(rows[2]));
    for (below, x, above) in [(below.0, middle.0, above.0), (below.1, middle.1, above.1)] {
        let (below, x, above) = (&below[..n], &x[..n], &above[..n]);
        for l in 0..n {
            let (slope, along_y) = (above[l] - x[l], eigenvalues[l] * x[l]);
            let curvature = along_y - slope + (x[l] - below[l]);
            gradient[l] += slope * slope + along_y * x[l];
            laplacian[l] += curvature * curvature;
        }
    }
}
