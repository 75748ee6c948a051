//! The midpoint of a step, a few rows at a time, so that it never leaves the cache.

use imhd_domain::Field;
use imhd_domain::kernel;

use crate::stencil::{Rows, Stencil, with_stencil};
use crate::{Increment, Scheme, State};

/// The most recent rows of a field that is made row by row.
pub(crate) struct Ring<T = f64> {
    field: Field<T>,
    depth: isize,
}

impl<T: imhd_domain::Value> Ring<T> {
    pub fn new(depth: usize, ny: usize) -> Self {
        let depth = depth.next_power_of_two();
        Self { field: Field::zeros(depth, ny, 0), depth: depth as isize }
    }

    #[inline(always)]
    pub fn write_row(&mut self, i: isize, write: impl FnOnce(&mut [T])) {
        self.field.write_row(self.slot(i), write);
    }

    #[inline(always)]
    fn slot(&self, i: isize) -> isize {
        i & (self.depth - 1)
    }
}

impl<T: imhd_domain::Value> Rows<T> for Ring<T> {
    #[inline(always)]
    fn line(&self, i: isize, shift: isize, n: usize) -> &[T] {
        self.field.line(self.slot(i), shift, n)
    }
}

pub(crate) struct Window {
    pub phi: Ring,
    pub omega: Ring,
    pub abar: Ring,
    pub current: Ring,
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
}

impl Window {
    pub fn new(scheme: &Scheme) -> Self {
        let [phi, omega, abar, current] = [(); 4].map(|()| scheme.ring());
        Self { phi, omega, abar, current, mean_v: [0.0; 2], mean_b: [0.0; 2] }
    }

    /// Makes row i of state + increment.
    #[inline]
    pub fn load(&mut self, scheme: &Scheme, state: &State, increment: &Increment, i: isize) {
        (self.mean_v, self.mean_b) = (state.mean_v, state.mean_b);
        let flow =
            (&mut self.phi, &mut self.omega, [&state.phi, &state.omega], &increment.phi, 0.0);
        let magnetic = (
            &mut self.abar,
            &mut self.current,
            [&state.abar, &state.current],
            &increment.a,
            scheme.de2(),
        );
        for (potential, curl, start, change, de2) in [flow, magnetic] {
            potential.write_row(i, |potential| {
                curl.write_row(i, |curl| {
                    with_stencil!(scheme, |s| midpoint(s, start, change, de2, i, potential, curl));
                });
            });
        }
    }
}

/// A potential and its curl at the midpoint: (φ, ω) with de² = 0, or (Ā, J).
#[kernel]
fn midpoint<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    start: [&Field; 2],
    change: &Field,
    de2: f64,
    i: isize,
    potential: &mut [f64],
    curl: &mut [f64],
) {
    let n = potential.len();
    let (start_potential, start_curl) = (start[0].line(i, 0, n), start[1].line(i, 0, n));
    let (change, curl) = (stencil.curl(change, i, n), &mut curl[..n]);
    for j in 0..n {
        let curl_change = change.at(j);
        potential[j] = start_potential[j] + (change.centre[j] + de2 * curl_change);
        curl[j] = start_curl[j] + curl_change;
    }
}

impl Scheme {
    /// A ring that holds all rows within reach of one.
    pub(crate) fn ring(&self) -> Ring {
        Ring::new(2 * self.reach() + 1, self.domain.grid.ny)
    }
}
