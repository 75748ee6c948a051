//! `grid.adapt`, against the same case on its finest grid.

use super::{EVERY_TERM, SKEW_HELICITY_RATE, assert_below, drift, largest_magnitude, with};
use crate::support::{Run, SKEW, Sandbox, largest_difference};

const VORTEX: &str = r#"{
  "grid": { "nx": 120, "ny": 120, "adapt": true },
  "physics": { "viscosity": 0.01, "resistivity": 0.01 },
  "initial": { "A": "cos(x) + cos(2 * y) / 2", "phi": "cos(x) + cos(y)" },
  "scheme": { "space_order": 6, "integrator": "explicit" },
  "time": { "end": 0.6, "dt": "auto" },
  "output": { "snapshot_every": 0.2, "probes": { "p": [1, 2] } }
}"#;

fn run(sandbox: &Sandbox, ranks: usize, out: &str, settings: &str) -> Run {
    sandbox.run(ranks, out, &with("case.json --overwrite", settings))
}

/// The runs on a growing grid and on the finest. J and ω of the first are within 1e-3 of the
/// second's.
#[track_caller]
fn compare(sandbox: &Sandbox, ranks: usize, settings: &str) -> [Run; 2] {
    let growing = run(sandbox, ranks, "growing", &format!("{settings} grid.adapt=true"));
    let fixed = run(sandbox, 1, "fixed", &format!("{settings} grid.adapt=false"));
    for name in ["J", "omega"] {
        let limit = 1e-3 * largest_magnitude(&fixed.last(name));
        let difference = largest_difference(&growing.last(name), &fixed.last(name));
        assert_below(difference, limit, &format!("{name} with {settings}"));
    }
    assert_below(growing.summary()["energy_error"].as_f64().unwrap(), 1e-12, settings);
    [growing, fixed]
}

/// The cells of the first and the last step.
fn cells(run: &Run, axis: &str) -> [f64; 2] {
    let cells = run.column(axis);
    assert!(cells.is_sorted(), "{axis} has shrunk");
    [cells[0], cells[cells.len() - 1]]
}

#[test]
fn the_vortex_grows_its_grid_and_loses_nothing() {
    let sandbox = Sandbox::with_case(VORTEX);
    let [growing, fixed] = compare(&sandbox, 1, "");
    for axis in ["nx", "ny"] {
        let [first, last] = cells(&growing, axis);
        assert!(first <= 32.0 && last >= 48.0, "{axis}: {first} to {last}");
        assert_eq!(cells(&fixed, axis), [120.0; 2]);
    }
    assert_below((growing.column("energy")[0] / fixed.column("energy")[0] - 1.0).abs(), 1e-14, "E");
    // Snapshots are on the case's grid from the first on, with every field. P needs equal steps.
    let [growing, fixed] = compare(&sandbox, 1, "time.dt=0.01");
    for (ours, theirs) in growing.snapshots().iter().zip(fixed.snapshots()) {
        for name in imhd_case::FIELD_NAMES {
            let [ours, theirs] = [ours, &theirs].map(|file| crate::support::dataset(file, name));
            let limit = 1e-3 * largest_magnitude(&theirs);
            assert_below(largest_difference(&ours, &theirs), limit, name);
        }
    }
}

/// On the 16 cells that it starts with, its phase would be 8e-3 off after these fifty periods.
#[test]
fn a_smooth_wave_that_travels_far_keeps_its_phase() {
    let sandbox = Sandbox::with_case(include_str!("../../configs/alfven_wave.json"));
    let settings = "grid.nx=128 grid.ny=8 scheme.space_order=6 scheme.integrator=explicit \
                    time.dt=0.01 time.end=100 output.snapshot_every=100";
    let [growing, _] = compare(&sandbox, 1, settings);
    let [first, last] = cells(&growing, "nx");
    assert!(first == 16.0 && last < 64.0, "{first} to {last}");
}

