//! Random fields and forces.

use std::f64::consts::TAU;

use crate::support::{Run, Sandbox, dataset, largest_difference};

/// Nothing but the initial state is written, unless `time.end` is set.
const EMPTY: &str = r#"{
  "grid": { "nx": 32, "ny": 32 },
  "initial": {},
  "scheme": { "space_order": 6 },
  "time": { "end": 0, "dt": 0.05 }
}"#;

const STIRRED: &str = r#"{
  "grid": { "nx": 24, "ny": 16 },
  "physics": { "de": 0.1, "viscosity": 0.01 },
  "initial": {
    "random_V": { "rms": 0.3, "k": [1, 2], "seed": 3 },
    "random_B": { "rms": 0.2, "k": [1, 2], "seed": 3, "envelope": "1 + 0.3 * sin(y)" }
  },
  "forcing": {
    "phi": "0.2 * sin(x) * cos(y - 3 * t)",
    "random_V": { "rms": 0.5, "k": [1, 2], "correlation_time": 0.2 },
    "random_B": { "rms": 0.5, "k": [0, 2], "correlation_time": 0.3, "spectrum": "k^2" }
  },
  "scheme": { "space_order": 6 },
  "time": { "end": 0.4, "dt": 0.05 },
  "output": { "snapshot_every": 0.2 }
}"#;

const GRIDS: [&str; 3] = ["", "--set grid.x_boundary=walls", "--set grid.x_spacing=1+0.2*cos(x)"];

fn first(run: &Run, name: &str) -> Vec<f64> {
    dataset(&run.snapshots()[0], name)
}

/// The values at the vertices of a grid of `nx` by `ny`, given on one `factor` times as fine.
fn coarsened(fine: &[f64], [nx, ny]: [usize; 2], factor: usize) -> Vec<f64> {
    (0..nx * ny).map(|at| fine[factor * (at / nx * factor * nx + at % nx)]).collect()
}

/// The field `value(x, y)` on the grid of [`EMPTY`].
fn sampled(value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let coordinate = |index: usize| TAU * index as f64 / 32.0;
    (0..32 * 32).map(|at| value(coordinate(at % 32), coordinate(at / 32))).collect()
}

#[test]
fn one_seed_gives_one_flow_on_any_ranks() {
    let sandbox = Sandbox::with_case(STIRRED);
    let case = "case.json --overwrite";
    for grid in GRIDS {
        let alone = sandbox.run(1, "alone", &format!("{case} {grid}"));
        sandbox.run(5, "shared", &format!("{case} {grid}")).assert_close_to(&alone, 1e-11);
    }
}

#[test]
fn one_seed_gives_one_flow_on_a_finer_grid_with_shorter_steps() {
    let sandbox = Sandbox::with_case(STIRRED);
    for grid in GRIDS {
        let case = format!("case.json --overwrite {grid}");
        let coarse = sandbox.run(1, "coarse", &case);
        let finer = "--set grid.nx=48 --set grid.ny=32 --set time.dt=0.025";
        let fine = sandbox.run(1, "fine", &format!("{case} {finer}"));
        let other = sandbox.run(1, "other", &format!("{case} --set forcing.random_V.seed=2"));
        for name in ["phi", "A"] {
            let start = coarsened(&first(&fine, name), [24, 16], 2);
            // The mean that is taken out of φ is a quadrature, which a stretched grid makes
            // inexact.
            let [own, start] = [first(&coarse, name), start]
                .map(|values| Vec::from_iter(values.iter().map(|value| value - values[0])));
            assert!(largest_difference(&own, &start) < 1e-13, "{name} {grid}");
            let end = coarsened(&fine.last(name), [24, 16], 2);
            let error = largest_difference(&coarse.last(name), &end);
            assert!(error < 3e-3, "{name} {grid}: {error}");
        }
        assert!(largest_difference(&coarse.last("phi"), &other.last("phi")) > 0.05);
    }
}

