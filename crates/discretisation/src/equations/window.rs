//! The fields of state + increment, a few rows at a time.

use imhd_domain::{Field, kernel};

use crate::ring::{Cursor, Ring};
use crate::stencil::{Rows, Stencil, with_stencil};
use crate::{Increment, Scheme, State};

pub(super) struct Window {
    /// How far ahead of the cursor rows are made. It is at least the reach of their curls, so that
    /// no row of the increment is read once the cursor has come to it.
    lead: usize,
    /// Φ = φ + ρs² ω.
    pub phi: Ring,
    pub omega: Ring,
    pub abar: Ring,
    pub current: Ring,
    /// J − J0, if a current is held.
    unheld_current: Option<Ring>,
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
}

impl Window {
    pub fn new(scheme: &Scheme) -> Self {
        let lead = scheme.reach().max(scheme.laplacian_reach());
        let [phi, omega, abar, current] = [(); 4].map(|()| Ring::new(lead, scheme.domain.grid.ny));
        let [mean_v, mean_b] = [[0.0; 2]; 2];
        Self { lead, phi, omega, abar, current, unheld_current: None, mean_v, mean_b }
    }

    /// What the damping of ω and that of Ā act on.
    pub fn damped(&self) -> [&Ring; 2] {
        [&self.omega, self.unheld_current.as_ref().unwrap_or(&self.current)]
    }

    /// Makes the rows that the rates at the cursor need.
    pub fn load(&mut self, scheme: &Scheme, state: &State, change: Option<&Increment>, at: Cursor) {
        (self.mean_v, self.mean_b) = (state.mean_v, state.mean_b);
        let (rho2, de2, ny) = (scheme.model.rho_s.powi(2), scheme.de2(), scheme.domain.grid.ny);
        for i in at.entering(self.lead).filter(|i| state.phi.all_rows().contains(i)) {
            let flow = Pair { start: [&state.phi, &state.omega], curl_shares: [rho2, rho2] };
            let field = Pair { start: [&state.abar, &state.current], curl_shares: [0.0, de2] };
            flow.load(scheme, change.map(|it| &it.phi), i, &mut self.phi, &mut self.omega);
            field.load(scheme, change.map(|it| &it.a), i, &mut self.abar, &mut self.current);
            if let Some(held) = &state.held_current {
                let ring = self.unheld_current.get_or_insert_with(|| Ring::new(self.lead, ny));
                let current = self.current.line(i, 0, ny);
                ring.write_row(i, |row| add_multiple(current, -1.0, held.row(i), row));
            }
        }
    }
}

/// A potential and its curl: (Φ, ω) or (Ā, J).
struct Pair<'a> {
    start: [&'a Field; 2],
    /// How much of the curl at the start, and of its change, is to be added to the potential.
    curl_shares: [f64; 2],
}

impl Pair<'_> {
    #[inline(always)]
    fn load(
        &self,
        scheme: &Scheme,
        change: Option<&Field>,
        i: isize,
        sum: &mut Ring,
        curl: &mut Ring,
    ) {
        sum.write_row(i, |sum| {
            curl.write_row(i, |curl| match change {
                Some(change) => {
                    with_stencil!(scheme, |s| add_change(s, self, change, i, sum, curl))
                }
                None => {
                    curl.copy_from_slice(self.start[1].row(i));
                    add_multiple(self.start[0].row(i), self.curl_shares[0], curl, sum);
                }
            });
        });
    }
}

#[kernel]
fn add_change<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    &Pair { start, curl_shares }: &Pair,
    change: &Field,
    i: isize,
    potential: &mut [f64],
    curl: &mut [f64],
) {
    let n = potential.len();
    let (start_potential, start_curl) = (start[0].line(i, 0, n), start[1].line(i, 0, n));
    let (change, curl) = (stencil.curl(change, i, n), &mut curl[..n]);
    change.for_each(
        #[inline(always)]
        |j, curl_change| {
            let start = curl_shares[0].mul_add(start_curl[j], start_potential[j]);
            potential[j] = start + curl_shares[1].mul_add(curl_change, change.centre[j]);
            curl[j] = start_curl[j] + curl_change;
        },
    );
}

#[kernel]
fn add_multiple(first: &[f64], factor: f64, second: &[f64], sum: &mut [f64]) {
    for ((sum, first), second) in sum.iter_mut().zip(first).zip(second) {
        *sum = factor.mul_add(*second, *first);
    }
}
