//! The `verify` command: a run again, with one thing changed at a time.
//!
//! `original` finds how the run was made, `twin` makes it again, and `verdict` says what follows.

mod original;
mod twin;
mod verdict;

use imhd_domain::{Communicator, Domain};
use imhd_storage::{Folder, Lock};

use crate::cli::Verify;
use crate::error::{Exit, Result};
use crate::run::{Limits, Signals};
use crate::{console, launch};
use original::Original;
use twin::{Change, Fate};
use verdict::Finding;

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
