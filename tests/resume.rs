//! A resumed run is the unbroken run.

use std::fs;

use crate::outputs::STRETCHED;
use crate::support::{SKEW, Sandbox, attribute};

/// Breaks a run at the end of a shorter one, and then twice between outputs.
#[track_caller]
fn restart_is_bitwise(ranks: usize, settings: &str) {
    restart_of_case_is_bitwise(SKEW, ranks, settings);
}

#[track_caller]
fn restart_of_case_is_bitwise(case: &str, ranks: usize, settings: &str) {
    let sandbox = Sandbox::with_case(case);
    let case = format!("case.json --set time.end=1 {settings}");
    let broken = sandbox.run(ranks, "broken", &format!("{case} --set time.end=0.5"));
    for _ in 0..2 {
        sandbox.expect(75, ranks, &format!("{case} --out broken --resume --wall-time 0"));
    }
    sandbox.run(ranks, "broken", &format!("{case} --resume"));
    broken.assert_same_as(&sandbox.run(ranks, "whole", &case));
    assert_eq!(broken.checkpoints().len(), 2);
}

#[test]
fn restart_is_bitwise_with_a_thinned_history() {
    restart_is_bitwise(3, "--set output.history_every=0.25");
}

#[test]
fn restart_is_bitwise_at_space_order_4() {
    restart_is_bitwise(2, "--set scheme.space_order=4");
}

#[test]
fn restart_is_bitwise_at_time_order_4() {
    restart_is_bitwise(1, "--set scheme.time_order=4 --set scheme.space_order=6");
}

#[test]
fn restart_is_bitwise_with_automatic_steps() {
    restart_is_bitwise(2, "--set time.dt=auto");
}

#[test]
fn restart_is_bitwise_with_a_held_equilibrium() {
    let physics = r#"{"resistivity":0.01,"viscosity":0.02,"hold_equilibrium":true}"#;
    restart_is_bitwise(2, &format!("--set physics={physics}"));
}

