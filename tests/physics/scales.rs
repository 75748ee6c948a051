//! Small perturbations, odd units and stiff terms: the answer must not depend on how large a thing
//! is.

use super::{assert_below, with};
use crate::support::{SKEW, Sandbox, largest_difference};

const SOLVERS: &[&str] = &[
    "solver.method=chebyshev",
    #[cfg(feature = "petsc")]
    "solver.method=newton",
    #[cfg(feature = "petsc")]
    "solver.method=picard",
];

const INTEGRATORS: [&str; 2] = ["scheme.integrator=variational", "scheme.integrator=explicit"];

#[test]
fn a_tiny_wave_is_a_scaled_copy_of_a_large_one() {
    let sandbox = Sandbox::new();
    let scaled = |amplitude: f64, settings: &str| {
        let settings = format!("parameters.amplitude={amplitude} grid.ny=4 time.end=5 {settings}");
        sandbox.expect(
            0,
            1,
            &format!("run --out run --overwrite {}", with("alfven_wave", &settings)),
        );
        sandbox.folder("run").last("By").iter().map(|by| by / amplitude).collect::<Vec<_>>()
    };
    let large = scaled(0.1, "");
    for solver in SOLVERS {
        assert_below(largest_difference(&scaled(1e-12, solver), &large), 1e-6, solver);
    }
    assert_below(
        largest_difference(&scaled(1e-12, "solver.tolerance=1e-6"), &large),
        1e-2,
        "loose",
    );
    let [large, tiny] = [0.1, 1e-12].map(|amplitude| scaled(amplitude, "time.dt=auto"));
    assert_below(largest_difference(&tiny, &large), 1e-2, "automatic steps");
}

/// The flux grows by a factor of e¹², and each factor of e may add `time.accuracy` to its error.
#[test]
fn automatic_steps_follow_a_tearing_mode_of_any_size() {
    let sandbox = Sandbox::new();
    for amplitude in [1e-12, 1e-9] {
        let flux = |settings: &str| {
            let settings =
                format!("grid.nx=128 grid.ny=16 parameters.amplitude={amplitude} {settings}");
            sandbox.expect(
                0,
                1,
                &format!("run --out run --overwrite {}", with("tearing", &settings)),
            );
            let potential = sandbox.folder("run").column("A_x_point");
            potential[0] - potential.last().unwrap()
        };
        let exact = flux("time.dt=0.05");
        for integrator in INTEGRATORS {
            let error = flux(&format!("time.dt=auto {integrator}")) / exact - 1.0;
            assert_below(error.abs(), 1.2e-2, &format!("{integrator} at {amplitude}"));
        }
    }
}

#[test]
fn the_first_automatic_steps_see_every_term() {
    let case = r#"{
      "grid": { "nx": 32, "ny": 32 }, "scheme": { "space_order": 6 }, "time": { "end": 2, "dt": "auto" }
    }"#;
    let flow = "initial.phi=0.01*sin(x)*sin(y)";
    let field = "initial.A=0.01*sin(x)*sin(y)";
    let decayed = 0.01 * (-4_f64).exp();
    for (name, exact, settings) in [
        ("phi", decayed, format!("{flow} physics.viscosity=1")),
        ("phi", decayed, format!("{flow} physics.drag=2")),
        ("A", decayed, format!("{field} physics.resistivity=1")),
        (
            "phi",
            1e-9 * 6_f64.sin() / 3.0,
            "initial.phi=0 forcing.phi=1e-9*cos(3*t)*sin(x)*sin(y)".into(),
        ),
        (
            "A",
            0.1 * std::f64::consts::PI.sqrt(),
            "initial.A=0 forcing.A=exp(-100*(t-1.5)^2)*sin(x)*sin(y)".into(),
        ),
    ] {
        for integrator in INTEGRATORS {
            let sandbox = Sandbox::with_case(case);
            let settings = format!("{settings} {integrator}");
            let run = sandbox.run(1, "run", &with("case.json", &settings));
            assert_below((run.last(name)[8 * 32 + 8] / exact - 1.0).abs(), 1e-2, &settings);
        }
    }
}

/// The field starts from nothing, so at first it is far below the round-off of the flow.
#[test]
fn every_solver_converges_for_a_field_that_is_far_weaker_than_the_flow() {
    let sandbox = Sandbox::with_case(
        r#"{
      "grid": { "nx": 16, "ny": 16 }, "initial": { "phi": "cos(x) + cos(2 * y) / 2" },
      "time": { "end": 0.1, "dt": 0.02 }
    }"#,
    );
    for (size, settings) in [
        (1e-2, "forcing.A=sin(t)*cos(x+y) time.dt=auto"),
        (1e-25, "initial.A=1e-25*cos(x+y)"),
        (1e-25, "initial.A=1e-25*cos(x+y) solver.tolerance=1e-16"),
    ] {
        let flux = |solver: &str| {
            let arguments = with("case.json --overwrite", &format!("{settings} {solver}"));
            sandbox.run(1, "run", &arguments).last("A")
        };
        let expected = flux("solver.method=auto");
        let takes_it =
            |solver: &&&str| !(solver.ends_with("picard") && settings.contains("forcing"));
        for solver in SOLVERS.iter().filter(takes_it) {
            let difference = largest_difference(&flux(solver), &expected);
            assert_below(difference / size, 1e-7, &format!("{settings} {solver}"));
        }
    }
}

#[test]
fn the_units_do_not_matter() {
    let sandbox = Sandbox::with_case(SKEW);
    let current = |length: f64, speed: f64, method: &str| {
        let potential = length * speed;
        let time = length / speed;
        let settings = format!(
            "grid.x=[0,{0:e}] grid.y=[0,{0:e}] physics.de={1:e} physics.viscosity={2:e} \
             initial.A={potential:e}*(cos(x/{length:e})+0.4*sin((x+2*y)/{length:e})) \
             initial.phi={potential:e}*sin(x/{length:e})*cos(y/{length:e}) initial.mean_V=null \
             initial.mean_B=null time.dt={3:e} time.end={4:e} output=null {method}",
            std::f64::consts::TAU * length,
            0.2 * length,
            0.01 * potential,
            0.05 * time,
            0.2 * time
        );
        sandbox.expect(
            0,
            1,
            &format!("run --out run --overwrite {}", with("case.json", &settings)),
        );
        sandbox.folder("run").last("J").iter().map(|current| current * time).collect::<Vec<_>>()
    };
    for method in SOLVERS.iter().chain([&INTEGRATORS[1]]) {
        let plain = current(1.0, 1.0, method);
        for (length, speed) in [(1e-20, 1.0), (1e-15, 1e6), (1e18, 1e-9), (5e23, 1.0)] {
            let difference = largest_difference(&current(length, speed, method), &plain);
            assert_below(
                difference,
                1e-10,
                &format!("{method}, length {length:e}, speed {speed:e}"),
            );
        }
    }
}
