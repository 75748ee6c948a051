//! Runs that earlier releases wrote stay usable. Never regenerate `stored/`: add to it.

use crate::support::Sandbox;

#[test]
fn a_run_of_format_version_1_reports_resumes_and_diffs() {
    let sandbox = Sandbox::new();
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/stored/v1");
    sandbox.shell(0, &format!("cp -r '{stored}' old; chmod -R u+w old"));
    sandbox.expect(0, 1, "report old");
    assert!(sandbox.folder("old").text("report/report.html").contains("<img"));

    let new = sandbox.run(1, "new", "old/case.json");
    sandbox.expect(0, 2, "old/case.json --out old --resume").says("Resuming from step 2");
    sandbox.folder("old").assert_close_to(&new, 1e-11);
    sandbox.expect(0, 1, "diff old new --tolerance 1e-11");
    let header = |out| sandbox.folder(out).text("history.csv").lines().next().map(str::to_owned);
    assert_eq!(header("old"), header("new"));
}
