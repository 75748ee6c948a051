//! What damping and forces do to the invariants.

use crate::reduce::{dot, total};
use crate::stencil::Rows;

use super::window::Window;

/// Rates, as one rank's share of their sums over the grid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub dissipation: f64,
    pub injection: f64,
    /// Of Σ ω Ā and of Σ ω. Only explicit steps need them.
    pub cross_helicity: f64,
    pub circulation: f64,
}

impl Budget {
    pub fn to_array(self) -> [f64; 4] {
        [self.dissipation, self.injection, self.cross_helicity, self.circulation]
    }

    pub fn from_array([dissipation, injection, cross_helicity, circulation]: [f64; 4]) -> Self {
        Self { dissipation, injection, cross_helicity, circulation }
    }
}

/// Terms of the rates of ω and of Ā in one row, where there are any.
pub(super) type Terms<'a> = [Option<&'a [f64]>; 2];

/// Σ (Φ Δt ω + J Δt Ā) along row i: the rate of the energy.
pub(super) fn power(fields: &Window, i: isize, terms: Terms) -> f64 {
    weigh([&fields.phi, &fields.current], i, terms)
}

/// The rates of Σ ω Ā and Σ ω along row i.
pub(super) fn cross_rates(fields: &Window, i: isize, terms: Terms) -> [f64; 2] {
    [weigh([&fields.abar, &fields.omega], i, terms), terms[0].map_or(0.0, total)]
}

fn weigh(weights: [&impl Rows; 2], i: isize, terms: Terms) -> f64 {
    let sum = |k: usize| terms[k].map_or(0.0, |it| dot(weights[k].line(i, 0, it.len()), it));
    sum(0) + sum(1)
}
