//! When to checkpoint and when to stop: one small reduction every few steps decides for all ranks.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use imhd_domain::{Communicator, Domain};
use imhd_storage::Folder;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXFSZ};
use signal_hook::flag;

use super::{Run, record, slurm};
use crate::error::Result;
use crate::setup::{share_of_cells, size_of};

/// Steps shorter than this share a reduction, but never so many that slower ones would delay a
/// stop.
const SECONDS_BETWEEN_LOOKS: f64 = 0.005;
const MOST_STEPS_BETWEEN_LOOKS: f64 = 16.0;

/// A change of grid takes about as long as this many explicit steps.
const STEPS_PER_GROWTH: f64 = 3.0;

const STOP_FILE_INTERVAL: Duration = Duration::from_millis(250);

/// A step that lasts longer than this is looked into at this interval. Open MPI's mpirun leaves the
/// ranks one second after a signal.
const INTERVAL_WITHIN_STEP: Duration = Duration::from_millis(250);

/// The bytes per second assumed of the disk until a write has been timed.
const SLOW_DISK: f64 = 50e6;

/// Left for MPI and the launcher to end: this part of the wall time, up to this many seconds.
const SLACK: (f64, f64) = (0.05, 10.0);

/// Of several reasons to stop, the last in this list is reported.
#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    WallTime = 1,
    Usr1,
    Usr2,
    Term,
    Int,
    File,
}

impl Stop {
    const ALL: [Self; 6] =
        [Self::WallTime, Self::Usr1, Self::Usr2, Self::Term, Self::Int, Self::File];

    /// As in `summary.json`.
    pub fn reason(self) -> &'static str {
        ["wall time", "SIGUSR1", "SIGUSR2", "SIGTERM", "SIGINT", "STOP file"][self as usize - 1]
    }
}

pub struct Signals {
    /// The last that this rank got, as the number of a `Stop`.
    last: Arc<AtomicUsize>,
    caught_since: Instant,
}

impl Signals {
    /// Call it before MPI starts, which can take minutes. The wall time counts from here.
    pub fn catch() -> Self {
        let last = Arc::default();
        let interrupted = Arc::<AtomicBool>::default();
        let stops = [
            (SIGUSR1, Stop::Usr1),
            (SIGUSR2, Stop::Usr2),
            (SIGTERM, Stop::Term),
            (SIGINT, Stop::Int),
        ];
        let register = || {
            for (signal, stop) in stops {
                flag::register_usize(signal, Arc::clone(&last), stop as usize)?;
            }
            // A second Ctrl-C does not wait.
            flag::register_conditional_default(SIGINT, Arc::clone(&interrupted))?;
            flag::register(SIGINT, interrupted)?;
            // With this caught, a write beyond `ulimit -f` fails like any other.
            flag::register(SIGXFSZ, Arc::default())
        };
        register().expect("these signals can be caught");
        Self { last, caught_since: Instant::now() }
    }
}

/// What ends a command early, whichever of its runs is under way.
pub struct Limits<'a> {
    signals: Signals,
    /// The wall time, less the slack.
    deadline: Option<Instant>,
    /// The one that the user named. Its STOP file counts for the runs inside it too.
    folder: &'a Folder,
    /// The time that starting took, until a run has counted it.
    uncounted_since: Cell<Option<Instant>>,
}

impl<'a> Limits<'a> {
    /// Collective.
    pub fn new(
        signals: Signals,
        wall_time: Option<Duration>,
        folder: &'a Folder,
        comm: &Communicator,
    ) -> Self {
        let started = signals.caught_since;
        let of_job = || slurm::time_left().map(|left| left + started.elapsed());
        let limit = wall_time.or_else(|| comm.on_root(of_job));
        let slack = |limit: Duration| limit.mul_f64(SLACK.0).min(Duration::from_secs_f64(SLACK.1));
        let deadline = limit.map(|limit| started + limit - slack(limit));
        Self { signals, deadline, folder, uncounted_since: Cell::new(Some(started)) }
    }

    /// From when the run that now begins counts its wall time.
    pub(super) fn start_of_run(&self) -> Instant {
        self.uncounted_since.take().unwrap_or_else(Instant::now)
    }
}

pub struct Verdict {
    pub stop: Option<Stop>,
    pub checkpoint: bool,
}

fn fields_to_write(run: &Run) -> usize {
    run.case.output.fields.len() + record::fields(&run.integrator).len()
}

/// As a multiple of the last steps'.
fn cost_of_next_step(Run { case, integrator, adaptation, .. }: &Run) -> f64 {
    let size = size_of(integrator.scheme());
    let ratio = share_of_cells(case, adaptation.wanted()) / share_of_cells(case, size);
    if adaptation.wanted() == size { 1.0 } else { ratio * (1.0 + STEPS_PER_GROWTH) }
}

/// The clocks are each rank's own; only a look makes a decision of them.
pub struct Watch<'a> {
    limits: &'a Limits<'a>,
    last_checkpoint: Instant,
    last_stop_file_check: Option<Instant>,
    /// The same on all ranks.
    steps_until_look: u32,
    /// The cost of a step: the longest of late.
    step_seconds: f64,
    seconds_per_field: Option<f64>,
    /// Of a snapshot and a checkpoint together, at the last look between steps.
    fields_to_write: usize,
    /// The end of the last step, or the last look within this one.
    last_in_touch: Instant,
}