#[test]
fn it_works_with_every_form_order_solver_and_term() {
    let sandbox = Sandbox::with_case(SKEW);
    let walls = "grid.x_boundary=walls grid.x=[0,3.141592653589793] initial.mean_V=[0,0.2] \
        initial.mean_B=[0,0.1] initial.A=sin(x)*(1+0.4*cos(y)) initial.phi=0.5*sin(2*x)*sin(y)";
    let stretched = "grid.x_spacing=3+cos(x) initial.mean_V=[0,0.2] initial.mean_B=[0,0.1]";
    let forces = r#"forcing.A=0.1*sin(3*t)*cos(y) physics.resistivity=0.05 physics.equilibrium=cos(x)
        forcing.random_V={"rms":0.1,"k":[1,2],"correlation_time":1}"#;
    for settings in [
        "scheme.space_order=2 grid.nx=32 grid.ny=4096 time.end=0.05 time.dt=0.01",
        "scheme.space_order=4 scheme.form=arakawa scheme.time_order=4",
        "scheme.integrator=explicit time.dt=0.01",
        "time.dt=auto time.accuracy=1e-4",
        EVERY_TERM,
        walls,
        stretched,
        forces,
        #[cfg(feature = "petsc")]
        "solver.method=newton",
        #[cfg(feature = "petsc")]
        "solver.method=picard scheme.space_order=2 grid.nx=4 grid.ny=2048 time.end=0.02 time.dt=0.01 \
         initial.A=cos(y) initial.phi=0.1*sin(x+y)",
    ] {
        let all = format!("grid.nx=160 grid.ny=160 scheme.space_order=6 time.end=0.25 {settings}");
        let [growing, fixed] = compare(&sandbox, 2, &all);
        let first_cells = |run| cells(run, "nx")[0] * cells(run, "ny")[0];
        assert!(first_cells(&growing) < first_cells(&fixed) / 1.5, "{settings}");
        let [ours, theirs] = [&growing, &fixed].map(|run| *run.column("A_p").last().unwrap());
        assert_below((ours - theirs).abs(), 1e-4, settings);
    }
}

#[test]
fn the_invariants_go_on_without_a_jump() {
    let sandbox = Sandbox::with_case(SKEW);
    let walls = "grid.x_boundary=walls grid.x=[0,3.141592653589793] initial.mean_V=null \
        initial.mean_B=null initial.A=sin(x)*(1+0.4*cos(y)) initial.phi=0.5*sin(2*x)*sin(y) \
        grid.nx=256 grid.ny=384 time.end=0.2";
    for (helicity_rate, settings) in [
        (SKEW_HELICITY_RATE, "scheme.space_order=6"),
        (SKEW_HELICITY_RATE, "scheme.space_order=4 scheme.integrator=explicit time.dt=auto"),
        (0.0, walls),
    ] {
        let all = format!("grid.nx=160 grid.ny=160 grid.adapt=true {settings}");
        let run = run(&sandbox, 3, "run", &all);
        assert!(drift(&run.column("nx")) + drift(&run.column("ny")) > 0.0, "{settings}");
        let helicity = run.column("magnetic_helicity").into_iter().zip(run.column("time"));
        let helicity = helicity.map(|(helicity, time)| helicity - helicity_rate * time).collect();
        for values in [run.column("energy"), run.column("cross_helicity"), helicity] {
            assert_below(drift(&values), 1e-12 * run.column("energy")[0], settings);
        }
    }
}

#[test]
fn it_is_not_fooled_by_what_a_coarse_grid_cannot_see() {
    let sandbox = Sandbox::with_case(VORTEX);
    let noise = r#"initial.random_B={"rms":1e-10,"k":[1,50]}"#;
    // On 32 or 40 cells these waves would pass for constants.
    for settings in [noise, "initial.A=cos(x)+1e-9*(cos(32*x)+cos(40*y))"] {
        let run = run(&sandbox, 1, "run", &format!("{settings} time.end=0.02"));
        assert_eq!([cells(&run, "nx")[0], cells(&run, "ny")[0]], [120.0; 2], "{settings}");
    }
    let late = "initial.A=0.1*cos(x) initial.phi=0.1*cos(y) time.dt=0.01 \
        forcing.phi=1e-3*step(t-0.303)*cos(16*y)";
    let [growing, _] = compare(&sandbox, 2, late);
    assert!(growing.column("ny")[30] < 64.0 && growing.column("ny")[31] >= 96.0);
}

/// Neither the state nor its change shows the seed, and the islands merge from it alone.
#[test]
fn a_weak_seed_on_an_equilibrium_of_both_coordinates_gets_the_finest_grid() {
    let sandbox = Sandbox::with_case(VORTEX);
    let islands = "grid.nx=128 grid.ny=128 physics.viscosity=0.003 physics.resistivity=0.003 \
        initial.A=sin(x)*sin(y) initial.phi=1e-8*(cos(x)-cos(y)) output.snapshot_every=55";
    let merged = run(&sandbox, 1, "run", &format!("{islands} time.end=55"));
    let energy = *merged.column("kinetic_energy").last().unwrap();
    assert_below((energy / 5.914e-4 - 1.0).abs(), 1e-3, "the kinetic energy");

    for (ranks, settings, is_hidden) in [
        (2, "initial.phi=0 initial.A=sin(x)*sin(y)+1e-6*cos(x)", true),
        (1, "initial.A=0 initial.phi=cos(2*x+y)+1e-9*cos(x) initial.mean_V=[1,0]", true),
        (
            1,
            "initial.A=0 initial.phi=1e-9*cos(x) forcing.phi=sin(2*x)*sin(2*y) time.dt=0.005",
            true,
        ),
        (2, "initial.phi=0.3*(cos(x)-cos(y))", false),
    ] {
        let run = run(&sandbox, ranks, "run", &format!("{islands} time.end=0.2 {settings}"));
        assert_eq!(
            [cells(&run, "nx")[1], cells(&run, "ny")[1]] == [128.0; 2],
            is_hidden,
            "{settings}"
        );
    }
}

