//! Kills, full disks and failed steps lose nothing.

use std::fs::read_to_string;
use std::time::Duration;

use crate::stopping::running;
use crate::support::{Run, SKEW, Sandbox, dataset, send};

/// Writes most of the time.
const BUSY: &str = "case.json --set time.dt=0.005 --set output.snapshot_every=0.015 \
                    --set output.checkpoint_every=30ms";

/// A limit on the size of files also holds for the one behind shared memory.
const MPIRUN_WITHOUT_FILES: &str =
    "OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=lo UCX_TLS=self,sysv mpirun";

fn is_writing(run: &Run, folder: &str) -> bool {
    let mut entries = run.0.join(folder).read_dir().into_iter().flatten().flatten();
    entries.any(|entry| entry.file_name().to_string_lossy().starts_with('.'))
}

#[track_caller]
fn assert_whole(run: &Run) {
    for snapshot in run.snapshots() {
        assert!(dataset(&snapshot, "P").iter().any(|&pressure| pressure != 0.0));
    }
}

/// The first kill hits mpirun alone, whose ranks outlive it with the lock.
fn survives_kills(ranks: usize, kills: u64) {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.folder("run");
    let mut random = 1_u64;
    let mut killed = 0;
    let mut while_writing = 0;
    while killed < kills || while_writing == 0 {
        // The folder is this job's, and no longer its forerunner's, once it has this description.
        let name = format!("job_{killed}_");
        let case = format!("{BUSY} --set time.end=900 --set description={name}");
        let mut job = sandbox.spawn(ranks, &format!("{case} --out run --resume"));
        job.wait_until(|| {
            read_to_string(run.0.join("case.json")).is_ok_and(|it| it.contains(&name))
        });
        let before = run.snapshots().len();
        job.wait_until(|| run.snapshots().len() > before);
        let processes = if ranks == 1 { vec![job.id()] } else { job.ranks() };
        random = random * 48271 % 0x7fff_ffff;
        match killed % 3 {
            0 => std::thread::sleep(Duration::from_micros(random % 40_000)),
            1 => job.wait_until(|| is_writing(&run, "checkpoints")),
            _ => job.wait_until(|| is_writing(&run, "snapshots")),
        }
        if killed > 0 {
            send("KILL", processes[0]);
        }
        drop(job);
        killed += 1;
        while_writing +=
            u32::from(is_writing(&run, "checkpoints") || is_writing(&run, "snapshots"));
        assert_whole(&run);
        assert!(killed < 100, "no kill fell into a write");
    }
    let case = format!("{BUSY} --resume --set time.end={}*0.015", run.snapshots().len() + 2);
    sandbox.run(ranks, "run", &case).assert_same_as(&sandbox.run(ranks, "whole", &case));
    assert!(!is_writing(&run, "checkpoints") && !is_writing(&run, "snapshots"));
}

#[test]
fn one_process_survives_kills_at_any_moment() {
    survives_kills(1, 12);
}

#[test]
fn a_job_survives_kills_at_any_moment() {
    survives_kills(2, 4);
}

#[test]
fn a_rank_that_dies_ends_the_job() {
    let sandbox = Sandbox::with_case(SKEW);
    let job = running(&sandbox, 3);
    send("KILL", job.ranks()[1]);
    // Open MPI reports the signal as a shell does, and MPICH by its number.
    assert_eq!(job.wait().status.code().map(|code| code % 128), Some(9));
}

#[test]
fn a_rank_that_cannot_see_the_folder_ends_all_with_one_message() {
    let sandbox = Sandbox::with_case(SKEW);
    let job = "mkdir other; mpirun -n 1 imhd-mpi case.json : -n 1 -wdir other imhd-mpi case.json";
    sandbox.shell(4, job).says("error: cannot write runs/case/snapshots/000000.h5");
}

#[test]
fn a_full_disk_exits_4_and_the_run_goes_on_elsewhere() {
    let sandbox = Sandbox::with_case(SKEW);
    let on_disk = |size: &str, script: &str| {
        let mount = format!("mount -t tmpfs -o size={size} none disk");
        format!("mkdir -p disk; unshare --mount --map-root-user bash -c '{mount} && {script}'")
    };
    if !sandbox.can(&on_disk("4k", "true"), "root or user namespaces, to mount a tmpfs") {
        return;
    }
    let case = "case.json --set time.end=2 --set output.checkpoint_every=0s";
    for (ranks, size, victim) in
        [(2, "112k", "checkpoints/"), (1, "400k", ".h5"), (3, "24k", "000000.h5")]
    {
        let job = format!("mpirun -n {ranks} imhd-mpi {case} --out disk/run");
        let script = format!("{job}; code=$?; rm -rf run; cp -a disk/run .; exit $code");
        let printed = sandbox.shell(4, &on_disk(size, &script));
        printed.says("error: cannot write").says("No space left on device").says(victim);
        assert_whole(&sandbox.folder("run"));
        let case = "case.json --set time.end=2 --resume";
        let whole = sandbox.run(ranks, &format!("whole{ranks}"), case);
        sandbox.run(ranks, "run", case).assert_same_as(&whole);
    }
}

