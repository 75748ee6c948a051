//! The `modes` command. The ranks share out the wavenumbers.

mod doubts;
mod lists;

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use imhd_case::{Case, Readable};
use imhd_discretisation::{Scheme, Wave};
use imhd_domain::{Communicator, Domain, X, Y};
use imhd_modes::{Dispersion, Equilibrium, Mode, Sampled, Search, Study, Verdict};
use mpi::topology::SimpleCommunicator;

pub use self::doubts::doubts;
pub use self::lists::{Scan, Wavenumbers};
use crate::error::{Error, Exit, Result};
use crate::initial::{self, Fields};
use crate::{cli, console, launch, memory, setup};

/// About what the initial fields take while they are made and averaged.
const BYTES_PER_CELL: f64 = 120.0;
/// A mean along x below this part of the field is the round-off of its components.
const NO_MEAN: f64 = 1e-6;
/// The time between reports of progress.
const QUIET: Duration = Duration::from_secs(10);

pub fn modes(arguments: &cli::Modes) -> u8 {
    launch::with_world(|everyone| {
        let scan = arguments.scan.as_ref();
        let mut dispersions = Vec::new();
        let mut exit = Exit::Done;
        for (value, case) in cases(arguments, everyone)? {
            let place =
                scan.zip(value).map(|(scan, value)| format!("with {} = {value}: ", scan.key));
            let place = place.unwrap_or_default();
            // A failure costs only its own rows.
            let mut fail = |error: Error| {
                let failed =
                    console::conclude(Err(Error::new(error.exit, format!("{place}{error}"))));
                exit = if exit == Exit::Done { failed } else { exit };
            };
            let domain = Domain::new(everyone.raw(), setup::grid(&case));
            let found = domain.map(|it| dispersion(arguments, &case, it, &place, &mut fail));
            let found = everyone.agree(found.transpose()).map_err(fail).ok().flatten();
            dispersions
                .push(Dispersion { value: value.map(str::to_owned), ..found.unwrap_or_default() });
        }
        let study = Study { key: scan.map(|scan| scan.key.clone()), dispersions };
        everyone.on_root(|| {
            if study.is_empty() { Ok(exit) } else { show(arguments, &study).map(|()| exit) }
        })
    })
}

/// One for each value of the scan. All are read before any is solved.
fn cases<'a>(
    arguments: &'a cli::Modes,
    everyone: &Communicator,
) -> Result<Vec<(Option<&'a str>, Case)>> {
    let load = |last: Option<String>| {
        let overrides: Vec<_> = arguments.overrides.set.iter().cloned().chain(last).collect();
        launch::load(everyone, &arguments.case, &overrides)
    };
    let Some(Scan { key, values }) = &arguments.scan else { return Ok(vec![(None, load(None)?)]) };
    values.iter().map(|value| Ok((Some(&**value), load(Some(format!("{key}={value}")))?))).collect()
}

