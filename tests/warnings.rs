//! A run whose answer is in doubt says so, once, and any other keeps quiet.

use crate::support::{Printed, Run, Sandbox, dataset, largest_difference};

const UNRESOLVED: &str = "no longer resolved";

const VORTEX: &str = "orszag_tang --set physics.viscosity=0.02 --set physics.resistivity=0.02 \
                      --set time.end=0.8 --set time.dt=0.02 --set solver.tolerance=1e-8";
const SHEET: &str = "reconnection --set time.end=24 --set time.dt=0.25 --set solver.tolerance=1e-8";

#[track_caller]
fn is_quiet(printed: &Printed) {
    assert!(!printed.stderr.contains("warning"), "{}", printed.stderr);
}

fn on_grid(sandbox: &Sandbox, case: &str, order: usize, [nx, ny]: [usize; 2]) -> (Run, Printed) {
    let out = format!("{order}-{nx}-{ny}");
    let grid = format!("--set grid.nx={nx} --set grid.ny={ny} --set scheme.space_order={order}");
    (sandbox.folder(&out), sandbox.expect(0, 1, &format!("{case} {grid} --out {out}")))
}

/// Compares each snapshot of coarser runs with a converged one's, at the points that they share.
fn flags_a_wrong_current_and_no_right_one(case: &str, fine: [usize; 2], coarse: &[[usize; 2]]) {
    let sandbox = Sandbox::new();
    let (converged, printed) = on_grid(&sandbox, case, 6, fine);
    is_quiet(&printed);
    for order in [2, 6] {
        let mut wrong = 0;
        let mut right = 0;
        for &[nx, ny] in coarse.iter().filter(|&&grid| (order, grid) != (6, fine)) {
            let (run, printed) = on_grid(&sandbox, case, order, [nx, ny]);
            let from = run.summary()["unresolved_from"].as_f64();
            assert_eq!(printed.stderr.matches(UNRESOLVED).count(), usize::from(from.is_some()));
            for (ours, theirs) in run.snapshots().iter().zip(converged.snapshots()) {
                let all = dataset(&theirs, "J");
                let rows = all.chunks(fine[0]).step_by(fine[1] / ny);
                let exact: Vec<f64> =
                    rows.flat_map(|row| row.iter().step_by(fine[0] / nx)).copied().collect();
                let size = exact.iter().fold(0.0, |most, value| value.abs().max(most));
                let error = largest_difference(&dataset(ours, "J"), &exact) / size;
                let is_flagged = from.is_some_and(|from| from <= dataset(ours, "time")[0]);
                assert!(if is_flagged { error > 1e-3 } else { error < 0.1 }, "{ours:?}: {error}");
                wrong += usize::from(error > 0.1);
                right += usize::from(error < 1e-3);
            }
        }
        assert!(wrong > 0 && right > 0, "order {order}: {wrong} wrong and {right} right");
    }
}

#[test]
fn an_unresolved_vortex_is_flagged() {
    flags_a_wrong_current_and_no_right_one(VORTEX, [160; 2], &[[20; 2], [40; 2], [160; 2]]);
}

#[test]
fn an_unresolved_sheet_is_flagged() {
    flags_a_wrong_current_and_no_right_one(SHEET, [512, 32], &[[32, 16], [128, 16], [256, 32]]);
}

#[test]
fn the_measure_of_a_wave_is_a_power_of_its_half_angle_sine() {
    let case = r#"{"grid": {"nx": 8, "ny": 20}, "initial": {"A": "1e-30 * cos(2 * x) * cos(3 * y)"},
                   "time": {"end": 0, "dt": 1}}"#;
    let sandbox = Sandbox::with_case(case);
    for (order, ranks) in [(2, 1), (4, 1), (6, 3)] {
        let arguments = format!("case.json --overwrite --set scheme.space_order={order}");
        let run = sandbox.run(ranks, "run", &arguments);
        for (column, waves_per_cell) in [("grid_scale_x", 0.25), ("grid_scale_y", 0.15)] {
            let expected = (std::f64::consts::PI * waves_per_cell).sin().powi(order);
            assert!((run.column(column)[0] - expected).abs() < 1e-12, "{column}, order {order}");
        }
    }
}

#[test]
fn the_warning_names_the_time_and_the_direction_once_across_resumes() {
    let sandbox = Sandbox::new();
    let case = format!("{SHEET} --set grid.nx=128 --set grid.ny=32 --out run --resume");
    is_quiet(&sandbox.expect(0, 1, &format!("{case} --set time.end=2")));
    let run = sandbox.folder("run");
    assert!(run.summary()["unresolved_from"].is_null());

    let printed = sandbox.expect(0, 2, &case);
    let first = run
        .column("grid_scale_x")
        .iter()
        .position(|&measure| measure > imhd_format::UNRESOLVED)
        .unwrap();
    assert_eq!(first % 4, 0);
    let time = run.column("time")[first];
    printed.says(&format!("{UNRESOLVED} along x from t = {time}:")).says("Raise grid.nx, or use");
    printed.says("scheme.space_order = 6").says("scheme.form = arakawa");
    is_quiet(&sandbox.expect(0, 1, &format!("{case} --set time.end=25")));
    assert_eq!(run.summary()["unresolved_from"], time);
}

