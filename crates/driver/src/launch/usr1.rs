//! MPICH takes USR1 for its launcher's news of a dead rank, and then asks who died. Without a
//! launcher it waits for the answer for ever.

use std::mem::zeroed;
use std::ptr::{null, null_mut};

use libc::{SIG_BLOCK, SIG_SETMASK, SIGUSR1, pthread_sigmask, sigaction, sigaddset, sigemptyset};

/// Undoes what `start` does to the handler of USR1. A signal that comes meanwhile is held back.
pub fn keep_handler<T>(start: impl FnOnce() -> T) -> T {
    // SAFETY: these are plain C structures, and each is filled before it is read.
    unsafe {
        let mut usr1 = zeroed();
        let mut mask = zeroed();
        let mut handler = zeroed();
        sigemptyset(&mut usr1);
        sigaddset(&mut usr1, SIGUSR1);
        pthread_sigmask(SIG_BLOCK, &usr1, &mut mask);
        sigaction(SIGUSR1, null(), &mut handler);
        let started = start();
        sigaction(SIGUSR1, &handler, null_mut());
        pthread_sigmask(SIG_SETMASK, &mask, null_mut());
        started
    }
}
