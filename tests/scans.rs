//! `run --scan` makes the runs that a loop would.

use std::fs;

use imhd_format::Scan;

use crate::reports::column;
use crate::support::{SKEW, Sandbox};

const SCAN: &str = "case.json --out scan --scan physics.de=0:0.1:2,1/4";

fn status(sandbox: &Sandbox, run: &str) -> serde_json::Value {
    sandbox.folder(run).summary()["status"].clone()
}

#[test]
fn each_value_has_the_run_that_set_would_make() {
    let sandbox = Sandbox::with_case(SKEW);
    let piped = SCAN.replace("case.json", "/dev/stdin");
    sandbox.shell(0, &format!("cat case.json | imhd-mpi {piped} --set physics.de=7"));
    let scan = Scan::read(&sandbox.path("scan")).unwrap().unwrap();
    assert_eq!(scan.key, "physics.de");
    let folders: Vec<_> = scan.runs.iter().map(|run| &run.folder).collect();
    assert_eq!(folders, ["physics.de=0", "physics.de=0.1", "physics.de=1_over_4"]);
    for run in &scan.runs {
        let options = format!("case.json --overwrite --set physics.de={}", run.value);
        let alone = sandbox.run(1, "alone", &options);
        sandbox.folder(&format!("scan/{}", run.folder)).assert_same_as(&alone);
    }
    sandbox.expect(0, 1, "report scan --no-figures");
    let table = sandbox.folder("scan/report").text("runs.csv");
    assert_eq!(column(&table, "", "physics.de"), [0.0, 0.1, 0.25]);
}

#[test]
fn resume_finishes_the_runs_that_are_left() {
    let sandbox = Sandbox::with_case(SKEW);
    let first = "case.json --out scan --scan physics.de=0";
    sandbox.expect(0, 1, first);
    let finished = sandbox.folder("scan/physics.de=0").contents();
    sandbox.expect(2, 1, SCAN).says("already holds a scan");
    sandbox.expect(75, 1, &format!("{SCAN} --resume --wall-time 0"));
    assert!(!sandbox.path("scan/physics.de=1_over_4").exists());
    fs::write(sandbox.path("scan/STOP"), "").unwrap();
    sandbox.expect(75, 1, &format!("{SCAN} --resume")).says("STOP file");
    sandbox.expect(0, 1, &format!("{SCAN} --resume")).says("Resuming from step 2");
    assert!(sandbox.folder("scan/physics.de=0").contents() == finished);
    let alone = sandbox.run(1, "alone", "case.json --set physics.de=0.1");
    sandbox.folder("scan/physics.de=0.1").assert_same_as(&alone);
    assert_eq!(status(&sandbox, "scan/physics.de=1_over_4"), "finished");
}

#[test]
fn a_run_that_fails_does_not_stop_the_others() {
    let sandbox = Sandbox::with_case(SKEW);
    let forces = "forcing.A=cos(x)*sqrt(0.2-t),1/sin(x),cos(x)";
    let printed = sandbox.expect(3, 2, &format!("case.json --out scan --scan {forces}"));
    printed.says("2 of 3 runs failed: forcing.A=cos(x)*sqrt(0.2-t), forcing.A=1/sin(x)");
    assert_eq!(status(&sandbox, "scan/forcing.A=cos(x)*sqrt(0.2-t)"), "failed");
    assert_eq!(status(&sandbox, "scan/forcing.A=cos(x)"), "finished");
}

#[test]
fn each_run_has_its_own_warnings_and_grid() {
    let sandbox = Sandbox::with_case(SKEW);
    let printed = sandbox.expect(0, 3, "case.json --out scan --scan grid.nx=2,21 --set grid.ny=6");
    let runs: Vec<_> = printed.stderr.split("Run ").skip(1).collect();
    assert!(runs.len() == 2 && runs.iter().all(|run| run.contains("no longer resolved")));
    let alone = sandbox.run(1, "alone", "case.json --set grid.nx=2 --set grid.ny=6");
    sandbox.folder("scan/grid.nx=2").assert_close_to(&alone, 1e-11);
}

#[test]
fn overwrite_leaves_no_old_run_for_a_resume_to_adopt() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.expect(0, 1, SCAN);
    let before = sandbox.folder("scan").contents();
    let own = "initial.file=scan/physics.de=0.1/snapshots/000001.h5";
    for bad in ["initial.A=1/x", own] {
        sandbox.expect(2, 1, &format!("{SCAN} --overwrite --set {bad}"));
    }
    assert!(sandbox.folder("scan").contents() == before);
    let finer = format!("{SCAN} --set time.dt=0.025");
    sandbox.expect(75, 1, &format!("{finer} --overwrite --wall-time 0"));
    sandbox.expect(0, 1, &format!("{finer} --resume"));
    assert_eq!(sandbox.folder("scan/physics.de=0.1").summary()["steps"], 20);
}

#[test]
fn a_bad_scan_is_refused_before_any_run() {
    let sandbox = Sandbox::with_case(SKEW);
    for (list, why) in [("0.1,-1", "physics.de=-1"), ("0.1,0.1", "twice"), ("0:1", "a range is")] {
        sandbox.expect(2, 1, &format!("case.json --out scan --scan physics.de={list}")).says(why);
    }
    assert!(!sandbox.path("scan").exists());
    sandbox.expect(0, 1, "case.json --out scan --scan physics.de=0");
    sandbox.expect(2, 1, "case.json --out scan --resume").says("holds a scan");
    sandbox.expect(2, 1, "case.json --out scan --resume --scan grid.nx=8").says("of physics.de");
    sandbox.expect(2, 1, "verify scan").says("name one of its runs");
    let inside = "case.json --out scan/physics.de=0 --overwrite --scan grid.nx=8";
    sandbox.expect(2, 1, inside).says("holds a single run");
}