#[test]
fn a_thinned_history_does_not_delay_the_warning() {
    let sandbox = Sandbox::new();
    let case = "orszag_tang --set grid.nx=96 --set grid.ny=48 --set solver.tolerance=1e-8";
    let from = |out, more| {
        let run = sandbox.run(1, out, &format!("{case} {more}"));
        run.summary()["unresolved_from"].as_f64().unwrap()
    };
    assert_eq!(from("thin", "--set output.history_every=1"), from("all", ""));
}

#[test]
fn a_run_too_short_for_a_second_measure_is_judged_at_its_end() {
    let case = "orszag_tang --set grid.nx=32 --set grid.ny=32 --set scheme.space_order=6 \
                --set time.dt=0.2 --set time.end=0.6 --set output.snapshot_every=1";
    Sandbox::new().expect(0, 1, case).says(UNRESOLVED).says("from t = 0.6:");
}

#[test]
fn with_the_sound_radius_the_warning_names_the_form_that_stays_smooth() {
    let sandbox = Sandbox::new();
    let case = "reconnection_rho_s --set grid.nx=64 --set grid.ny=64 --set time.end=16 \
                --set parameters.amplitude=2e-2";
    let [staggered, arakawa] = ["staggered", "arakawa"].map(|form| {
        let printed =
            sandbox.expect(0, 1, &format!("{case} --set scheme.form={form} --out {form}"));
        assert_eq!(printed.stderr.contains("scheme.form = arakawa"), form == "staggered");
        *sandbox.folder(form).column("grid_scale_y").last().unwrap()
    });
    assert!(arakawa < 0.1 * staggered, "{arakawa}, {staggered}");
}

#[test]
fn the_warning_suggests_only_what_is_not_in_use() {
    let case = "orszag_tang --set grid.nx=8 --set grid.ny=8 --set time.end=0.5 \
                --set scheme.space_order=6 --set scheme.form=arakawa";
    let printed = Sandbox::new().expect(0, 1, case);
    assert!(!printed.says(UNRESOLVED).stderr.contains("or use"), "{}", printed.stderr);
}

#[test]
fn the_staggered_form_with_both_lengths_is_named_once_unless_the_run_is_linear() {
    const NOT_LINEAR: &str = "this run is not a linear one";
    let sandbox = Sandbox::new();
    let run = |more: &str| {
        let case =
            "reconnection_rho_s --set grid.nx=128 --set grid.ny=16 --set scheme.form=staggered";
        sandbox.expect(0, 1, &format!("{case} --resume {more}"))
    };
    let large = "--set parameters.amplitude=0.1 --set time.end=0";
    run(&format!("{large} --out large")).says(&format!("from t = 0 {NOT_LINEAR}"));
    is_quiet(&run(&format!("{large} --out arakawa --set scheme.form=arakawa")));
    let counts = [5, 40, 42].map(|end| {
        let printed = run(&format!("--set parameters.amplitude=1e-4 --set time.end={end}"));
        printed.stderr.matches(NOT_LINEAR).count()
    });
    assert_eq!(counts, [0, 1, 0]);
}

#[test]
fn round_off_is_not_taken_for_structure() {
    let sandbox =
        Sandbox::with_case(r#"{"grid": {"nx": 35, "ny": 35}, "time": {"end": 40, "dt": 0.1}}"#);
    for setting in [
        "initial={}",
        r#"initial={"Bx":"0.3","Vy":"0.7*(sin(x)^2+cos(x)^2)"}"#,
        r#"initial={"A":"cos(x)*cos(y)"}"#,
        r#"initial={"phi":"sin(x)*sin(y)"} --set physics.viscosity=1"#,
    ] {
        is_quiet(&sandbox.expect(0, 1, &format!("case.json --overwrite --set {setting}")));
    }
}

/// The tearing layer is thinner than a cell, and the mode grows at 1.59e-3 in place of 2.117e-3.
pub const THIN_LAYER: &str = r#"{
  "grid": { "nx": 128, "ny": 32, "y": [0, "4 * pi"], "adapt": true },
  "physics": { "resistivity": 1e-5, "equilibrium": "cos(x)" },
  "initial": { "A": "cos(x) + 1e-8 * cos(y / 2)" },
  "time": { "end": 3000, "dt": 10 },
  "output": { "snapshot_every": 1000 }
}"#;

