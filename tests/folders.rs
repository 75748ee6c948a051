//! A run harms nothing in its folder, and nothing there harms the run.

use std::fs;

use crate::stopping::{ENDLESS, running};
use crate::support::{Printed, SKEW, Sandbox, send};

#[test]
fn a_folder_with_a_run_is_refused() {
    let sandbox = Sandbox::with_case(SKEW);
    let before = sandbox.run(1, "run", "case.json").contents();
    sandbox.expect(2, 2, "case.json --out run").says("already holds a run");
    let again = "case.json --out run --overwrite --set";
    sandbox.expect(2, 1, &format!("{again} initial.A=1/x")).says("finite");
    let own_snapshot = r#"initial={"file":"run/snapshots/000001.h5"}"#;
    sandbox.expect(2, 1, &format!("{again} {own_snapshot}")).says("holds initial.file");
    assert!(sandbox.folder("run").contents() == before);
}

#[test]
fn a_users_own_case_json_is_never_replaced() {
    let sandbox = Sandbox::with_case(SKEW);
    for option in ["", "--overwrite", "--resume"] {
        sandbox.expect(2, 1, &format!("case.json --out . {option}")).says("not a run's folder");
    }
    assert_eq!(fs::read_to_string(sandbox.path("case.json")).unwrap(), SKEW);
}

#[test]
fn overwrite_removes_only_what_a_run_wrote() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", "case.json --set time.end=1");
    let own = ["notes.txt", "snapshots/best.h5", "snapshots/000004.h5.bak", "checkpoints/7.h5"];
    own.iter().for_each(|name| fs::write(run.0.join(name), "mine").unwrap());
    sandbox.run(2, "run", "case.json --overwrite");
    for name in own {
        assert_eq!(run.text(name), "mine");
        fs::remove_file(run.0.join(name)).unwrap();
    }
    let fresh = sandbox.run(2, "fresh", "case.json");
    run.assert_same_as(&fresh);
    assert!(run.contents().keys().eq(fresh.contents().keys()));
}

#[test]
fn a_second_job_is_refused_and_the_first_goes_on() {
    let sandbox = Sandbox::with_case(SKEW);
    let first = running(&sandbox, 1);
    let others = [(1, "--resume"), (2, "--overwrite")];
    for other in others.map(|(ranks, option)| sandbox.spawn(ranks, &format!("{ENDLESS} {option}")))
    {
        Printed::expect(2, other.wait()).says("another job is running");
    }
    send("USR1", first.id());
    Printed::expect(75, first.wait());
    assert_eq!(sandbox.folder("run").snapshots().len(), 1);
}

#[test]
fn a_reader_with_files_open_disturbs_nothing() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", "case.json --set time.end=0.25");
    let files = [run.snapshots(), run.checkpoints()].concat();
    let open: Vec<_> = files.iter().map(|file| hdf5_metno::File::open(file).unwrap()).collect();
    let seen = run.last("J");
    sandbox.run(1, "run", "case.json --resume").assert_same_as(&sandbox.run(
        1,
        "whole",
        "case.json",
    ));
    sandbox.run(2, "run", "case.json --overwrite --set physics.de=0");
    assert_eq!(open[1].dataset("J").unwrap().read_raw::<f64>().unwrap(), seen);
}

#[test]
fn the_folder_may_have_any_name() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.run(2, "plain", "case.json");
    let long = format!("{0}/{0}/run", "long".repeat(40));
    // As bash reads them. The last is not UTF-8.
    for out in ["'de:0.2 <ü> & 100%s'", &long, r"$'caf\xe9'"] {
        let job = format!("mpirun -n 2 imhd-mpi case.json --resume --out {out}");
        sandbox.shell(0, &format!("{job} --set time.end=0.25; {job}")).says("Resuming from step 5");
        sandbox.shell(0, &format!("imhd-mpi diff plain {out}"));
    }
}

#[test]
fn a_path_that_leaves_no_room_for_the_files_is_refused() {
    let sandbox = Sandbox::with_case(SKEW);
    // Linux takes 4095 bytes: enough for the first snapshot here, but not for a checkpoint.
    let out = "123456789/".repeat(405) + "r";
    sandbox.expect(2, 2, &format!("case.json --out {out}")).says("is too long");
    assert!(!sandbox.path("123456789").exists());
}
