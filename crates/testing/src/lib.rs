//! Internal to imhd-mpi: runs tests under mpirun.

use std::ffi::OsStr;
use std::process::Command;

use mpi::topology::{Communicator, SimpleCommunicator};

/// Set in the copies of a test that mpirun starts.
const UNDER_MPIRUN: &str = "IMHD_TEST_UNDER_MPIRUN";

/// Lets Open MPI start quickly on one small machine, also as root, and ends a hang in a timeout.
/// Other MPIs pass over variables that they do not know, where they would refuse an option.
pub const MPI_ENVIRONMENT: [(&str, &str); 10] = [
    ("MPIEXEC_TIMEOUT", "600"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_ess_singleton_isolated", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
];

/// The command that starts `program` on this many ranks.
pub fn mpirun(ranks: usize, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("mpirun");
    command
        .envs(MPI_ENVIRONMENT)
        .env(UNDER_MPIRUN, "1")
        .arg("-n")
        .arg(ranks.to_string())
        .arg(program);
    command
}

/// Whether `mpirun` started this copy of the test.
pub fn is_under_mpirun() -> bool {
    std::env::var_os(UNDER_MPIRUN).is_some()
}

/// Runs `body` on each number of ranks in turn, by starting the calling test again under mpirun.
/// Call it once per test.
pub fn on_ranks(counts: &[usize], body: impl FnOnce(&SimpleCommunicator)) {
    if is_under_mpirun() {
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
