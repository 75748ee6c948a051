//! Explicit steps that take hyperdiffusion apart.

use std::f64::consts::TAU;

use super::grids::{ODD, STRETCHED, WALLS};
use super::{CONSERVED, Symbols, TENTH, assert_below, largest_magnitude, split_and_plain, with};
use crate::reports::assert_near;
use crate::support::{Run, Sandbox, largest_difference};

/// Fields that depend on x alone do not interact.
const MODES: &str = r#"{
  "grid": { "nx": 20, "ny": 6 },
  "initial": { "A": "1e-3 * cos(3 * x)", "phi": "1e-3 * cos(2 * x)" },
  "scheme": { "integrator": "explicit" },
  "time": { "end": 0.5, "dt": 0.1 }
}"#;

#[track_caller]
fn assert_budget_closes(run: &Run, label: &str) {
    assert_below(run.summary()["energy_error"].as_f64().unwrap(), CONSERVED, label);
}

#[test]
fn a_wave_decays_exactly_however_stiff_the_step_is() {
    for (order, de, mu2, eta2) in [
        (2, 0.0, 0.1, 0.02),
        (4, 0.3, 0.1, 0.05),
        (6, 0.0, 0.0, 0.05),
        (6, 2.0, 0.05, 1.0),
        (6, 0.0, 1e3, 0.01),
        (6, 0.0, 1e3, 1e3),
    ] {
        let settings = format!(
            "scheme.space_order={order} physics.de={de} physics.hyperviscosity={mu2} \
             physics.hyperresistivity={eta2}"
        );
        let sandbox = Sandbox::with_case(MODES);
        let run = sandbox.run(1, "run", &with("case.json", &settings));
        assert_eq!(split_and_plain(&run), [5, 0], "{settings}");
        let [flow, field] =
            [2.0, 3.0].map(|k| Symbols::new(order, k, TAU / 20.0).staggered.powi(2));
        let rates = [mu2 * flow * flow, eta2 * field * field / (1.0 + de * de * field)];
        for (name, rate) in ["phi", "A"].into_iter().zip(rates) {
            let left = run.last(name)[0] / 1e-3;
            assert_below((left - (-0.5 * rate).exp()).abs(), 1e-8, &format!("{name}: {settings}"));
        }
        assert_budget_closes(&run, &settings);
    }
}

#[test]
fn it_converges_at_second_order_to_the_variational_solution_with_every_option() {
    let common = "grid.nx=40 grid.ny=40 physics.de=0 physics.hyperviscosity=0.01 \
        physics.hyperresistivity=5e-3 time.end=0.1";
    let others = "physics.viscosity=0.02 physics.resistivity=0.05 physics.drag=0.3 \
        forcing.A=sin(3*t)*sin(x)*cos(y) forcing.phi=sin(x)*cos(2*t+y)";
    let held = "physics.hold_equilibrium=true physics.hold_flow=true \
        initial.phi=0.3*sin(2*x)+0.5*sin(x)*cos(y)";
    for (ranks, settings) in [
        (1, format!("{TENTH} {others}")),
        (3, format!("{TENTH} {held} {WALLS} grid.nx=20")),
        (1, format!("{held} {others} scheme.space_order=4 scheme.form=arakawa {STRETCHED}")),
        (2, format!("{TENTH} {others} physics.de=0.2 {WALLS} {STRETCHED} grid.nx=20")),
        (1, "scheme.space_order=6 physics.rho_s=0.1 physics.de=0.1 scheme.form=arakawa".into()),
    ] {
        let sandbox = Sandbox::with_case(ODD);
        let run = |ranks, dt: &str, more: &str| {
            sandbox.run(
                ranks,
                dt,
                &with("case.json", &format!("{common} {settings} time.dt={dt} {more}")),
            )
        };
        let [rough, smooth] = ["2e-3", "1e-3"].map(|dt| run(1, dt, ""));
        let split = ["0.02", "0.01"].map(|dt| run(ranks, dt, "scheme.integrator=explicit"));
        assert_eq!(split_and_plain(&split[1]), [10, 0], "{settings}");
        assert_budget_closes(&split[0], &settings);
        for name in ["A", "phi", "dissipated_energy"] {
            let read = |run: &Run| match name {
                "dissipated_energy" => vec![*run.column(name).last().unwrap()],
                _ => run.last(name),
            };
            // Richardson's extrapolation of the midpoint rule.
            let exact =
                read(&rough).into_iter().zip(read(&smooth)).map(|(a, b)| (4.0 * b - a) / 3.0);
            let exact: Vec<f64> = exact.collect();
            let [long, short] = split.each_ref().map(|run| largest_difference(&read(run), &exact));
            assert_below(((long / short).log2() - 2.0).abs(), 0.2, &settings);
        }
    }
}

