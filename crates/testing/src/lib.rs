//! Internal to imhd-mpi: runs tests under mpirun.

use std::ffi::OsStr;
use std::process::Command;

use mpi::topology::{Communicator, SimpleCommunicator};

/// Set in the copies of a test that mpirun starts.
const UNDER_MPIRUN: &str = "IMHD_TEST_UNDER_MPIRUN";

/// Lets Open MPI start quickly on one small machine, also as root.
pub const MPI_ENVIRONMENT: [(&str, &str); 7] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_ess_singleton_isolated", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
];

/// The command that starts `program` on this many ranks. A hang ends in a timeout.
pub fn mpirun(ranks: usize, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("mpirun");
    command.envs(MPI_ENVIRONMENT).args(["--oversubscribe", "--timeout", "600"]);
    command.arg("-n").arg(ranks.to_string()).arg(program);
    command
}

/// Runs `body` on each number of ranks in turn, by starting the calling test again under mpirun.
/// Call it once per test.
pub fn on_ranks(counts: &[usize], body: impl FnOnce(&SimpleCommunicator)) {
    if std::env::var_os(UNDER_MPIRUN).is_some() {
        let universe = mpi::initialize().expect("MPI starts once");
        // A failed assertion on one rank would leave the others waiting.
        std::panic::set_hook(Box::new(|panic| {
            eprintln!("{panic}");
            SimpleCommunicator::world().abort(1)
        }));
        return body(&universe.world());
    }
    let thread = std::thread::current();
    let test = thread.name().expect("the test harness names its threads");
    let executable = std::env::current_exe().expect("the test has an executable");
    for &ranks in counts {
        let output = mpirun(ranks, &executable)
            .env(UNDER_MPIRUN, "1")
            .args([test, "--exact", "--include-ignored", "--nocapture"])
            .output()
            .expect("mpirun starts");
        let stdout = String::from_utf8_lossy(&output.stdout);
        let stderr = String::from_utf8_lossy(&output.stderr);
        let passed = output.status.success() && stdout.contains("1 passed");
        assert!(passed, "on {ranks} ranks:\n{stdout}\n{stderr}");
        eprint!("{stderr}");
    }
}
