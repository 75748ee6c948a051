//! What the launcher tells a process through its environment.

use std::env;

use crate::console;
use crate::error::{Error, Result};

/// The rank, as Open MPI's mpirun, PMI (Hydra, `srun --mpi=pmi2`) and PMIx give it. Launchers start
/// their daemons with one another, so the innermost comes first.
const MPI_RANK: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];
/// Not `SLURM_NTASKS`, which a batch script has too.
const TASK_COUNT: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
/// The job scripts set it to the ranks that they ask for.
const REQUIRED_RANKS: &str = "IMHD_RANKS";

fn number(name: &str) -> Option<usize> {
    env::var(name).ok()?.parse().ok()
}

fn mpi_rank() -> Option<usize> {
    MPI_RANK.into_iter().find_map(number)
}

/// A command in a task's own script does not count: in a task farm, each has other work.
fn slurm_rank() -> Option<usize> {
    let is_the_task = number("SLURM_TASK_PID").is_none_or(|id| id == std::process::id() as usize);
    number("SLURM_PROCID").filter(|_| is_the_task)
}

/// Whether a launcher is there for MPI to ask who the other ranks are.
pub fn serves_mpi() -> bool {
    mpi_rank().is_some()
}

/// Without starting MPI.
pub fn is_first_task() -> bool {
    mpi_rank().or_else(|| number("PALS_RANKID")).or_else(slurm_rank).is_none_or(|rank| rank == 0)
}

/// Under a launcher that its MPI does not understand, each task is a world of one rank.
pub fn check(ranks: usize) -> Result<()> {
    if let Some(required) = number(REQUIRED_RANKS).filter(|&required| required != ranks) {
        return Err(Error::input(format!(
            "the job asks for {required} ranks ({REQUIRED_RANKS}), but MPI has {ranks}. Set \
             IMHD_LAUNCHER in site.sh to {}",
            matching_launchers()
        )));
    }
    if let Some(tasks) = TASK_COUNT.into_iter().find_map(number).filter(|&tasks| tasks > ranks)
        && is_first_task()
    {
        console::warn(format!(
            "the launcher started {tasks} tasks, but this run has {}. Unless each task is meant \
             to run by itself, use {}",
            console::count(ranks, "rank"),
            matching_launchers()
        ));
    }
    Ok(())
}

fn matching_launchers() -> String {
    let version = mpi::environment::library_version().unwrap_or_default();
    let name = version.split([',', '\n', '\0']).next().unwrap_or_default().replace('\t', " ");
    let plugin = if name.starts_with("Open MPI") { "pmix" } else { "pmi2" };
    format!("the mpirun of {name}, or srun with its plugin, usually `srun --mpi={plugin}`")
}