#[test]
fn the_measured_spectrum_is_the_one_asked_for() {
    let random = "{rms:0.5,k:[2.5,12.5],spectrum:'k^(-5/3)'}";
    let sandbox = Sandbox::with_case(EMPTY);
    let run = sandbox.run(1, "run", &format!("case.json --set initial.random_V={random}"));
    let phi = run.last("phi");
    let mut shells = [0.0; 24];
    for (m, n) in (-15..16).flat_map(|m| (-15..16).map(move |n| (f64::from(m), f64::from(n)))) {
        let power = [f64::cos, f64::sin].map(|wave| {
            let wave = sampled(|x, y| wave(m * x + n * y));
            (wave.iter().zip(&phi).map(|(a, b)| a * b).sum::<f64>() / 1024.0).powi(2)
        });
        shells[m.hypot(n).round() as usize] += (m * m + n * n) * (power[0] + power[1]);
    }
    assert!((shells.iter().sum::<f64>() - 0.25).abs() < 1e-14);
    let asked = |k: usize| if (3..=12).contains(&k) { (k as f64).powf(-5.0 / 3.0) } else { 0.0 };
    let scale = 0.25 / (0..24).map(asked).sum::<f64>();
    for (k, measured) in shells.into_iter().enumerate() {
        // The mean wavenumber of a shell is up to 2% off its middle.
        assert!((measured - scale * asked(k)).abs() < 0.04 * measured + 1e-25, "{k}: {shells:?}");
    }
}

#[test]
fn rms_is_that_of_the_vector_on_every_grid_and_in_any_units() {
    let sandbox = Sandbox::with_case(EMPTY);
    let tiny = "--set grid.x=[1e-6,4e-6] --set grid.y=[0,2e-6]";
    let grids = GRIDS.map(|grid| (grid, "[0,2]", TAU * TAU));
    for (grid, band, area) in grids.into_iter().chain([(tiny, "[2e6,5e6]", 6e-12)]) {
        let fields =
            format!("--set initial={{random_V:{{rms:3,k:{band}}},random_B:{{rms:3,k:{band}}}}}");
        let run = sandbox.run(1, "run", &format!("case.json --overwrite {grid} {fields}"));
        for energy in ["kinetic_energy", "magnetic_energy"] {
            let rms = (2.0 * run.column(energy)[0] / area).sqrt();
            assert!((rms - 3.0).abs() < 1e-4, "{energy} {grid}: {rms}");
        }
        // With one seed, V and B are not aligned.
        assert!(run.column("cross_helicity")[0].abs() < 0.9 * run.column("energy")[0]);
    }
}

#[test]
fn a_random_field_is_multiplied_by_its_envelope_and_added_to_the_rest() {
    let sandbox = Sandbox::with_case(EMPTY);
    let case = "case.json --set initial.random_B={rms:1,k:[1,5]}";
    let plain = sandbox.run(1, "plain", case).last("A");
    let shaped = format!("{case} --set initial.random_B.envelope=sin(x)^2 --set initial.A=cos(y)");
    let envelope = sampled(|x, _| x.sin().powi(2));
    let rest = sampled(|_, y| y.cos());
    let expected: Vec<_> = (0..plain.len()).map(|at| envelope[at] * plain[at] + rest[at]).collect();
    assert!(largest_difference(&sandbox.run(1, "shaped", &shaped).last("A"), &expected) < 1e-13);
}

#[test]
fn a_forced_run_resumes_bit_for_bit() {
    let sandbox = Sandbox::with_case(STIRRED);
    // Without a bound, automatic steps under a formula of t have one that depends on the end.
    let automatic = "--set time.dt=auto --set time.dt_max=0.05";
    for options in ["", automatic, "--set scheme.integrator=explicit"] {
        let case = format!("case.json {options}");
        let whole = sandbox.run(1, "whole", &format!("{case} --overwrite"));
        sandbox.run(1, "parts", &format!("{case} --overwrite --set time.end=0.2"));
        sandbox.run(1, "parts", &format!("{case} --resume")).assert_same_as(&whole);
        let budget = ["energy", "dissipated_energy", "injected_energy"].map(|it| whole.column(it));
        let [energy, dissipated, injected] = budget.each_ref().map(|it| it[it.len() - 1]);
        assert!(injected.abs() > 0.1);
        assert!(
            (energy + dissipated - injected - budget[0][0]).abs() < 1e-12 * energy,
            "{options}"
        );
    }
}

/// A single wave vector has no nonlinear terms, so the potentials are the forces' integrals.
#[test]
fn travelling_forces_are_summed_at_the_middle_of_each_step() {
    let forces = "--set forcing.phi=cos(x+y-2*t) --set forcing.A=cos(x+y+t)";
    let sandbox = Sandbox::with_case(EMPTY);
    let run = sandbox.run(1, "run", &format!("case.json --set time.end=1 {forces}"));
    for (name, rate) in [("phi", -2.0), ("A", 1.0)] {
        let gain = 0.025 / f64::sin(rate * 0.025);
        let exact = sampled(|x, y| gain * ((x + y + rate).sin() - (x + y).sin()));
        assert!(largest_difference(&run.last(name), &exact) < 1e-12, "{name}");
    }
}

