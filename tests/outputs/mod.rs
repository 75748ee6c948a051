//! What a run writes, and when.

mod conditions;
mod grids;
mod readers;

use std::f64::consts::{PI, TAU};

use crate::support::{SKEW, Sandbox, attribute, dataset, largest_difference};

/// Between walls, on cells that widen from left to right: x = 2^(i/6) − 1.
pub const STRETCHED: &str = r#"{
  "grid": { "nx": 12, "ny": 8, "x": [0, 3], "x_boundary": "walls", "x_spacing": "1 + x" },
  "physics": { "resistivity": 0.01, "hold_equilibrium": true },
  "initial": { "A": "sin(pi * x / 3) * (1 + 0.3 * cos(y))", "phi": "0.2 * sin(pi * x / 3) * sin(y + 1)" },
  "time": { "end": 0.5, "dt": 0.05 },
  "output": { "snapshot_every": 0.25, "probes": { "p": [1, 2] } }
}"#;

#[test]
fn output_times_are_hit_exactly_and_once() {
    let times = "--set time.end=3 --set time.dt=0.1 --set output.snapshot_every=0.3";
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", &format!("case.json {times}"));
    assert_eq!(run.column("time"), (0..=30).map(|n| f64::from(n) / 10.0).collect::<Vec<_>>());
    assert_eq!(run.column("dt")[1..], [0.1; 30]);
    let written: Vec<f64> = run.snapshots().iter().map(|file| attribute(file, "time")[0]).collect();
    assert_eq!(written, [0.0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3.0]);
}

#[test]
fn a_snapshot_has_each_field_on_its_own_points() {
    let sandbox = Sandbox::with_case(SKEW);
    let simple = "--set initial.A=cos(x)+sin(2*y) --set initial.phi=sin(x)+cos(y) --set time.end=0";
    let run = sandbox.run(2, "run", &format!("case.json {simple}"));
    let hx = TAU / 21.0;
    let hy = TAU / 12.0;
    // What a difference across one cell makes of the wave numbers 1 along x, and 1 and 2 along y.
    let [kx, ky, k2y] =
        [(1.0, hx), (1.0, hy), (2.0, hy)].map(|(k, h)| (k * h / 2.0).sin() * 2.0 / h);
    let [inertia_x, inertia_y] = [kx, k2y].map(|k| 1.0 + 0.04 * k * k);
    type Exact<'a> = &'a dyn Fn(f64, f64) -> f64;
    let exact: [(&str, Exact); 11] = [
        ("A", &|x, y| x.cos() + (2.0 * y).sin()),
        ("Abar", &|x, y| inertia_x * x.cos() + inertia_y * (2.0 * y).sin()),
        ("J", &|x, y| kx * kx * x.cos() + k2y * k2y * (2.0 * y).sin()),
        ("phi", &|x, y| x.sin() + y.cos()),
        ("omega", &|x, y| kx * kx * x.sin() + ky * ky * y.cos()),
        ("Vx", &|_, y| 0.1 - ky * (y + hy / 2.0).sin()),
        ("Vy", &|x, _| 0.2 - kx * (x + hx / 2.0).cos()),
        ("Bx", &|_, y| 0.3 + k2y * (2.0 * y + hy).cos()),
        ("By", &|x, _| -0.1 + kx * (x + hx / 2.0).sin()),
        ("Bbarx", &|_, y| 0.3 + inertia_y * k2y * (2.0 * y + hy).cos()),
        ("Bbary", &|x, _| -0.1 + inertia_x * kx * (x + hx / 2.0).sin()),
    ];
    let x = run.last("x");
    let y = run.last("y");
    assert_eq!((x.len(), y.len(), x[1], y[0]), (21, 12, hx, -PI));
    assert_eq!((run.last("x_half")[0], run.last("y_half")[0]), (hx / 2.0, -PI + hy / 2.0));
    for (name, at) in exact {
        let expected: Vec<f64> = y.iter().flat_map(|&y| x.iter().map(move |&x| at(x, y))).collect();
        assert!(largest_difference(&run.last(name), &expected) < 1e-13, "{name}");
    }
    let [snapshot] = &run.snapshots()[..] else { panic!("the first state is the last") };
    assert_eq!(attribute(snapshot, "mean_V"), [0.1, 0.2]);
    assert_eq!(attribute(snapshot, "mean_B"), [0.3, -0.1]);
    assert_eq!(attribute(snapshot, "format_version"), [3.0]);
}

