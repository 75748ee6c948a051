//! Each section's keys, with their types, ranges and defaults.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::entry::Entry;
use crate::document::{Origin, Value};
use crate::{
    CaseError, FIELD_NAMES, Form, Grid, Initial, Linear, Method, Output, Physics, Probe, Scheme,
    Solver, Stage, StepSize, Time, limits, parse_duration,
};

pub fn grid(grid: &Entry) -> Result<Grid, CaseError> {
    let cells = |key| grid.get(key).whole(1..=limits::CELLS_PER_SIDE);
    let interval = |key| grid.get(key).optional(Entry::pair).map(|it| it.unwrap_or([0.0, TAU]));
    Ok(Grid { nx: cells("nx")?, ny: cells("ny")?, x: interval("x")?, y: interval("y")? })
}

pub fn physics(physics: &Entry) -> Result<Physics, CaseError> {
    let coefficient =
        |key| physics.get(key).optional(Entry::not_negative).map(Option::unwrap_or_default);
    Ok(Physics {
        de: coefficient("de")?,
        viscosity: coefficient("viscosity")?,
        resistivity: coefficient("resistivity")?,
        hold_equilibrium: physics.get("hold_equilibrium").optional(Entry::flag)?.unwrap_or(false),
    })
}

pub fn initial(initial: &Entry, folder: &Path) -> Result<Initial, CaseError> {
    let formula = |key| initial.get(key).optional(Entry::formula);
    let mean = |key| initial.get(key).optional(Entry::pair).map(Option::unwrap_or_default);
    let mode = |key| initial.get(key).optional(|it| it.whole(0..=limits::CELLS_PER_SIDE));
    Ok(Initial {
        a: formula("A")?,
        phi: formula("phi")?,
        bx: formula("Bx")?,
        by: formula("By")?,
        vx: formula("Vx")?,
        vy: formula("Vy")?,
        mean_b: mean("mean_B")?,
        mean_v: mean("mean_V")?,
        max_mode_x: mode("max_mode_x")?,
        max_mode_y: mode("max_mode_y")?,
        file: initial.get("file").optional(|file| path(file, folder))?,
    })
}

fn path(entry: &Entry, folder: &Path) -> Result<PathBuf, CaseError> {
    let text = entry.text()?;
    if text.trim().is_empty() {
        return Err(entry.error("the path is empty"));
    }
    let path = match (text.strip_prefix("~/").zip(std::env::home_dir()), entry.origin) {
        (Some((rest, home)), _) => home.join(rest),
        // On the command line a path means what it means to the shell.
        (None, Origin::Override(_)) => PathBuf::from(&text),
        (None, Origin::Line { .. }) => folder.join(&text),
    };
    match std::path::absolute(path) {
        Ok(path) if path.to_str().is_some() => Ok(path),
        Ok(path) => Err(entry.error(format!("the path {} is not UTF-8", path.display()))),
        Err(error) => Err(entry.error(format!("cannot tell the current folder: {error}"))),
    }
}

pub fn time(time: &Entry) -> Result<Time, CaseError> {
    Ok(Time {
        start: time.get("start").optional(Entry::real)?,
        end: time.get("end").real()?,
        dt: step_size(&time.get("dt"))?,
        dt_min: time.get("dt_min").optional(Entry::positive)?,
        dt_max: time.get("dt_max").optional(Entry::positive)?,
        accuracy: time.get("accuracy").optional(Entry::fraction)?.unwrap_or(1e-3),
    })
}

fn step_size(dt: &Entry) -> Result<StepSize, CaseError> {
    match dt.value {
        _ if dt.is_word("auto") => Ok(StepSize::Auto),
        Value::List(_) => schedule(dt).map(StepSize::Schedule),
        _ => dt.positive().map(StepSize::Fixed).map_err(|mut error| {
            error.message += " (time.dt is a number, \"auto\", or a list of {until, dt})";
            error
        }),
    }
}

