//! What values that are each valid cannot be together.

use crate::{Case, CaseError, Form, Grid, Initial, Method, Timeline, limits};

pub fn check(case: &Case) -> Result<(), CaseError> {
    check_grid(&case.grid)?;
    check_initial(&case.initial)?;
    check_scheme(case)?;
    if let Some((least, most)) = case.time.dt_min.zip(case.time.dt_max)
        && least > most
    {
        return refuse("time.dt_min", format!("{least} is above time.dt_max, {most}"));
    }
    // A start time that lies in `initial.file` is checked when the run makes its timeline.
    case.start_time().map_or(Ok(()), |start| Timeline::new(case, start).map(drop))
}

fn refuse(key: &str, message: impl Into<String>) -> Result<(), CaseError> {
    Err(CaseError::new(message).for_key(key))
}

fn check_grid(&Grid { nx, ny, x, y }: &Grid) -> Result<(), CaseError> {
    if nx as u64 * ny as u64 > limits::CELLS {
        let message = format!("{nx} × {ny} cells are beyond the limit of {}", limits::CELLS);
        return refuse("grid", message);
    }
    for (key, [from, to], cells) in [("grid.x", x, nx), ("grid.y", y, ny)] {
        let smallest = (limits::RESOLUTION * from.abs().max(to.abs())).max(1.0 / limits::MAGNITUDE);
        if to <= from {
            return refuse(key, format!("expected the lower end first, found [{from:?}, {to:?}]"));
        } else if (to - from) / (cells as f64) < smallest {
            return refuse(key, format!("[{from:?}, {to:?}] is too narrow for {cells} cells"));
        }
    }
    Ok(())
}

fn check_initial(initial: &Initial) -> Result<(), CaseError> {
    let formulas = initial.formulas().map(|(key, formula)| (key, formula.is_some()));
    let means = [("mean_B", initial.mean_b != [0.0; 2]), ("mean_V", initial.mean_v != [0.0; 2])];
    let keys = formulas.into_iter().chain(means).chain([("file", initial.file.is_some())]);
    let given: Vec<&str> = keys.filter(|key| key.1).map(|key| key.0).collect();
    let rivals: [(&str, &str, &[&str]); 3] = [
        ("file", "the whole state", &["A", "phi", "Bx", "By", "Vx", "Vy", "mean_B", "mean_V"]),
        ("A", "the magnetic field", &["Bx", "By"]),
        ("phi", "the flow", &["Vx", "Vy"]),
    ];
    for (key, gives, others) in rivals {
        if given.contains(&key)
            && let Some(other) = others.iter().find(|other| given.contains(other))
        {
            let message = format!(
                "initial.{key} already gives {gives}; remove one of the two, or set it to null"
            );
            return refuse(&format!("initial.{other}"), message);
        }
    }
    Ok(())
}

fn check_scheme(Case { scheme, solver, physics, .. }: &Case) -> Result<(), CaseError> {
    let picard = solver.method == Method::Picard;
    let arakawa = scheme.form == Form::Arakawa;
    let dissipates = physics.viscosity > 0.0 || physics.resistivity > 0.0;
    let refused = [
        (
            picard && arakawa,
            "solver.method",
            "picard solves the staggered form only; with scheme.form = arakawa use auto, \
             chebyshev or newton",
        ),
        (
            arakawa && scheme.space_order > 2,
            "scheme.space_order",
            "scheme.form = arakawa has order 2 only; higher orders need the staggered form",
        ),
        (
            picard && scheme.space_order > 2,
            "scheme.space_order",
            "solver.method = picard has order 2 only; use auto, chebyshev or newton",
        ),
        (
            picard && scheme.time_order > 2,
            "scheme.time_order",
            "solver.method = picard has order 2 only; use auto, chebyshev or newton",
        ),
        (
            dissipates && scheme.time_order > 2,
            "scheme.time_order",
            "order 4 composes midpoint steps with a negative substep, which is unstable with \
             physics.viscosity or physics.resistivity; use order 2",
        ),
    ];
    refused.iter().find(|rule| rule.0).map_or(Ok(()), |&(_, key, why)| refuse(key, why))
}
