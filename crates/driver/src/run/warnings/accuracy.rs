//! Whether automatic steps are as short as their accuracy asks.

use imhd_case::Readable;
use imhd_stepping::Outcome;

use crate::console;
use crate::run::Run;

/// A step of this many times the length asked for has missed `time.accuracy`, with any integrator.
const TOO_LONG: f64 = 2.0;

/// Steps take fewer than this many to follow a sudden change.
const PATIENCE: f64 = 16.0;

/// A good step makes up for this much of one that was too long.
const AMENDS: f64 = 0.25;

#[derive(Default)]
pub struct AccuracyWatch {
    /// How many steps have been too long of late.
    misses: f64,
    has_warned: bool,
}

impl AccuracyWatch {
    /// Warns once in a job.
    pub fn after_step(&mut self, Run { case, ledger, .. }: &Run, outcome: &Outcome) {
        let Some(overlength) = outcome.overlength().filter(|&it| it > TOO_LONG && !self.has_warned)
        else {
            self.misses = (self.misses - AMENDS).max(0.0);
            return;
        };
        self.misses += 1.0;
        let wanted = ledger.dt / overlength;
        let why = if case.time.dt_min.is_some_and(|least| least > TOO_LONG * wanted) {
            "time.dt_min allows none so short. Lower that"
        } else if self.misses >= PATIENCE && ledger.unresolved_from.is_none() {
            "it would only follow ripples that the grid does not resolve. If those matter, refine \
             the grid, or lower time.dt_max"
        } else {
            return;
        };
        self.has_warned = true;
        console::warn(format!(
            "at t = {:.6} the steps miss time.accuracy: that asks for a step of {:.2}, but {why}",
            Readable(ledger.position.time),
            Readable(wanted),
        ));
    }
}
