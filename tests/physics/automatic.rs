//! Automatic steps, on problems whose error is easy to overlook.

use super::{assert_below, drift, largest_magnitude, with};
use crate::support::{Run, Sandbox, dataset, largest_difference};

const EXPLICIT: &str = "scheme.integrator=explicit";

fn count(run: &Run, key: &str) -> f64 {
    run.summary()[key].as_f64().unwrap()
}

/// A uniform flow along a sheet cannot change its growth rate, but it hides the mode's energy.
#[test]
fn a_drifting_sheet_tears_at_the_rate_of_one_at_rest() {
    let settings = "grid.nx=64 grid.ny=8 physics.resistivity=1e-3 initial.mean_V=[0,0.05] \
                    time.dt=auto time.end=700 output.snapshot_every=100";
    let sandbox = Sandbox::new();
    let snapshots = sandbox.run(1, "run", &with("harris", settings)).snapshots();
    let [early, late] = [5, 7].map(|number| {
        let on_sheet = dataset(&snapshots[number], "Bx").into_iter().skip(32).step_by(64);
        on_sheet.map(|bx| bx * bx).sum::<f64>().sqrt()
    });
    assert_below(((late / early).ln() / 200.0 / 1.31229e-2 - 1.0).abs(), 5e-3, "growth rate");
}

#[test]
fn the_waves_on_a_stable_sheet_mix_as_they_do_with_short_steps() {
    let sandbox = Sandbox::with_case(
        r#"{
      "grid": { "nx": 48, "ny": 16, "x": [-6, 6], "y": [0, "pi"], "x_boundary": "walls" },
      "physics": { "resistivity": 0.001, "viscosity": 0.001, "equilibrium": "-ln(cosh(x))" },
      "initial": { "A": "-ln(cosh(x))", "phi": "1e-5 * sin(pi * x / 6) * cos(2 * y)" },
      "scheme": { "space_order": 6 },
      "time": { "end": 100, "dt": "auto" }
    }"#,
    );
    let left = |out, settings: &str| {
        let energy = sandbox.run(1, out, &with("case.json", settings)).column("kinetic_energy");
        energy[energy.len() - 1] / energy[0]
    };
    let exact = left("exact", &format!("{EXPLICIT} time.dt=0.05"));
    assert_below((left("auto", "") - exact).abs(), 0.01, "the kinetic energy that is left");
}

/// The shear grows all the time, and changes far more in a step than the mode on it does.
#[test]
fn a_small_mode_on_a_forced_shear_is_followed_along_either_axis() {
    let sandbox = Sandbox::with_case(
        r#"{
      "physics": { "viscosity": 0.01 }, "scheme": { "space_order": 6 },
      "time": { "end": 60, "dt": "auto" }
    }"#,
    );
    let along_x =
        "grid={nx:16,ny:32} grid.x=[0,4*pi] initial.phi=1e-8*cos(x/2) forcing.phi=0.03*cos(y)";
    let along_y =
        "grid={nx:32,ny:16} grid.y=[0,4*pi] initial.phi=-1e-8*cos(y/2) forcing.phi=-0.03*cos(x)";
    let mode = |shear: &str, across: &str, settings: &str| {
        let arguments = with("case.json --overwrite", &format!("{shear} {settings}"));
        let run = sandbox.run(1, "run", &arguments);
        (run.last(across).iter().map(|v| v * v).sum::<f64>().sqrt(), count(&run, "steps"))
    };
    let (exact, _) = mode(along_x, "Vy", &format!("{EXPLICIT} time.dt=0.05"));
    for integrator in ["", EXPLICIT] {
        let (of_x, steps_x) = mode(along_x, "Vy", integrator);
        let (of_y, steps_y) = mode(along_y, "Vx", integrator);
        assert_below((of_x / exact - 1.0).abs(), 1e-2, integrator);
        assert_below((of_y / exact - 1.0).abs(), 1e-2, integrator);
        assert_below((steps_x / steps_y - 1.0).abs(), 0.1, "the ratio of the steps");
    }
}

