//! `run --scan`: one run for each value of a key, one after another.

use std::collections::BTreeSet;

use imhd_case::Case;
use imhd_domain::{Communicator, Domain};
use imhd_format::{FORMAT_VERSION, ScanRun};
use imhd_storage::{Folder, Lock};

use crate::cli::{self, IfTaken, Scan};
use crate::error::{Error, Exit, Result};
use crate::run::{Limits, Signals, Task};
use crate::{console, initial, launch};

pub fn scan(arguments: &cli::Run, Scan { key, values }: &Scan) -> u8 {
    let signals = Signals::catch();
    let folder = arguments.folder();
    let settings: Vec<String> = values.iter().map(|value| format!("{key}={value}")).collect();
    let run = |(setting, value): (&String, &String)| ScanRun {
        folder: setting.replace('/', "_over_"),
        value: value.clone(),
    };
    let runs = settings.iter().zip(values).map(run).collect();
    let record = imhd_format::Scan { format_version: FORMAT_VERSION, key: key.clone(), runs };
    let read = |everyone: &Communicator| {
        launch::load_each(everyone, arguments.source(), &arguments.overrides.set, &settings)
    };
    launch::with_cases(read, &arguments.petsc, |cases, domain| {
        let comm = &domain.comm;
        let folders: Vec<_> = record.runs.iter().map(|run| folder.subfolder(&run.folder)).collect();
        let if_taken = arguments.if_taken();
        let task = |(case, folder)| Task { case, folder, if_taken, pace: &[] };
        let tasks: Vec<_> = cases.iter().zip(&folders).map(task).collect();
        let prepared = comm.is_root().then(|| prepare(&folder, &record, &tasks, if_taken));
        let _lock = comm.agree(prepared.transpose())?;
        let limits = Limits::new(signals, arguments.wall_time, &folder, comm);
        perform(&tasks, &settings, &domain, &limits)
    })
}

/// Nothing is written until all that could refuse the scan has had its say.
fn prepare(
    folder: &Folder,
    record: &imhd_format::Scan,
    tasks: &[Task],
    if_taken: IfTaken,
) -> Result<Lock> {
    let refuse = |why: String| Err(Error::input(format!("{} {why}", folder.path().display())));
    let mut names = BTreeSet::new();
    if let Some(ScanRun { value, .. }) = record.runs.iter().find(|it| !names.insert(&it.folder)) {
        return Err(Error::input(format!("--scan: {value} is in the list twice")));
    }
    let lock = Lock::existing(folder)?;
    if folder.survey()?.is_some() {
        return refuse("holds a single run; choose another folder with --out".into());
    }
    let mut taken = Vec::new();
    for task in tasks {
        imhd_storage::check_length(task.folder.path())?;
        taken.extend(task.folder.survey()?.map(|_| task.folder));
    }
    match (if_taken, imhd_format::Scan::read(folder.path())?) {
        (IfTaken::Refuse, earlier) if earlier.is_some() || !taken.is_empty() => {
            return refuse(
                "already holds a scan; add --resume to continue it or --overwrite to replace it, \
                 or choose another folder with --out"
                    .into(),
            );
        }
        (IfTaken::Resume, Some(earlier)) if earlier.key != record.key => {
            return refuse(format!("holds a scan of {}, which --resume must name", earlier.key));
        }
        (IfTaken::Overwrite, _) => clear(&taken, tasks.iter().map(|task| task.case))?,
        _ => {}
    }
    let lock = lock.map_or_else(|| Lock::create(folder), Ok)?;
    folder.write_scan(record)?;
    Ok(lock)
}

/// All at once, or a scan that is stopped and resumed would take the old runs for its own.
fn clear<'a>(taken: &[&Folder], cases: impl Iterator<Item = &'a Case>) -> Result<()> {
    for case in cases.filter(|_| !taken.is_empty()) {
        console::quietly(|| initial::check(case))?;
        taken.iter().try_for_each(|folder| crate::run::spare_initial_file(case, folder))?;
    }
    taken.iter().try_for_each(|folder| {
        let _lock = Lock::existing(folder)?;
        Ok(folder.clear()?)
    })
}

/// Ends with the exit code of the first run that fails.
fn perform(tasks: &[Task], settings: &[String], ranks: &Domain, limits: &Limits) -> Result<Exit> {
    let mut failures = Vec::new();
    for (number, (task, setting)) in (1..).zip(tasks.iter().zip(settings)) {
        console::forget_warnings();
        console::say(format_args!("Run {number} of {} has {setting}.", tasks.len()));
        match console::conclude(task.perform(ranks, limits)) {
            Exit::Done => {}
            Exit::Stopped => return Ok(Exit::Stopped),
            exit => failures.push((exit, setting.as_str())),
        }
    }
    let Some(&(exit, _)) = failures.first() else { return Ok(Exit::Done) };
    let failed: Vec<_> = failures.iter().map(|&(_, setting)| setting).collect();
    let message = format!("{} of {} runs failed: {}", failed.len(), tasks.len(), failed.join(", "));
    Err(Error::new(exit, message))
}
