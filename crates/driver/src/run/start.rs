//! Whether a job starts a run, continues one, or must leave the folder alone. Nothing is written
//! until all that could refuse the job has had its say.

use imhd_case::{Case, Readable, Timeline};
use imhd_domain::Domain;
use imhd_format::{EarlierCase, EarlierCases, Scan};
use imhd_storage::{Checkpoint, EarlierRun, Folder, Lock, StorageError};

use super::record::{Ledger, Record};
use super::{Run, Task};
use crate::adapt::Adaptation;
use crate::cli::IfTaken;
use crate::error::{Error, Result};
use crate::setup::size_of;
use crate::{console, initial};

/// The run, with its folder ready and, on the first rank, locked. `None` if it is already finished.
pub fn start<'a>(
    &Task { case, folder, if_taken, .. }: &Task<'a>,
    domain: &'a Domain,
) -> Result<Option<(Run<'a>, Option<Lock>)>> {
    let comm = &domain.comm;
    comm.on_root(|| imhd_storage::check_length(folder.path()))?;
    let lock = comm.agree(if comm.is_root() { Lock::existing(folder) } else { Ok(None) })?;
    let earlier = comm.on_root(|| folder.survey())?;
    let place = Place { case, domain, folder };
    if comm.on_root(|| matches!(Scan::read(folder.path()), Ok(Some(_)))) {
        return Err(
            place.refuse("holds a scan; add its --scan, or choose another folder with --out")
        );
    }
    let run = match &earlier {
        Some(earlier) if if_taken == IfTaken::Resume => place.resume(earlier)?,
        Some(_) if if_taken == IfTaken::Refuse => {
            return Err(place.refuse(
                "already holds a run; add --resume to continue it or --overwrite to replace it, \
                 or choose another folder with --out",
            ));
        }
        _ => Some(place.begin()?),
    };
    let Some(run) = run else { return Ok(None) };
    if if_taken == IfTaken::Resume && run.ledger.checkpoint_step.is_none() {
        let folder = folder.path().display();
        console::note(format!("there is no checkpoint in {folder}; starting at the beginning"));
    }
    let lock = comm.is_root().then(|| place.prepare(&run.ledger, lock, earlier.as_ref()));
    Ok(Some((run, comm.agree(lock.transpose())?)))
}

/// Refuses to clear a folder for a case that starts from one of its files.
pub fn spare_initial_file(case: &Case, folder: &Folder) -> Result<()> {
    if let Some(file) = &case.initial.file
        && folder.owns(file)?
    {
        let folder = folder.path().display();
        let why = "holds initial.file, which a new run there would remove";
        return Err(Error::input(format!("{folder} {why}")));
    }
    Ok(())
}

struct Place<'a> {
    case: &'a Case,
    domain: &'a Domain,
    folder: &'a Folder,
}

