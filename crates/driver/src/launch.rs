//! Starting and ending MPI, so that all ranks get one case and end with one exit code.

mod launcher;
mod usr1;

use std::env;
use std::process::Command;
use std::time::Duration;

use imhd_case::Case;
use imhd_domain::{Communicator, Domain};
use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, Root};

use crate::cli::TRY_MPI;
use crate::console::{self, conclude};
use crate::error::{Error, Exit, Result};
use crate::setup;

/// Files are whole once they can be seen, so HDF5's locks could only fail. Its function for turning
/// them off is missing before 1.10.7, and in 1.12.0.
const ALWAYS: [(&str, &str); 1] = [("HDF5_USE_FILE_LOCKING", "FALSE")];

/// Otherwise a process by itself starts an Open MPI daemon, for which it wants ssh, or shares one
/// temporary folder with all others, which the first to end removes.
const WITHOUT_LAUNCHER: [(&str, &str); 2] =
    [("OMPI_MCA_ess_singleton_isolated", "1"), ("OMPI_MCA_orte_create_session_dirs", "0")];

/// Call it first of all. What the user has set stays.
pub fn set_library_defaults() {
    let by_itself = WITHOUT_LAUNCHER.into_iter().filter(|_| !launcher::serves_mpi());
    for (name, value) in by_itself.chain(ALWAYS).filter(|(name, _)| env::var_os(name).is_none()) {
        // SAFETY: no other thread has been started yet.
        unsafe { env::set_var(name, value) };
    }
}

/// Runs a command once for the whole job. Under a launcher the other ranks end at once and with
/// success, so the job waits for the first and takes its exit code.
pub fn alone(command: impl FnOnce() -> Result<Exit>) -> u8 {
    (if launcher::is_first_task() { conclude(command()) } else { Exit::Done }) as u8
}

/// MPI ends a process in which it cannot start, as on some login nodes. So a child tries it first.
pub fn can_start_mpi() -> bool {
    let child = env::current_exe().and_then(|us| Command::new(us).arg(TRY_MPI).output());
    child.is_ok_and(|child| child.status.success())
}

/// What that child does.
pub fn try_mpi() -> u8 {
    drop(mpi::initialize());
    Exit::Done as u8
}

/// Does `work` on all ranks, and returns the first one's exit code.
pub fn with_world(work: impl FnOnce(&Communicator) -> Result<Exit>) -> u8 {
    with_mpi(|everyone| wait_for_first(everyone.raw(), Some(conclude(work(everyone)))))
}

/// Loads the case, and does `work` on each rank that has rows of its grid. Returns the exit code.
pub fn with_case(
    source: &str,
    overrides: &[String],
    petsc_options: &[String],
    work: impl FnOnce(&Case, Domain) -> Result<Exit>,
) -> u8 {
    let read = |everyone: &Communicator| Ok(vec![load(everyone, source, overrides)?]);
    with_cases(read, petsc_options, |cases, domain| work(&cases[0], domain))
}

/// The same for one case or more. The domain is that of the case with the most rows, and the others
/// must use its ranks too, because PETSc can start only once.
pub fn with_cases(
    read: impl FnOnce(&Communicator) -> Result<Vec<Case>>,
    petsc_options: &[String],
    work: impl FnOnce(&[Case], Domain) -> Result<Exit>,
) -> u8 {
    with_mpi(|everyone| {
        let cases = match read(everyone) {
            Ok(cases) => cases,
            Err(error) => return conclude(Err(error)) as u8,
        };
        let case = cases.iter().max_by_key(|case| case.grid.nx).expect("there is a case");
        let ranks = everyone.size();
        let nx = case.grid.nx;
        if ranks > nx {
            let idle = ranks - nx;
            console::note(format!(
                "each rank needs a row, and grid.nx is {nx}: {idle} of {ranks} idle"
            ));
        }
        let world = SimpleCommunicator::world();
        let exit = Domain::new(&world, setup::grid(case)).map(|domain| {
            let petsc: Result<Vec<_>> =
                cases.iter().map(|case| setup::petsc(case, petsc_options)).collect();
            conclude(petsc.and_then(|_petsc| work(&cases, domain)))
        });
        wait_for_first(&world, exit)
    })
}

