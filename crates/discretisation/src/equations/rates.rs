//! The rates in one row, and what the integrators make of them.

use imhd_domain::{FIELD, FLOW, kernel};
use imhd_elliptic::Real;

use super::window::Window;
use super::{Departure, Trial};
use crate::stencil::Rows;

pub struct Rates<'a, 't> {
    pub omega: &'a [f64],
    /// What is to be added once the rate of ω has been turned into that of φ.
    pub phi: Option<&'a [f64]>,
    pub abar: &'a [f64],
    pub(super) fields: &'a Window,
    pub(super) trial: Trial<'t>,
    pub(super) i: isize,
    pub(super) de2: f64,
}

impl Rates<'_, '_> {
    /// Writes what is left of the midpoint equation, (dt/2) F(m) − (m − u), times `scales`.
    pub fn write_residual<T: Real>(&self, dt: f64, scales: [f64; 2], [omega, abar]: [&mut [T]; 2]) {
        let Trial { state, change: of_trial, .. } = self.trial;
        let i = self.i;
        let n = omega.len();
        let curls = [state.omega.row(i), self.fields.omega.line(i, 0, n)];
        let change = Difference { potential: (0.0, curls[0]), curl: (1.0, curls) };
        subtract_change(self.omega, dt / 2.0, change, scales[FLOW], omega);

        // The rounded Ā is left out: without inertia, the energy norm magnifies its error by 1/h.
        let curls = [state.current.row(i), self.fields.current.line(i, 0, n)];
        let potential = match of_trial {
            Departure::By(increment) => (1.0, increment.a.row(i)),
            _ => (0.0, curls[0]),
        };
        let change = Difference { potential, curl: (self.de2, curls) };
        subtract_change(self.abar, dt / 2.0, change, scales[FIELD], abar);
    }
}

/// A multiple of a potential's change, plus a multiple of its curl's: from the first to the second.
struct Difference<'a> {
    potential: (f64, &'a [f64]),
    curl: (f64, [&'a [f64]; 2]),
}

#[kernel]
fn subtract_change<T: Real>(
    rate: &[f64],
    duration: f64,
    Difference { potential: (own_share, potential), curl: (curl_share, [start, end]) }: Difference,
    scale: f64,
    row: &mut [T],
) {
    let n = row.len();
    let rate = &rate[..n];
    let potential = &potential[..n];
    let start = &start[..n];
    let end = &end[..n];
    for j in 0..n {
        let change = FMA.of(curl_share, end[j] - start[j], own_share * potential[j]);
        row[j] = T::narrow(scale * FMA.of(duration, rate[j], -change));
    }
}
