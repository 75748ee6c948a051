//! Making a run again with one thing changed.

use imhd_case::{Case, Stage, StepSize};
use imhd_domain::Domain;
use imhd_format::{SNAPSHOTS, Snapshot, Status, Summary};
use imhd_report::same_time;
use imhd_storage::Folder;

use super::original::{Original, SAME_STEP, Stretch};
use crate::cli::IfTaken;
use crate::console::{self, count};
use crate::error::{Error, Exit, Result};
use crate::run::{Limits, Task};

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// For a run whose own snapshots will not do.
    Same,
    /// To this many cells.
    Nx(usize),
    Ny(usize),
    Step,
    Adapt,
}

pub enum Fate {
    Finished,
    Stopped,
    /// It could not be made, or did not get to the end.
    Failed(Error),
}

impl Change {
    pub fn all_for(original: &Original) -> Result<Vec<Self>> {
        let cases = original.cases()?;
        let two_thirds = |cells: usize| (2 * cells + 1) / 3;
        let grid = &cases[0].grid;
        let changes = [
            // Nothing can vary along an axis of one cell.
            (grid.nx > 1).then_some(Self::Nx(two_thirds(grid.nx))),
            (grid.ny > 1).then_some(Self::Ny(two_thirds(grid.ny))),
            Some(Self::Step),
            cases.iter().any(|case| case.grid.adapt).then_some(Self::Adapt),
        ];
        Ok(changes.into_iter().flatten().collect())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Nx(_) => "nx",
            Self::Ny(_) => "ny",
            Self::Step => "step",
            Self::Adapt => "adapt",
        }
    }

    /// What the twin has.
    pub fn description(self) -> String {
        match self {
            Self::Same => "the snapshots that the run lacks for a comparison".to_owned(),
            Self::Nx(cells) => format!("{} along x", count(cells, "cell")),
            Self::Ny(cells) => format!("{} along y", count(cells, "cell")),
            Self::Step => "steps half as long".to_owned(),
            Self::Adapt => "the finest grid throughout".to_owned(),
        }
    }

    pub fn folder(self, run: &Folder) -> Folder {
        run.twin(self.name())
    }

    fn applied_to(self, mut case: Case) -> Result<Case> {
        match (self, &mut case.time.dt) {
            (Self::Nx(cells), _) => case.grid.nx = cells,
            (Self::Ny(cells), _) => case.grid.ny = cells,
            (Self::Adapt, _) => case.grid.adapt = false,
            (Self::Step, StepSize::Fixed(dt)) => *dt /= 2.0,
            (Self::Step, StepSize::Schedule(stages)) => {
                stages.iter_mut().for_each(|it| it.dt /= 2.0)
            }
            (Self::Step, StepSize::Auto) | (Self::Same, _) => {}
        }
        // Reading it checks the rules.
        Ok(Case::from_json(&case.to_json())?)
    }

    /// The steps that the run took bound the twin's. So they are halved whatever has limited them:
    /// accuracy, stability, cost or the times of output. Nor do they grow with a coarser grid.
    fn pace(self, original: &Original) -> Vec<Stage> {
        let factor = if self == Self::Step { 0.5 } else { 1.0 } * (1.0 + 2.0 * SAME_STEP);
        let bound = |&Stretch { until, dt }: &Stretch| Stage { until, dt: factor * dt };
        original.steps.iter().map(bound).collect()
    }
}

/// Goes on from where the twin was. It fails only if files cannot be written. Collective.
pub fn make(
    change: Change,
    original: &Original,
    run: &Folder,
    ranks: &Domain,
    limits: &Limits,
) -> Result<Fate> {
    console::say(format_args!("The twin `{}` has {}.", change.name(), change.description()));
    // Its warnings would pass for the run's.
    match console::quietly(|| advance(change, original, &change.folder(run), ranks, limits)) {
        Ok(Exit::Stopped) => Ok(Fate::Stopped),
        Ok(_) => Ok(Fate::Finished),
        Err(error) if error.exit == Exit::InputOutput => Err(error),
        Err(Error { exit, message }) => {
            let what = if exit == Exit::BadInput { "cannot be made" } else { "has failed" };
            let message = format!("the twin `{}` {what}: {message}", change.name());
            if change != Change::Same {
                console::warn(&message);
            }
            Ok(Fate::Failed(Error::new(exit, message)))
        }
    }
}

fn advance(
    change: Change,
    original: &Original,
    folder: &Folder,
    ranks: &Domain,
    limits: &Limits,
) -> Result<Exit> {
    let earlier = ranks.comm.on_root(|| usable_progress(folder, original));
    let is_done = |end: f64| {
        earlier
            .is_some_and(|(time, status)| time > end || (time, status) == (end, Status::Finished))
    };
    let pace = &change.pace(original);
    let mut if_taken = if earlier.is_some() { IfTaken::Resume } else { IfTaken::Overwrite };
    for case in original.cases()?.into_iter().filter(|case| !is_done(case.time.end)) {
        let task = Task { case: &change.applied_to(case)?, folder, if_taken, pace };
        if task.perform(ranks, limits)? == Exit::Stopped {
            return Ok(Exit::Stopped);
        }
        if_taken = IfTaken::Resume;
    }
    Ok(Exit::Done)
}

/// How far the twin has come, unless it has passed a time that is wanted without a snapshot.
fn usable_progress(folder: &Folder, original: &Original) -> Option<(f64, Status)> {
    let Summary { time, status, .. } = Summary::read(folder.path())?;
    let paths = SNAPSHOTS.paths(folder.path()).ok()?;
    let snapshots =
        paths.iter().map(|path| Snapshot::open(path).ok()).collect::<Option<Vec<_>>>()?;
    let mut passed = original.times.iter().filter(|&&wanted| wanted <= time);
    passed
        .all(|&wanted| snapshots.iter().any(|own| same_time(own.time, wanted)))
        .then_some((time, status))
}