/// Steps as long as the waves allow would make the flow 16% too large. The second is forced across
/// a sheet that is 1e8 times as strong.
#[test]
fn automatic_steps_keep_the_balance_of_a_force_and_the_decay() {
    let case = r#"{
      "grid": { "nx": 64, "ny": 64 },
      "physics": { "hyperviscosity": 1e-3 },
      "initial": { "mean_B": [0, 1] },
      "forcing": { "phi": "1e-3 * cos(8 * x)" },
      "scheme": { "space_order": 6, "integrator": "explicit" },
      "time": { "end": 3, "dt": "auto" }
    }"#;
    let sandbox = Sandbox::with_case(case);
    let run = sandbox.run(1, "flow", "case.json");
    assert_near(largest_magnitude(&run.last("phi")), 2.443e-4, 2e-3);
    assert!(split_and_plain(&run)[0] > 0 && run.column("time").len() < 200);

    let sheet = "physics={hyperresistivity:1e-3,hold_equilibrium:true} initial={A:'0.1*cos(x)'} \
        forcing={A:'1e-9*cos(8*y)'} time.end=1";
    let [split, short] = [("split", ""), ("short", "time.dt=1e-3")].map(|(out, more)| {
        sandbox.run(1, out, &with("case.json", &format!("{sheet} {more}"))).last("Bx")
    });
    assert_below(largest_difference(&split, &short), 2e-3 * largest_magnitude(&short), "Bx");
}

const SMALL_RACE: &str = "grid.nx=64 grid.ny=64 parameters.diffusion=5e-4 time.end=2";

#[test]
fn turbulence_takes_few_stages_and_agrees_with_short_steps() {
    let sandbox = Sandbox::new();
    let run = |ranks, out: &str, more: &str| {
        sandbox.run(ranks, out, &with("biskamp_welter", &format!("{SMALL_RACE} {more}")))
    };
    let short = run(1, "short", "time.dt=2e-3");
    assert_eq!(split_and_plain(&short), [0, 1000]);
    let error = |run: &Run, name| {
        largest_difference(&run.last(name), &short.last(name))
            / largest_magnitude(&short.last(name))
    };
    for (ranks, out, settings) in [(1, "fixed", ""), (3, "growing", "grid.adapt=true")] {
        let split = run(ranks, out, settings);
        let stages = split.summary()["iterations"].as_u64().unwrap();
        assert!(stages < 400, "{stages} stages with {settings}");
        assert_budget_closes(&split, settings);
        assert_below(error(&split, "Bx"), 5e-3, settings);
    }
    // J weighs the waves that decay within a few steps, so it needs a finer accuracy.
    assert_below(error(&run(1, "accurate", "time.accuracy=1e-5"), "J"), 1e-3, "J");
}

#[test]
fn the_units_and_the_amplitude_change_nothing() {
    let sandbox = Sandbox::new();
    let [plain, odd] = [(1.0, 1.0), (1e-9, 1e6)].map(|(speed, length): (f64, f64)| {
        let settings = format!(
            "{SMALL_RACE} grid.x=[0,{side}] grid.y=[0,{side}] time.end={} parameters.diffusion={} \
             initial.A={size}*(cos(2*x/{length})+cos(y/{length}+4)) output.snapshot_every=null \
             initial.phi={size}*(cos(x/{length}+1)+cos(y/{length}))",
            length / speed,
            5e-4 * speed * length.powi(3),
            side = TAU * length,
            size = speed * length,
        );
        let run = sandbox.run(1, &speed.to_string(), &with("biskamp_welter", &settings));
        let current: Vec<f64> = run.last("J").iter().map(|it| it * length / speed).collect();
        (split_and_plain(&run), current)
    });
    assert_eq!(plain.0, odd.0);
    assert_below(largest_difference(&plain.1, &odd.1), 1e-6, "J");
}

/// In a uniform field the limit never changes, and noise has every wave that could grow. The wave
/// in A is at rest, and holds the energy by which the projection judges a step.
#[test]
fn the_limit_that_a_refusal_names_is_stable_and_beyond_that_of_undamped_halves() {
    let case = r#"{
      "grid": { "nx": 32, "ny": 32 },
      "physics": { "hyperviscosity": 1e-3, "hyperresistivity": 1e-3 },
      "initial": { "mean_B": [1, 1], "A": "1e-3 * cos(x - y)", "random_V": { "rms": 1e-9, "k": [1, 15] } },
      "scheme": { "space_order": 6, "advection_order": 10, "integrator": "explicit" },
      "time": { "end": 100, "dt": 10 }
    }"#;
    let sandbox = Sandbox::with_case(case);
    let printed = sandbox.expect(3, 1, "case.json --out refused");
    let limit = printed.says("limit of ").stderr.split("limit of ").nth(1).unwrap();
    let limit: f64 = limit.split(' ').next().unwrap().parse().unwrap();
    let undamped = 2.0 * 8_f64.sqrt() / (2.0 * 1.8375 * 32.0 / TAU);
    assert!(limit > 1.2 * undamped, "{limit}");
    let dt = 0.99 * limit;
    let run =
        sandbox.run(1, "run", &with("case.json", &format!("time.dt={dt} time.end={}", 50.0 * dt)));
    let enstrophy = run.column("omega_squared");
    assert_below(largest_magnitude(&enstrophy[40..]), enstrophy[0] / 10.0, "the noise");
}
