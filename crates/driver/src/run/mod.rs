//! The `run` command, and its time loop.
//!
//! `start` finds the state to go on from, `output` and `record` write it, `journal` keeps the files
//! that only the first rank writes, `watch` decides when to checkpoint and when to stop,
//! `long_step` lets it do so within a step, and `warnings` and `ringing` say when the results are
//! in doubt.

mod journal;
mod long_step;
mod output;
mod progress;
mod record;
mod ringing;
mod slurm;
mod start;
mod warnings;
mod watch;

use std::time::Instant;

use imhd_case::{Case, Stage, Step, Timeline};
use imhd_domain::{Domain, Phase};
use imhd_format::{Column, Status};
use imhd_stepping::{Failure, Integrator};
use imhd_storage::Folder;

use crate::adapt::Adaptation;
use crate::cli::{self, IfTaken};
use crate::error::{Error, Exit, Result};
use crate::{launch, setup};
use journal::Journal;
use long_step::LongStep;
use progress::Progress;
use record::{Checks, Ledger};
use ringing::Ringing;
pub use start::spare_initial_file;
pub use watch::{Limits, Signals};
use watch::{Stop, Watch};

/// The history's `Checks` are renewed once in this many steps: they cost 5% of a fast one.
const STEPS_PER_MEASURE: u64 = 4;

/// A run to be made: the user's own, one of a scan, or a twin.
pub struct Task<'a> {
    pub case: &'a Case,
    pub folder: &'a Folder,
    pub if_taken: IfTaken,
    /// For `Timeline::keep_pace`.
    pub pace: &'a [Stage],
}

/// How a job ends, unless it fails.
#[derive(Clone, Copy)]
enum Ending {
    TimeReached,
    /// That of `time.stop_when`.
    ConditionMet,
    Stopped(Stop),
}

/// How a try at a step ends, unless it fails.
enum Tried {
    Taken { seconds: f64 },
    ToBeRepeated,
    Interrupted(Stop),
}

/// A run between two steps.
struct Run<'a> {
    case: &'a Case,
    domain: &'a Domain,
    folder: &'a Folder,
    timeline: Timeline,
    /// On the working grid. `domain` has the finest.
    integrator: Integrator,
    adaptation: Adaptation<'a>,
    ledger: Ledger,
}

/// A run, and what one job needs to advance it. All ranks call the same methods.
struct Job<'a> {
    run: Run<'a>,
    journal: Journal,
    watch: Watch<'a>,
    progress: Progress,
    ringing: Ringing,
}

pub fn run(arguments: &cli::Run) -> u8 {
    let signals = Signals::catch();
    let folder = arguments.folder();
    let overrides = &arguments.overrides.set;
    launch::with_case(arguments.source(), overrides, &arguments.petsc, |case, domain| {
        let limits = Limits::new(signals, arguments.wall_time, &folder, &domain.comm);
        let task = Task { case, folder: &folder, if_taken: arguments.if_taken(), pace: &[] };
        task.perform(&domain, &limits)
    })
}

impl Task<'_> {
    /// On the ranks of this domain, whatever its grid. Collective.
    pub fn perform(&self, ranks: &Domain, limits: &Limits) -> Result<Exit> {
        let started = limits.start_of_run();
        let domain = ranks.with_grid(setup::grid(self.case));
        let Some((mut run, _lock)) = start::start(self, &domain)? else {
            return Ok(Exit::Done);
        };
        run.timeline.keep_pace(self.pace);
        let job = Job {
            journal: Journal::open(&mut run, started)?,
            watch: Watch::new(&run, limits),
            progress: Progress::new(&run),
            ringing: Ringing::new(&run),
            run,
        };
        job.complete()
    }
}

/// The summary's `reason` of a run that `time.stop_when` has ended.
fn condition_met(case: &Case) -> Option<String> {
    case.time.stop_when.as_ref().map(|condition| format!("time.stop_when: {}", condition.text()))
}

