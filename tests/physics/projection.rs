//! The projection judges by the scale of the flow that it acts on, and weak fields keep their
//! digits.

use super::{assert_below, drift, largest_magnitude, with};
use crate::support::{Sandbox, largest_difference};

const EXPLICIT: &str = r#"{
  "grid": { "nx": 16, "ny": 16 }, "initial": { "phi": 0 },
  "scheme": { "space_order": 6, "integrator": "explicit" }, "time": { "end": 1, "dt": 0.01 }
}"#;

const WARNING: &str = "projection has moved";

/// Runs into the folder `run`, and returns what was printed on standard error.
#[track_caller]
fn run(sandbox: &Sandbox, ranks: usize, settings: &str) -> String {
    let arguments = format!("run --out run --overwrite {}", with("case.json", settings));
    sandbox.expect(0, ranks, &arguments).stderr
}

/// The errors are of the fourth order in dt = 0.01, and grow with the power of t.
#[test]
fn a_force_may_start_a_flow_from_rest_in_any_way() {
    for (force, field, exact, tolerance) in [
        ("forcing.phi=sin(x)*t^2", "phi", 1.0 / 3.0, 1e-8),
        ("forcing.A=1e-20*sin(x)*t^8", "A", 1e-20 / 9.0, 1e-6),
        ("forcing.phi=sin(5*x)*t^3 physics.de=0.3", "phi", 1.0 / 4.0, 1e-7),
        // Only the last stage of one step sees this force, which leaves an error of the first
        // order.
        ("forcing.phi=sin(x)*step(t-0.499)", "phi", 0.501, 2e-3),
    ] {
        let sandbox = Sandbox::with_case(EXPLICIT);
        let printed = run(&sandbox, 1, force);
        assert!(!printed.contains(WARNING), "{force}: {printed}");
        let run = sandbox.folder("run");
        assert_below((largest_magnitude(&run.last(field)) / exact - 1.0).abs(), tolerance, force);
        assert_below(run.summary()["energy_error"].as_f64().unwrap(), 1e-13, force);
    }
}

#[test]
fn automatic_steps_meet_a_force_that_starts_late() {
    let sandbox = Sandbox::with_case(EXPLICIT);
    let force = "forcing.phi=step(t-50.2)*cos(4*x) physics.viscosity=1 time.end=60 time.dt=auto";
    run(&sandbox, 1, force);
    let peak = largest_magnitude(&sandbox.folder("run").column("max_omega"));
    assert_below((peak - 1.0).abs(), 2e-3, "the largest vorticity");
}

#[test]
fn accurate_steps_of_a_random_force_from_rest_bring_no_warning() {
    let force = r#"forcing.random_V={"rms":0.3,"k":[1,2],"correlation_time":1}"#;
    let settings = "grid.nx=24 grid.ny=24 physics.viscosity=0.05 time.end=20 time.dt=auto";
    let printed = run(&Sandbox::with_case(EXPLICIT), 1, &format!("{settings} {force}"));
    assert!(!printed.contains(WARNING), "{printed}");
}

/// The amplitudes fall by 26 orders of magnitude, far below the round-off of the first steps. That
/// drives a flow, which must be damped too.
#[test]
fn a_decay_goes_on_for_ever() {
    let walls = "grid.x=[0,3.141592653589793] grid.x_boundary=walls grid.nx=8";
    for (ranks, settings) in [
        (1, "initial.phi=cos(x)+cos(y) physics.viscosity=1".to_owned()),
        (
            2,
            "initial.A=5+cos(x)+cos(y) physics.resistivity=2 physics.de=1 physics.drag=1"
                .to_owned(),
        ),
        (1, "initial.phi=cos(x)+cos(y) physics.drag=1 scheme.form=arakawa".to_owned()),
        (1, format!("initial.A=3+sin(x) physics.resistivity=1 physics.drag=1 {walls}")),
    ] {
        let sandbox = Sandbox::with_case(EXPLICIT);
        let printed = run(&sandbox, ranks, &format!("{settings} time.end=60"));
        assert!(!printed.contains("warning"), "{settings}: {printed}");
        let run = sandbox.folder("run");
        let energy = run.column("energy");
        for (time, now) in run.column("time").into_iter().zip(&energy).skip(1) {
            // The grid's own decay rate is within 1e-5 of 1.
            assert_below(((now / energy[0]).ln() / (-2.0 * time) - 1.0).abs(), 2e-5, &settings);
        }
        assert_below(run.summary()["energy_error"].as_f64().unwrap(), 1e-13, &settings);
    }
}

