//! What a run writes, and when.

use crate::support::{SKEW, Sandbox, attribute};

#[test]
fn output_times_are_hit_exactly_and_once() {
    let times = "--set time.end=3 --set time.dt=0.1 --set output.snapshot_every=0.3";
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", &format!("case.json {times}"));
    assert_eq!(run.column("time"), (0..=30).map(|n| f64::from(n) / 10.0).collect::<Vec<_>>());
    assert_eq!(run.column("dt")[1..], [0.1; 30]);
    let written: Vec<f64> = run.snapshots().iter().map(|file| attribute(file, "time")[0]).collect();
    assert_eq!(written, [0.0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1, 2.4, 2.7, 3.0]);
}
