//! `verify` names what limits a run, and `diff --interpolate` is its measure.

use std::fs;
use std::path::Path;

use imhd_format::{Twin, Verdict};

use crate::reports::assert_near;
use crate::stopping::running;
use crate::support::{Printed, Run, SKEW, Sandbox, largest_difference};
use crate::warnings::THIN_LAYER;

/// With this, `SKEW` is resolved to a part in a thousand.
const RESOLVED: &str = "case.json --set grid.nx=48 --set grid.ny=48 --set scheme.space_order=6";

fn verdict(run: &Run) -> Verdict {
    Verdict::read(&run.0).unwrap().unwrap()
}

fn twin(run: &Run, change: &str) -> Run {
    Run(run.0.join("verify").join(change))
}

fn difference(run: &Run, change: &str) -> f64 {
    let twins = verdict(run).twins;
    twins.iter().find(|twin| twin.change == change).unwrap().difference.unwrap()
}

fn largest_row(printed: &Printed) -> &str {
    let rows = printed.stdout.strip_prefix("change,difference\n").unwrap().lines();
    let rows = rows.map(|row| row.split_once(',').unwrap());
    rows.max_by(|a, b| a.1.parse::<f64>().unwrap().total_cmp(&b.1.parse().unwrap())).unwrap().0
}

fn distance(sandbox: &Sandbox, pair: &str) -> f64 {
    let printed = sandbox.expect(0, 1, &format!("diff --interpolate --tolerance 2 {pair}"));
    printed.stdout.split_whitespace().last().unwrap().parse().unwrap()
}

fn steps(run: &Run) -> u64 {
    run.summary()["steps"].as_u64().unwrap()
}

#[test]
fn it_passes_the_harris_sheet_and_leaves_its_files_alone() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(1, "run", "harris");
    let before = run.contents();
    let printed = sandbox.expect(0, 1, "verify run");
    printed.says("Trust the run up to t = 10000.");
    assert!(!printed.stderr.contains("warning"), "{printed:?}");
    let mut after = run.contents();
    after.retain(|path, _| !path.starts_with("verify"));
    assert!(after == before);
    assert!(verdict(&run).passed && verdict(&run).trusted_until == Some(1e4));
    assert_near(distance(&sandbox, "run run/verify/nx"), difference(&run, "nx"), 1e-2);

    // The seed's Alfvén waves are far faster than the steps, until the mode outgrows them.
    let strict = sandbox.expect(1, 1, "verify run --tolerance 5e-3");
    strict.says("Trust the run from t = 4000 to 10000; for earlier times, take shorter steps.");
    assert!(!strict.stderr.contains("Running"), "{strict:?}");
}

#[test]
fn it_blames_nx_for_a_layer_that_is_too_thin() {
    let sandbox = Sandbox::with_case(THIN_LAYER);
    let run = sandbox.run(1, "run", "case.json");
    let printed = sandbox.expect(1, 1, "verify run");
    assert_eq!(largest_row(printed.says("refine nx.")), "nx");
    assert!(!printed.stderr.contains("it is only"), "{printed:?}");
    let changes: Vec<_> = verdict(&run).twins.into_iter().map(|twin| twin.change).collect();
    assert_eq!(changes, ["nx", "ny", "step", "adapt"]);
    assert_eq!(verdict(&run).trusted_until, Some(0.0));
}

#[test]
fn it_blames_the_step_for_a_sheet_that_moves() {
    let sandbox = Sandbox::new();
    sandbox.run(1, "run", "harris --set initial.mean_V=[0,0.1] --set time.end=4000");
    let printed = sandbox.expect(1, 1, "verify run");
    assert_eq!(largest_row(printed.says("take shorter steps.")), "step");
}