fn with_mpi(work: impl FnOnce(&Communicator) -> u8) -> u8 {
    let _universe = start();
    let everyone = Communicator::new(SimpleCommunicator::world().duplicate());
    match everyone.on_root(|| launcher::check(everyone.size())) {
        Ok(()) => work(&everyone),
        Err(error) => alone(|| Err(error)),
    }
}

fn start() -> mpi::environment::Universe {
    imhd_storage::start(|error| {
        console::say_on_this_rank(format_args!("error: {error}"));
        // The launcher ends the other ranks, and takes this code.
        signal_hook::low_level::exit(Exit::InputOutput as i32)
    });
    // Other threads keep time, and never call MPI.
    let started = usr1::keep_handler(|| mpi::initialize_with_threading(Threading::Funneled));
    let (universe, _) = started.expect("MPI starts once");
    if universe.world().rank() != 0 {
        console::silence();
    }
    abort_on_panic();
    universe
}

/// A rank that unwound alone would leave the others waiting for ever.
fn abort_on_panic() {
    let describe = std::panic::take_hook();
    let rank = SimpleCommunicator::world().rank();
    std::panic::set_hook(Box::new(move |panic| {
        describe(panic);
        console::say_on_this_rank(format_args!(
            "error: rank {rank} met a bug in imhd-mpi; --resume continues from the last checkpoint"
        ));
        SimpleCommunicator::world().abort(Exit::Bug as i32)
    }));
}

/// One rank reads, so the case may be a pipe, or a file that only the first node has.
pub fn load(everyone: &Communicator, source: &str, overrides: &[String]) -> Result<Case> {
    let resolve = || imhd_case::load(source, overrides).map(|case| case.to_json());
    Ok(Case::from_json(&everyone.on_root(|| resolve().map_err(Error::from))?)?)
}

/// A case for each of `settings`, which comes after the overrides. The source is read only once.
pub fn load_each(
    everyone: &Communicator,
    source: &str,
    overrides: &[String],
    settings: &[String],
) -> Result<Vec<Case>> {
    let texts = everyone.on_root(|| -> Result<Vec<_>> {
        Ok(imhd_case::load_each(source, overrides, settings)?.iter().map(Case::to_json).collect())
    })?;
    texts.iter().map(|text| Ok(Case::from_json(text)?)).collect()
}

/// Gives the first rank's exit code to all. Idle ranks sleep here, where MPI's own wait would spin.
fn wait_for_first(world: &SimpleCommunicator, own: Option<Exit>) -> u8 {
    let first = world.process_at_rank(0);
    let mut code = own.map_or(0, |exit| exit as u8);
    mpi::request::scope(|scope| {
        let mut request = first.immediate_broadcast_into(scope, &mut code);
        while let Err(pending) = request.test() {
            request = pending;
            std::thread::sleep(Duration::from_millis(if own.is_some() { 1 } else { 20 }));
        }
    });
    code
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_one_rank_ends_all() {
        if imhd_testing::is_under_mpirun() {
            with_case("alfven_wave", &[], &[], |_, domain| {
                assert!(domain.comm.rank() != 1, "on purpose");
                domain.comm.sum(&mut [1.0]);
                Ok(Exit::Done)
            });
            return;
        }
        let name = "launch::tests::a_panic_on_one_rank_ends_all";
        let mut job = imhd_testing::mpirun(3, env::current_exe().unwrap());
        let output = job.args([name, "--exact", "--nocapture"]).output().unwrap();
        assert_eq!(output.status.code(), Some(Exit::Bug as i32), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("rank 1 met a bug"));
    }
}
