//! Tearing modes, against the eigenvalues of the linearised continuum equations in
//! docs/validation.md.

use super::{assert_below, with};
use crate::support::{Run, Sandbox};

/// Two sheets, of which the seed tears the one at x = 0 and its mirror image alike.
const COSINE: &str = r#"{
  "grid": { "nx": 256, "ny": 16, "x": ["-pi", "pi"], "y": ["-2 * pi", "2 * pi"] },
  "initial": { "A": "cos(x) + 1e-11 * cos(y / 2)" },
  "scheme": { "space_order": 6 },
  "time": { "end": 1, "dt": 1 },
  "output": { "probes": { "x_point": [0, 0] } }
}"#;

/// Over the last fifth of a run.
fn growth_rate(run: &Run) -> f64 {
    let times = run.column("time");
    let potential = run.column("A_x_point");
    let speed = |step: usize| {
        let slope = (potential[step] - potential[step - 1]) / (times[step] - times[step - 1]);
        [(times[step] + times[step - 1]) / 2.0, slope.abs().ln()]
    };
    let end = times.len() - 1;
    let [early, late] = [times.partition_point(|&time| time < 0.8 * times[end]), end].map(speed);
    (late[1] - early[1]) / (late[0] - early[0])
}

#[track_caller]
fn assert_grows_at(rate: f64, case: &str, settings: &str) {
    let sandbox = Sandbox::with_case(COSINE);
    let dt = 0.04 / rate;
    let settings =
        format!("{settings} time.dt={dt} time.end={} output.snapshot_every=null", 300.0 * dt);
    let run = sandbox.run(1, "run", &with(case, &settings));
    assert_below((growth_rate(&run) / rate - 1.0).abs(), 1e-3, &settings);
}

#[test]
fn the_sound_radius_speeds_up_collisionless_tearing() {
    for (rate, de, rho_s) in
        [(0.045709, 0.25, 0.0), (0.071238, 0.25, 0.25), (0.136773, 0.25, 0.75), (0.01444, 0.1, 0.1)]
    {
        let settings = format!("physics.de={de} physics.rho_s={rho_s} grid.nx=512");
        assert_grows_at(rate, "case.json", &settings);
    }
    assert_grows_at(
        0.071238,
        "case.json",
        "physics.de=0.25 physics.rho_s=0.25 scheme.form=arakawa",
    );
}

#[test]
fn a_harris_sheet_tears_at_its_four_rates_on_128_cells() {
    for (rate, physics) in [
        (1.31229e-2, "physics.resistivity=1e-3"),
        (9.70596e-4, "physics.resistivity=1e-5"),
        (9.39281e-4, "physics.resistivity=0 physics.de=0.1"),
        (9.59317e-3, "physics.resistivity=0 physics.de=0.1 physics.rho_s=0.2"),
    ] {
        assert_grows_at(rate, "harris", &format!("{physics} parameters.amplitude=1e-12"));
    }
}

const SLOW_SHEET: &str = "grid.nx=64 grid.ny=8 time.end=12000 output.snapshot_every=null";

#[test]
fn long_steps_on_a_sheet_take_few_iterations_on_any_number_of_ranks() {
    for ranks in [1, 3, 7] {
        let sandbox = Sandbox::new();
        let run = sandbox.run(ranks, "run", &with("harris", SLOW_SHEET));
        let most = run.column("iterations").into_iter().fold(0.0, f64::max);
        assert_below(most, 4.0, "iterations in a step");
        assert_below((growth_rate(&run) / 9.70596e-4 - 1.0).abs(), 3e-3, "growth rate");
    }
}
