//! What a run writes, and when.

use std::f64::consts::{PI, TAU};

use crate::support::{SKEW, Sandbox, attribute, largest_difference};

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
    let (hx, hy) = (TAU / 21.0, TAU / 12.0);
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
    let (x, y) = (run.last("x"), run.last("y"));
    assert_eq!((x.len(), y.len(), x[1], y[0]), (21, 12, hx, -PI));
    assert_eq!((run.last("x_half")[0], run.last("y_half")[0]), (hx / 2.0, -PI + hy / 2.0));
    for (name, at) in exact {
        let expected: Vec<f64> = y.iter().flat_map(|&y| x.iter().map(move |&x| at(x, y))).collect();
        assert!(largest_difference(&run.last(name), &expected) < 1e-13, "{name}");
    }
    let [snapshot] = &run.snapshots()[..] else { panic!("the first state is the last") };
    assert_eq!(attribute(snapshot, "mean_V"), [0.1, 0.2]);
    assert_eq!(attribute(snapshot, "mean_B"), [0.3, -0.1]);
    assert_eq!(attribute(snapshot, "format_version"), [2.0]);
}

#[test]
fn the_history_and_the_summary_tell_one_story() {
    let sandbox = Sandbox::with_case(SKEW);
    let every_step = sandbox.run(1, "all", "case.json --set physics.viscosity=0.05");
    let header = "step,time,dt,iterations,energy,kinetic_energy,magnetic_energy,cross_helicity,\
                  magnetic_helicity,dissipated_energy,max_div_V,max_div_B,max_J,A_p,\
                  grid_scale_x,grid_scale_y,thermal_energy,injected_energy,projected_energy,\
                  omega_squared,J_squared,A_squared,max_omega,J_p";
    assert_eq!(every_step.text("history.csv").lines().next(), Some(header));
    let summary = every_step.summary();
    assert_eq!((&summary["status"], &summary["steps"]), (&"finished".into(), &10.into()));
    let (energy, dissipated) =
        (every_step.column("energy"), every_step.column("dissipated_energy"));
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
    let names = hdf5_metno::File::open(&run.snapshots()[1]).unwrap().member_names().unwrap();
    assert_eq!(names, ["J", "Vy", "time", "x", "x_half", "y", "y_half"]);
    assert_eq!(run.text("snapshots.xdmf").matches("<Attribute").count(), 2 * 3);
}

#[test]
fn xarray_opens_a_snapshot_with_its_coordinates() {
    let sandbox = Sandbox::with_case(SKEW);
    if sandbox.can("/usr/bin/python3 -c 'import xarray, netCDF4'", "python3-xarray and netCDF4") {
        sandbox.run(2, "run", "case.json");
        let script = "import xarray; d = xarray.open_dataset('run/snapshots/000002.h5'); \
                      print(d.A.dims, d.Bx.dims, d.Vy.dims, d.P.dims, d.A.shape, float(d.time), float(d.y[6]))";
        let printed = sandbox.shell(0, &format!("/usr/bin/python3 -c \"{script}\""));
        let expected =
            "('y', 'x') ('y_half', 'x') ('y', 'x_half') ('y_half', 'x_half') (12, 21) 0.5 0.0";
        assert_eq!(printed.stdout.trim(), expected);
    }
}

#[test]
fn paraview_reads_the_series_the_right_way_round() {
    let sandbox = Sandbox::with_case(SKEW);
    let find = "/usr/bin/python3 -c \"import importlib.util as u; assert u.find_spec('paraview')\"";
    if sandbox.can(find, "python3-paraview") {
        let run = sandbox.run(1, "run", "case.json");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/read_with_paraview.py");
        let printed = sandbox.shell(0, &format!("/usr/bin/python3 '{script}' run/snapshots.xdmf"));
        let (x, y, j) = (run.last("x"), run.last("y"), run.last("J"));
        let points = (0..j.len()).flat_map(|at| [x[at % 21], y[at / 21], 0.0, j[at]]);
        let expected: Vec<f64> = [0.0, 0.25, 0.5].into_iter().chain(points).collect();
        assert_eq!(printed.stdout.lines().count(), 2);
        for line in printed.stdout.lines() {
            let read: Vec<f64> = serde_json::from_str(line).unwrap();
            assert!(largest_difference(&read, &expected) < 1e-14);
        }
    }
}
