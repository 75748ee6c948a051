//! Launchers, file systems and locks as clusters have them.
//! `tests/hosts` and `tests/slurm` have those that need several nodes or a scheduler.

use std::fs::{self, File};

use crate::stopping::{ENDLESS, running};
use crate::support::{Printed, SKEW, Sandbox, send};

const LOCK: &str = "run/.imhd-mpi.lock";

#[test]
fn the_lock_is_of_the_kind_that_crosses_nodes_on_gpfs() {
    let sandbox = Sandbox::with_case(SKEW);
    let job = running(&sandbox, 1);
    let locks = fs::read_to_string("/proc/locks").unwrap();
    let owner = format!(" {} ", job.id());
    assert!(locks.lines().any(|lock| lock.contains("POSIX") && lock.contains(&owner)), "{locks}");
}

#[test]
fn the_lock_of_a_job_of_format_version_1_is_respected() {
    let sandbox = Sandbox::with_case(SKEW);
    sandbox.run(1, "run", "case.json");
    let lock = File::open(sandbox.path(LOCK)).unwrap();
    lock.lock().unwrap();
    sandbox.expect(2, 1, "case.json --out run --overwrite").says("another job is running");
}

#[test]
fn the_lock_of_a_node_that_died_long_ago_is_broken() {
    let sandbox = Sandbox::with_case(SKEW);
    let resume = format!("{ENDLESS} --resume --wall-time 0");
    drop(running(&sandbox, 1));
    // As NFS version 3 keeps it.
    let lock = File::open(sandbox.path(LOCK)).unwrap();
    lock.lock().unwrap();
    let beat = |when: &str| {
        let file = "run/.imhd-mpi.heartbeat";
        let elsewhere = r#"s/"host":"[^"]*"/"host":"dead"/"#;
        sandbox.shell(0, &format!("sed -i '{elsewhere}' {file}; touch -d '{when}' {file}"));
    };
    beat("now");
    sandbox.expect(2, 1, &resume).says("in run, on dead").says(&format!("remove {LOCK}"));
    beat("2 minutes ago");
    sandbox.expect(75, 1, &resume);
}

#[test]
fn without_the_lock_a_job_keeps_its_folder_until_it_is_killed() {
    let sandbox = Sandbox::with_case(SKEW);
    let first = running(&sandbox, 1);
    let second = format!("{ENDLESS} --resume --wall-time 0");
    // Suspended, it cannot even show life.
    send("STOP", first.id());
    fs::remove_file(sandbox.path(LOCK)).unwrap();
    fs::write(sandbox.path(LOCK), "").unwrap();
    let before = sandbox.folder("run").contents();
    sandbox.expect(2, 1, &second).says("another job is running in run, on ");
    assert!(sandbox.folder("run").contents() == before);

    sandbox.shell(0, "cp -a run copy");
    sandbox.expect(75, 1, &second.replace("--out run", "--out copy"));
    drop(first);
    sandbox.expect(75, 1, &second);
}

#[test]
fn a_command_runs_once_under_each_launcher() {
    let sandbox = Sandbox::new();
    let prints =
        |task: &str| !sandbox.shell(0, &format!("{task} imhd-mpi cases")).stdout.is_empty();
    for rank in ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "PALS_RANKID", "SLURM_PROCID"] {
        assert!(prints(&format!("{rank}=0")) && !prints(&format!("{rank}=1")), "{rank}");
    }
    // mpirun starts its daemons with srun.
    assert!(prints("SLURM_PROCID=1 PMIX_RANK=1 PMI_RANK=0"));
}

#[test]
fn a_run_with_fewer_ranks_than_tasks_warns_unless_it_requires_them() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = |name, value| {
        sandbox.command(1, "case.json --overwrite").env(name, value).output().unwrap()
    };
    Printed::expect(2, run("IMHD_RANKS", "4")).says("asks for 4 ranks").says("IMHD_LAUNCHER");
    assert!(!sandbox.path("runs").exists());
    let warning = "warning: the launcher started 4 tasks, but this run has 1 rank.";
    Printed::expect(0, run("SLURM_STEP_NUM_TASKS", "4")).says(warning).says("srun --mpi=pmi");
    // As in a batch script that uses no launcher.
    assert!(!Printed::expect(0, run("SLURM_NTASKS", "4")).stderr.contains("launcher"));
}