impl<'a> Watch<'a> {
    pub fn new(run: &Run, limits: &'a Limits) -> Self {
        Self {
            limits,
            last_checkpoint: Instant::now(),
            last_stop_file_check: None,
            steps_until_look: 1,
            step_seconds: 0.0,
            seconds_per_field: None,
            fields_to_write: fields_to_write(run),
            last_in_touch: Instant::now(),
        }
    }

    /// Call it after each step.
    pub fn is_time_to_look(&mut self, step_seconds: f64) -> bool {
        self.step_seconds = step_seconds.max(0.9 * self.step_seconds);
        self.last_in_touch = Instant::now();
        self.steps_until_look -= 1;
        self.steps_until_look == 0
    }

    /// `written` is how the first rank's own writes went. Collective.
    pub fn look(&mut self, run: &Run, written: Result<()>) -> Result<Verdict> {
        let every = run.case.output.checkpoint_every;
        self.fields_to_write = fields_to_write(run);
        let mut shared = [
            f64::from(self.last_checkpoint.elapsed() >= every),
            f64::from(written.is_err()),
            self.step_seconds,
        ];
        let stepping = (cost_of_next_step(run) * self.step_seconds).max(SECONDS_BETWEEN_LOOKS);
        let stop = self.agree_on_stop(run.domain, run.folder, stepping, &mut shared);
        let [checkpoint, failed, step_seconds] = shared;
        if failed > 0.0 {
            run.domain.comm.agree(written)?;
        }
        let steps = SECONDS_BETWEEN_LOOKS.min(every.as_secs_f64()) / step_seconds.max(1e-9);
        self.steps_until_look = steps.clamp(1.0, MOST_STEPS_BETWEEN_LOOKS) as u32;
        Ok(Verdict { stop: stop?, checkpoint: checkpoint > 0.0 })
    }

    pub fn is_due_within_step(&self) -> bool {
        self.last_in_touch.elapsed() >= INTERVAL_WITHIN_STEP
    }

    /// Collective.
    pub fn look_within_step(&mut self, domain: &Domain, folder: &Folder) -> Result<Option<Stop>> {
        let since = std::mem::replace(&mut self.last_in_touch, Instant::now());
        self.agree_on_stop(domain, folder, since.elapsed().as_secs_f64(), &mut [])
    }

    /// The next look is `stepping` seconds away. The maxima of `others` are found on the way.
    fn agree_on_stop(
        &mut self,
        domain: &Domain,
        folder: &Folder,
        stepping: f64,
        others: &mut [f64],
    ) -> Result<Option<Stop>> {
        let folders = [folder, self.limits.folder];
        let requested = if domain.comm.is_root() { self.read_stop_file(folders) } else { None };
        let stops = [
            if self.is_out_of_time(domain, stepping) { Stop::WallTime as usize } else { 0 },
            self.limits.signals.last.load(Relaxed),
            requested.map_or(0, |stop| stop as usize),
        ];
        let own = [stops.into_iter().fold(0, usize::max) as f64, f64::from(requested.is_some())];
        let mut shared = [&own, &*others].concat();
        domain.comm.max(&mut shared);
        others.copy_from_slice(&shared[own.len()..]);
        let stop = shared[0] as usize;
        let has_stop_file = shared[1] > 0.0;
        if has_stop_file {
            // It has done its work, and must not stop the next job too.
            domain.comm.on_root(|| folders.into_iter().try_for_each(Folder::remove_stop_file))?;
        }
        Ok(Stop::ALL.into_iter().find(|&reason| reason as usize == stop))
    }

    /// Takes note of a write of this many fields that has just ended.
    pub fn wrote(&mut self, fields: usize, started: Instant) {
        self.last_in_touch = Instant::now();
        let seconds = started.elapsed().as_secs_f64() / fields as f64;
        self.seconds_per_field = Some(seconds.max(0.9 * self.seconds_per_field.unwrap_or(0.0)));
    }

    pub fn checkpointed(&mut self, run: &Run, started: Instant) {
        // The fields of a coarser grid say little about the time that the finest's will take.
        if size_of(run.integrator.scheme()) == size_of(run.adaptation.finest()) {
            self.wrote(record::fields(&run.integrator).len(), started);
        }
        self.last_in_touch = Instant::now();
        self.last_checkpoint = Instant::now();
    }

    /// Whether twice the cost of that stepping, a snapshot and a checkpoint is more than is left.
    fn is_out_of_time(&self, domain: &Domain, stepping: f64) -> bool {
        self.limits.deadline.is_some_and(|deadline| {
            let guess = 8.0 * domain.grid.cells() as f64 / SLOW_DISK;
            let writing = self.fields_to_write as f64 * self.seconds_per_field.unwrap_or(guess);
            let left = deadline.saturating_duration_since(Instant::now()).as_secs_f64();
            left <= 2.0 * (stepping + writing)
        })
    }

    /// Launchers do not pass signals on alike, so a job script writes a signal's name into the
    /// file.
    fn read_stop_file(&mut self, folders: [&Folder; 2]) -> Option<Stop> {
        let is_due =
            self.last_stop_file_check.is_none_or(|last| last.elapsed() >= STOP_FILE_INTERVAL);
        if is_due {
            self.last_stop_file_check = Some(Instant::now());
        }
        let text = is_due.then(|| folders.into_iter().find_map(Folder::read_stop_file))??;
        Some(Stop::ALL.into_iter().find(|stop| stop.reason() == text.trim()).unwrap_or(Stop::File))
    }
}
