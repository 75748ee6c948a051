//! The fields of state + increment, a few rows at a time.

use imhd_domain::{Field, kernel};

use crate::reduce::add_multiple;
use crate::ring::{Cursor, Ring};
use crate::stencil::{Stencil, with_stencil};
use crate::{Increment, Scheme, State};

pub(super) struct Window {
    /// How far ahead of the cursor rows are made.
    lead: usize,
    /// How far from the cursor the rates read them.
    pub reach: usize,
    /// Φ = φ + ρs² ω.
    pub phi: Ring,
    pub omega: Ring,
    pub abar: Ring,
    pub current: Ring,
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
}

impl Window {
    pub fn new(scheme: &Scheme, lead: usize, reach: usize) -> Self {
        let ring = || Ring::of_depth(lead + reach + 1, scheme.domain.grid.ny);
        Self {
            lead,
            reach,
            phi: ring(),
            omega: ring(),
            abar: ring(),
            current: ring(),
            mean_v: [0.0; 2],
            mean_b: [0.0; 2],
        }
    }

    /// Makes the rows that the rates at the cursor need.
    pub fn load(&mut self, scheme: &Scheme, state: &State, change: Option<&Increment>, at: Cursor) {
        let rho2 = scheme.model.rho_s.powi(2);
        let flow =
            Pair { potential: &state.phi, curl: &state.omega, of_curl: rho2, of_change: rho2 };
        let field = Pair {
            potential: &state.abar,
            curl: &state.current,
            of_curl: 0.0,
            of_change: scheme.de2(),
        };
        for i in at.entering_slab(self.lead, self.reach) {
            flow.load(scheme, change.map(|it| &it.phi), i, &mut self.phi, &mut self.omega);
            field.load(scheme, change.map(|it| &it.a), i, &mut self.abar, &mut self.current);
        }
    }
}

/// A potential and its curl: (Φ, ω) or (Ā, J).
struct Pair<'a> {
    potential: &'a Field,
    curl: &'a Field,
    /// How much of the curl at the start, and of its change, is to be added to the potential.
    of_curl: f64,
    of_change: f64,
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
                    curl.copy_from_slice(self.curl.row(i));
                    add_multiple(self.potential.row(i), self.of_curl, curl, sum);
                }
            });
        });
    }
}

#[kernel]
fn add_change<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    &Pair { potential: start_potential, curl: start_curl, of_curl, of_change }: &Pair,
    change: &Field,
    i: isize,
    potential: &mut [f64],
    curl: &mut [f64],
) {
    let n = potential.len();
    let stencil = stencil.on_row(FMA, i, n);
    let start_potential = stencil.values(start_potential);
    let start_curl = stencil.values(start_curl);
    let change = stencil.curl(change);
    let curl = &mut curl[..n];
    change.for_each(
        #[inline(always)]
        |j, curl_change| {
            let start = FMA.of(of_curl, start_curl[j], start_potential[j]);
            potential[j] = start + FMA.of(of_change, curl_change, change.centre[j]);
            curl[j] = start_curl[j] + curl_change;
        },
    );
}