/// `place` begins each warning, and `fail` is told of each wavenumber that has no modes.
/// Collective.
fn dispersion(
    arguments: &cli::Modes,
    case: &Case,
    domain: Domain,
    place: &str,
    fail: &mut impl FnMut(Error),
) -> Result<Dispersion> {
    let own_cells = (domain.rows().len() * domain.grid.ny) as f64;
    memory::require(&domain, "grid", BYTES_PER_CELL * own_cells)?;
    let scheme = setup::scheme(case, domain);
    let equilibrium = equilibrium(&scheme, &initial::fields(case, &scheme)?)?;
    let search = search(case, &equilibrium);

    let Domain { grid, comm, .. } = &scheme.domain;
    let own_wavenumbers = (1..=(grid.ny / 2).max(1)).map(|n| TAU * n as f64 / grid.lengths()[Y]);
    let wavenumbers =
        arguments.k.as_ref().map_or_else(|| own_wavenumbers.collect(), |k| k.0.clone());
    let mut modes = Vec::new();
    let mut last_news = Instant::now();
    for (done, round) in (0..).step_by(comm.size()).zip(wavenumbers.chunks(comm.size())) {
        if last_news.elapsed() > QUIET {
            console::say(format_args!(
                "{place}{done} of {} wavenumbers are done",
                wavenumbers.len()
            ));
            last_news = Instant::now();
        }
        let count = arguments.count as usize;
        let own = round.get(comm.rank()).map(|&k| fastest(&search, k, Wave::exact(k), count));
        let own = serde_json::to_vec(&own).expect("modes are plain data");
        for rank in 0..round.len() {
            let message = comm.broadcast(rank, own.clone());
            match serde_json::from_slice(&message).expect("modes are finite") {
                Ok(found) => modes.push(found),
                Err(error) => fail(error),
            }
        }
    }

    let all: Vec<&Mode> = modes.iter().flatten().collect();
    for warning in case.warnings().into_iter().chain(doubts(case, &equilibrium, &all)) {
        console::warn(format_args!("{place}{warning}"));
    }
    if modes.len() == wavenumbers.len() && all.iter().all(|mode| mode.verdict == Verdict::Stable) {
        console::note(format_args!(
            "{place}the state is stable: no mode that this grid resolves grows at these wavenumbers"
        ));
    }
    let x = (0..grid.nx + usize::from(grid.walls)).map(|i| grid.x(i as f64)).collect();
    Ok(Dispersion { value: None, case: case.to_json(), x, modes })
}

fn show(arguments: &cli::Modes, study: &Study) -> Result<()> {
    console::print(study.table())?;
    if let Some((key, law)) = study.key.as_ref().zip(study.power_law()) {
        console::say(format_args!(
            "From {key} = {:.4} to {:.4}, the largest growth rate fits {:.4} times its power {:.3}.",
            Readable(law.span.0),
            Readable(law.span.1),
            Readable(law.coefficient),
            Readable(law.power)
        ));
    }
    if let Some(folder) = &arguments.out {
        study.write(folder).map_err(|error| Error::new(Exit::InputOutput, error))?;
    }
    Ok(())
}

/// Collective.
pub fn equilibrium(scheme: &Scheme, Fields { v, b, held_current }: &Fields) -> Result<Equilibrium> {
    let equilibrium = Equilibrium::of(scheme, v, b, held_current.as_ref());
    let size = equilibrium.background.speed(&scheme.domain.grid).max(equilibrium.varying_field);
    for (name, mean) in [("V", v.mean[X]), ("B", b.mean[X])] {
        if mean.abs() > NO_MEAN * size {
            return Err(Error::input(format!(
                "initial.mean_{name}: {name}x has the mean {:.3}, but modes are found only for a \
                 field and a flow along y",
                Readable(mean)
            )));
        }
    }
    if !size.powi(2).is_finite() {
        return Err(Error::input("initial: the energy overflows; scale the fields down"));
    }
    Ok(equilibrium)
}

/// It runs on this rank alone.
pub fn search(case: &Case, equilibrium: &Equilibrium) -> Search {
    // A file may hold either, and components have the larger error.
    let sampled = [&case.initial.vy, &case.initial.by].map(|formula| {
        let may_have_component = formula.is_some() || case.initial.file.is_some();
        if may_have_component { Sampled::Component } else { Sampled::Potential }
    });
    Search::new(&equilibrium.background, sampled, |nx| {
        let line =
            Case { grid: imhd_case::Grid { nx, ny: 1, ..case.grid.clone() }, ..case.clone() };
        let domain = Domain::new(&SimpleCommunicator::self_comm(), setup::grid(&line));
        setup::scheme(&line, domain.expect("a single rank has all the rows"))
    })
}

pub fn fastest(search: &Search, k: f64, wave: Wave, count: usize) -> Result<Vec<Mode>> {
    search.fastest(k, wave, count).ok_or_else(|| {
        let message = format!(
            "no eigenvalue converged at k = {:.6}; try a k nearer to the scales of the box, or \
             another grid.nx",
            Readable(k)
        );
        Error::new(Exit::SolverFailed, message)
    })
}