#[test]
fn a_write_that_fails_on_one_rank_is_never_published() {
    let sandbox = Sandbox::with_case(SKEW);
    // Each field has 2 MiB, so both ranks write.
    let job = "imhd-mpi case.json --out run --overwrite --set grid.nx=512 --set grid.ny=512 \
               --set time.end=0 --set output.fields=[\\\"A\\\",\\\"J\\\"]";
    // The rank ends the job alone, and MPICH's mpirun may then report that it killed the others.
    let is_mpich = sandbox.shell(0, "mpirun --version").stdout.contains("HYDRA");
    let any_failure = if is_mpich { "|| exit 4" } else { "" };
    // In blocks of 512 bytes: within the first field, and within the last.
    for limit in [3000, 7000] {
        let limited = format!("sh -c 'ulimit -f {limit}; exec {job}'");
        let script = format!("{MPIRUN_WITHOUT_FILES} -n 1 {job} : -n 1 {limited} {any_failure}");
        let printed = sandbox.shell(4, &script);
        assert!(printed.stderr.contains("error: cannot write"), "{printed:?}");
        assert!(sandbox.folder("run").snapshots().is_empty());
    }
}

#[test]
fn a_history_that_cannot_grow_exits_4_and_keeps_whole_rows() {
    let sandbox = Sandbox::with_case(SKEW);
    let case =
        "case.json --out run --set time.end=1e4 --set time.dt=1e-4 --set output.snapshot_every=100";
    let job = format!("{MPIRUN_WITHOUT_FILES} -n 2 sh -c 'ulimit -f 400; exec imhd-mpi {case}'");
    sandbox.shell(4, &job).says("error: cannot write run/history.csv");
    let run = sandbox.folder("run");
    assert!(run.text("history.csv").ends_with('\n') && !run.column("A_p").is_empty());
    assert_eq!(run.summary()["status"], "failed");
}

#[test]
fn a_folder_that_is_not_writable_exits_4() {
    let sandbox = Sandbox::with_case(SKEW);
    // Root may write anywhere, unless it gives that up.
    let user = r#"$([ "$EUID" != 0 ] || echo setpriv --bounding-set=-dac_override)"#;
    if !sandbox.can(&format!("mkdir -m 555 closed; {user} test ! -w closed"), "file permissions") {
        return;
    }
    let job = format!("{user} mpirun -n 2 imhd-mpi case.json --resume");
    sandbox.shell(4, &format!("{job} --out closed/run")).says("error:").says("Permission denied");
    let run = sandbox.run(2, "run", "case.json --set time.end=0.25");
    let before =
        [&run.snapshots()[1], &run.checkpoints()[0]].map(|file| std::fs::read(file).unwrap());
    let closed =
        format!("chmod 555 run/snapshots; trap 'chmod 755 run/snapshots' EXIT; {job} --out run");
    sandbox
        .shell(4, &closed)
        .says("error: cannot write run/snapshots/000002.h5: Permission denied");
    assert!(before.iter().all(|bytes| run.contents().values().any(|kept| kept == bytes)));
    sandbox.run(2, "run", "case.json --resume").assert_same_as(&sandbox.run(
        2,
        "whole",
        "case.json",
    ));
}

#[test]
fn a_nan_exits_3_in_its_step_and_only_the_good_state_is_kept() {
    let sandbox = Sandbox::with_case(SKEW);
    let overflowing = "--set initial.phi=1e50^3*(sin(x)+cos(x+2*y)) --set solver.method=chebyshev";
    let printed = sandbox.expect(3, 2, &format!("case.json --out run {overflowing}"));
    printed.says("error: the step of 0.05 from t = 0.0 failed").says("not finite");
    let run = sandbox.folder("run");
    assert_eq!((run.column("step"), &run.summary()["status"]), (vec![0.0], &"failed".into()));
    let [checkpoint] = &run.checkpoints()[..] else { panic!("{:?}", run.checkpoints()) };
    assert!(dataset(checkpoint, "omega").iter().all(|omega| omega.is_finite()));
}

#[test]
fn a_step_that_fails_names_the_remedy_and_the_run_goes_on_with_it() {
    let sandbox = Sandbox::with_case(SKEW);
    let case = "case.json --set solver.method=chebyshev --set output.snapshot_every=null";
    let too_long =
        r#"--set time.end=100 --set time.dt=[{"until":0.25,"dt":0.05},{"until":100,"dt":99.75}]"#;
    let printed = sandbox.expect(3, 2, &format!("{case} --out run {too_long}"));
    printed.says("from t = 0.25 failed").says("a residual of").says("Try a smaller time.dt");
    sandbox.expect(0, 2, &format!("{case} --out run --resume")).says("Resuming from step 5");
    sandbox.folder("run").assert_close_to(&sandbox.run(2, "whole", case), 1e-11);
}

#[test]
fn steps_that_need_substeps_say_so_without_flooding_the_log() {
    let sandbox = Sandbox::with_case(SKEW);
    let too_long = "--set time.dt=10 --set time.end=70 --set output.snapshot_every=null";
    let printed = sandbox.expect(0, 1, &format!("case.json {too_long}"));
    printed.says("the step to t = 10 took").says("7 steps took");
    assert_eq!(printed.stderr.matches("note: the step to").count(), 3);
}
