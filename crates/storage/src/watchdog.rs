//! Ends the job when one rank has left HDF5 with an error and the others still wait inside it.

use std::sync::OnceLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use imhd_domain::Team;

use crate::error::{Result, agree};

const PATIENCE: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 10 });

pub(crate) static GIVE_UP: OnceLock<fn(&str) -> !> = OnceLock::new();

pub(crate) fn agree_or_give_up<T>(team: &Team, result: Result<T>) -> Result<T> {
    let _calls_off_when_dropped =
        result.as_ref().err().zip(GIVE_UP.get()).map(|(error, give_up)| {
            let ((sender, receiver), message) = (channel::<()>(), error.to_string());
            std::thread::spawn(move || {
                if receiver.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                    give_up(&message);
                }
            });
            sender
        });
    agree(team, result)
}

#[cfg(test)]
mod tests {
    use mpi::traits::*;

    use super::*;
    use crate::StorageError;

    #[test]
    fn a_rank_that_fails_does_not_wait_for_ever() {
        if imhd_testing::is_under_mpirun() {
            crate::start(|error| std::process::exit(error.parse().unwrap()));
            let universe = mpi::initialize().unwrap();
            let team = Team::new(universe.world().duplicate());
            if team.is_root() {
                universe.world().barrier();
            }
            agree_or_give_up::<()>(&team, Err(StorageError::Failed("42".to_owned()))).unwrap();
        }
        let mut job = imhd_testing::mpirun(2, std::env::current_exe().unwrap());
        assert_eq!(job.arg("watchdog").output().unwrap().status.code(), Some(42));
    }
}
