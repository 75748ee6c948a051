//! Runs that earlier releases wrote stay usable. Never regenerate `stored/`: add to it.

use imhd_format::{Coordinates, Snapshot, Status, Summary};

use crate::support::{Run, Sandbox, largest_difference};

/// Copies a stored run, which stopped after two of its four steps, and takes it to its end.
/// Returns its history as it was, and the same case run afresh.
fn reports_resumes_and_diffs(sandbox: &Sandbox, version: &str) -> (String, Run) {
    let stored = format!("{}/../../tests/stored/{version}", env!("CARGO_MANIFEST_DIR"));
    sandbox.shell(0, &format!("cp -r '{stored}' old; chmod -R u+w old"));
    let old = sandbox.folder("old");
    let history = old.text("history.csv");
    assert_eq!(Summary::read(&old.0).map(|summary| summary.status), Some(Status::Stopped));
    sandbox.expect(0, 1, "report old");
    assert!(old.text("report/report.html").contains("<img"));

    let new = sandbox.run(1, "new", "old/case.json");
    sandbox.expect(0, 2, "old/case.json --out old --resume").says("Resuming from step 2");
    old.assert_close_to(&new, 1e-11);
    assert!(old.summary()["history_lost_until"].is_null());
    sandbox.expect(0, 1, "diff old new --tolerance 1e-11");
    sandbox.expect(0, 1, "report old");
    assert_eq!(old.text("history.csv").lines().next(), new.text("history.csv").lines().next());
    (history, new)
}

/// On a working grid that is about to grow, with a constant of Ā kept apart.
#[test]
fn a_run_of_format_version_3_goes_on() {
    let sandbox = Sandbox::new();
    let (before, new) = reports_resumes_and_diffs(&sandbox, "v3");
    let old = sandbox.folder("old");
    assert!(old.text("history.csv").starts_with(&before));
    assert!(old.column("ny") == new.column("ny") && old.column("ny")[2] < old.column("ny")[4]);
}

/// Between walls on a stretched grid, with every term.
#[test]
fn a_run_of_format_version_2_goes_on() {
    let sandbox = Sandbox::new();
    let (before, new) = reports_resumes_and_diffs(&sandbox, "v2");
    let old = sandbox.folder("old");
    for (was, is) in before.lines().zip(old.text("history.csv").lines()).skip(1) {
        assert_eq!(is, format!("{was},nan,nan"));
    }
    for column in ["dissipated_energy", "injected_energy", "J_p"] {
        assert!(largest_difference(&old.column(column), &new.column(column)) < 1e-11, "{column}");
    }
}

#[test]
fn a_run_of_format_version_1_goes_on_with_its_history_whole() {
    let sandbox = Sandbox::new();
    let (before, new) = reports_resumes_and_diffs(&sandbox, "v1");
    let old = sandbox.folder("old");
    for (was, is) in before.lines().zip(old.text("history.csv").lines()).skip(1) {
        assert_eq!(is, format!("{was},nan,nan,0.0,0.0,0.0,nan,nan,nan,nan,nan,nan,nan"));
    }
    assert!(largest_difference(&old.column("J_p")[3..], &new.column("J_p")[3..]) < 1e-11);

    let coordinates = |run: &Run| Snapshot::open(&run.snapshots()[0])?.coordinates();
    let Coordinates { x, x_range, walls, .. } = coordinates(&old).unwrap();
    assert!(x == coordinates(&new).unwrap().x && !walls);
    assert!(largest_difference(&x_range, &[0.0, std::f64::consts::TAU]) < 1e-14);

    if sandbox.can("/usr/bin/python3 -c 'import pandas'", "python3-pandas") {
        let script = "import numpy, pandas; name = 'old/history.csv'; \
                      print(numpy.isnan(numpy.loadtxt(name, delimiter=',', skiprows=1)).sum(), \
                      pandas.read_csv(name).isna().values.sum())";
        let printed = sandbox.shell(0, &format!("/usr/bin/python3 -c \"{script}\""));
        assert_eq!(printed.stdout, "27 27\n");
    }
}