#[test]
fn restart_is_bitwise_in_a_fast_flow() {
    restart_is_bitwise(2, r#"--set physics.de=0 --set initial={"phi":"3*sin(x)*cos(y)+cos(x)"}"#);
}

#[test]
fn restart_is_bitwise_in_the_arakawa_form() {
    restart_is_bitwise(1, "--set scheme.form=arakawa");
}

/// Every term of the equations, and every kind of force.
const ALL_TERMS: &str = "--set physics.de=0.1 --set physics.rho_s=0.2 --set physics.viscosity=0.01 \
    --set physics.resistivity=0.01 --set physics.drag=0.1 --set physics.hyperviscosity=1e-4 \
    --set physics.hyperresistivity=1e-4 --set forcing.phi=0.1*sin(pi*x/3)*cos(y+t)*sin(x) \
    --set forcing.A=0.1*sin(pi*x/3)*sin(x)*sin(y) \
    --set forcing.random_V={\"rms\":0.1,\"k\":[1,3],\"correlation_time\":0.2}";
const EXPLICIT: &str = "--set scheme.integrator=explicit";
/// By default the longest step, and with it a forced run's first, depends on `time.end`.
const AUTOMATIC: &str = "--set time.dt=auto --set time.dt_max=0.2 --set time.accuracy=1e-5";

#[test]
fn restart_is_bitwise_between_walls_on_a_stretched_grid() {
    restart_of_case_is_bitwise(STRETCHED, 2, "--set scheme.space_order=6");
}

#[test]
fn restart_is_bitwise_with_all_terms() {
    restart_is_bitwise(1, ALL_TERMS);
    restart_of_case_is_bitwise(STRETCHED, 2, &format!("{ALL_TERMS} {AUTOMATIC}"));
}

#[test]
fn restart_is_bitwise_with_explicit_steps() {
    restart_is_bitwise(1, &format!("{EXPLICIT} {AUTOMATIC}"));
    restart_is_bitwise(1, &format!("{EXPLICIT} {ALL_TERMS} --set scheme.form=arakawa"));
    let settings = format!("{EXPLICIT} {ALL_TERMS} {AUTOMATIC} --set scheme.space_order=4");
    restart_of_case_is_bitwise(STRETCHED, 2, &settings);
}

/// The first run mixes plain steps with split ones, which the error of splitting keeps short.
#[test]
fn restart_is_bitwise_with_hyperdiffusion_apart() {
    let tenth = "--set scheme.space_order=6 --set scheme.advection_order=10";
    let split = format!("{EXPLICIT} {tenth} --set time.dt=auto --set physics.hyperviscosity=0.05");
    restart_is_bitwise(1, &format!("{split} --set physics.de=0 --set time.accuracy=1e-4"));
    let held = "--set physics.hold_flow=true --set physics.hold_equilibrium=true";
    let settings =
        format!("{ALL_TERMS} {split} {held} --set time.dt_max=0.2 --set grid.adapt=true");
    restart_of_case_is_bitwise(STRETCHED, 2, &settings);
}

#[test]
fn restart_is_bitwise_with_long_steps_on_a_sheet() {
    let sandbox = Sandbox::new();
    for (ranks, dt, half) in [(2, "200", 2000), (1, "auto", 100)] {
        let end = 2 * half;
        let case = format!(
            "harris --set grid.nx=64 --set grid.ny=8 --set time.end={end} --set time.dt={dt} \
             --set output.snapshot_every={half}"
        );
        let out = format!("broken-{dt}");
        let broken = sandbox.run(ranks, &out, &format!("{case} --set time.end={half}"));
        sandbox.expect(75, ranks, &format!("{case} --out {out} --resume --wall-time 0"));
        sandbox.run(ranks, &out, &format!("{case} --resume"));
        broken.assert_same_as(&sandbox.run(ranks, dt, &case));
    }
}

#[test]
fn the_integrator_may_change_and_the_budget_carries_over() {
    let sandbox = Sandbox::with_case(STRETCHED);
    let case = format!("case.json {ALL_TERMS} --set time.dt=0.01 --resume");
    for (end, integrator) in [(0.25, ""), (0.5, EXPLICIT), (0.75, "")] {
        let stage = format!("{case} --set time.end={end} {integrator}");
        sandbox.expect(75, 1, &format!("{stage} --out broken --wall-time 0"));
        sandbox.run(1, "broken", &stage).assert_same_as(&sandbox.run(1, "changed", &stage));
    }
    let changed = sandbox.folder("changed");
    assert!(changed.summary()["energy_error"].as_f64().unwrap() < 1e-12);
    let projected = changed.column("projected_energy");
    assert!(projected[25] == 0.0 && projected[50] > 0.0 && projected[75] == projected[50]);
    // They differ by the midpoint rule's error over a third of the run.
    changed.assert_close_to(&sandbox.run(1, "same", &format!("{case} --set time.end=0.75")), 1e-3);
}

#[test]
fn a_run_that_met_its_condition_goes_on_only_under_another() {
    let sandbox = Sandbox::with_case(SKEW);
    let resume = |more: &str| sandbox.expect(0, 1, &format!("case.json --out run --resume {more}"));
    resume("--set time.stop_when=step>=3");
    let run = sandbox.folder("run");
    let before = run.contents();
    resume("--set time.stop_when=step>=3 --set time.end=9").says("has finished, at t = 0.15");
    assert!(run.contents() == before);

    resume("--set time.stop_when=step>=2");
    assert_eq!(run.summary()["steps"], 3);
    resume("--set time.stop_when=step>=7");
    assert_eq!(run.summary()["steps"], 7);
    resume("");
    assert!(run.summary()["reason"].is_null());
    assert_eq!(run.text("history.csv"), sandbox.run(1, "whole", "case.json").text("history.csv"));
    let times: Vec<f64> = run.snapshots().iter().map(|file| attribute(file, "time")[0]).collect();
    assert_eq!(times, [0.0, 0.15, 0.25, 0.35, 0.5]);
}

#[test]
fn rows_that_the_history_has_lost_are_noted_once() {
    let sandbox = Sandbox::with_case(SKEW);
    let saved = sandbox.run(1, "saved", "case.json --set time.end=0.25");
    assert!(saved.summary()["history_lost_until"].is_null());
    let run = sandbox.folder("run");
    for (loss, rows_left) in
        [("rm", 0), ("truncate -s -3", 5), ("sed -i 4d", 5), ("sed -i 1,2d", 5)]
    {
        sandbox.shell(0, &format!("rm -rf run; cp -r saved run; {loss} run/history.csv"));
        sandbox.expect(0, 2, "case.json --out run --resume").says("has lost rows up to t = 0.25");
        assert_eq!(run.column("J_p").len(), rows_left + 5, "{loss}");
        let later = sandbox.expect(0, 1, "case.json --out run --resume --set time.end=0.6");
        assert!(!later.stderr.contains("lost rows"));
        assert_eq!(run.summary()["history_lost_until"], 0.25);
    }
}

#[test]
fn a_history_with_other_columns_is_left_alone() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", "case.json --set time.end=0.25");
    sandbox.shell(0, "cut -d , -f 1,2,5 run/history.csv > cut; cp cut run/history.csv");
    sandbox.expect(2, 2, "case.json --out run --resume").says("columns are not this run's");
    assert_eq!(run.text("history.csv"), fs::read_to_string(sandbox.path("cut")).unwrap());
}

