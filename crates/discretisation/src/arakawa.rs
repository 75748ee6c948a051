//! The tendencies of the reduced-MHD integrator of Kraus, Tassi and Grasso (2016):
//!
//! ```text
//! Δt ω = {φ, ω} − {Ā, J}        Δt Ā = {φ, Ā}
//! ```

use imhd_domain::Grid;
use imhd_domain::kernel;

use crate::stencil::Rows;
use crate::window::{Ring, Window};

/// The eight neighbours of each point of a row, anticlockwise from the east.
struct Neighbours<'a> {
    centre: &'a [f64],
    lines: [&'a [f64]; 8],
    /// What the linear potential of a uniform field adds to each.
    linear: [f64; 8],
}

const AROUND: [[isize; 2]; 8] =
    [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

impl<'a> Neighbours<'a> {
    #[inline(always)]
    fn new(rows: &'a Ring, mean: [f64; 2], grid: &Grid, i: isize, n: usize) -> Self {
        let (mut lines, mut linear): ([&[f64]; 8], _) = ([&[]; 8], [0.0; 8]);
        for (k, [di, dj]) in AROUND.into_iter().enumerate() {
            lines[k] = rows.line(i + di, dj, n);
            linear[k] = mean[0] * dj as f64 * grid.hy - mean[1] * di as f64 * grid.hx;
        }
        Self { centre: rows.line(i, 0, n), lines, linear }
    }

    /// Relative to the centre, which the bracket ignores: that keeps its round-off small.
    #[inline(always)]
    fn at(&self, j: usize) -> [f64; 8] {
        let mut values = self.linear;
        for (value, line) in values.iter_mut().zip(self.lines) {
            *value += line[j] - self.centre[j];
        }
        values
    }
}

/// 12 hx hy {f, g}: the sum of Arakawa's three centred forms of fx gy − fy gx.
#[inline(always)]
fn bracket(f: [f64; 8], g: [f64; 8]) -> f64 {
    let cross = |a: usize, b: usize| f[a] * g[b] - f[b] * g[a];
    let plain = (f[0] - f[4]) * (g[2] - g[6]) - (f[2] - f[6]) * (g[0] - g[4]);
    let around = (cross(0, 1) + cross(4, 5))
        + (cross(1, 2) + cross(5, 6))
        + ((cross(2, 3) + cross(6, 7)) + (cross(3, 4) + cross(7, 0)));
    plain + around
}

#[kernel]
pub(crate) fn rates(
    grid: &Grid,
    midpoint: &Window,
    i: isize,
    omega_rate: &mut [f64],
    abar_rate: &mut [f64],
) {
    let (n, scale) = (omega_rate.len(), 1.0 / (12.0 * grid.hx * grid.hy));
    let phi = Neighbours::new(&midpoint.phi, midpoint.mean_v, grid, i, n);
    let abar = Neighbours::new(&midpoint.abar, midpoint.mean_b, grid, i, n);
    let omega = Neighbours::new(&midpoint.omega, [0.0; 2], grid, i, n);
    let current = Neighbours::new(&midpoint.current, [0.0; 2], grid, i, n);
    let abar_rate = &mut abar_rate[..n];
    for j in 0..n {
        let (phi, abar) = (phi.at(j), abar.at(j));
        omega_rate[j] = scale * (bracket(phi, omega.at(j)) - bracket(abar, current.at(j)));
        abar_rate[j] = scale * bracket(phi, abar);
    }
}
