//! The `modes` command. The ranks share out the wavenumbers.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use imhd_case::{Case, Readable};
use imhd_discretisation::Wave;
use imhd_domain::{Communicator, Domain, Y};
use imhd_modes::{Dispersion, Mode, Study, Verdict};

use crate::cli::{self, Scan};
use crate::eigenmodes::{doubts, fastest, search};
use crate::error::{Error, Exit, Result};
use crate::{console, initial, launch, memory, setup};

/// About what the initial fields take while they are made and averaged.
const BYTES_PER_CELL: f64 = 120.0;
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
    let equilibrium = initial::fields(case, &scheme)?.equilibrium(&scheme)?;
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
