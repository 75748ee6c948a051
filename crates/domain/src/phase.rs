//! Where the time goes.

use std::cell::Cell;
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// The first guess of a step, and fitting the next one.
    Predictor,
    /// The first pass of an iteration: stencils, transform and recursion.
    Residual,
    /// The second pass: recursion, inverse transform and update.
    Correction,
    /// Halos and carries, with the wait for slower ranks.
    Communication,
    /// Adding the increment to the state.
    Advance,
    /// The Newton and Picard solvers' own work.
    Petsc,
    Diagnostics,
    Output,
}

const NAMES: [&str; 8] = [
    "predictor",
    "residual",
    "correction",
    "communication",
    "advance",
    "petsc",
    "diagnostics",
    "output",
];

/// Wall time per phase on this rank. A phase started inside another pauses the outer one.
#[derive(Default)]
pub struct Timers {
    seconds: [Cell<f64>; NAMES.len()],
    running: Cell<Option<(Phase, Instant)>>,
}

struct Timer<'a> {
    timers: &'a Timers,
    outer: Option<Phase>,
}

impl Timers {
    /// Charges the time until the result is dropped to `phase`.
    #[must_use]
    pub fn start(&self, phase: Phase) -> impl Drop {
        Timer { timers: self, outer: self.switch_to(Some(phase)) }
    }

    /// The name and seconds of each phase since the last call.
    pub fn take(&self) -> Vec<(&'static str, f64)> {
        NAMES.into_iter().zip(self.seconds.iter().map(Cell::take)).collect()
    }

    fn switch_to(&self, phase: Option<Phase>) -> Option<Phase> {
        let now = Instant::now();
        let (previous, since) = self.running.replace(phase.map(|phase| (phase, now)))?;
        self.seconds[previous as usize].update(|seconds| seconds + (now - since).as_secs_f64());
        Some(previous)
    }
}

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        self.timers.switch_to(self.outer);
    }
}
