//! Ends the job when a write has failed on one rank, and the others still wait inside HDF5.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use imhd_domain::Communicator;

use crate::error::Result;

const PATIENCE: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 10 });

pub(crate) static GIVE_UP: OnceLock<fn(&str) -> !> = OnceLock::new();

/// Dropping it calls the countdown off.
static COUNTDOWN: Mutex<Option<Sender<()>>> = Mutex::new(None);

/// Gives up with this message, unless `agree_or_give_up` is passed in time.
pub(crate) fn start_countdown(message: String) {
    let (sender, receiver) = channel();
    *COUNTDOWN.lock().expect("no holder panics") = Some(sender);
    std::thread::spawn(move || {
        if receiver.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)
            && let Some(give_up) = GIVE_UP.get()
        {
            give_up(&message);
        }
    });
}

pub(crate) fn agree_or_give_up<T>(comm: &Communicator, result: Result<T>) -> Result<T> {
    if let Err(error) = &result {
        start_countdown(error.to_string());
    }
    let agreed = comm.agree(result);
    *COUNTDOWN.lock().expect("no holder panics") = None;
    agreed
}

#[cfg(test)]
mod tests {
    use mpi::traits::{Communicator as _, CommunicatorCollectives};

    use super::*;
    use crate::StorageError;

    #[test]
    fn a_rank_that_fails_does_not_wait_for_ever() {
        if imhd_testing::is_under_mpirun() {
            crate::start(|error| std::process::exit(error.parse().unwrap()));
            let universe = mpi::initialize().unwrap();
            let comm = Communicator::new(universe.world().duplicate());
            if comm.is_root() {
                universe.world().barrier();
            }
            agree_or_give_up::<()>(&comm, Err(StorageError::Failed("42".to_owned()))).unwrap();
        }
        let mut job = imhd_testing::mpirun(2, std::env::current_exe().unwrap());
        assert_eq!(job.arg("watchdog").output().unwrap().status.code(), Some(42));
    }
}