#[test]
fn the_unresolved_layer_of_a_weak_mode_is_flagged_wherever_the_run_is_broken() {
    let sandbox = Sandbox::with_case(THIN_LAYER);
    let printed = sandbox.expect(0, 1, "case.json --out growing");
    printed.says("no longer resolved along x").says("growth rate may be wrong");

    let fixed = "case.json --set grid.adapt=false --set grid.ny=16 --resume";
    let whole = sandbox.run(2, "whole", fixed);
    assert!(whole.column("grid_scale_x").iter().all(|&measure| measure < 1e-3));
    is_quiet(&sandbox.expect(0, 2, &format!("{fixed} --out parts --set time.end=2000")));
    sandbox.expect(0, 2, &format!("{fixed} --out parts")).says(UNRESOLVED);
    let parts = sandbox.folder("parts");
    assert_eq!(parts.summary()["unresolved_from"], whole.summary()["unresolved_from"]);
    parts.assert_same_as(&whole);
}

/// The waves that the larger seed starts reach the grid's scale, and make most of the early change.
#[test]
fn a_resolved_layer_is_not_flagged_whatever_ripples_its_seed_makes() {
    let sandbox = Sandbox::new();
    is_quiet(&sandbox.expect(0, 1, "harris"));
    let larger = "harris --overwrite --set parameters.amplitude=1e-7 --set time.end=6000";
    is_quiet(&sandbox.expect(0, 1, larger));
}

/// It is too weak to show in the state. The change of each field passes through zero, and rises.
#[test]
fn a_standing_wave_is_not_taken_for_a_growing_mode() {
    let case = r#"{"grid": {"nx": 4, "ny": 64}, "time": {"end": 8, "dt": 0.01},
                   "initial": {"mean_B": [0, 1], "A": "1e-12 * cos(14 * y)"},
                   "output": {"snapshot_every": 0.16, "fields": ["J"]}}"#;
    is_quiet(&Sandbox::with_case(case).expect(0, 1, "case.json"));
}

#[test]
fn a_wall_is_named_only_if_the_current_or_the_vorticity_on_it_is_the_cause() {
    const WALL: &str = "of a wall";
    let sandbox = Sandbox::with_case(
        r#"{"grid": {"nx": 200, "ny": 16, "x": [-0.5, 0.5], "x_boundary": "walls",
                     "x_spacing": "sqrt(0.1^2 + x^2)"},
            "scheme": {"space_order": 6}, "time": {"end": 0, "dt": 0.1}}"#,
    );
    for (ranks, setting, is_wall) in [
        (1, "initial.By=sin(4.73884*x)", true),
        (3, "initial.Vy=exp(10*x) --set scheme.space_order=2", true),
        (2, "initial.By=tanh(x/0.001)", false),
    ] {
        let printed = sandbox.expect(0, ranks, &format!("case.json --overwrite --set {setting}"));
        assert_eq!(printed.says(UNRESOLVED).stderr.contains(WALL), is_wall, "{setting}");
    }
}

/// The step that a warning of ringing names.
#[track_caller]
fn advised_step(printed: &Printed) -> f64 {
    let advice = printed.says("midpoint rule ring").stderr.split("A time.dt of ").nth(1).unwrap();
    advice.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_jump_rings_under_resistivity_but_not_at_the_advised_step() {
    let case = r#"{"grid": {"nx": 64, "ny": 4}, "physics": {"resistivity": 10},
                   "initial": {"By": "sign(sin(x))"}, "time": {"end": 1, "dt": 0.1}}"#;
    let sandbox = Sandbox::with_case(case);
    let dt = advised_step(&sandbox.expect(0, 2, "case.json --out long"));
    assert!(sandbox.folder("long").column("max_J")[10] > 1.0);
    let printed = sandbox.expect(0, 1, &format!("case.json --out short --set time.dt={dt}"));
    assert!(!printed.stderr.contains("ring"), "{}", printed.stderr);
    // Of the square wave only the fundamental is left.
    let exact = 4.0 / std::f64::consts::PI * (-10.0_f64).exp();
    let last = *sandbox.folder("short").column("max_J").last().unwrap();
    assert!((last / exact - 1.0).abs() < 0.02, "{last} at a step of {dt}");
}