#[test]
fn it_says_up_to_which_time_a_run_holds() {
    let sandbox = Sandbox::new();
    let options = "--set grid.nx=48 --set grid.ny=48 --set scheme.space_order=6 --set time.end=0.5";
    let run = sandbox.run(1, "run", &format!("orszag_tang {options}"));
    sandbox.expect(0, 1, "verify run --until 0.35").says("t = 0.3, where the check ends");
    sandbox.expect(1, 1, "verify run").says("up to t = 0.3; to get further, refine ny.");
    assert_eq!(verdict(&run).trusted_until, Some(0.3));
    sandbox.expect(2, 1, "verify run --until 0").says("not after the start");
    sandbox.expect(2, 1, "verify nowhere").says("not a run's folder");
}

/// A step turns the phase of a wave by 2 atan(w dt / 2).
#[test]
fn the_difference_is_that_of_the_phases_of_a_wave_at_any_amplitude() {
    let frequency = 16.0 * (std::f64::consts::PI / 16.0).sin();
    let phase = |dt: f64| 2.0 / dt * 2.0 * (frequency * dt / 2.0).atan();
    let expected = 2.0 * ((phase(0.05) - phase(0.1)) / 2.0).sin();
    let sandbox = Sandbox::new();
    for amplitude in ["1", "1e-30"] {
        let wave = format!("alfven_wave --set grid.ny=1 --set parameters.amplitude={amplitude}");
        // The snapshots cut the steps to 0.1, so half of time.dt would change nothing.
        let options = "--set time.dt=1 --set output.snapshot_every=0.1";
        let run = sandbox.run(1, amplitude, &format!("{wave} {options}"));
        sandbox.expect(1, 1, &format!("verify {amplitude}"));
        assert_near(difference(&run, "step"), expected, 1e-6);
        assert_eq!(verdict(&run).twins.len(), 2);
    }
}

#[test]
fn a_field_that_passes_through_zero_raises_no_alarm() {
    let sandbox = Sandbox::new();
    let standing = "alfven_wave --set initial.Vy=0 --set scheme.space_order=6 --set grid.ny=6";
    sandbox.run(
        1,
        "run",
        &format!("{standing} --set time.dt=0.02 --set output.snapshot_every=0.5"),
    );
    sandbox.expect(0, 1, "verify run --tolerance 5e-3");
}

#[test]
fn the_error_of_an_equilibrium_is_called_faint() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.run(1, "run", "case.json --set initial={A:'cos(x)*cos(y)'} --set scheme.space_order=6");
    let printed = sandbox.expect(1, 1, "verify run");
    assert!(printed.stderr.contains("of J and omega together"), "{printed:?}");
}

#[test]
fn steps_are_halved_whatever_limits_them() {
    let sandbox = Sandbox::with_case(SKEW);
    let limits = [
        ("accuracy", "time.dt=auto"),
        ("stability", "time.dt=auto --set scheme.integrator=explicit --set physics.viscosity=0.5"),
        ("schedule", "time.dt=[{until:0.1,dt:0.02},{until:0.5,dt:0.05}]"),
        ("thinned", "time.dt=auto --set output.history_every=0.125"),
    ];
    for (name, limit) in limits {
        let run = sandbox.run(1, name, &format!("{RESOLVED} --set {limit}"));
        sandbox.expect(0, 1, &format!("verify {name}"));
        let ratio = |change| steps(&twin(&run, change)) as f64 / steps(&run) as f64;
        assert!((2.0..3.0).contains(&ratio("step")), "{name}: {}", ratio("step"));
        assert!((1.0..1.5).contains(&ratio("nx")), "{name}: {}", ratio("nx"));
    }
}

