//! `physics.hold_flow`.

use super::{CONSERVED, Symbols, assert_below, with};
use crate::reports::assert_near;
use crate::support::{Sandbox, dataset, largest_difference};

const SHEAR: &str = r#"{
  "grid": { "nx": 48, "ny": 16 },
  "physics": { "hold_flow": true, "viscosity": 0.05, "hyperviscosity": 0.01 },
  "initial": { "phi": "cos(x) + 0.2 * sin(2 * x)" },
  "scheme": { "space_order": 6 },
  "time": { "end": 1, "dt": 0.04 }
}"#;

#[test]
fn a_held_shear_stays_under_all_damping() {
    for (ranks, settings) in [
        (1, "physics.drag=0.5"),
        (2, "scheme.integrator=explicit"),
        (1, "scheme.integrator=explicit time.dt=auto physics.drag=0.5"),
        (1, "scheme.integrator=explicit physics.hyperviscosity=0 physics.de=0.1"),
        (2, "grid.x_boundary=walls grid.x_spacing=2+cos(x) initial.phi=sin(x/2)+0.3*x"),
    ] {
        let sandbox = Sandbox::with_case(SHEAR);
        let run = sandbox.run(ranks, "run", &with("case.json", settings));
        let start = dataset(&run.snapshots()[0], "Vy");
        assert_below(largest_difference(&run.last("Vy"), &start), 1e-11, settings);
    }
}

/// Unheld, it would lose 40%. The changes of grid cost it a little.
#[test]
fn it_is_carried_to_each_size_of_a_growing_grid() {
    let sandbox = Sandbox::with_case(SHEAR);
    let run =
        sandbox.run(1, "run", &with("case.json", "physics.drag=0.5 grid.adapt=true grid.nx=96"));
    assert!(run.column("nx")[0] < 96.0);
    let start = dataset(&run.snapshots()[0], "Vy");
    assert_below(largest_difference(&run.last("Vy"), &start), 1e-5, "Vy");
}

/// A force drives the flow beyond what is held. Damping then acts on the difference, so the flow
/// settles at φ0 + f / (μ K), and the energy that holding supplies is in the budget.
#[test]
fn damping_acts_on_what_differs_from_it() {
    let square = Symbols::new(6, 1.0, std::f64::consts::TAU / 48.0).staggered.powi(2);
    for integrator in ["variational", "explicit"] {
        let settings = format!(
            "scheme.integrator={integrator} initial.phi=cos(x) forcing.phi=0.1*cos(x) grid.ny=1 \
             physics.hyperviscosity=0 time.end=300 time.dt=0.1"
        );
        let sandbox = Sandbox::with_case(SHEAR);
        let run = sandbox.run(1, "run", &with("case.json", &settings));
        assert_near(run.last("phi")[0], 1.0 + 0.1 / (0.05 * square), 1e-6);
        assert_below(run.summary()["energy_error"].as_f64().unwrap(), CONSERVED, integrator);
    }
}

/// Without it, viscosity halves the shear, and the mode ends up growing twice as fast.
#[test]
fn tearing_in_a_held_shear_grows_at_its_eigenvalue() {
    let case = r#"{
      "grid": { "nx": 128, "ny": 16, "x": [-10, 10], "y": [0, "4 * pi"], "x_boundary": "walls",
                "x_spacing": "sqrt(0.5^2 + x^2)" },
      "physics": { "resistivity": 1e-3, "viscosity": 1e-3, "hold_equilibrium": true, "hold_flow": true },
      "initial": { "By": "tanh(x)", "Vy": "0.75 * tanh(x)", "mode": { "amplitude": 1e-7 } },
      "scheme": { "space_order": 6 },
      "time": { "end": 1000, "dt": "auto" },
      "output": { "snapshot_every": 500 }
    }"#;
    let sandbox = Sandbox::with_case(case);
    let run = sandbox.run(1, "run", "case.json");
    let size = |k: usize| super::largest_magnitude(&dataset(&run.snapshots()[k], "Bx"));
    assert_near((size(2) / size(1)).ln() / 500.0, 0.005227, 2e-3);
}

#[test]
fn picards_iteration_refuses_it() {
    let settings = "solver.method=picard scheme.space_order=2 physics.hyperviscosity=0";
    Sandbox::with_case(SHEAR).expect(2, 1, &with("case.json", settings)).says("physics.hold_flow");
}
