//! Viscosity and resistivity.

use std::f64::consts::TAU;

use super::{CONSERVED, Symbols, assert_below, drift, with};
use crate::support::{SKEW, Sandbox, largest_difference};

/// Fields that depend on x alone do not interact.
const MODES: &str = r#"{
  "grid": { "nx": 20, "ny": 6 },
  "physics": { "de": 0.2 },
  "initial": { "A": "cos(3 * x)", "phi": "cos(2 * x)" },
  "time": { "end": 1, "dt": 0.1 },
  "output": { "probes": { "origin": [0, 0] } }
}"#;

#[test]
fn dissipated_energy_closes_the_budget() {
    for (ranks, settings) in [
        (1, "physics.viscosity=0.02 physics.resistivity=0.05"),
        (3, "physics.viscosity=0.02 physics.resistivity=0.05 scheme.space_order=6"),
        (1, "physics.viscosity=0.02 physics.resistivity=0.05 scheme.form=arakawa"),
        (1, "physics.resistivity=0.05 physics.hold_equilibrium=true"),
        (1, "physics.viscosity=1e3 physics.resistivity=1e3"),
        (1, "physics.viscosity=1e6 physics.resistivity=1e6 physics.de=0"),
        (1, "physics.viscosity=1e3 physics.resistivity=1e-3 physics.de=0 grid.nx=128"),
        (1, "physics.resistivity=1e3 physics.hold_equilibrium=true physics.de=0"),
    ] {
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(ranks, "run", &with("case.json", settings));
        let (energy, lost) = (run.column("energy"), run.column("dissipated_energy"));
        let total: Vec<f64> = energy.iter().zip(lost).map(|(energy, lost)| energy + lost).collect();
        assert!(drift(&energy) > 1e-6 * energy[0], "nothing dissipates with {settings}");
        assert_below(drift(&total), CONSERVED * energy[0], settings);
    }
}

#[test]
fn a_fourier_mode_decays_at_its_discrete_rate() {
    for (order, mu, eta) in [(2, 0.1, 0.03), (4, 0.02, 0.2), (6, 40.0, 70.0)] {
        let settings =
            format!("scheme.space_order={order} physics.viscosity={mu} physics.resistivity={eta}");
        let sandbox = Sandbox::with_case(MODES);
        let run = sandbox.run(1, "run", &with("case.json", &settings));
        let laplacian = |k| Symbols::new(order, k, TAU / 20.0).staggered.powi(2);
        let per_step = |rate: f64| (1.0 - 0.05 * rate) / (1.0 + 0.05 * rate);

        let field = per_step(eta * laplacian(3.0) / (1.0 + 0.2 * 0.2 * laplacian(3.0)));
        let exact: Vec<f64> = (0..=10).map(|step| field.powi(step)).collect();
        assert_below(largest_difference(&run.column("A_origin"), &exact), 1e-12, &settings);

        let flow = per_step(mu * laplacian(2.0));
        assert_below((run.last("phi")[0] - flow.powi(10)).abs(), 1e-12, &settings);
    }
}

#[test]
fn a_held_equilibrium_does_not_diffuse() {
    let settings = "physics.resistivity=5 physics.hold_equilibrium=true";
    let sandbox = Sandbox::with_case(MODES);
    let run = sandbox.run(1, "run", &with("case.json", settings));
    assert_below(drift(&run.column("A_origin")), 1e-14, "A");
}

/// Round-off from the first steps must not stall the last, whose fields are far smaller.
#[test]
fn a_flow_decays_to_nothing() {
    let settings = "physics.viscosity=1 physics.resistivity=1 initial.mean_V=null \
        initial.mean_B=null time.end=40 output.snapshot_every=null solver.method=chebyshev";
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", &with("case.json", settings));
    let (energy, lost) = (run.column("energy"), run.column("dissipated_energy"));
    assert_below(energy.last().unwrap() / energy[0], 1e-25, "energy left");
    assert_below((lost.last().unwrap() / energy[0] - 1.0).abs(), CONSERVED, "budget");
}