/// The second sheet diffuses, so its own change is far larger than the mode's.
#[test]
fn a_tiny_tearing_seed_keeps_its_layer_and_its_flux() {
    let sandbox = Sandbox::new();
    sandbox.shell(0, "imhd-mpi cases tearing > case.json");
    for settings in ["", "scheme.integrator=explicit", "physics.de=0 physics.resistivity=2e-3"] {
        let all = format!(
            "grid.nx=256 grid.ny=32 scheme.space_order=6 parameters.amplitude=1e-11 time.end=30 \
             time.dt=0.05 {settings}"
        );
        let [ours, theirs] = compare(&sandbox, 1, &all).map(|run| {
            let [x_point, o_point] = ["A_x_point", "A_o_point"].map(|name| run.column(name));
            x_point[x_point.len() - 1] - o_point[o_point.len() - 1]
        });
        assert_below((ours / theirs - 1.0).abs(), 1e-3, settings);
    }
}

#[test]
fn ranks_without_a_row_wait_and_change_nothing() {
    let sandbox = Sandbox::with_case(VORTEX);
    let flat = "grid.nx=32 grid.ny=64 initial.A=cos(y) initial.phi=sin(y) time.dt=0.02 time.end=0.2 \
        forcing.phi=0.1*step(t-0.11)*sin(x)";
    for settings in [
        "",
        "scheme.integrator=variational physics.de=0.2 grid.x_boundary=walls initial.A=0 initial.phi=0",
        #[cfg(feature = "petsc")]
        "scheme.integrator=variational solver.method=newton",
    ] {
        let all = format!("{flat} {settings}");
        let [one, many] = [1, 10].map(|ranks| run(&sandbox, ranks, &ranks.to_string(), &all));
        assert_eq!(one.column("nx"), many.column("nx"), "{settings}");
        assert!(matches!(cells(&many, "nx"), [8.0, (16.0..)]), "{settings}");
        many.assert_close_to(&one, 1e-10);
    }
}

/// So short a wall time stops each job after one step.
#[test]
fn a_resume_is_bitwise_wherever_it_falls() {
    let sandbox = Sandbox::with_case(VORTEX);
    let short = "grid.nx=64 grid.ny=64 time.end=0.3 physics.equilibrium=cos(x)";
    for (ranks, settings) in [(1, ""), (1, "scheme.integrator=variational time.dt=0.02"), (3, "")] {
        let all = format!("{short} {settings}");
        let whole = run(&sandbox, ranks, "whole", &all);
        assert!(drift(&whole.column("nx")) > 0.0);
        let resume = format!("run --out broken --resume {}", with("case.json", &all));
        sandbox.shell(0, "rm -rf broken; mkdir broken");
        let broken = sandbox.folder("broken");
        for _ in 0..if ranks == 1 { whole.column("step").len() - 2 } else { 2 } {
            sandbox.expect(75, ranks, &format!("{resume} --wall-time 1ms"));
        }
        sandbox.expect(0, ranks, &resume);
        broken.assert_same_as(&whole);
    }
}

#[test]
fn only_an_axis_at_its_finest_is_warned_of_and_bench_counts_the_cells_stepped() {
    let sandbox = Sandbox::with_case(VORTEX);
    let narrow = with("case.json", "grid.nx=12 grid.ny=256");
    sandbox.expect(0, 1, &format!("run {narrow}")).says("no longer resolved along x from");

    let cells = |settings: &str| {
        let printed =
            sandbox.expect(0, 1, &format!("bench --steps 5 {}", with("case.json", settings)));
        let result: serde_json::Value = serde_json::from_str(&printed.stdout).unwrap();
        result["cells_per_iteration"].as_f64().unwrap()
    };
    assert!(cells("") < 64.0 * 64.0 && cells("grid.adapt=false") == 120.0 * 120.0);
}
