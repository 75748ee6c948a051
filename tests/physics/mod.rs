//! The solution against what is known independently: exact solutions, invariants, symmetries and
//! reference values.

mod advection;
mod automatic;
mod budgets;
mod dissipation;
mod explicit;
mod grids;
mod growing_grid;
mod growth;
mod held_flow;
mod invariants;
mod orders;
mod projection;
mod scales;
mod sheets;
mod splitting;
mod symmetries;
mod waves;

use std::f64::consts::TAU;

use crate::support::{Run, largest_difference};

/// What the invariants must hold to, relative to the energy.
const CONSERVED: f64 = 1e-12;

/// Area times V0 × B0 in `SKEW`: the rate at which its magnetic helicity grows.
const SKEW_HELICITY_RATE: f64 = TAU * TAU * (0.1 * -0.1 - 0.2 * 0.3);

/// All the physics that a plain case leaves out.
const EVERY_TERM: &str = "physics.rho_s=0.3 physics.viscosity=0.02 physics.resistivity=0.05 \
    physics.hyperviscosity=1e-3 physics.hyperresistivity=2e-3 physics.drag=0.1";

const TENTH: &str = "scheme.space_order=6 scheme.advection_order=10";

/// A case and its overrides as arguments. `settings` are `KEY=VALUE`, apart by white space.
fn with(case: &str, settings: &str) -> String {
    settings.split_whitespace().fold(case.into(), |all, setting| format!("{all} --set {setting}"))
}

fn largest_magnitude(values: &[f64]) -> f64 {
    largest_difference(values, &vec![0.0; values.len()])
}

/// The largest departure from the first value.
fn drift(values: &[f64]) -> f64 {
    largest_difference(values, &vec![values[0]; values.len()])
}

#[track_caller]
fn assert_below(value: f64, limit: f64, what: &str) {
    assert!(value <= limit, "{what}: {value:e} is above {limit:e}");
}

/// All three invariants hold, and both divergences are round-off.
#[track_caller]
fn assert_conserves(run: &Run, helicity_rate: f64, label: &str) {
    let energy = run.column("energy");
    let times = run.column("time");
    assert!(times.len() > 1, "{label}: no step was taken");
    let helicity = run.column("magnetic_helicity").into_iter().zip(times);
    let helicity = helicity.map(|(helicity, time)| helicity - helicity_rate * time).collect();
    let limit = CONSERVED * energy[0];
    for (name, values) in [
        ("energy", energy),
        ("cross helicity", run.column("cross_helicity")),
        ("helicity", helicity),
    ] {
        assert_below(drift(&values), limit, &format!("{label}: {name}"));
    }
    for name in ["max_div_V", "max_div_B"] {
        assert_below(largest_magnitude(&run.column(name)), 1e-13, &format!("{label}: {name}"));
    }
}

/// How many steps of an explicit run took hyperdiffusion apart, and how many did not.
fn split_and_plain(run: &Run) -> [usize; 2] {
    let stages = run.column("iterations");
    [8.0, 4.0].map(|count| stages.iter().filter(|&&it| it == count).count())
}

/// What the differences of one order make of a wavenumber `k`, on cells of size `h`.
struct Symbols {
    central: f64,
    staggered: f64,
}

impl Symbols {
    fn new(order: usize, k: f64, h: f64) -> Self {
        const SIXTH: &[f64] = &[75.0 / 64.0, -25.0 / 384.0, 3.0 / 640.0];
        let (central, staggered): (&[f64], &[f64]) = match order {
            2 => (&[1.0 / 2.0], &[1.0]),
            4 => (&[2.0 / 3.0, -1.0 / 12.0], &[9.0 / 8.0, -1.0 / 24.0]),
            6 => (&[3.0 / 4.0, -3.0 / 20.0, 1.0 / 60.0], SIXTH),
            _ => (&[5.0 / 6.0, -5.0 / 21.0, 5.0 / 84.0, -5.0 / 504.0, 1.0 / 1260.0], SIXTH),
        };
        let symbol = |weights: &[f64], nearest: f64| {
            let term = |(n, weight)| weight * ((nearest + n as f64) * k * h).sin();
            weights.iter().copied().enumerate().map(term).sum::<f64>() * 2.0 / h
        };
        Self { central: symbol(central, 1.0), staggered: symbol(staggered, 0.5) }
    }
}
