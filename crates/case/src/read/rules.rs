//! What values that are each valid cannot be together.

use crate::{Case, CaseError, Form, Grid, Initial, Integrator, Method, Readable, Timeline, limits};

pub fn check(case: &Case) -> Result<(), CaseError> {
    check_grid(&case.grid)?;
    check_geometry(case)?;
    check_initial(case)?;
    check_mode(case)?;
    check_advection(case)?;
    check_scheme(case)?;
    if let Some((least, most)) = case.time.dt_min.zip(case.time.dt_max)
        && least > most
    {
        let [least, most] = [least, most].map(Readable);
        return refuse("time.dt_min", format!("{least} is above time.dt_max, {most}"));
    }
    // A start time that lies in `initial.file` is checked when the run makes its timeline.
    case.start_time().map_or(Ok(()), |start| Timeline::new(case, start).map(drop))
}

fn refuse(key: &str, message: impl Into<String>) -> Result<(), CaseError> {
    Err(CaseError::new(message).for_key(key))
}

/// The name of the first that holds.
fn first(candidates: impl IntoIterator<Item = (&'static str, bool)>) -> Option<&'static str> {
    candidates.into_iter().find(|candidate| candidate.1).map(|candidate| candidate.0)
}

fn check_grid(grid @ &Grid { nx, ny, x, y, .. }: &Grid) -> Result<(), CaseError> {
    if nx as u64 * ny as u64 > limits::CELLS {
        let message = format!("{nx} × {ny} cells are beyond the limit of {}", limits::CELLS);
        return refuse("grid", message);
    }
    for (key, ends @ [from, to], cells) in [("grid.x", x, nx), ("grid.y", y, ny)] {
        let shown = format!("[{}, {}]", Readable(from), Readable(to));
        if to <= from {
            return refuse(key, format!("expected the lower end first, found {shown}"));
        } else if (to - from) / (cells as f64) < limits::smallest_cell(ends) {
            return refuse(key, format!("{shown} is too narrow for {cells} cells"));
        }
    }
    grid.check_spacing().or_else(|why| refuse("grid.x_spacing", why))
}

/// What makes the grid other than uniform and periodic.
fn geometry(grid: &Grid) -> Option<&'static str> {
    first([
        ("grid.x_boundary = walls", grid.has_walls()),
        ("grid.x_spacing", grid.x_spacing.is_some()),
    ])
}

/// The key of a uniform field with a component along x.
fn mean_along_x(initial: &Initial) -> Option<&'static str> {
    first([
        ("initial.mean_B", initial.mean_b[0] != 0.0),
        ("initial.mean_V", initial.mean_v[0] != 0.0),
    ])
}

fn check_geometry(Case { grid, initial, output, .. }: &Case) -> Result<(), CaseError> {
    if let Some((geometry, key)) = geometry(grid).zip(mean_along_x(initial)) {
        let why = if grid.has_walls() { ": nothing passes through a wall" } else { "" };
        return refuse(key, format!("the x component must be 0 with {geometry}{why}"));
    }
    if let Some((geometry, _)) = geometry(grid).zip(initial.max_mode_x) {
        return refuse(
            "initial.max_mode_x",
            format!("there are no Fourier modes along x with {geometry}; set it to null"),
        );
    }
    if !grid.has_walls() {
        return Ok(());
    } else if grid.nx < 2 {
        return refuse("grid.nx", "one cell leaves no point between the walls");
    }
    output.probes.iter().find(|at| at.x < grid.x[0] || at.x > grid.x[1]).map_or(Ok(()), |at| {
        let key = format!("output.probes.{}", at.name);
        refuse(&key, format!("x = {} lies beyond the walls", Readable(at.x)))
    })
}

fn check_initial(Case { initial, .. }: &Case) -> Result<(), CaseError> {
    let [a, phi, bx, by, vx, vy] = initial.formulas().map(|(key, it)| (key, it.is_some()));
    for ((potential, is_given), gives, components) in
        [(a, "the magnetic field", [bx, by]), (phi, "the flow", [vx, vy])]
    {
        if is_given && let Some(component) = first(components) {
            let message = format!(
                "initial.{potential} already gives {gives}; remove one of the two, or set it to null"
            );
            return refuse(&format!("initial.{component}"), message);
        }
    }
    Ok(())
}

fn check_mode(Case { grid, initial, .. }: &Case) -> Result<(), CaseError> {
    let Some(mode) = &initial.mode else { return Ok(()) };
    if 2 * mode.number >= grid.ny {
        let message = format!(
            "it needs more than {} cells along y, and grid.ny is {}",
            2 * mode.number,
            grid.ny
        );
        return refuse("initial.mode.number", message);
    }
    mean_along_x(initial).map_or(Ok(()), |key| {
        refuse(
            key,
            "the x component must be 0 with initial.mode, which needs a field and a flow along y",
        )
    })
}

fn check_advection(Case { scheme, .. }: &Case) -> Result<(), CaseError> {
    let message = match (scheme.advection_order(), scheme.space_order) {
        (advection, space) if advection == space => return Ok(()),
        (10, 6) => return Ok(()),
        (10, space) => format!("10 needs scheme.space_order = 6, and that is {space}"),
        (advection, space) => format!(
            "{advection} does not go with scheme.space_order = {space}; it is the space order, or \
             10 with space order 6"
        ),
    };
    refuse("scheme.advection_order", message)
}

fn check_scheme(case @ Case { scheme, solver, physics, .. }: &Case) -> Result<(), CaseError> {
    let needs_petsc = matches!(solver.method, Method::Newton | Method::Picard);
    match (scheme.integrator, physics.damping_keys().next()) {
        (Integrator::Explicit, _) if needs_petsc => {
            let method = solver.method.name();
            let why = "scheme.integrator = explicit has no equations for";
            refuse("solver.method", format!("{why} {method} to solve; use auto"))
        }
        _ if solver.method == Method::Picard => check_picard(case),
        (Integrator::Variational, Some(term)) if scheme.time_order > 2 => refuse(
            "scheme.time_order",
            format!(
                "order 4 composes midpoint steps with a negative substep, which is unstable with \
                 {term}; use order 2, or scheme.integrator = explicit"
            ),
        ),
        _ => Ok(()),
    }
}

/// It is the paper's solver, for the paper's model and scheme.
fn check_picard(Case { grid, physics, forcing, scheme, .. }: &Case) -> Result<(), CaseError> {
    const CURE: &str = "use auto, chebyshev or newton";
    let orders =
        [("scheme.space_order", scheme.space_order), ("scheme.time_order", scheme.time_order)];
    if let Some(key) = first(orders.map(|(key, order)| (key, order > 2))) {
        return refuse(key, format!("solver.method = picard has order 2 only; {CURE}"));
    }
    let beyond = first([
        ("scheme.form = arakawa", scheme.form == Form::Arakawa),
        ("physics.rho_s", physics.rho_s > 0.0),
        ("physics.hold_flow", physics.hold_flow),
        ("forcing.phi", forcing.phi.is_some()),
        ("forcing.A", forcing.a.is_some()),
        ("forcing.random_V", forcing.random_v.is_some()),
        ("forcing.random_B", forcing.random_b.is_some()),
    ]);
    let in_paper = ["physics.viscosity", "physics.resistivity"];
    let further_damping = physics.damping_keys().find(|key| !in_paper.contains(key));
    beyond.or(further_damping).or(geometry(grid)).map_or(Ok(()), |what| {
        refuse(
            "solver.method",
            format!("picard solves the paper's scheme only; with {what} {CURE}"),
        )
    })
}
