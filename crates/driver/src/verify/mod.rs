//! The `verify` command: a run again, with one thing changed at a time.
//!
//! `original` finds how the run was made, `twin` makes it again, and `verdict` says what follows.

mod original;
mod twin;
mod verdict;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use imhd_domain::{Communicator, Domain};
use imhd_storage::{Folder, Lock};

use crate::error::{Exit, Result};
use crate::run::{Limits, Signals};
use crate::{cli, console, launch};
use original::Original;
use twin::{Change, Fate};
use verdict::Finding;

#[derive(Args)]
pub struct Verify {
    /// The run's folder
    #[arg(value_name = "DIR")]
    run: PathBuf,
    /// Exit with 1 above this relative difference
    #[arg(long, default_value = "0.05", value_parser = cli::tolerance, allow_hyphen_values = true)]
    tolerance: f64,
    /// End the check at this time
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    until: Option<f64>,
    /// Checkpoint and stop before this much time has passed [default: the SLURM job's limit]
    #[arg(long, value_name = "HH:MM:SS", value_parser = imhd_case::parse_duration)]
    wall_time: Option<Duration>,
    /// Accepted as for a run. A check always goes on where it was.
    #[arg(long, hide = true)]
    resume: bool,
    /// Options for PETSc
    #[arg(last = true)]
    petsc: Vec<String>,
}

pub fn verify(arguments: &Verify) -> u8 {
    let signals = Signals::catch();
    let run = Folder::new(arguments.run.clone());
    let read = |everyone: &Communicator| Ok(vec![original::stored_case(&run, everyone)?]);
    launch::with_cases(read, &arguments.petsc, |cases, domain| {
        let comm = &domain.comm;
        // No job may change the run while it is being judged.
        let _lock = comm.agree(if comm.is_root() { Lock::existing(&run) } else { Ok(None) })?;
        let original = comm.on_root(|| Original::read(&run, &cases[0], arguments.until))?;
        let limits = Limits::new(signals, arguments.wall_time, &run, comm);
        check(&run, &original, arguments.tolerance, &domain, &limits)
    })
}

fn check(
    run: &Folder,
    original: &Original,
    tolerance: f64,
    ranks: &Domain,
    limits: &Limits,
) -> Result<Exit> {
    let mut reference = run.clone();
    if original.must_be_repeated {
        reference = Change::Same.folder(run);
        match twin::make(Change::Same, original, run, ranks, limits)? {
            Fate::Finished => {}
            Fate::Stopped => return Ok(Exit::Stopped),
            Fate::Failed(error) => return Err(error),
        }
    }
    let mut fates = Vec::new();
    for change in Change::all_for(original)? {
        match twin::make(change, original, run, ranks, limits)? {
            Fate::Finished => fates.push((change, None)),
            Fate::Stopped => return Ok(Exit::Stopped),
            Fate::Failed(error) => fates.push((change, Some(error.message))),
        }
    }
    ranks.comm.on_root(|| {
        let find = |(change, reason)| Finding::of(change, reason, original, run, &reference);
        let findings = fates.into_iter().map(find).collect::<Result<Vec<_>>>()?;
        let verdict = verdict::of(&findings, original, tolerance);
        run.write_verdict(&verdict)?;
        console::print(verdict::table(&verdict))?;
        console::say(&verdict.advice);
        Ok(if verdict.passed { Exit::Done } else { Exit::Different })
    })
}
