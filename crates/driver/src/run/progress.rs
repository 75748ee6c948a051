//! What the user sees while a job runs.

use std::time::{Duration, Instant};

use imhd_case::{Case, Readable, StepSize, Timeline};
use imhd_format::Status;
use imhd_stepping::{Failure, Outcome};

use super::Run;
use super::record::Ledger;
use crate::console::{self, clock, count};
use crate::growth::{Size, share_of_cells, size_of};

const BAR_WIDTH: usize = 16;
const BAR_INTERVAL: Duration = Duration::from_millis(200);

/// Lines in a log come at intervals of a quarter of the time so far, within these bounds.
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(300));

pub struct Progress {
    is_bar: bool,
    started: Instant,
    first_step: u64,
    last_shown: Instant,
    /// When the pace was last measured, and the share of the run done then.
    last: (Instant, f64),
    /// The share done per second, of late.
    pace: Option<f64>,
    setbacks: u64,
    /// Of the tries at the present step that have failed: their iterations, and the last cause.
    wasted: usize,
    failure: Option<Failure>,
}

impl Progress {
    pub fn new(Run { case, domain, folder, timeline, ledger, .. }: &Run) -> Self {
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
        let last = (started, timeline.share_done(ledger.position.time));
        Self {
            is_bar: console::is_terminal(),
            started,
            first_step: ledger.position.step,
            last_shown: started,
            last,
            pace: None,
            setbacks: 0,
            wasted: 0,
            failure: None,
        }
    }

    /// Call it after each step.
    pub fn update(&mut self, run: &Run, outcome: &Outcome) {
        self.note_setback(run, outcome);
        let iterations = std::mem::take(&mut self.wasted) + outcome.iterations;
        if !self.is_due() {
            return;
        }
        let now = Instant::now();
        let position = &run.ledger.position;
        let waited = now - self.last.0;
        let done = run.timeline.share_done(position.time);
        let latest = (done - self.last.1) / waited.as_secs_f64();
        let weight = waited.as_secs_f64() / 3.0;
        let pace = self.pace.map_or(latest, |pace| (pace + weight * latest) / (1.0 + weight));
        (self.last, self.pace) = ((now, done), Some(pace));

        let size @ [nx, ny] = size_of(run.integrator.scheme());
        let grid = if run.case.grid.adapt { format!("  grid {nx} × {ny}") } else { String::new() };
        let line = format!(
            "t = {:.6}  step {}{grid}  {}  energy error {:.0e}  {} left",
            Readable(position.time),
            position.step,
            count(iterations, "iteration"),
            run.ledger.energy_error,
            clock(slowdown_to_come(run.case, size) * (1.0 - done) / pace),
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
            console::say(format_args!("{:3.0}%  {line}", (100.0 * done).floor()));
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

/// How much slower the rest of the run will be than it is now, if the working grid grows at a
/// steady rate to be the finest at the end. Automatic steps shrink with the cells.
fn slowdown_to_come(case: &Case, size: Size) -> f64 {
    let power = if case.time.dt == StepSize::Auto { 1.5 } else { 1.0 };
    let at_the_end = share_of_cells(case, size).powf(-power);
    if at_the_end > 1.0 { (at_the_end - 1.0) / at_the_end.ln() } else { 1.0 }
}
