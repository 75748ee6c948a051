//! How much of ω and J lies at the scale of the grid.
//!
//! The measure is the undivided difference of the scheme's order, which its truncation error
//! follows. It is scaled so that a wave that advances by θ per cell has sin(θ/2) to that order: 1
//! for a zigzag. It counts cells, not lengths, so it holds on any grid.

mod balance;
mod change;
mod variation;

use imhd_domain::{Axis, Field, Phase, X, Y, kernel};

pub use self::variation::Variation;
use crate::reduce::larger;
use crate::stencil::{Stencil, with_stencil};
use crate::{Diagnostics, Scheme, State};

/// A curl below this, in units of the run's rms field over a cell, may be what the solver's
/// tolerance of 1e-13 has left over many steps.
const NOISE: f64 = 1e-9;

/// A jump at a wall is largest in the measure within this many cells of it.
const BESIDE_WALL: usize = 3;

impl Scheme {
    /// Along x and y, the larger of ω's and J's measure, each relative to its `curl_scales`.
    pub fn grid_scale(&self, state: &State, diagnostics: &Diagnostics) -> [f64; 2] {
        self.grid_scale_in_rows(state, diagnostics, &|_| true)
    }

    /// The same along x, beside the walls alone.
    pub fn grid_scale_at_walls(&self, state: &State, diagnostics: &Diagnostics) -> f64 {
        let grid = &self.domain.grid;
        let is_beside_wall = |own_row: isize| {
            let i = self.domain.rows().start + own_row as usize;
            grid.walls && i.min(grid.nx - i) <= BESIDE_WALL
        };
        self.grid_scale_in_rows(state, diagnostics, &is_beside_wall)[X]
    }

    fn grid_scale_in_rows(
        &self,
        state: &State,
        diagnostics: &Diagnostics,
        counts: &dyn Fn(isize) -> bool,
    ) -> [f64; 2] {
        let _timer = self.domain.timers.start(Phase::Diagnostics);
        let mut largest = [0.0_f64; 2];
        let scales = self.curl_scales(state, diagnostics);
        for (curl, scale) in [&state.omega, &state.current].into_iter().zip(scales) {
            let differences = with_stencil!(self, |s| largest_differences(s, curl, counts));
            largest = Axis::BOTH.map(|axis| largest[axis].max(differences[axis] / scale));
        }
        let _timer = self.domain.timers.start(Phase::Communication);
        self.domain.comm.max(&mut largest);
        largest
    }

    /// The sizes beside which an error of ω and one of J matter. Both are positive.
    ///
    /// A weak field counts by itself, since a flow winds it up all the same. A weak flow does not:
    /// the truncation error of any equilibrium drives one, and that is rough.
    pub fn curl_scales(&self, state: &State, diagnostics: &Diagnostics) -> [f64; 2] {
        let grid = &self.domain.grid;
        let energy = diagnostics.energy() + state.scalars.dissipated_energy.abs();
        let noise = NOISE * (2.0 * energy / grid.area()).sqrt() / grid.hx.min(grid.hy);
        let current = diagnostics.max_current.max(noise).max(f64::MIN_POSITIVE);
        [diagnostics.max_omega.max(current), current]
    }

    /// The fastest decay that damping can cause on the grid.
    pub fn fastest_decay(&self) -> f64 {
        let square = self.largest_wavenumber_squared();
        self.model.damping().map(|it| it.decay_rate(square)).into_iter().fold(0.0, f64::max)
    }

    /// A bound on the eigenvalues of −L.
    pub fn largest_wavenumber_squared(&self) -> f64 {
        let grid = &self.domain.grid;
        let zigzag: f64 = self.model.order.staggered().iter().map(|w| 2.0 * w.abs()).sum();
        let sides = [(grid.nx, grid.finest()), (grid.ny, grid.hy)].into_iter();
        sides.filter(|&(cells, _)| cells > 1).map(|(_, width)| (zigzag / width).powi(2)).sum()
    }
}

/// Where D has order 10, this part of the measure is of order 6. That is the error of δδ beside
/// the one that D would have at order 6: 2 × 5/7168 over 1/140.
const SHARE_OF_LAPLACIAN: f64 = 0.2;

/// The weights of the point itself, and of the pairs 1, 2, ... cells from it, in the measure.
#[inline(always)]
fn measure_weights<const R: usize>() -> (f64, [f64; R]) {
    let sixth = [-15.0, 6.0, -1.0, 0.0, 0.0].map(|weight| weight / 64.0);
    let tenth = [-210.0, 120.0, -45.0, 10.0, -1.0].map(|weight| weight / 1024.0);
    let pairs: [f64; R] = std::array::from_fn(|k| match R {
        1 | 2 => [-0.25, 1.0 / 16.0][k],
        3 => sixth[k],
        _ => SHARE_OF_LAPLACIAN * sixth[k] + (1.0 - SHARE_OF_LAPLACIAN) * tenth[k],
    });
    (-2.0 * pairs.iter().sum::<f64>(), pairs)
}

/// Along x and y, over the own rows that count.
#[kernel]
fn largest_differences<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    field: &Field,
    counts: &dyn Fn(isize) -> bool,
) -> [f64; 2] {
    let (own, pairs) = measure_weights();
    let mut largest = [0; 2];
    for i in field.own_rows().rev().filter(|&i| counts(i)) {
        let centre = field.row(i);
        let stencil = stencil.on_row(FMA, i, centre.len());
        let along_x = stencil.dx(field);
        let along_y = stencil.dy(field);
        for j in 0..centre.len() {
            largest[X] = larger(largest[X], FMA.of(own, centre[j], along_x.sum_at(pairs, j)));
            largest[Y] = larger(largest[Y], FMA.of(own, centre[j], along_y.sum_at(pairs, j)));
        }
    }
    largest.map(|bits| f64::from_bits(bits as u64))
}
