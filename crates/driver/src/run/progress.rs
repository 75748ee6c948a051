//! What the user sees while a job runs.

use std::time::{Duration, Instant};

use imhd_case::{Readable, StepSize, Timeline};
use imhd_format::Status;
use imhd_stepping::{Failure, Outcome};

use super::Run;
use super::record::Ledger;
use super::warnings::AccuracyWatch;
use crate::console::{self, clock, count};
use crate::setup::{Size, size_of};

const BAR_WIDTH: usize = 16;
const BAR_INTERVAL: Duration = Duration::from_millis(200);

/// Lines in a log come at intervals of a quarter of the time so far, within these bounds.
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(300));

/// The pace is measured anew once automatic steps are this many times longer than ever before.
const LONGER: f64 = 1.5;

/// A pace is averaged over about this many seconds, or over the time between two lines.
const MEMORY: f64 = 3.0;

/// How fast a job advances, from the end of its first step on. Its start says nothing of that.
#[derive(Default)]
struct Pace {
    /// The working grid and the longest step when the measurement began.
    size: Size,
    dt: f64,
    /// When it was last measured, and the share of the run done then.
    last: Option<(Instant, f64)>,
    /// The share done per second, of late.
    rate: Option<f64>,
}

impl Pace {
    /// Begins anew if the steps so far no longer tell what the next will gain.
    fn after_step(&mut self, size: Size, dt: f64, now: impl FnOnce() -> (Instant, f64)) {
        if size != self.size || dt > LONGER * self.dt {
            *self = Self { size, dt: dt.max(self.dt), last: Some(now()), rate: None };
        }
    }

    /// Unknown until a whole step has been timed.
    fn seconds_left(&mut self, now: Instant, done: f64) -> Option<f64> {
        let (then, done_then) = self.last.filter(|last| done > last.1)?;
        let waited = (now - then).as_secs_f64();
        let latest = (done - done_then) / waited;
        let weight = waited / MEMORY;
        let rate = self.rate.map_or(latest, |rate| (rate + weight * latest) / (1.0 + weight));
        (self.last, self.rate) = (Some((now, done)), Some(rate));
        Some((1.0 - done) / rate)
    }
}

pub struct Progress {
    is_bar: bool,
    started: Instant,
    first_step: u64,
    last_shown: Instant,
    pace: Pace,
    accuracy: AccuracyWatch,
    setbacks: u64,
    /// Of the tries at the present step that have failed: their iterations, and the last cause.
    wasted: usize,
    failure: Option<Failure>,
}

impl Progress {
    pub fn new(Run { case, domain, folder, ledger, .. }: &Run) -> Self {
        console::say(format_args!(
            "Running {}{} × {} cells on {} to t = {}, in {}.",
            if case.grid.adapt { "up to " } else { "" },
            case.grid.nx,
            case.grid.ny,
            count(domain.comm.size(), "rank"),
            Readable(case.time.end),
            folder.path().display(),
        ));
        let started = Instant::now();
        Self {
            is_bar: console::is_terminal(),
            started,
            first_step: ledger.position.step,
            last_shown: started,
            pace: Pace::default(),
            accuracy: AccuracyWatch::default(),
            setbacks: 0,
            wasted: 0,
            failure: None,
        }
    }

    /// Call it after each step.
    pub fn update(&mut self, run: &Run, outcome: &Outcome) {
        self.note_setback(run, outcome);
        self.accuracy.after_step(run, outcome);
        let iterations = std::mem::take(&mut self.wasted) + outcome.iterations;
        let position = &run.ledger.position;
        let share_done = || run.timeline.share_done(position.time);
        let size @ [nx, ny] = size_of(run.integrator.scheme());
        // The share of a run with fixed steps is counted in steps, whatever their size.
        let dt = if run.case.time.dt == StepSize::Auto { run.ledger.dt } else { 1.0 };
        self.pace.after_step(size, dt, || (Instant::now(), share_done()));
        if !self.is_due() {
            return;
        }
        let done = share_done();
        // Nothing tells how far a grid will grow.
        let bound = if size == size_of(run.adaptation.finest()) { "" } else { "at least " };
        let left = self.pace.seconds_left(Instant::now(), done);
        let left = left.map(|it| format!("  {bound}{} left", clock(it))).unwrap_or_default();
        let grid = if run.case.grid.adapt { format!("  grid {nx} × {ny}") } else { String::new() };
        let line = format!(
            "t = {:.6}  step {}{grid}  {}  energy error {:.0e}{left}",
            Readable(position.time),
            position.step,
            count(iterations, "iteration"),
            run.ledger.energy_error,
        );
        self.show(done, &line);
    }

