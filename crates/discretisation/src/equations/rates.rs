//! The rates in one row, and what the integrators make of them.

use imhd_domain::kernel;
use imhd_elliptic::Real;

use super::Trial;
use super::window::Window;
use crate::stencil::Rows;

pub struct Rates<'a, 't> {
    /// Of ω and of Ā.
    pub rows: [&'a [f64]; 2],
    pub(super) fields: &'a Window,
    pub(super) trial: Trial<'t>,
    pub(super) i: isize,
    pub(super) de2: f64,
}

impl Rates<'_, '_> {
    /// Writes what is left of the midpoint equation, (dt/2) F(m) − (m − u), times `scales`.
    pub fn write_residual<T: Real>(&self, dt: f64, scales: [f64; 2], [omega, abar]: [&mut [T]; 2]) {
        let (Trial { state, increment, .. }, i, n) = (self.trial, self.i, omega.len());
        let curls = [state.omega.row(i), self.fields.omega.line(i, 0, n)];
        let change = Change { potential: (0.0, curls[0]), curl: (1.0, curls) };
        subtract_change(self.rows[0], dt / 2.0, change, scales[0], omega);

        // The rounded Ā is left out: without inertia, the energy norm magnifies its error by 1/h.
        let curls = [state.current.row(i), self.fields.current.line(i, 0, n)];
        let potential = increment.map_or((0.0, curls[0]), |change| (1.0, change.a.row(i)));
        let change = Change { potential, curl: (self.de2, curls) };
        subtract_change(self.rows[1], dt / 2.0, change, scales[1], abar);
    }
}

/// A multiple of a potential's change, plus a multiple of its curl's: from the first to the second.
struct Change<'a> {
    potential: (f64, &'a [f64]),
    curl: (f64, [&'a [f64]; 2]),
}

#[kernel]
fn subtract_change<T: Real>(
    rate: &[f64],
    duration: f64,
    Change { potential: (own_share, potential), curl: (curl_share, [start, end]) }: Change,
    scale: f64,
    row: &mut [T],
) {
    let n = row.len();
    let (rate, potential, start, end) = (&rate[..n], &potential[..n], &start[..n], &end[..n]);
    for j in 0..n {
        let change = curl_share.mul_add(end[j] - start[j], own_share * potential[j]);
        row[j] = T::narrow(scale * duration.mul_add(rate[j], -change));
    }
}
