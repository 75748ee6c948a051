//! What a step asks of the program that takes it.

/// Lets a long step be seen and stopped.
pub trait Host {
    /// Whether this rank wants `may_go_on` called. It is asked at every iteration, and must not
    /// communicate.
    fn is_due(&self) -> bool;

    /// Called on all ranks if any is due, with the iterations so far. If the answer is no, the step
    /// is undone. Collective.
    fn may_go_on(&self, iterations: usize) -> bool;

    /// Says why not, unless each rank has room for its `bytes` more. Collective.
    fn make_sure_of_memory(&self, bytes: f64) -> Result<(), String>;
}

/// A host that lets every step run to its end.
pub struct Unwatched;

impl Host for Unwatched {
    fn is_due(&self) -> bool {
        false
    }

    fn may_go_on(&self, _: usize) -> bool {
        true
    }

    fn make_sure_of_memory(&self, _: f64) -> Result<(), String> {
        Ok(())
    }
}