    pub fn expect_repeat(&mut self, outcome: Outcome) {
        self.wasted += outcome.iterations;
        self.failure = outcome.setback;
    }

    pub fn update_within_step(&mut self, timeline: &Timeline, ledger: &Ledger, iterations: usize) {
        if self.is_due() {
            let line = format!(
                "t = {:.6}  within step {}  {} so far",
                Readable(ledger.position.time),
                ledger.position.step + 1,
                count(self.wasted + iterations, "iteration"),
            );
            self.show(timeline.share_done(ledger.position.time), &line);
        }
    }

    pub fn warn_if_no_step_was_taken(&self, ledger: &Ledger) {
        if ledger.position.step == self.first_step {
            console::warn(
                "the wall time ended within this job's first step, which a resume begins anew. \
                 Allow more time, or take a smaller step",
            );
        }
    }

    fn is_due(&self) -> bool {
        let in_log = (self.started.elapsed() / 4).clamp(LINE_INTERVALS.0, LINE_INTERVALS.1);
        self.last_shown.elapsed() >= if self.is_bar { BAR_INTERVAL } else { in_log }
    }

    fn show(&mut self, done: f64, line: &str) {
        self.last_shown = Instant::now();
        if self.is_bar {
            let filled = "#".repeat((done * BAR_WIDTH as f64) as usize);
            console::show_bar(format_args!("[{filled:-<BAR_WIDTH$}] {line}"));
        } else {
            console::say(format_args!("{}  {line}", percentage(done)));
        }
    }

    /// The first, the second, the fourth, the eighth and so on.
    fn note_setback(&mut self, run: &Run, outcome: &Outcome) {
        let cause_of_substeps = self.failure.take().filter(|_| outcome.substeps > 1);
        let Some(failure) = cause_of_substeps.or_else(|| outcome.setback.clone()) else { return };
        self.setbacks += 1;
        if self.setbacks.is_power_of_two() {
            let remedy = match outcome.substeps {
                1 => "Newton's method".to_owned(),
                substeps => count(substeps, "substep"),
            };
            let time = Readable(run.ledger.position.time);
            let so_far = count(self.setbacks, "such step");
            console::note(format!(
                "the step to t = {time} took {remedy}: {failure} ({so_far} so far)"
            ));
        }
    }

    pub fn finish(&self, Run { ledger, folder, .. }: &Run, status: Status, reason: Option<String>) {
        let time = Readable(ledger.position.time);
        let steps = count(ledger.position.step, "step");
        if self.setbacks > 2 {
            console::note(format!("{} steps took Newton's method or substeps", self.setbacks));
        }
        let reason = reason.map(|reason| format!(" ({reason})")).unwrap_or_default();
        console::say(match status {
            Status::Stopped => format!(
                "Stopped{reason} at t = {time} after {steps}, and checkpointed; --resume continues."
            ),
            _ => format!(
                "Reached t = {time}{reason} in {steps} and {}, with an energy error of {:.1e}. The \
                 results are in {}.",
                clock(ledger.wall_seconds),
                ledger.energy_error,
                folder.path().display(),
            ),
        });
    }
}

fn percentage(done: f64) -> String {
    format!("{:3}%", (100.0 * done) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_that_has_not_begun_is_at_zero_without_a_sign() {
        assert_eq!([-0.0, 0.0199, 1.0].map(percentage), ["  0%", "  1%", "100%"]);
    }

    /// Each step takes a second, after a start of a minute. They double up to 1/128 of the run.
    #[test]
    fn the_time_left_ignores_the_start_and_the_first_short_steps() {
        let start = Instant::now();
        let mut pace = Pace::default();
        let mut done = 0.0;
        for step in 0..20 {
            let now = start + Duration::from_secs(60 + step);
            let dt = 2_f64.powi(step.min(10) as i32 - 17);
            done += dt;
            pace.after_step([8, 8], dt, || (now, done));
            assert_eq!(pace.seconds_left(now, done), (step > 10).then_some(128.0 * (1.0 - done)));
        }
    }
}
