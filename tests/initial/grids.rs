//! Starting between walls and on stretched grids, and from one kind of grid to another.

use super::{assert_same_fields, quietly, write_files};
use crate::support::{Run, Sandbox, attribute, dataset, largest_difference};

const CHANNEL: &str = r#"{
  "grid": { "nx": 64, "ny": 16, "x": [-4, 4], "y": ["-pi", "pi"], "x_boundary": "walls" },
  "initial": {}, "scheme": { "space_order": 6 }, "time": { "end": 0, "dt": 0.05 }
}"#;

const STRETCHED: &str = "--set grid.x_spacing=2-cos(pi*x/4)";
const PERIODIC: &str = "--set grid.x_boundary=periodic";

/// Periodic in the channel, and odd about its walls: it suits every grid.
const WAVES: &str = "--set initial.A=0.3+sin(pi*x/4)*(1+0.2*cos(y)) --set initial.mean_B=[0,0.5] \
    --set initial.phi=0.1*sin(pi*x/2)*sin(y)";

/// The largest difference of a field at the vertices from a function of x and y.
fn error(run: &Run, name: &str, exact: impl Fn(f64, f64) -> f64) -> f64 {
    let x = run.last("x");
    let y = run.last("y");
    let exact = &exact;
    let exact: Vec<f64> = y.iter().flat_map(|&y| x.iter().map(move |&x| exact(x, y))).collect();
    largest_difference(&run.last(name), &exact)
}

fn mean_b(run: &Run) -> Vec<f64> {
    attribute(&run.snapshots()[0], "mean_B")
}

#[test]
fn the_difference_between_the_walls_is_a_mean_field() {
    let sandbox = Sandbox::with_case(CHANNEL);
    for (ranks, grid) in [(1, ""), (3, STRETCHED)] {
        let fields = "--set initial.A=0.5*x-ln(cosh(x)) --set initial.phi=x^2+3*x";
        let run = quietly(&sandbox, ranks, "run", &format!("case.json {fields} {grid}"));
        assert!(largest_difference(&mean_b(&run), &[0.0, -0.5]) < 1e-15);
        assert!(
            largest_difference(&attribute(&run.snapshots()[0], "mean_V"), &[0.0, -3.0]) < 1e-15
        );
        assert!(error(&run, "A", |x, _| -x.cosh().ln()) < 1e-14);
        for name in ["J", "omega"] {
            assert!(run.last(name).iter().step_by(64).all(|&on_wall| on_wall == 0.0));
        }
    }
}

#[test]
fn what_varies_along_a_wall_is_removed_without_adding_a_current() {
    let sandbox = Sandbox::with_case(CHANNEL);
    let printed = sandbox.expect(0, 2, "case.json --out run --set initial.A=(x+6)*cos(y)");
    printed.says("initial.A varies along a wall by 20");
    let harmonic = |x: f64| 6.0 * x.cosh() / 4_f64.cosh() + 4.0 * x.sinh() / 4_f64.sinh();
    assert!(error(&sandbox.folder("run"), "A", |x, y| (x + 6.0 - harmonic(x)) * y.cos()) < 1e-13);

    let fadeev = "case.json --set grid.x=[-8,8] --set grid.nx=128 --set grid.ny=32 \
        --set physics.resistivity=1e-3 --set physics.hold_equilibrium=true";
    let components = "--set initial.Bx=0.3*sin(y)/(cosh(x)+0.3*cos(y)) \
        --set initial.By=sinh(x)/(cosh(x)+0.3*cos(y))";
    for field in ["--set initial.A=-ln(cosh(x)+0.3*cos(y))", components] {
        let run = quietly(&sandbox, 1, "fadeev", &format!("{fadeev} {field}"));
        let current = |x: f64, y: f64| 0.91 / (x.cosh() + 0.3 * y.cos()).powi(2);
        assert!(error(&run, "J", current) < 3e-4, "{field}: {}", error(&run, "J", current));
    }
}

#[test]
fn sampling_keeps_the_order_of_the_scheme() {
    use std::f64::consts::FRAC_PI_4 as K;
    let sandbox = Sandbox::with_case(CHANNEL);
    let components =
        "--set initial.Bx=-sin(pi*x/4)*sin(y) --set initial.By=0.5-pi/4*cos(pi*x/4)*cos(y)";
    let potential = "--set initial.A=sin(pi*x/4)*cos(y)-0.5*x";
    for (field, boundary) in [(potential, ""), (components, ""), (components, PERIODIC)] {
        for order in [2, 4, 6] {
            let [coarse, fine] = [16, 32].map(|cells| {
                let grid = format!("--set grid.nx={} --set grid.ny={cells} {boundary}", 2 * cells);
                let keys = format!("{STRETCHED} {grid} {field} --set scheme.space_order={order}");
                let run = quietly(&sandbox, 1, "run", &format!("case.json {keys}"));
                let current = error(&run, "J", |x, y| (1.0 + K * K) * (K * x).sin() * y.cos());
                current
                    + error(&run, "A", |x, y| (K * x).sin() * y.cos())
                    + (mean_b(&run)[1] - 0.5).abs()
            });
            let observed = (coarse / fine).log2();
            assert!((observed - f64::from(order)).abs() < 0.3, "{field} {boundary}: {observed}");
        }
    }
}

