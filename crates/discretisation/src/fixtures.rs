//! What the tests of the preconditioners' operators share.

use std::hash::{DefaultHasher, Hash, Hasher};

use imhd_domain::Field;

use crate::{Departure, Equations, Forcing, Scheme, Solenoidal, Trial};

pub fn random(scheme: &Scheme, seed: usize) -> Field {
    let mut field = scheme.domain.sample(scheme.reach(), |i, j| {
        let mut hasher = DefaultHasher::new();
        (seed, i, j).hash(&mut hasher);
        hasher.finish() as f64 / u64::MAX as f64 - 0.5
    });
    scheme.domain.exchange(&mut [&mut field]);
    field
}

/// The rates of any ω and Ā in a given flow. Without a current, only advection is left of them.
pub fn advection_rates(
    scheme: &Scheme,
    phi: &Field,
    mean_v: [f64; 2],
    [omega, abar]: [&Field; 2],
) -> [Field; 2] {
    let flow = Solenoidal { potential: phi.clone(), mean: mean_v, curl: omega.clone() };
    let field = Solenoidal { potential: abar.clone(), mean: [0.0; 2], curl: scheme.zeros() };
    let state = &scheme.state(flow, field, None);
    let trial = Trial { state, change: Departure::None, forcing: &Forcing::default() };
    let mut equations = Equations::new(scheme);
    let mut omega_rate = scheme.zeros();
    let mut abar_rate = scheme.zeros();
    for i in phi.own_rows().rev() {
        let rates = equations.rates(trial, i);
        omega_rate.write_row(i, |row| row.copy_from_slice(rates.omega));
        abar_rate.write_row(i, |row| row.copy_from_slice(rates.abar));
    }
    [omega_rate, abar_rate]
}
