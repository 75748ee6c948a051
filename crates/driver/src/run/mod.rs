//! The `run` command, and its time loop.
//!
//! `start` finds the state to go on from, `output` and `record` write it, `journal` keeps the files
//! that only the first rank writes, and `watch` decides when to checkpoint and when to stop.

mod journal;
mod output;
mod progress;
mod record;
mod slurm;
mod start;
mod watch;

use std::path::Path;
use std::time::Instant;

use imhd_case::{Case, Timeline};
use imhd_domain::{Domain, Phase};
use imhd_format::Status;
use imhd_stepping::Integrator;
use imhd_storage::Folder;

use crate::cli::{self, DEFAULT_CASE};
use crate::error::{Error, Exit, Result};
use crate::{launch, setup};
use journal::Journal;
use progress::Progress;
use record::Ledger;
use watch::{Signals, Stop, Watch};

/// A run between two steps.
struct Run<'a> {
    case: &'a Case,
    domain: &'a Domain,
    folder: &'a Folder,
    timeline: Timeline,
    integrator: Integrator,
    ledger: Ledger,
}

/// A run, and what one job needs to advance it. All ranks call the same methods.
struct Job<'a> {
    run: Run<'a>,
    journal: Journal,
    watch: Watch,
    progress: Progress,
}

pub fn run(arguments: &cli::Run) -> u8 {
    // Before MPI, which can take minutes to start.
    let (started, signals) = (Instant::now(), Signals::catch());
    let source = arguments.case.as_deref().unwrap_or(DEFAULT_CASE);
    let default_folder = || Path::new("runs").join(imhd_case::case_name(source));
    let folder = Folder::new(arguments.out.clone().unwrap_or_else(default_folder));
    launch::with_case(source, &arguments.overrides.set, &arguments.petsc, |case, domain| {
        let Some((mut run, _lock)) = start::start(arguments, case, &domain, &folder)? else {
            return Ok(Exit::Done);
        };
        let job = Job {
            journal: Journal::open(&mut run, started)?,
            watch: Watch::new(&run, signals, started, arguments.wall_time),
            progress: Progress::new(&run),
            run,
        };
        job.complete()
    })
}

impl Job<'_> {
    fn complete(mut self) -> Result<Exit> {
        let ending = self.advance().and_then(|stop| self.checkpoint().map(|()| stop));
        let (status, reason) = match &ending {
            Ok(None) => (Status::Finished, None),
            Ok(Some(stop)) => (Status::Stopped, Some(stop.reason().to_owned())),
            Err(error) => (Status::Failed, Some(error.message.clone())),
        };
        let closed = self.journal.close(&mut self.run, status, reason);
        let stop = ending?;
        closed?;
        self.progress.finish(&self.run, stop);
        Ok(if stop.is_some() { Exit::Stopped } else { Exit::Done })
    }

    /// Steps to the end, or until told to stop.
    fn advance(&mut self) -> Result<Option<Stop>> {
        if self.run.ledger.checkpoint_step.is_none() {
            self.history_row();
            self.snapshot()?;
        }
        loop {
            let Run { case, timeline, integrator, ledger, .. } = &mut self.run;
            let Some(step) = setup::next_step(case, timeline, &ledger.position, integrator) else {
                return self.write_last_state().map(|()| None);
            };
            let started = Instant::now();
            let outcome = match integrator.step(step.dt) {
                Ok(outcome) => outcome,
                Err(failure) => {
                    let error = setup::step_error(case, ledger.position.time, step.dt, &failure);
                    return Err(self.save_last_good_state(error));
                }
            };
            let seconds = started.elapsed().as_secs_f64();
            ledger.count(&step, &outcome, seconds, integrator);
            self.progress.update(&self.run, &outcome);
            if step.history {
                self.history_row();
            }
            if step.snapshot {
                self.snapshot()?;
            }
            if !step.last && self.watch.is_time_to_look(seconds) {
                let written = self.journal.keep_current(&mut self.run);
                let verdict = self.watch.look(&self.run, written)?;
                if verdict.stop.is_some() {
                    return Ok(verdict.stop);
                } else if verdict.checkpoint {
                    self.checkpoint()?;
                }
            }
        }
    }

    /// It is missing only if a run is resumed with its end at the time that it has reached.
    fn write_last_state(&mut self) -> Result<()> {
        let ledger = &mut self.run.ledger;
        if ledger.snapshot_step != ledger.position.step {
            ledger.position.snapshot += 1;
            ledger.checkpoint_step = None;
            self.snapshot()?;
        }
        if self.run.ledger.row_step != self.run.ledger.position.step {
            self.run.ledger.checkpoint_step = None;
            self.history_row();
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

    fn history_row(&mut self) {
        self.journal.add_row(&output::row(&self.run, &self.journal.columns));
        self.run.ledger.count_row();
    }

    fn snapshot(&mut self) -> Result<()> {
        let (_timer, started) = (self.run.domain.timers.start(Phase::Output), Instant::now());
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
        let (_timer, started) = (self.run.domain.timers.start(Phase::Output), Instant::now());
        // A checkpoint vouches for the results before it.
        self.journal.sync(&mut self.run)?;
        record::save(&self.run)?;
        self.run.ledger.checkpoint_step = step;
        self.watch.checkpointed(record::fields(&self.run.integrator).len(), started);
        Ok(())
    }
}