impl Job<'_> {
    fn complete(mut self) -> Result<Exit> {
        let ending = self.advance().and_then(|ending| self.checkpoint().map(|()| ending));
        let (status, reason) = match &ending {
            Ok(Ending::TimeReached) => (Status::Finished, None),
            Ok(Ending::ConditionMet) => (Status::Finished, condition_met(self.run.case)),
            Ok(Ending::Stopped(stop)) => (Status::Stopped, Some(stop.reason().to_owned())),
            Err(error) => (Status::Failed, Some(error.message.clone())),
        };
        let closed = self.journal.close(&mut self.run, status, reason.clone());
        ending?;
        closed?;
        self.progress.finish(&self.run, status, reason);
        Ok(if status == Status::Stopped { Exit::Stopped } else { Exit::Done })
    }

    /// Steps to the end, or until told to stop.
    fn advance(&mut self) -> Result<Ending> {
        let is_new = self.run.ledger.checkpoint_step.is_none();
        // No step has been taken in this job, so nothing is true of its size or its cost.
        let mut is_met = self.observe(is_new, &[Column::Dt, Column::Iterations]);
        if is_new {
            warnings::check_initial_flow(&self.run);
            warnings::check_form(&mut self.run);
            self.snapshot()?;
        }
        while !is_met {
            let Run { case, timeline, integrator, ledger, .. } = &mut self.run;
            let Some(step) = setup::next_step(case, timeline, &ledger.position, integrator) else {
                return self.write_last_state().map(|()| Ending::TimeReached);
            };
            if self.grow_before(&step)? {
                continue;
            }
            let seconds = match self.try_step(&step)? {
                Tried::Taken { seconds } => seconds,
                Tried::ToBeRepeated => continue,
                Tried::Interrupted(stop) => return Ok(Ending::Stopped(stop)),
            };
            is_met = self.observe(step.history, &[]);
            if step.snapshot {
                self.snapshot()?;
            }
            if !step.last && !is_met && self.watch.is_time_to_look(seconds) {
                let written = self.journal.keep_current(&mut self.run);
                let verdict = self.watch.look(&self.run, written)?;
                if let Some(stop) = verdict.stop {
                    return Ok(Ending::Stopped(stop));
                } else if verdict.checkpoint {
                    self.checkpoint()?;
                }
            }
        }
        self.write_last_state().map(|()| Ending::ConditionMet)
    }

    fn grow_before(&mut self, step: &Step) -> Result<bool> {
        let Run { integrator, adaptation, ledger, .. } = &mut self.run;
        let started = Instant::now();
        let has_grown = adaptation.before_step(integrator, &ledger.position, step.dt);
        ledger.step_seconds += started.elapsed().as_secs_f64();
        has_grown.map_err(|error| self.save_last_good_state(error))
    }

    fn try_step(&mut self, step: &Step) -> Result<Tried> {
        self.ringing.before_step(&self.run, step.dt);
        let Run { case, domain, folder, timeline, integrator, adaptation, ledger } = &mut self.run;
        let time = ledger.position.time;
        let started = Instant::now();
        let host =
            LongStep::new(domain, folder, timeline, ledger, &mut self.watch, &mut self.progress);
        let mut outcome = match integrator.step(time, step.dt, &host) {
            Ok(outcome) => outcome,
            Err(Failure::Interrupted) => return host.verdict().map(Tried::Interrupted),
            Err(failure) => {
                let error = setup::step_error(case, time, step.dt, &failure);
                return Err(self.save_last_good_state(error));
            }
        };
        adaptation.after_step(integrator, time, step.dt, &mut outcome)?;
        let seconds = started.elapsed().as_secs_f64();
        ledger.count_work(&outcome, seconds);
        if outcome.must_be_repeated {
            self.progress.expect_repeat(outcome);
            return Ok(Tried::ToBeRepeated);
        }
        ledger.count_step(step, integrator);
        self.progress.update(&self.run, &outcome);
        self.ringing.after_step(&self.run);
        warnings::check_projection(&mut self.run);
        warnings::check_form(&mut self.run);
        Ok(Tried::Taken { seconds })
    }

    /// Measures the state if anything needs that, and tells whether `time.stop_when` holds.
    fn observe(&mut self, adds_row: bool, unknown: &[Column]) -> bool {
        let is_due = self.run.ledger.position.step.is_multiple_of(STEPS_PER_MEASURE);
        let kept = self.run.ledger.checks.filter(|_| !is_due);
        let checks = kept.unwrap_or_else(|| self.check());
        self.run.ledger.checks = Some(checks);
        let condition = self.run.case.time.stop_when.as_ref();
        if !adds_row && condition.is_none() {
            return false;
        }
        let row = output::row(&self.run, checks, &self.journal.columns);
        if adds_row {
            self.journal.add_row(&row);
            self.run.ledger.count_row();
        }
        let value = |wanted: &str| {
            let mut cells = self.journal.columns.iter().zip(&row);
            let cell =
                cells.find(|((name, column), _)| name == wanted && !unknown.contains(column));
            cell.map_or(f64::NAN, |(_, &value)| value)
        };
        condition.is_some_and(|condition| condition.holds(value))
    }

    fn check(&mut self) -> Checks {
        let integrator = &self.run.integrator;
        let divergences = integrator.scheme().largest_divergences(integrator.state());
        Checks { divergences, grid_scale: warnings::measure_resolution(&mut self.run) }
    }

    /// For a run that ends between output times: by its condition, or resumed with its end there.
    fn write_last_state(&mut self) -> Result<()> {
        let ledger = &mut self.run.ledger;
        if ledger.snapshot_step != ledger.position.step {
            ledger.position.snapshot += 1;
            ledger.checkpoint_step = None;
            self.snapshot()?;
        }
        if self.run.ledger.row_step != self.run.ledger.position.step {
            self.run.ledger.checkpoint_step = None;
            self.observe(true, &[]);
        }
        Ok(())
    }

    fn save_last_good_state(&mut self, error: Error) -> Error {
        let is_good = self.run.integrator.diagnostics().energy().is_finite();
        let fate = match is_good.then(|| self.checkpoint()) {
            Some(Ok(())) => "The state before it is checkpointed; --resume continues.".to_owned(),
            Some(Err(failure)) => format!("The state before it is lost too: {failure}"),
            None => "The checkpoints are left as they were.".to_owned(),
        };
        Error::new(error.exit, format!("{error} {fate}"))
    }

    fn snapshot(&mut self) -> Result<()> {
        // Not for the history, which is the same wherever a run is broken.
        warnings::measure_resolution(&mut self.run);
        let _timer = self.run.domain.timers.start(Phase::Output);
        let started = Instant::now();
        self.run.integrator.free_work_arrays();
        let fields = output::write_snapshot(&self.run)?;
        self.watch.wrote(fields.len(), started);
        self.journal.add_snapshot(&self.run.ledger.position, fields);
        self.run.ledger.snapshot_step = self.run.ledger.position.step;
        Ok(())
    }

    fn checkpoint(&mut self) -> Result<()> {
        let step = Some(self.run.ledger.position.step);
        if self.run.ledger.checkpoint_step == step {
            return Ok(());
        }
        let _timer = self.run.domain.timers.start(Phase::Output);
        let started = Instant::now();
        // A checkpoint vouches for the results before it.
        self.journal.sync(&mut self.run)?;
        record::save(&self.run)?;
        self.run.ledger.checkpoint_step = step;
        self.watch.checkpointed(&self.run, started);
        Ok(())
    }
}