#[test]
fn another_number_of_ranks_is_right_to_round_off() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.run(3, "broken", "case.json --set time.end=0.25");
    sandbox.expect(75, 1, "case.json --out broken --resume --wall-time 0");
    let broken = sandbox.run(2, "broken", "case.json --resume");
    broken.assert_close_to(&sandbox.run(1, "whole", "case.json"), 1e-11);
}

#[test]
fn a_finished_run_is_left_as_it_is() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.expect(0, 1, "case.json --out run --resume").says("starting at the beginning");
    let before = sandbox.folder("run").contents();
    sandbox.expect(0, 2, "case.json --out run --resume").says("has finished");
    assert!(sandbox.folder("run").contents() == before);
}

#[test]
fn the_end_the_step_the_solver_and_the_output_may_change() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", "case.json");
    let changes = "--set time.end=0.9 --set time.dt=0.1 --set output.snapshot_every=0.4 \
                   --set solver.tolerance=1e-3 --set solver.method=chebyshev --set output.fields=[\"A\"]";
    sandbox.run(1, "run", &format!("case.json --resume {changes}"));
    assert_eq!(run.column("time")[9..], [0.45, 0.5, 0.6, 0.7, 0.8, 0.9]);
    let times: Vec<f64> = run.snapshots().iter().map(|file| attribute(file, "time")[0]).collect();
    assert_eq!(times, [0.0, 0.25, 0.5, 0.8, 0.9]);
    assert_eq!(run.text("snapshots.xdmf").matches("<Attribute").count(), 3 * 12 + 2);
    assert!(run.column("iterations")[14] < run.column("iterations")[10]);
    assert!(run.text("case.json").contains("chebyshev"));
}

#[test]
fn a_stopped_run_may_end_where_it_is_but_not_before() {
    for scheme in ["", EXPLICIT, "--set scheme.time_order=4"] {
        let sandbox = Sandbox::with_case(SKEW);
        let case = format!("case.json --set output.history_every=0.25 --resume {scheme}");
        sandbox.expect(75, 1, &format!("{case} --out run --wall-time 0"));
        sandbox.expect(2, 1, &format!("{case} --out run --set time.end=0.01")).says("time.end");
        let ended = sandbox.run(1, "run", &format!("{case} --set time.end=0.05"));
        ended.assert_same_as(&sandbox.run(1, "whole", &format!("{case} --set time.end=0.05")));
    }
}

#[test]
fn a_changed_grid_or_physics_is_refused() {
    let sandbox = Sandbox::with_case(SKEW);
    let before = sandbox.run(1, "run", "case.json").contents();
    for (key, value) in [("grid.nx", "32"), ("physics.de", "0.1"), ("initial.A", "0")] {
        let changed = format!("case.json --out run --resume --set {key}={value}");
        sandbox.expect(2, 1, &changed).says(key).says("initial.file");
    }
    assert!(sandbox.folder("run").contents() == before);
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_older_one() {
    let sandbox = Sandbox::with_case(SKEW);
    let whole = sandbox.run(2, "whole", "case.json --set time.end=0.75");
    sandbox.run(2, "saved", "case.json --set time.end=0.25");
    sandbox.run(2, "saved", "case.json --resume");
    type Damage = fn(&mut Vec<u8>);
    let damages: [Damage; 6] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.clear(),
        // In HDF5's superblock, in its records, in a field, and in the checksum itself.
        |bytes| bytes[13] ^= 0x40,
        |bytes| bytes[850] ^= 1,
        |bytes| *bytes.iter_mut().nth_back(9000).unwrap() ^= 1,
        |bytes| *bytes.last_mut().unwrap() ^= 0x80,
    ];
    for damage in damages {
        sandbox.shell(0, "rm -rf run; cp -r saved run");
        let newest = &sandbox.folder("run").checkpoints()[1];
        let mut bytes = fs::read(newest).unwrap();
        damage(&mut bytes);
        fs::write(newest, bytes).unwrap();
        let printed = sandbox.expect(0, 2, "case.json --out run --resume --set time.end=0.75");
        printed.says("falling back to the older checkpoint").says("Resuming from step 5");
        sandbox.folder("run").assert_same_as(&whole);
    }
}

#[test]
fn without_a_whole_checkpoint_the_results_are_left_alone() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.run(1, "run", "case.json --set time.end=0.25");
    let run = sandbox.run(1, "run", "case.json --resume");
    for loss in ["truncate -s -1 run/checkpoints/*", "rm -r run/checkpoints"] {
        sandbox.shell(0, loss);
        let before = run.contents();
        let printed = sandbox.expect(2, 2, "case.json --out run --resume --set time.end=1");
        printed.says("no whole checkpoint");
        assert!(run.contents() == before);
    }
}