#[test]
fn each_diffusive_term_rings_only_where_its_stiff_modes_hold_something() {
    let sandbox = Sandbox::with_case(r#"{"grid": {"nx": 64, "ny": 4}, "time": {"end": 4}}"#);
    for (term, potential, column) in [
        ("viscosity", "phi", "max_omega"),
        ("hyperviscosity", "phi", "max_omega"),
        ("drag", "phi", "max_omega"),
        ("resistivity", "A", "max_J"),
        ("hyperresistivity", "A", "max_J"),
    ] {
        let run = |dt: f64| {
            let mode = format!("--set physics.{term}=1 --set initial.{potential}=0.01*cos(x)");
            sandbox.expect(
                0,
                1,
                &format!("case.json --out run --overwrite {mode} --set time.dt={dt}"),
            )
        };
        // That step is still far too long for the shortest waves of the grid, which are empty.
        is_quiet(&run(advised_step(&run(4.0))));
        let values = sandbox.folder("run").column(column);
        let decay = values[values.len() - 1] / values[0];
        assert!((decay / (-4.0_f64).exp() - 1.0).abs() < 0.02, "{term}: {decay}");
    }
}

#[test]
fn a_jump_rings_between_walls_on_a_stretched_grid() {
    let case = r#"{"grid": {"nx": 64, "ny": 4, "x": [-1, 1], "x_boundary": "walls", "x_spacing": "1 + x^2"},
                   "physics": {"resistivity": 1}, "initial": {"A": "1 - abs(x)"},
                   "time": {"end": 1, "dt": 0.1}}"#;
    let sandbox = Sandbox::with_case(case);
    let dt = advised_step(&sandbox.expect(0, 2, "case.json --out long"));
    let last = *sandbox
        .run(1, "short", &format!("case.json --set time.dt={dt}"))
        .column("max_J")
        .last()
        .unwrap();
    let exact = 2.0 * (-std::f64::consts::FRAC_PI_2.powi(2)).exp();
    assert!((last / exact - 1.0).abs() < 0.02, "{last} at a step of {dt}");
}

#[test]
fn a_later_stage_of_a_schedule_is_watched_at_once() {
    let case = r#"{"grid": {"nx": 64, "ny": 4}, "physics": {"resistivity": 10},
                   "initial": {"By": "sign(sin(x))"},
                   "time": {"end": 1, "dt": [{"until": 1e-3, "dt": 2e-4}, {"until": 1, "dt": 0.1}]}}"#;
    Sandbox::with_case(case).expect(0, 1, "case.json").says("midpoint rule ring");
}

#[test]
fn a_force_rings_if_it_sets_in_at_once_but_not_if_it_rises_slowly() {
    let case = r#"{"grid": {"nx": 32, "ny": 32}, "physics": {"viscosity": 100}, "initial": {},
                   "time": {"end": 4, "dt": 0.1}}"#;
    let sandbox = Sandbox::with_case(case);
    let run = |onset: &str| {
        let force = format!("--set forcing.phi={onset}*sin(x)*sin(y) --set initial.A=0.01*cos(x)");
        sandbox.expect(0, 1, &format!("case.json --overwrite {force}"))
    };
    run("step(t-0.6)").says("midpoint rule ring");
    is_quiet(&run("sin(t/4)^2"));
}

#[test]
fn stiff_modes_that_follow_slow_ones_do_not_ring() {
    let case = "tearing_resistive --set grid.nx=256 --set grid.ny=16 --set physics.viscosity=1 \
                --set parameters.amplitude=1e-3 --set time.dt=0.5 --set time.end=70";
    is_quiet(&Sandbox::new().expect(0, 1, case));
}

#[test]
fn a_perturbation_that_round_off_removes_is_named() {
    let sandbox = Sandbox::new();
    let run = |setting: &str| {
        let case = "tearing --set grid.nx=256 --set grid.ny=16 --set time.end=0 --overwrite";
        sandbox.expect(0, 1, &format!("{case} --set {setting}"))
    };
    run("parameters.amplitude=1e-15").says("flow is too small beside the field");
    run("initial.A=cos(x)+1e-18*cos(y)").says("initial.A has a term that is too small");
    run("initial.A=2*(1e6-1e-9*cos(x))").says("initial.A has a term that is too small");
    for harmless in [
        "parameters.amplitude=1e-12",
        "parameters.amplitude=0",
        "initial.A=cos(x)+1e-12*cos(y)",
        "initial.A=cos(x)/(20+sin(y)+1e-30)+0*cos(y)",
    ] {
        is_quiet(&run(harmless));
    }
}

#[test]
fn a_projection_that_moves_much_energy_is_named_once() {
    let sandbox = Sandbox::new();
    let case = "orszag_tang --set grid.nx=48 --set grid.ny=48 --set scheme.integrator=explicit \
                --set time.dt=0.02 --out run --resume --set time.end";
    let counts = [0.1, 3.0, 3.5].map(|end| {
        sandbox
            .expect(0, 1, &format!("{case}={end}"))
            .stderr
            .matches("projection has moved")
            .count()
    });
    assert_eq!(counts, [0, 1, 0]);
}