/// With a loose tolerance, only the test beside the change keeps the iteration going for the mode.
#[test]
fn the_iteration_converges_for_a_small_mode_along_either_axis() {
    let sandbox = Sandbox::with_case(
        r#"{ "grid": { "nx": 16, "ny": 16 }, "physics": { "drag": 0.1 }, "time": { "end": 4, "dt": 0.5 } }"#,
    );
    for (phi, across) in [("cos(y)+1e-9*cos(2*x)", "Vy"), ("cos(x)+1e-9*cos(2*y)", "Vx")] {
        let [loose, tight] = ["1e-8", "1e-15"].map(|tolerance| {
            let settings = format!("initial.phi={phi} solver.tolerance={tolerance}");
            sandbox.run(1, "run", &with("case.json --overwrite", &settings)).last(across)
        });
        assert_below(largest_difference(&loose, &tight) / largest_magnitude(&tight), 1e-4, phi);
    }
}

const AT_REST: &str = r#"{
  "grid": { "nx": 32, "ny": 32 }, "initial": { "phi": 0 }, "scheme": { "space_order": 6 },
  "time": { "end": 200, "dt": "auto" }
}"#;

/// The curl rises to 1, or to its steady value beyond that of a weaker force, and never passes it.
#[test]
fn a_force_that_starts_late_leaves_no_ringing() {
    let sandbox = Sandbox::with_case(AT_REST);
    for (ranks, column, settings) in [
        (2, "max_omega", "physics.viscosity=1 forcing.phi=step(t-50.2)*cos(4*x)"),
        (1, "max_J", "physics.resistivity=1 forcing.A=step(t-120.9)*cos(4*y)"),
        (1, "max_omega", "physics.viscosity=1 forcing.phi=(1+step(t-77.7))/2*cos(4*y)"),
    ] {
        let run = sandbox.run(ranks, "run", &with("case.json --overwrite", settings));
        assert_below((largest_magnitude(&run.column(column)) - 1.0).abs(), 2e-3, settings);
        assert!((1.0..=30.0).contains(&count(&run, "repeated_steps")), "{}", run.summary());
        assert_below(count(&run, "steps"), 1500.0, "steps");
        assert_eq!(count(&run, "steps") + 1.0, run.column("step").len() as f64);
    }
}

/// Nothing else acts, so φ tells for how long the force has.
#[test]
fn an_explicit_step_finds_the_start_of_a_force_wherever_it_falls() {
    let sandbox = Sandbox::with_case(AT_REST);
    for start in [198.1, 198.35, 198.6, 198.85] {
        let settings =
            format!("{EXPLICIT} initial.phi=1e-3*cos(x) forcing.phi=1e-3*step(t-{start})*cos(x)");
        let run = sandbox.run(1, "run", &with("case.json --overwrite", &settings));
        assert_below((1e3 * run.last("phi")[0] - (201.0 - start)).abs(), 2e-3, &settings);
        assert!(count(&run, "repeated_steps") > 0.0);
    }
}

#[test]
fn a_run_with_repeated_steps_resumes_bit_for_bit() {
    let sandbox = Sandbox::with_case(AT_REST);
    let settings = "grid.ny=4 physics.viscosity=1 forcing.phi=step(t-50.2)*cos(4*x) time.end=52 \
                    time.dt_max=1";
    let case = with("case.json --resume", settings);
    let whole = sandbox.run(1, "whole", &case);
    sandbox.run(1, "parts", &with(&case, "time.stop_when=time>49 output.snapshot_every=null"));
    for _ in 0..12 {
        sandbox.expect(75, 1, &format!("{case} --out parts --wall-time 0"));
    }
    let parts = sandbox.run(1, "parts", &case);
    assert_eq!(parts.text("history.csv"), whole.text("history.csv"));
    assert_eq!(count(&parts, "repeated_steps"), count(&whole, "repeated_steps"));
}