impl<'a> Place<'a> {
    fn begin(&self) -> Result<Run<'a>> {
        let &Self { case, domain, folder } = self;
        domain.comm.on_root(|| spare_initial_file(case, folder))?;
        let (integrator, timeline) = initial::begin(case, domain)?;
        let ledger = Ledger::new(timeline.beginning(), integrator.diagnostics().energy());
        let adaptation =
            Adaptation::new(case, domain, size_of(integrator.scheme()), ledger.position.time)?;
        Ok(Run { case, domain, folder, timeline, integrator, adaptation, ledger })
    }

    fn resume(&self, earlier: &EarlierRun) -> Result<Option<Run<'a>>> {
        let &Self { case, domain, folder } = self;
        let summary = &earlier.summary;
        let stored = Case::from_json(&earlier.case).ok();
        if summary["status"] == "finished"
            && let (Some(time), Some(stored)) = (summary["time"].as_f64(), &stored)
            && let has_met_condition = !summary["reason"].is_null()
            && (time >= case.time.end
                || has_met_condition && stored.time.stop_when == case.time.stop_when)
            && stored.resume_conflict(case).is_none()
        {
            let time = Readable(time);
            console::say(format!("The run in {} has finished, at t = {time}.", self.name()));
            return Ok(None);
        }
        if earlier.checkpoints.is_empty() && summary["checkpoint_step"].is_null() {
            stored.map_or(Ok(()), |stored| self.require_same_run(&stored))?;
            return self.begin().map(Some);
        }

        let checkpoint = self.newest_whole_checkpoint(&earlier.checkpoints)?;
        let record: Record = checkpoint.record(domain)?;
        self.require_same_run(&Case::from_json(&record.case.to_string())?)?;
        let position = record.ledger.position;
        let end = Readable(case.time.end);
        let time = Readable(position.time);
        if case.time.end < position.time {
            return Err(Error::input(format!(
                "time.end: {end} is before the checkpoint, at {time}"
            )));
        }
        let timeline = Timeline::new(case, position.start)?;
        let integrator = record.restore(&checkpoint, case, domain)?;
        let wanted = record.next_size.unwrap_or(size_of(integrator.scheme()));
        let mut adaptation = Adaptation::new(case, domain, wanted, position.time)?;
        adaptation.errors = record.grid_errors;
        let mut ledger = record.ledger;
        ledger.checkpoint_step = Some(position.step);
        console::say(format!("Resuming from step {}, t = {time}.", position.step));
        Ok(Some(Run { case, domain, folder, timeline, integrator, adaptation, ledger }))
    }

    fn newest_whole_checkpoint(&self, steps: &[u64]) -> Result<Checkpoint> {
        for &step in steps.iter().rev() {
            match Checkpoint::open(self.domain, self.folder, step) {
                Err(StorageError::Damaged(how)) if step == steps[0] => console::warn(how),
                Err(StorageError::Damaged(how)) => {
                    console::warn(format!("{how}; falling back to the older checkpoint"));
                }
                opened => return Ok(opened?),
            }
        }
        Err(self.refuse(
            "has no whole checkpoint left. To go on from a snapshot, set initial.file and another \
             --out; to discard the results, use --overwrite",
        ))
    }

    fn require_same_run(&self, stored: &Case) -> Result<()> {
        stored.resume_conflict(self.case).map_or(Ok(()), |key| {
            Err(Error::input(format!(
                "{key}: differs from the run in {}, and cannot change on --resume. To start a new \
                 run from one of its snapshots, set initial.file and another --out",
                self.name()
            )))
        })
    }

    /// Locks the folder, and removes what is newer than the run's state.
    fn prepare(
        &self,
        ledger: &Ledger,
        lock: Option<Lock>,
        earlier: Option<&EarlierRun>,
    ) -> Result<Lock> {
        let lock = lock.map_or_else(|| Lock::create(self.folder), Ok)?;
        if earlier.is_none() && self.folder.survey()?.is_some() {
            return Err(self.refuse("was taken by another job just now"));
        }
        match ledger.checkpoint_step.zip(earlier) {
            Some((step, earlier)) => {
                self.folder.rewind(step, ledger.position.snapshot)?;
                self.record_change(&earlier.case, ledger.position.time)?;
            }
            None => self.folder.clear()?,
        }
        self.folder.write_case(&self.case.to_json())?;
        Ok(lock)
    }

    /// Keeps the case by which the run came to the time `until`, if this job steps otherwise.
    fn record_change(&self, of_last_job: &str, until: f64) -> Result<()> {
        // A damaged record is no reason to lose a run.
        let mut cases = EarlierCases::read(self.folder.path()).unwrap_or_default();
        let undone = cases.split_off(cases.partition_point(|earlier| earlier.until < until));
        let text = undone.first().map_or(of_last_job.to_owned(), |first| first.case.to_string());
        let stepping = |case: &Case| {
            let time = imhd_case::Time { end: 0.0, stop_when: None, ..case.time.clone() };
            (time, case.scheme, case.solver, case.grid.adapt)
        };
        let before = Case::from_json(&text).ok().filter(|it| stepping(it) != stepping(self.case));
        cases.extend(before.map(|case| EarlierCase { until, case: case.to_value() }));
        Ok(self.folder.write_earlier_cases(cases)?)
    }

    fn name(&self) -> impl std::fmt::Display {
        self.folder.path().display()
    }

    fn refuse(&self, why: &str) -> Error {
        Error::input(format!("{} {why}", self.name()))
    }
}