#[test]
fn a_mean_field_does_not_hide_what_is_done_to_its_waves() {
    for amplitude in [1e-3, 1e-12] {
        let settings = format!(
            "grid.nx=4 grid.ny=48 initial.mean_B=[0,1] initial.A={amplitude}*(cos(y)+cos(6*y)/6) \
             time.end=10"
        );
        let warns = |dt: f64| {
            let sandbox = Sandbox::with_case(EXPLICIT);
            run(&sandbox, 1, &format!("{settings} time.dt={dt}")).contains(WARNING)
        };
        assert!(warns(0.1) && !warns(0.01), "{amplitude}");
    }
}

/// The mean of Ā grows to 1e12 times the wave.
#[test]
fn a_growing_mean_of_abar_leaves_a_wave_its_digits() {
    let crossed = "initial.mean_V=[1,0] initial.mean_B=[0,1] time.end=100 time.dt=0.1";
    for settings in [
        "scheme.integrator=variational",
        "scheme.integrator=variational scheme.form=arakawa physics.de=0.2",
        "scheme.integrator=explicit",
        #[cfg(feature = "petsc")]
        "scheme.integrator=variational solver.method=picard scheme.space_order=2 time.end=2",
    ] {
        let sandbox = Sandbox::with_case(EXPLICIT);
        let [large, tiny] = [1e-6, 1e-10].map(|amplitude| {
            run(&sandbox, 1, &format!("{crossed} initial.A={amplitude}*cos(x+y) {settings}"));
            sandbox.folder("run").last("J").iter().map(|it| it / amplitude).collect::<Vec<_>>()
        });
        assert_below(largest_difference(&large, &tiny), 1e-6, settings);

        let run = sandbox.folder("run");
        let end = *run.column("time").last().unwrap();
        for name in ["A", "Abar"] {
            assert_below(drift(&[vec![end], run.last(name)].concat()), 1e-9, settings);
        }
    }
}

/// A single wave gets back just what it has lost. Of two, the slow one gains what the fast one loses.
#[test]
fn automatic_steps_are_warned_of_only_if_energy_goes_from_one_wave_to_another() {
    let sandbox = Sandbox::with_case(include_str!("../../configs/alfven_wave.json"));
    let automatic = "scheme.integrator=explicit time.dt=auto time.end=200 grid.ny=4 \
                     output.snapshot_every=200";
    for (ranks, settings) in [
        (1, ""),
        (2, "parameters.amplitude=1e-6"),
        (1, "parameters.amplitude=1e-6 initial.Vy=0 physics.de=0.1 physics.viscosity=1e-3"),
    ] {
        let printed = run(&sandbox, ranks, &format!("{automatic} {settings}"));
        assert!(!printed.contains("warning"), "{settings}: {printed}");
    }
    let two = format!("{automatic} initial.Vy=0 initial.By=1e-6*(sin(pi*x)+sin(2*pi*x))");
    let printed = run(&sandbox, 2, &two);
    assert!(printed.contains(WARNING) && printed.contains("Lower time.accuracy"), "{printed}");
    let printed = run(&sandbox, 1, &format!("{two} time.accuracy=1e-6"));
    assert!(!printed.contains("warning"), "{printed}");
}
