//! Clean stops.

use std::fs;

use crate::support::{Job, Printed, Run, SKEW, Sandbox, send};

/// Never ends by itself.
pub const ENDLESS: &str = "case.json --out run --set time.end=1e4 --set time.dt=1e-4 \
                           --set output.snapshot_every=100 --set output.history_every=0.01";

/// An endless job that has written its first snapshot.
pub fn running(sandbox: &Sandbox, ranks: usize) -> Job {
    let mut job = sandbox.spawn(ranks, ENDLESS);
    job.wait_until(|| !sandbox.folder("run").snapshots().is_empty());
    job
}

#[track_caller]
fn assert_stopped(job: Job, run: &Run, reason: &str) {
    Printed::expect(75, job.wait()).says(reason).says("--resume continues");
    let summary = run.summary();
    assert_eq!((&summary["status"], &summary["reason"]), (&"stopped".into(), &reason.into()));
    let name = format!("{:010}.h5", summary["steps"].as_u64().unwrap());
    assert!(run.checkpoints().last().unwrap().ends_with(name));
}

#[test]
fn each_signal_stops_a_run() {
    for signal in ["USR1", "USR2", "TERM", "INT"] {
        let sandbox = Sandbox::with_case(SKEW);
        let job = running(&sandbox, 1);
        send(signal, job.id());
        assert_stopped(job, &sandbox.folder("run"), &format!("SIG{signal}"));
    }
}

#[test]
fn a_signal_to_mpirun_or_to_one_rank_stops_all() {
    for to_one_rank in [false, true] {
        let sandbox = Sandbox::with_case(SKEW);
        let job = running(&sandbox, 3);
        send("USR1", if to_one_rank { job.ranks()[2] } else { job.id() });
        assert_stopped(job, &sandbox.folder("run"), "SIGUSR1");
    }
}

#[test]
fn a_stop_file_stops_one_job_and_the_files_are_current_before() {
    let sandbox = Sandbox::with_case(SKEW);
    let mut job = running(&sandbox, 2);
    let run = sandbox.folder("run");
    job.wait_until(|| run.summary()["steps"].as_u64() > Some(200));
    assert_eq!(run.summary()["status"], "running");
    assert!(run.column("step").len() > 2 && run.text("snapshots.xdmf").contains("000000.h5"));
    fs::write(sandbox.path("run/STOP"), "").unwrap();
    assert_stopped(job, &run, "STOP file");
    let end = run.summary()["time"].as_f64().unwrap() + 0.001;
    sandbox.expect(0, 2, &format!("{ENDLESS} --resume --set time.end={end}"));
}

#[test]
fn a_stop_file_that_names_a_signal_counts_as_that_signal() {
    let sandbox = Sandbox::with_case(SKEW);
    fs::create_dir(sandbox.path("run")).unwrap();
    fs::write(sandbox.path("run/STOP"), "SIGUSR1\n").unwrap();
    assert_stopped(sandbox.spawn(2, ENDLESS), &sandbox.folder("run"), "SIGUSR1");
    assert!(!sandbox.path("run/STOP").exists());
}

#[test]
fn the_wall_time_stops_a_run() {
    let sandbox = Sandbox::with_case(SKEW);
    let job = sandbox.spawn(2, &format!("{ENDLESS} --wall-time 2s"));
    assert_stopped(job, &sandbox.folder("run"), "wall time");
}

#[test]
fn under_slurm_the_wall_time_is_the_jobs_unless_it_is_given() {
    let sandbox = Sandbox::with_case(SKEW);
    let job = "SLURM_JOB_ID=1 SLURM_JOB_END_TIME=$(date +%s) imhd-mpi case.json --resume";
    sandbox.shell(75, job).says("wall time").says("after 1 step,");
    sandbox.shell(0, &format!("{job} --wall-time 1-00:00:00"));
}

/// A short step, and then one that keeps Chebyshev's iteration busy for over a minute.
const ENDLESS_STEP: &str = "alfven_wave --set parameters.amplitude=1e-9 --set solver.method=chebyshev \
    --set grid.nx=128 --set grid.ny=1024 --set output.snapshot_every=null \
    --set time.end=2e3 --set time.dt=[{until:0.001,dt:0.001},{until:2e3,dt:2e3}]";

#[test]
fn a_long_step_is_reported_and_stopped_and_the_state_before_it_resumes() {
    let sandbox = Sandbox::new();
    let short = "--set time.end=0.003 --set time.dt=0.001";
    for (ranks, reason) in [(1, "SIGTERM"), (2, "STOP file"), (2, "wall time")] {
        let out = reason.replace(' ', "_");
        let wall_time = if reason == "wall time" { "--wall-time 9s" } else { "" };
        let mut job = sandbox.spawn(ranks, &format!("{ENDLESS_STEP} --out {out} {wall_time}"));
        let run = sandbox.folder(&out);
        job.wait_until(|| {
            !run.snapshots().is_empty() && run.summary()["steps"] == 1 || !wall_time.is_empty()
        });
        match reason {
            "SIGTERM" => send("TERM", job.id()),
            "STOP file" => fs::write(run.0.join("STOP"), "").unwrap(),
            _ => {}
        }
        let printed = Printed::expect(75, job.wait());
        printed.says(&format!("Stopped ({reason}) at t = 0.001 after 1 step,"));
        assert!(wall_time.is_empty() || printed.stderr.contains("within step 2"), "{printed:?}");

        let whole = sandbox.run(ranks, "whole", &format!("{ENDLESS_STEP} {short} --overwrite"));
        sandbox
            .run(ranks, &out, &format!("{ENDLESS_STEP} {short} --resume"))
            .assert_same_as(&whole);
    }
}

#[test]
fn a_job_too_short_for_its_first_step_says_so() {
    let arguments = format!("{ENDLESS_STEP} --set time.dt=2e3 --wall-time 0");
    Sandbox::new()
        .expect(75, 1, &arguments)
        .says("within this job's first step")
        .says("after 0 steps");
}