/// Laminar Kolmogorov flow from rest, whose energy on this grid is π² / K², with K = 2 sin(h/2) / h.
#[test]
fn a_state_that_has_stopped_changing_keeps_its_step() {
    let sandbox = Sandbox::with_case(
        r#"{
      "grid": { "nx": 16, "ny": 16 }, "physics": { "viscosity": 0.1 },
      "forcing": { "phi": "0.1 * cos(x)" }, "scheme": { "integrator": "explicit" },
      "time": { "end": 1000, "dt": "auto", "stop_when": "step > 7000" }
    }"#,
    );
    for (settings, energy) in [
        ("", Some(9.99742)),
        ("initial.phi=1e-3*sin(x+2*y)", Some(9.99742)),
        ("scheme.integrator=variational time.dt_max=0.5", Some(9.99742)),
        ("physics.hyperviscosity=0.01 scheme.space_order=6 scheme.advection_order=10", None),
        ("forcing.A=0.1*cos(x+y) physics.resistivity=0.2 scheme.space_order=6", None),
    ] {
        let run = sandbox.run(1, "run", &with("case.json --overwrite", settings));
        assert_eq!(count(&run, "time"), 1000.0, "{settings}");
        let steps = run.column("dt");
        let late = &steps[steps.len() / 2..];
        assert_below(drift(late) / late[0], 0.02, settings);
        if let Some(energy) = energy {
            assert_below(
                (run.column("kinetic_energy").last().unwrap() - energy).abs(),
                1e-5,
                settings,
            );
            assert_below(count(&run, "steps"), 2100.0, settings);
        }
    }
}

/// A shear layer in a fast uniform flow, seeded with its mode. That has eight cells along y.
const TRAVELLING_MODE: &str = r#"{
  "grid": {
    "nx": 96, "ny": 8, "x": [-15, 15], "y": [0, "2 * pi / 0.4446"],
    "x_boundary": "walls", "x_spacing": "sqrt(1 + x^2)"
  },
  "initial": { "Vy": "tanh(x)", "mean_V": [0, 3], "mode": { "amplitude": 1e-8 } },
  "scheme": { "space_order": 6 },
  "time": { "end": 20, "dt": "auto" },
  "output": { "snapshot_every": 10 }
}"#;

#[test]
fn a_mode_that_travels_over_few_cells_grows_at_its_eigenvalue() {
    let sandbox = Sandbox::with_case(TRAVELLING_MODE);
    for (settings, rate) in
        [("", 0.189448), (EXPLICIT, 0.189448), ("scheme.space_order=2", 0.17452)]
    {
        let arguments = with("case.json --out run --overwrite", settings);
        let printed = sandbox.expect(0, 1, &arguments);
        assert!(!printed.stderr.contains("warning"), "{}", printed.stderr);
        let snapshots = sandbox.folder("run").snapshots();
        let [early, late] =
            [1, 2].map(|k| dataset(&snapshots[k], "Vx").iter().map(|v| v * v).sum::<f64>().sqrt());
        // The accuracy is relative to the mode's whole change, at the frequency 1.33.
        assert_below(((late / early).ln() / 10.0 - rate).abs(), 1e-3 * 1.33, settings);
    }
}

#[test]
fn a_floor_that_overrules_the_accuracy_is_named() {
    const MISSED: &str = "the steps miss time.accuracy";
    let sandbox = Sandbox::with_case(TRAVELLING_MODE);
    sandbox.expect(0, 2, &with("case.json", "time.dt_min=0.3")).says(MISSED).says("time.dt_min");

    // These waves are too weak for a warning of the resolution. The short one makes the error.
    let ripples = "grid={nx:4,ny:64} initial={mean_V:[0,1]} scheme.space_order=2 time.end=4 \
                   initial.A=1e-12*(cos(y)+0.05*cos(14*y))";
    let arguments = with("case.json --overwrite", ripples);
    sandbox.expect(0, 1, &arguments).says(MISSED).says("ripples").says("warning");
}
