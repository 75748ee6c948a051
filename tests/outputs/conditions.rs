//! `time.stop_when`.

use crate::support::{SKEW, Sandbox};

#[test]
fn a_condition_ends_the_run_at_the_first_step_that_meets_it() {
    let sandbox = Sandbox::with_case(SKEW);
    let whole = sandbox.run(1, "whole", "case.json");
    let flux = whole.column("A_p");
    let before = flux[6];
    let after = flux[7];
    let condition =
        format!("A_p{}{}", if after > before { '>' } else { '<' }, before.midpoint(after));
    let case =
        format!("case.json --set time.stop_when={condition} --set output.history_every=0.25");
    sandbox.expect(0, 3, &format!("{case} --out run")).says("Reached t = 0.35 (time.stop_when");
    let run = sandbox.folder("run");
    assert_eq!(run.summary()["status"], "finished");
    assert_eq!(run.summary()["reason"], format!("time.stop_when: {condition}"));
    assert_eq!(run.summary()["checkpoint_step"], 7);
    assert_eq!(run.column("step"), [0.0, 5.0, 7.0]);
    assert_eq!(run.column("iterations").iter().sum::<f64>(), run.summary()["iterations"]);
    assert_eq!((run.snapshots().len(), run.last("time")), (3, vec![0.35]));
    assert_eq!(run.text("snapshots.xdmf").matches("<Time").count(), 3);
}

#[test]
fn a_condition_may_hold_at_the_start_or_never() {
    let sandbox = Sandbox::with_case(SKEW);
    // There is no step before the first to be too short.
    for (condition, steps, snapshots) in [("energy>0", 0, 1), ("dt<0.01", 10, 3), ("step>=5", 5, 2)]
    {
        let run = sandbox.run(
            1,
            "run",
            &format!("case.json --overwrite --set time.stop_when={condition}"),
        );
        assert_eq!((run.column("step").len(), run.snapshots().len()), (steps + 1, snapshots));
        assert_eq!(run.summary()["reason"].is_null(), steps == 10);
    }
}