#[test]
fn the_history_and_the_summary_tell_one_story() {
    let sandbox = Sandbox::with_case(SKEW);
    let every_step = sandbox.run(1, "all", "case.json --set physics.viscosity=0.05");
    let header = "step,time,dt,iterations,energy,kinetic_energy,magnetic_energy,cross_helicity,\
                  magnetic_helicity,dissipated_energy,max_div_V,max_div_B,max_J,A_p,\
                  grid_scale_x,grid_scale_y,thermal_energy,injected_energy,projected_energy,\
                  omega_squared,J_squared,A_squared,max_omega,J_p,nx,ny";
    assert_eq!(every_step.text("history.csv").lines().next(), Some(header));
    let summary = every_step.summary();
    assert_eq!((&summary["status"], &summary["steps"]), (&"finished".into(), &10.into()));
    let energy = every_step.column("energy");
    let dissipated = every_step.column("dissipated_energy");
    let errors = energy.iter().zip(&dissipated).map(|(e, d)| (e + d - energy[0]).abs() / energy[0]);
    assert_eq!(summary["energy_error"], errors.fold(0.0, f64::max));
    assert!(dissipated[10] > 1e-3 * energy[0] && summary["energy_error"].as_f64() < Some(1e-12));

    let sparse = sandbox.run(1, "some", "all/case.json --set output.history_every=0.25");
    let iterations = every_step.column("iterations");
    assert_eq!(sparse.column("step"), [0.0, 5.0, 10.0]);
    let between_rows = [&iterations[1..6], &iterations[6..]].map(|steps| steps.iter().sum::<f64>());
    assert_eq!(sparse.column("iterations")[1..], between_rows);
    assert_eq!(summary["iterations"].as_f64(), Some(iterations.iter().sum()));
}

#[test]
fn the_resolved_case_repeats_the_run() {
    let sandbox = Sandbox::with_case(SKEW);
    let first = sandbox.run(1, "first", "case.json --set scheme.form=arakawa");
    sandbox.run(1, "second", "first/case.json").assert_same_as(&first);
    assert!(first.column("abar_squared")[10] > 0.0);
}

#[test]
fn only_the_chosen_fields_are_written() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(2, "run", r#"case.json --set output.fields=["J","Vy"]"#);
    let mut names = hdf5_metno::File::open(&run.snapshots()[1]).unwrap().member_names().unwrap();
    names.sort();
    assert_eq!(names, ["J", "Vy", "time", "x", "x_half", "y", "y_half"]);
    assert_eq!(run.text("snapshots.xdmf").matches("<Attribute").count(), 2 * 3);
}

#[test]
fn the_integrals_and_probes_are_those_of_the_snapshot() {
    let sandbox = Sandbox::with_case(SKEW);
    let probes = r#"--set output.probes={"o":[0,0],"v":["2*pi/3","pi/2"]}"#;
    let run = sandbox.run(2, "run", &format!("case.json {probes}"));
    let integral = |name| run.last(name).iter().map(|f| f * f).sum::<f64>() * TAU * TAU / 252.0;
    for (column, expected) in [
        ("omega_squared", integral("omega")),
        ("J_squared", integral("J")),
        ("A_squared", integral("A")),
        ("max_omega", largest_difference(&run.last("omega"), &[0.0; 252])),
        ("J_o", run.last("J")[6 * 21]),
        ("J_v", run.last("J")[9 * 21 + 7]),
    ] {
        assert!((run.column(column)[10] / expected - 1.0).abs() < 1e-13, "{column}");
    }
}

#[test]
fn the_energy_error_of_a_run_from_rest_is_relative_to_what_it_was_given() {
    let case = r#"{"grid": {"nx": 16, "ny": 16}, "physics": {"viscosity": 0.1},
                   "initial": {}, "time": {"end": 1, "dt": 0.1}, "parameters": {"force": 1},
                   "forcing": {"phi": "force * (sin(x) * sin(y) + cos(2 * x))"}}"#;
    let sandbox = Sandbox::with_case(case);
    for force in ["1", "1e-6"] {
        let run = sandbox.run(1, force, &format!("case.json --set parameters.force={force}"));
        let [energy, dissipated, injected] =
            ["energy", "dissipated_energy", "injected_energy"].map(|name| run.column(name));
        let budget: Vec<f64> = energy.iter().zip(dissipated).map(|(e, d)| e + d).collect();
        let expected = largest_difference(&budget, &injected) / injected[10];
        let error = run.summary()["energy_error"].as_f64().unwrap();
        assert!(error < 1e-12 && (error - expected).abs() <= 1e-9 * expected, "{error} {expected}");
    }
}

#[test]
fn every_snapshot_of_a_held_run_has_the_held_current() {
    let sandbox = Sandbox::with_case(SKEW);
    let held = "case.json --set physics.resistivity=0.1 --set physics.hold_equilibrium=true";
    let initial = dataset(&sandbox.run(1, "all", held).snapshots()[0], "J");
    let run = sandbox.run(1, "few", &format!(r#"{held} --set output.fields=["A"]"#));
    assert_eq!(run.last("held_J"), initial);
}