#[test]
fn twins_follow_a_run_through_its_jobs_and_its_random_force() {
    let sandbox = Sandbox::with_case(SKEW);
    let force = "--set forcing.random_V={rms:1,k:[1,2],correlation_time:0.5}";
    let explicit = "--set scheme.integrator=explicit --set time.dt=auto";
    let job = format!("{RESOLVED} {force} --set grid.adapt=true --out run --resume");
    sandbox.expect(0, 1, &format!("{job} --set time.stop_when=time>0.07"));
    // These two end between snapshots.
    sandbox.expect(75, 1, &format!("{job} --set time.dt=0.1 --wall-time 0"));
    sandbox.expect(
        75,
        1,
        &format!("{job} --set scheme.time_order=4 --set time.dt=0.02 --wall-time 0"),
    );
    sandbox.expect(0, 1, &format!("{job} {explicit} --set output.fields=[P]"));
    sandbox.expect(0, 2, "verify run");
    let run = sandbox.folder("run");
    let same = twin(&run, "same");
    for column in ["time", "max_J", "injected_energy"] {
        assert!(largest_difference(&same.column(column), &run.column(column)) < 1e-9, "{column}");
    }
}

#[test]
fn a_run_from_a_file_needs_only_its_own_snapshots() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.run(1, "first", &format!("{RESOLVED} --set time.end=0.25"));
    let from_file = format!("{RESOLVED} --set initial.file=first/snapshots/000001.h5");
    sandbox.run(1, "whole", &from_file);
    sandbox.run(1, "bare", &format!("{from_file} --set output.fields=[J,omega]"));
    sandbox.expect(0, 1, "verify bare");
    fs::remove_dir_all(sandbox.path("first")).unwrap();
    sandbox.expect(0, 1, "verify whole");
    let [whole, bare] = ["whole", "bare"].map(|run| difference(&sandbox.folder(run), "ny"));
    assert_near(whole, bare, 1e-6);
    sandbox.expect(2, 1, "verify bare").says("no twin can start as the run did");
}

#[test]
fn a_run_without_the_fields_or_the_snapshot_to_compare_is_repeated() {
    let sandbox = Sandbox::with_case(SKEW);
    let whole = sandbox.run(1, "whole", RESOLVED);
    sandbox.run(1, "bare", &format!("{RESOLVED} --set output.fields=[P]"));
    let [expected, found] =
        ["whole", "bare"].map(|run| sandbox.expect(0, 1, &format!("verify {run}")));
    assert_eq!(found.stdout, expected.stdout);
    assert!(!twin(&whole, "same").0.exists());
    sandbox.expect(0, 1, "verify whole --until 0.1").says("Trust the run up to t = 0.1,");

    for version in ["v1", "v2", "v3"] {
        let stored = format!("{}/../../tests/stored/{version}", env!("CARGO_MANIFEST_DIR"));
        sandbox.shell(0, &format!("cp -r '{stored}' .; chmod -R u+w {version}"));
        sandbox.expect(0, 1, &format!("verify {version} --tolerance 2")).says("up to t = 0.2.");
    }
}

#[test]
fn a_twin_that_cannot_be_made_says_why_and_the_others_are_made() {
    let sandbox = Sandbox::new();
    let seed = "--set initial.mode={amplitude:1e-6} --set grid.ny=3 --set grid.nx=48";
    let run = sandbox.run(1, "run", &format!("harris {seed} --set time.end=100"));
    let printed = sandbox.expect(1, 1, "verify run --tolerance 2");
    assert!(printed.says("cannot be made: ").stdout.contains("\nny,\nstep,"));
    let Verdict { twins, trusted_until, .. } = verdict(&run);
    let Twin { reason, difference, .. } = &twins[1];
    assert!(reason.as_ref().unwrap().contains("initial.mode.number") && difference.is_none());
    assert_eq!(trusted_until, None);
}

#[test]
fn a_check_that_is_stopped_goes_on_where_it_was() {
    let sandbox = Sandbox::with_case(SKEW);
    let [whole, parts] = ["whole", "parts"].map(|run| sandbox.run(1, run, RESOLVED));
    let expected = sandbox.expect(0, 1, "verify whole");
    sandbox.expect(75, 1, "verify parts --wall-time 0");
    fs::write(parts.0.join("STOP"), "").unwrap();
    sandbox.expect(75, 1, "verify parts").says("STOP file");
    assert!(Verdict::read(&parts.0).unwrap().is_none());
    let printed = sandbox.expect(0, 1, "verify parts");
    assert_eq!(printed.says("Resuming from step 2").stdout, expected.stdout);
    assert_eq!(twin(&parts, "nx").last("J"), twin(&whole, "nx").last("J"));
}

