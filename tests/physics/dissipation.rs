//! Drag, diffusion and hyperdiffusion, and the budget of energy.

use std::f64::consts::TAU;

use super::{CONSERVED, EVERY_TERM, Symbols, assert_below, drift, with};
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
        let energy = run.column("energy");
        let lost = run.column("dissipated_energy");
        let total: Vec<f64> = energy.iter().zip(lost).map(|(energy, lost)| energy + lost).collect();
        assert!(drift(&energy) > 1e-6 * energy[0], "nothing dissipates with {settings}");
        assert_below(drift(&total), CONSERVED * energy[0], settings);
    }
}

#[test]
fn the_budget_closes_with_every_term_on() {
    let forced = r#"forcing.A=sin(3*t)*sin(x)*cos(y) forcing.phi=sin(x)*cos(y+1)
        forcing.random_V={"rms":1,"k":[1,3],"correlation_time":0.2}"#;
    let shaped = "initial.mean_V=[0,0.2] initial.mean_B=[0,0.1] grid.x_spacing=1+0.3*cos(x) \
        grid.x_boundary=walls initial.A=sin(x)*(1+0.3*cos(y)) initial.phi=sin(2*x)*sin(y)";
    for (ranks, settings) in [
        (1, "scheme.space_order=2"),
        (3, "scheme.space_order=6 scheme.form=arakawa time.dt=auto"),
        (1, "physics.hyperviscosity=1e3 physics.hyperresistivity=1e2 physics.drag=1e4"),
        (3, &format!("scheme.space_order=4 {shaped}")),
        (3, "scheme.space_order=6 scheme.integrator=explicit time.dt=auto"),
        (2, &format!("scheme.integrator=explicit time.dt=auto physics.de=0 {shaped}")),
        #[cfg(feature = "petsc")]
        (3, &format!("solver.method=newton {shaped}")),
    ] {
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(
            ranks,
            "run",
            &with("case.json", &format!("{EVERY_TERM} {forced} {settings}")),
        );
        let [energy, lost, gained] =
            ["energy", "dissipated_energy", "injected_energy"].map(|it| run.column(it));
        let total: Vec<f64> =
            (0..energy.len()).map(|row| energy[row] + lost[row] - gained[row]).collect();
        assert!(drift(&lost).min(drift(&gained)) > 1e-6 * energy[0], "{settings}");
        assert_below(drift(&total), CONSERVED * energy[0], settings);
    }
}

#[test]
fn a_fourier_mode_decays_at_its_discrete_rate() {
    for (order, [drag, mu, mu2], [eta, eta2]) in [
        (2, [0.0, 0.1, 0.0], [0.03, 0.0]),
        (4, [0.7, 0.0, 0.0], [0.0, 0.02]),
        (6, [0.0, 0.0, 0.05], [0.2, 0.01]),
        (6, [0.0, 40.0, 0.0], [70.0, 0.0]),
        (4, [3.0, 1.0, 20.0], [1.0, 30.0]),
    ] {
        let settings = format!(
            "scheme.space_order={order} physics.drag={drag} physics.viscosity={mu} \
             physics.hyperviscosity={mu2} physics.resistivity={eta} physics.hyperresistivity={eta2}"
        );
        let sandbox = Sandbox::with_case(MODES);
        let run = sandbox.run(1, "run", &with("case.json", &settings));
        let [of_flow, of_field] =
            [2.0, 3.0].map(|k| Symbols::new(order, k, TAU / 20.0).staggered.powi(2));
        let per_step = |rate: f64| (1.0 - 0.05 * rate) / (1.0 + 0.05 * rate);

        let field = per_step((eta + eta2 * of_field) * of_field / (1.0 + 0.2 * 0.2 * of_field));
        let exact: Vec<f64> = (0..=10).map(|step| field.powi(step)).collect();
        assert_below(largest_difference(&run.column("A_origin"), &exact), 1e-12, &settings);

        let flow = per_step(drag + (mu + mu2 * of_flow) * of_flow);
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
    let energy = run.column("energy");
    let lost = run.column("dissipated_energy");
    assert_below(energy.last().unwrap() / energy[0], 1e-25, "energy left");
    assert_below((lost.last().unwrap() / energy[0] - 1.0).abs(), CONSERVED, "budget");
}