#[test]
fn a_mean_field_along_x_is_refused_from_wherever_it_comes() {
    let sandbox = Sandbox::with_case(CHANNEL);
    sandbox.run(1, "source", &format!("case.json {PERIODIC} {WAVES} --set initial.mean_V=[0.2,0]"));
    let stretched = format!("{PERIODIC} {STRETCHED}");
    for (grid, cause) in [("", "grid.x_boundary"), (&stretched, "grid.x_spacing")] {
        for start in ["initial.Vx=0.2+sin(y)", "initial.file=source/snapshots/000000.h5"] {
            let printed = sandbox.expect(2, 2, &format!("case.json {grid} --set {start}"));
            printed.says("Vx has the mean 0.2").says(cause);
        }
    }
    let printed = sandbox.expect(2, 1, "check case.json --set initial.A=cos(x)+0.1*y");
    printed.says("a mean field of 0.1 through them");
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn a_snapshot_goes_from_any_grid_to_any_other() {
    let sandbox = Sandbox::with_case(CHANNEL);
    let other = "--set grid.nx=111 --set grid.ny=10";
    let grids = [
        format!("{PERIODIC} --set grid.nx=96"),
        format!("{PERIODIC} {STRETCHED} --set grid.nx=96"),
        other.to_owned(),
        format!("{STRETCHED} {other}"),
    ];
    let sampled: Vec<Run> = (grids.iter().enumerate())
        .map(|(k, grid)| quietly(&sandbox, 1, &k.to_string(), &format!("case.json {grid} {WAVES}")))
        .collect();
    for from in 0..grids.len() {
        for (to, grid) in grids.iter().enumerate() {
            let start = format!("case.json {grid} --set initial.file={from}/snapshots/000000.h5");
            let run = quietly(&sandbox, if to == 3 { 3 } else { 1 }, "run", &start);
            let tolerance = if from == to { 1e-13 } else { 2e-7 };
            assert_same_fields(&run, &sampled[to], &["A", "By", "Vx", "J", "omega"], tolerance);
        }
    }
}

#[test]
fn a_held_run_on_a_stretched_grid_between_walls_goes_on_from_its_snapshot() {
    let sandbox = Sandbox::with_case(CHANNEL);
    let case = format!(
        "case.json {STRETCHED} --set physics.resistivity=0.01 --set physics.hold_equilibrium=true \
         --set physics.de=0.1 --set time.end=1 --set output.snapshot_every=0.5"
    );
    let fields = "--set initial.A=0.2*x-ln(cosh(x)) --set initial.phi=0.1*x*exp(-2*x^2)*sin(y)";
    let whole = quietly(&sandbox, 1, "whole", &format!("{case} {fields}"));
    let restart = format!("{case} --set initial.file=whole/snapshots/000001.h5");
    let run = quietly(&sandbox, 2, "run", &restart);
    assert_same_fields(&run, &whole, &["A", "phi", "J", "omega", "held_J"], 1e-10);

    // Every other vertex is an old one, where the flux stays.
    let finer =
        quietly(&sandbox, 2, "finer", &format!("{restart} --set grid.nx=128 --set time.end=0.5"));
    let kept: Vec<f64> = finer.last("A").into_iter().step_by(2).collect();
    assert!(largest_difference(&kept, &dataset(&whole.snapshots()[1], "A")) < 1e-12);
    let held = finer.last("held_J");
    assert!(held.chunks(128).all(|row| largest_difference(row, &held[..128]) < 1e-10));
}

#[test]
fn a_walled_snapshot_is_mirrored_in_a_periodic_box_of_twice_its_width() {
    let sandbox = Sandbox::with_case(CHANNEL);
    let field = "--set initial.A=cos(pi*x/8)*(1+0.2*cos(y))";
    quietly(&sandbox, 1, "half", &format!("case.json {field} {STRETCHED}"));
    let doubled = format!("case.json {PERIODIC} --set grid.x=[-4,12]");
    let run = quietly(
        &sandbox,
        2,
        "run",
        &format!("{doubled} --set initial.file=half/snapshots/000000.h5"),
    );
    let exact = |x: f64, y: f64| (std::f64::consts::PI * x / 8.0).cos() * (1.0 + 0.2 * y.cos());
    assert!(error(&run, "A", exact) < 1e-10);
}

#[test]
fn a_file_from_another_code_need_only_come_close_to_the_walls() {
    let sandbox = Sandbox::with_case(CHANNEL);
    if !write_files(&sandbox, "walls") {
        return;
    }
    let from = |file| format!("case.json {STRETCHED} --set time.end=1.5 --set initial.file={file}");
    for file in ["lobatto.h5", "gauss.h5"] {
        let run = quietly(&sandbox, 2, "run", &from(file));
        assert!(largest_difference(&mean_b(&run), &[0.0, -0.5]) < 1e-12, "{file}");
        let exact = |x: f64, y: f64| 0.1 * (-2.0 * x * x).exp() * y.cos() - x.cosh().ln();
        assert!(error(&run, "A", exact) < 1e-8, "{file}");
    }
    sandbox.expect(2, 1, &from("inner.h5")).says("does not reach both walls");
}
