//! How much of ω and J lies at the scale of the grid.
//!
//! The measure is the undivided difference of the scheme's order, which its truncation error
//! follows. It is scaled so that a wave that advances by θ per cell has sin(θ/2) to that order: 1
//! for a zigzag. It counts cells, not lengths, so it holds on any grid.

use imhd_domain::{Field, Phase, kernel};

use crate::reduce::larger;
use crate::{Diagnostics, Order, Scheme, State};

/// A curl below this, in units of the run's rms field over a cell, may be what the solver's
/// tolerance of 1e-13 has left over many steps.
const NOISE: f64 = 1e-9;

impl Scheme {
    /// Along x and y, the larger of ω's and J's measure, each relative to its `curl_scales`.
    pub fn grid_scale(&self, state: &State, diagnostics: &Diagnostics) -> [f64; 2] {
        let _timer = self.domain.timers.start(Phase::Diagnostics);
        let mut largest = [0.0_f64; 2];
        let scales = self.curl_scales(state, diagnostics);
        for (curl, scale) in [&state.omega, &state.current].into_iter().zip(scales) {
            let differences = match self.model.order {
                Order::Second => largest_differences(curl, [1.0 / 4.0]),
                Order::Fourth => largest_differences(curl, [4.0 / 16.0, -1.0 / 16.0]),
                Order::Sixth => largest_differences(curl, [15.0 / 64.0, -6.0 / 64.0, 1.0 / 64.0]),
            };
            largest = [0, 1].map(|axis| largest[axis].max(differences[axis] / scale));
        }
        let _timer = self.domain.timers.start(Phase::Communication);
        self.domain.team.max(&mut largest);
        largest
    }

    /// The sizes beside which an error of ω and one of J matter. Both are positive.
    ///
    /// A weak field counts by itself, since a flow winds it up all the same. A weak flow does not:
    /// the truncation error of any equilibrium drives one, and that is rough.
    pub fn curl_scales(&self, state: &State, diagnostics: &Diagnostics) -> [f64; 2] {
        let grid = &self.domain.grid;
        let energy = diagnostics.energy() + state.dissipated_energy.abs();
        let noise = NOISE * (2.0 * energy / grid.area()).sqrt() / grid.hx.min(grid.hy);
        let current = diagnostics.max_current.max(noise).max(f64::MIN_POSITIVE);
        [diagnostics.max_omega.max(current), current]
    }

    /// A bound on the eigenvalues of −L.
    pub fn largest_wavenumber_squared(&self) -> f64 {
        let grid = &self.domain.grid;
        let zigzag: f64 = self.model.order.staggered().iter().map(|w| 2.0 * w.abs()).sum();
        let sides = [(grid.nx, grid.finest()), (grid.ny, grid.hy)].into_iter();
        sides.filter(|&(cells, _)| cells > 1).map(|(_, width)| (zigzag / width).powi(2)).sum()
    }
}

/// Along x and y, over the own rows. The weights are of the second differences across 1, 2 and 3
/// cells.
#[kernel]
fn largest_differences<const R: usize>(field: &Field, weights: [f64; R]) -> [f64; 2] {
    let mut largest = [0; 2];
    for i in field.own_rows().rev() {
        let centre = field.row(i);
        for (most, [di, dj]) in largest.iter_mut().zip([[1, 0], [0, 1]]) {
            let line = |by: isize| &field.shifted_row(i + by * di, by * dj)[..centre.len()];
            let pair = |k: usize| (line(k.min(R) as isize), line(-(k.min(R) as isize)));
            let pairs = [pair(1), pair(2), pair(3)];
            for j in 0..centre.len() {
                let term =
                    |k: usize| weights[k] * (2.0 * centre[j] - (pairs[k].0[j] + pairs[k].1[j]));
                *most = larger(*most, (1..R).fold(term(0), |sum, k| sum + term(k)));
            }
        }
    }
    largest.map(|bits| f64::from_bits(bits as u64))
}