fn schedule(list: &Entry) -> Result<Vec<Stage>, CaseError> {
    let mut stages: Vec<Stage> = Vec::new();
    for stage in list.items()? {
        let before = stages.last().map_or(f64::NEG_INFINITY, |stage| stage.until);
        let later = format!("a time after the previous stage's {before}");
        let until = stage.get("until").real_where(&later, |until| until > before)?;
        stages.push(Stage { until, dt: stage.get("dt").positive()? });
    }
    Ok(stages)
}

pub fn scheme(scheme: &Entry) -> Result<Scheme, CaseError> {
    let order = |key, what, orders: &[f64]| {
        let order = scheme.get(key).optional(|it| it.real_where(what, |n| orders.contains(&n)));
        order.map(|order| order.map_or(2, |order| order as usize))
    };
    Ok(Scheme {
        form: choice(&scheme.get("form"), Form::NAMES, Form::ALL)?,
        space_order: order("space_order", "2, 4 or 6", &[2.0, 4.0, 6.0])?,
        time_order: order("time_order", "2 or 4", &[2.0, 4.0])?,
    })
}

pub fn solver(solver: &Entry) -> Result<Solver, CaseError> {
    let depth = |depth: &Entry| depth.whole(0..=limits::ANDERSON_DEPTH);
    Ok(Solver {
        method: choice(&solver.get("method"), Method::NAMES, Method::ALL)?,
        linear: choice(&solver.get("linear"), Linear::NAMES, Linear::ALL)?,
        tolerance: solver.get("tolerance").optional(Entry::fraction)?.unwrap_or(1e-13),
        anderson_depth: solver.get("anderson_depth").optional(depth)?.unwrap_or(5),
    })
}

/// The first choice is the default.
fn choice<T: Copy>(entry: &Entry, names: &[&str], choices: &[T]) -> Result<T, CaseError> {
    Ok(choices[entry.optional(|entry| entry.choice(names))?.unwrap_or(0)])
}

pub fn output(output: &Entry) -> Result<Output, CaseError> {
    let checkpoint_every = output.get("checkpoint_every").optional(wall_time)?;
    let fields = output.get("fields").optional(fields)?;
    Ok(Output {
        snapshot_every: output.get("snapshot_every").optional(Entry::positive)?,
        history_every: output.get("history_every").optional(Entry::positive)?,
        checkpoint_every: checkpoint_every.unwrap_or(Duration::from_secs(15 * 60)),
        probes: probes(&output.get("probes"))?,
        fields: fields.unwrap_or_else(|| FIELD_NAMES.map(String::from).into()),
    })
}

fn wall_time(entry: &Entry) -> Result<Duration, CaseError> {
    // Beside keys in simulated time, a bare number could mean that, seconds, minutes or steps.
    if entry.real().is_ok() && !entry.text().is_ok_and(|text| text.contains('-')) {
        return Err(entry.error("this is wall time and needs a unit, as in \"90s\" or \"15m\""));
    }
    parse_duration(&entry.text()?).map_err(|error| entry.error(error.message))
}

fn probes(table: &Entry) -> Result<Vec<Probe>, CaseError> {
    let probe = |name: &str| {
        let entry = table.get(name);
        // The name goes into a CSV header as it is.
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
        if !is_plain || !(1..=limits::PROBE_NAME_LENGTH).contains(&name.len()) {
            return Err(entry.error(format!(
                "a probe's name is 1 to {} ASCII letters, digits, _ or -",
                limits::PROBE_NAME_LENGTH
            )));
        }
        entry.pair().map(|[x, y]| Probe { name: name.to_owned(), x, y })
    };
    table.names()?.into_iter().map(probe).collect()
}

fn fields(list: &Entry) -> Result<Vec<String>, CaseError> {
    let chosen = list.items()?.into_iter().map(|field| field.choice(&FIELD_NAMES));
    let mut chosen = chosen.collect::<Result<Vec<_>, _>>()?;
    chosen.sort_unstable();
    chosen.dedup();
    Ok(chosen.into_iter().map(|index| FIELD_NAMES[index].to_owned()).collect())
}
