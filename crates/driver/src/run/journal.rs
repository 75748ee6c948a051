//! The files that the first rank writes alone: the history, the index and the summary.

use std::time::{Duration, Instant};

use imhd_case::{Position, Readable};
use imhd_format::{Column, FORMAT_VERSION, Status, Summary};
use imhd_storage::{History, Index};

use super::{Run, output};
use crate::error::Result;
use crate::{console, memory};

/// The files are brought up to date as often as takes a hundredth of the time, within bounds.
const INTERVALS: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(60));
const INTERVAL_PER_WRITING_TIME: u32 = 100;

pub struct Journal {
    pub columns: Vec<(String, Column)>,
    /// On the first rank.
    files: Option<(History, Index)>,
    due: Instant,
    /// The ledger has the wall time up to here.
    counted_until: Instant,
    /// The sum over the ranks, when they last met here.
    peak_memory: f64,
}

impl Journal {
    /// Collective.
    pub fn open(run: &mut Run, job_started: Instant) -> Result<Self> {
        let comm = &run.domain.comm;
        let columns = output::columns(run.case);
        let open = || -> Result<_> {
            let (history, kept) =
                History::open(run.folder, columns.clone(), run.ledger.position.step)?;
            Ok(((history, Index::open(run.folder, &run.domain.grid)?), kept))
        };
        let (files, kept) = comm.agree(comm.is_root().then(open).transpose())?.unzip();
        let (rows, is_whole) = comm.on_root(|| {
            let kept = kept.unwrap_or_default();
            (kept.len() as u64, run.ledger.wrote_just(&kept))
        });
        run.ledger.rows = Some(rows);
        if !is_whole {
            run.ledger.history_lost_until = Some(run.ledger.position.time);
            let time = Readable(run.ledger.position.time);
            console::warn(format!(
                "history.csv has lost rows up to t = {time}; the run goes on without them"
            ));
        }
        let mut journal = Self {
            columns,
            files,
            due: Instant::now(),
            counted_until: job_started,
            peak_memory: 0.0,
        };
        journal.measure_memory(run);
        // At once, so that a run that goes on does not pass for finished.
        comm.agree(journal.write(run, Status::Running, None))?;
        Ok(journal)
    }

    pub fn add_row(&mut self, values: &[f64]) {
        if let Some((history, _)) = &mut self.files {
            history.push(values);
        }
    }

    pub fn add_snapshot(&mut self, position: &Position, fields: Vec<&'static str>) {
        if let Some((_, index)) = &mut self.files {
            index.push(position.snapshot, position.time, fields);
        }
    }

    /// Writes the files if they are due. Not collective: the caller passes the result on.
    pub fn keep_current(&mut self, run: &mut Run) -> Result<()> {
        let started = Instant::now();
        if started < self.due {
            return Ok(());
        }
        self.count_time(run);
        let written = self.write(run, Status::Running, None);
        self.due = started
            + (INTERVAL_PER_WRITING_TIME * started.elapsed()).clamp(INTERVALS.0, INTERVALS.1);
        written
    }

    /// Makes the history safe, and the ledger current. Collective.
    pub fn sync(&mut self, run: &mut Run) -> Result<()> {
        self.count_time(run);
        self.measure_memory(run);
        let synced = self.files.as_mut().map_or(Ok(()), |(history, _)| history.sync());
        Ok(run.domain.comm.agree(synced)?)
    }

    /// Collective.
    pub fn close(&mut self, run: &mut Run, status: Status, reason: Option<String>) -> Result<()> {
        self.count_time(run);
        self.measure_memory(run);
        run.domain.comm.agree(self.write(run, status, reason))
    }

    fn count_time(&mut self, Run { domain, ledger, .. }: &mut Run) {
        let since = std::mem::replace(&mut self.counted_until, Instant::now());
        ledger.wall_seconds += (self.counted_until - since).as_secs_f64();
        for (phase, seconds) in domain.timers.take() {
            *ledger.phase_seconds.entry(phase.to_owned()).or_default() += seconds;
        }
    }

    fn measure_memory(&mut self, run: &Run) {
        let mut peak = [memory::peak()];
        run.domain.comm.sum(&mut peak);
        self.peak_memory = peak[0];
    }

    fn write(&mut self, run: &Run, status: Status, reason: Option<String>) -> Result<()> {
        let Some((history, index)) = &mut self.files else { return Ok(()) };
        let written = history.flush().and_then(|()| index.flush());
        // A failure goes on record even if other files cannot be written. Success does not.
        if written.is_ok() || status == Status::Failed {
            run.folder.write_summary(&summary(run, status, reason, self.peak_memory))?;
        }
        Ok(written?)
    }
}

fn summary(run: &Run, status: Status, reason: Option<String>, peak_memory: f64) -> Summary {
    let ledger = &run.ledger;
    let mpi = mpi::environment::library_version().unwrap_or_default();
    let versions = [
        ("imhd-mpi", env!("CARGO_PKG_VERSION")),
        ("mpi", mpi.split([',', '\n', '\0']).next().unwrap_or_default()),
        ("hdf5", &imhd_storage::hdf5_version()),
    ];
    Summary {
        format_version: FORMAT_VERSION,
        status,
        reason,
        time: ledger.position.time,
        steps: ledger.position.step,
        iterations: ledger.iterations,
        solver_counts: ledger.solver_counts.clone(),
        checkpoint_step: ledger.checkpoint_step,
        ranks: run.domain.comm.size(),
        wall_seconds: ledger.wall_seconds,
        step_seconds: ledger.step_seconds,
        energy_error: ledger.energy_error,
        unresolved_from: ledger.unresolved_from,
        history_lost_until: ledger.history_lost_until,
        instruction_set: Some(imhd_domain::instruction_set().to_owned()),
        peak_memory_bytes: peak_memory as u64,
        phase_seconds: ledger.phase_seconds.clone(),
        versions: versions.map(|(name, version)| (name.to_owned(), version.to_owned())).into(),
    }
}