#[test]
fn a_run_that_is_under_way_is_refused() {
    let sandbox = Sandbox::with_case(SKEW);
    let _job = running(&sandbox, 1);
    sandbox.expect(2, 1, "verify run").says("another job is running");
}

#[test]
fn a_verdict_goes_when_its_run_changes() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", &format!("{RESOLVED} --set time.end=0.25"));
    sandbox.expect(0, 1, "verify run");
    sandbox.run(1, "run", &format!("{RESOLVED} --set time.end=0.25 --resume"));
    assert!(verdict(&run).passed);
    sandbox.run(1, "run", &format!("{RESOLVED} --resume"));
    assert!(Verdict::read(&run.0).unwrap().is_none());
    sandbox.expect(0, 1, "verify run").says("Resuming from step 10");

    let from_twin = "--set initial.file=run/verify/nx/snapshots/000001.h5";
    sandbox.expect(2, 1, &format!("case.json --out run --overwrite {from_twin}"));
    fs::write(run.0.join("verify/nx/notes.txt"), "mine").unwrap();
    sandbox.run(1, "run", "case.json --overwrite");
    let left: Vec<_> = run.contents().into_keys().filter(|it| it.starts_with("verify")).collect();
    assert_eq!(left, [Path::new("verify/nx/notes.txt")]);
}

#[test]
#[cfg(feature = "petsc")]
fn a_twin_may_have_fewer_rows_than_there_are_ranks() {
    let sandbox = Sandbox::with_case(SKEW);
    let thin = "case.json --set grid.nx=3 --set solver.method=newton";
    let [one, three] = [1, 3].map(|ranks| {
        let run = sandbox.run(1, &ranks.to_string(), thin);
        sandbox.expect(1, ranks, &format!("verify {ranks}"));
        ["nx", "step"].map(|change| difference(&run, change))
    });
    one.into_iter().zip(three).for_each(|(one, three)| assert_near(three, one, 1e-6));
}

#[test]
fn diff_interpolates_between_any_two_grids_of_one_box() {
    let sandbox = Sandbox::new();
    let start = |name: &str, amplitude: f64, options: &str| {
        let initial = format!("initial={{A:'sin(x)+{amplitude:e}*sin(2*x)*cos(y)'}}");
        let walls = "--set grid.x_boundary=walls --set scheme.space_order=6 --set time.end=0";
        sandbox.run(1, name, &format!("orszag_tang {walls} --set {initial} {options}"));
    };
    let stretched = "--set grid.nx=75 --set grid.ny=50 --set grid.x_spacing=2+cos(x)";
    start("even", 1e-7, "--set grid.nx=96 --set grid.ny=32");
    start("stretched", 1e-7, stretched);
    start("larger", 1.25e-7, &format!("{stretched} --set output.fields=[J]"));
    start("potential", 1.25e-7, &format!("{stretched} --set output.fields=[A]"));
    start("other", 1e-7, "--set grid.nx=16 --set grid.y=[0,4*pi]");
    assert!((1e-9..1e-4).contains(&distance(&sandbox, "even stretched")));
    for pair in ["even larger", "larger/snapshots/000000.h5 even", "even potential"] {
        assert_near(distance(&sandbox, pair), 0.2, 1e-3);
    }
    sandbox.expect(0, 1, "diff --interpolate even even");
    sandbox.expect(1, 1, "diff --interpolate even larger --tolerance 0.1");
    sandbox.expect(2, 1, "diff --interpolate even other").says("not of one box");
    sandbox.expect(2, 1, "diff --interpolate larger potential").says("in common");
}
