//! How far a magnetic field is from an equilibrium, in which J is constant along the field lines.

use imhd_domain::{Field, X, Y};

use super::Solenoidal;
use crate::{Model, Order, Scheme};

/// A potential whose neighbouring values differ by less than this part of it does not vary along
/// that axis. Transforms and solves leave up to 1e-15.
const ROUND_OFF: f64 = 2e-14;

impl Solenoidal {
    /// The rms of B·∇J, relative to that of its two terms. It is of order one for a sheet with an
    /// island however small, and the truncation error of the sixth order for an equilibrium.
    pub fn imbalance(&self, scheme: &Scheme) -> f64 {
        let mut domain = scheme.domain.clone();
        let points = domain.grid.points().map(<[f64]>::to_vec);
        domain.grid = domain.grid.clone().shaped(domain.grid.walls, points, Order::Sixth);
        let sharp = Scheme::new(domain, Model { order: Order::Sixth, ..scheme.model });
        let domain = &sharp.domain;
        let grid = &sharp.domain.grid;
        let mut potential = sharp.zeros();
        potential.assign(&self.potential.values().collect::<Vec<_>>());
        let Self { potential, curl, .. } = Self::from_potential(&sharp, potential, self.mean);

        // The differences are undivided: the cell's area is a factor of both terms.
        let mut sums = [0.0; 2];
        let [of_sum, of_terms] = &mut sums;
        let mut largest = [0.0_f64; 2];
        for (local, i) in (0..).zip(domain.rows()) {
            let width = grid.weight(i as isize);
            for j in 0..grid.ny {
                let [ax, ay] = slopes(&potential, local, j);
                let [jx, jy] = slopes(&curl, local, j);
                let bx = self.mean[X] * grid.hy + ay;
                let by = self.mean[Y] * width - ax;
                *of_sum += (bx * jx + by * jy).powi(2) / width;
                *of_terms += ((bx * jx).abs() + (by * jy).abs()).powi(2) / width;
                largest = [largest[X].max(bx.abs()), largest[Y].max(by.abs())];
            }
        }
        domain.comm.sum_and_max(&mut sums, &mut largest);
        let noise = ROUND_OFF * domain.largest(&potential);
        let is_straight = largest.iter().any(|&component| component <= noise);
        let is_uniform = domain.largest(&curl) * grid.hx.min(grid.hy).powi(2) <= noise;
        let [of_sum, of_terms] = sums;
        if is_straight || is_uniform || of_terms == 0.0 { 0.0 } else { (of_sum / of_terms).sqrt() }
    }
}

/// Along x and y, for unit spacing.
fn slopes(field: &Field, i: isize, j: usize) -> [f64; 2] {
    let mut slopes = [0.0; 2];
    for (k, weight) in (1..).zip(Order::Sixth.central()) {
        slopes[X] += weight * (field.row(i + k)[j] - field.row(i - k)[j]);
        slopes[Y] += weight * (field.shifted_row(i, k)[j] - field.shifted_row(i, -k)[j]);
    }
    slopes
}