#[test]
fn a_steady_force_between_walls_approaches_its_balance_with_drag() {
    let sandbox = Sandbox::with_case(EMPTY);
    let case =
        "case.json --overwrite --set time.end=1 --set physics.drag=2 --set grid.x_boundary=walls";
    let exact = sampled(|x, _| (1.0 - (0.95_f64 / 1.05).powi(20)) / 2.0 * (x / 2.0).sin());
    for (force, warnings) in [("sin(x/2)", 0), ("sin(x/2)+x*cos(y)+1", 1)] {
        let printed = sandbox.expect(0, 1, &format!("{case} --out run --set forcing.phi={force}"));
        assert_eq!(printed.stderr.matches("forcing.phi varies").count(), warnings);
        assert!(largest_difference(&sandbox.folder("run").last("phi"), &exact) < 1e-12, "{force}");
    }
}

/// A weak flow is the integral of its force. Its mean square first grows as (rms t)², and then
/// diffuses as 2 rms² τ t.
#[test]
fn a_random_force_has_its_rms_and_its_correlation_time() {
    let force = "--set forcing.random_V={rms:1e-6,k:[2,12],correlation_time:0.1}";
    let steps = "--set time.end=3 --set time.dt=[{until:1e-4,dt:1e-4},{until:3,dt:0.02}]";
    let case = format!("case.json --set grid={{nx:64,ny:64}} {force} {steps}");
    let energy = Sandbox::with_case(EMPTY).run(1, "run", &case).column("kinetic_energy");
    let square = |energy: f64| 2.0 * energy / (TAU * TAU) / 1e-12;
    assert!((square(energy[1]) / 1e-8 - 1.0).abs() < 2e-3, "{}", square(energy[1]));
    // The 216 modes leave a scatter of 8%.
    let diffused = square(energy[energy.len() - 1]) / (2.0 * 0.1 * 3.0);
    assert!((diffused - 1.0).abs() < 0.2, "{diffused}");
}

#[test]
fn a_band_that_the_grid_cuts_gets_a_warning() {
    let sandbox = Sandbox::with_case(EMPTY);
    let check = |options| {
        sandbox.expect(0, 1, &format!("check case.json --set initial.random_V={options}"))
    };
    check("{rms:1,k:[10,1e9]}").says("initial.random_V.k: this grid lacks").says("from k = 16,");
    for whole in ["{rms:1,k:[10,15.9]}", "{rms:1,k:[10,15]} --set grid.ny=1"] {
        assert!(!check(whole).stderr.contains("warning"));
    }
}

#[test]
fn steps_too_long_for_a_random_force_inject_too_much_with_a_warning() {
    let sandbox = Sandbox::with_case(EMPTY);
    let force = "--set forcing.random_V={rms:1e-3,k:[2,8],correlation_time:0.01} --set time.end=1";
    for (dt, is_too_long) in [(0.01, false), (0.05, true)] {
        let arguments = format!("case.json {force} --set time.dt={dt} --out run --overwrite");
        let printed = sandbox.expect(0, 1, &arguments);
        assert_eq!(printed.stderr.contains("correlation_time, 0.01, is short"), is_too_long);
        let injected = *sandbox.folder("run").column("injected_energy").last().unwrap();
        assert_eq!(injected / (1e-6 * 0.01 * TAU * TAU) > 1.5, is_too_long, "{injected}");
    }
}

#[test]
fn a_force_that_stops_being_finite_ends_the_run_by_name() {
    let sandbox = Sandbox::with_case(EMPTY);
    // Only the last rank's rows turn.
    let case = "case.json --out run --overwrite --set time.end=1 --set forcing.A=0*sqrt(6.3-x-t)";
    for (ranks, options) in
        [(2, ""), (1, "--set time.dt=auto"), (1, "--set scheme.integrator=explicit")]
    {
        sandbox.expect(3, ranks, &format!("{case} {options}")).says("error:").says("forcing.A");
        assert_eq!(sandbox.folder("run").summary()["status"], "failed");
    }
}
