//! `initial.mode`: the fastest linear mode of the rest of the state, as a seed.

use std::f64::consts::TAU;

use imhd_case::{Case, Readable, SeedMode};
use imhd_discretisation::{Scheme, Solenoidal, Wave};
use imhd_domain::Y;
use imhd_modes::Verdict;
use realfft::num_complex::Complex64;

use super::Fields;
use crate::error::Result;
use crate::{console, eigenmodes};

/// Collective.
pub fn add(case: &Case, seed: &SeedMode, scheme: &Scheme, fields: &mut Fields) -> Result<()> {
    let domain = &scheme.domain;
    let equilibrium = fields.equilibrium(scheme)?;
    let k = TAU * seed.number as f64 / domain.grid.lengths()[Y];
    let wave = Wave::on_grid(scheme, seed.number);
    let find = || eigenmodes::fastest(&eigenmodes::search(case, &equilibrium), k, wave, 1);
    let mode = &domain.comm.on_root(find)?[0];

    let stable = (mode.verdict == Verdict::Stable).then(|| {
        format!("the state is stable at k = {:.4}, so the seed will not grow", Readable(k))
    });
    for warning in eigenmodes::doubts(case, &equilibrium, &[mode]).into_iter().chain(stable) {
        console::warn(format_args!("initial.mode: {warning}"));
    }
    console::note(format_args!(
        "initial.mode has the growth rate {:.6} and the frequency {:.6}",
        Readable(mode.growth_rate),
        Readable(mode.frequency)
    ));

    let wave: Vec<_> = (0..domain.grid.ny)
        .map(|j| seed.amplitude * Complex64::cis(k * domain.grid.y(j as f64)))
        .collect();
    for (field, shape) in [(&mut fields.v, &mode.phi), (&mut fields.b, &mode.a)] {
        let potential = domain.sample(field.potential.halo(), |i, j| (shape[i] * wave[j]).re);
        field.add(&Solenoidal::from_potential(scheme, potential, [0.0; 2]));
    }
    Ok(())
}
