//! From the words of a case to the solver's own types, and back from its failures.

use imhd_case::{Case, Position, Step, StepSize, Timeline};
use imhd_discretisation::{Forcing, Form, Model, Order, Scheme, State};
use imhd_domain::{Domain, Grid};
use imhd_stepping::{
    BytesPerCell, Failure, Integrator, LinearSolver, Method, Settings, StepControl,
};

use crate::error::{Error, Exit, Result};

/// The cells along x and along y.
pub type Size = [usize; 2];

pub fn size_of(scheme: &Scheme) -> Size {
    [scheme.domain.grid.nx, scheme.domain.grid.ny]
}

/// The cells of a size, as a part of the finest grid's.
pub fn share_of_cells(case: &Case, [nx, ny]: Size) -> f64 {
    (nx as f64 / case.grid.nx as f64) * (ny as f64 / case.grid.ny as f64)
}

fn order(case: &Case) -> Order {
    match case.scheme.advection_order() {
        2 => Order::Second,
        4 => Order::Fourth,
        6 => Order::Sixth,
        _ => Order::SixthWithTenth,
    }
}

/// The case's own, which is the finest.
pub fn grid(case: &Case) -> Grid {
    grid_of_size(case, [case.grid.nx, case.grid.ny])
}

fn grid_of_size(case: &Case, [nx, ny]: Size) -> Grid {
    let grid = imhd_case::Grid { nx, ny, ..case.grid.clone() };
    Grid::new(nx, ny, grid.x, grid.y).shaped(grid.has_walls(), grid.x_points(), order(case))
}

/// On the ranks of `domain`.
pub fn scheme_of_size(case: &Case, domain: &Domain, size: Size) -> Scheme {
    scheme(case, domain.with_grid(grid_of_size(case, size)))
}

pub fn scheme(case: &Case, domain: Domain) -> Scheme {
    Scheme::new(domain, model(case))
}

pub fn model(case: &Case) -> Model {
    let form = match case.scheme.form {
        imhd_case::Form::Staggered => Form::Staggered,
        imhd_case::Form::Arakawa => Form::Arakawa,
    };
    let physics = &case.physics;
    Model {
        form,
        order: order(case),
        de: physics.de,
        rho_s: physics.rho_s,
        viscosity: physics.viscosity,
        resistivity: physics.resistivity,
        hyperviscosity: physics.hyperviscosity,
        hyperresistivity: physics.hyperresistivity,
        drag: physics.drag,
    }
}

fn is_explicit(case: &Case) -> bool {
    case.scheme.integrator == imhd_case::Integrator::Explicit
}

pub fn settings(case: &Case) -> Settings {
    let imhd_case::Solver { method, linear, tolerance, anderson_depth } = case.solver;
    let linear = match linear {
        imhd_case::Linear::SuperluDist => LinearSolver::SuperLuDist,
        imhd_case::Linear::Gmres => LinearSolver::Gmres,
    };
    let method = match method {
        _ if is_explicit(case) => Method::Explicit,
        imhd_case::Method::Auto => Method::Auto,
        imhd_case::Method::Chebyshev => Method::Chebyshev,
        imhd_case::Method::Newton => Method::Newton,
        imhd_case::Method::Picard => Method::Picard { linear, anderson_depth },
    };
    Settings { method, tolerance, time_order: case.scheme.time_order }
}

/// What a slab of this many rows takes, with its halos and padding.
pub fn needed_bytes(case: &Case, rows: usize) -> f64 {
    let cells = (rows + 2 * case.scheme.advection_order()) as f64 * (case.grid.ny + 16) as f64;
    // While the grid grows, the integrator on the one before is still there.
    let integrators = if case.grid.adapt { 2.0 } else { 1.0 };
    let BytesPerCell { own, all } = settings(case).memory();
    integrators * (own * cells + all * case.grid.nx as f64 * case.grid.ny as f64)
}

pub fn integrator(
    case: &Case,
    scheme: Scheme,
    state: State,
    forcing: Forcing,
) -> Result<Integrator> {
    let integrator =
        Integrator::new(scheme, state, forcing, settings(case)).map_err(|failure| {
            Error::input(format!(
                "solver.method: cannot start {}: {failure}",
                case.solver.method.name()
            ))
        })?;
    if !integrator.diagnostics().energy().is_finite() {
        return Err(Error::input("initial: the energy overflows; scale the fields down"));
    }
    Ok(integrator)
}

/// `None` at the end. Collective.
pub fn next_step(
    case: &Case,
    timeline: &Timeline,
    position: &Position,
    integrator: &mut Integrator,
) -> Option<Step> {
    let control = StepControl {
        accuracy: case.time.accuracy * strictness_on_working_grid(case, integrator),
        dt_min: case.time.dt_min.unwrap_or(0.0),
        dt_max: case
            .time
            .dt_max
            .unwrap_or_else(|| longest_under_forces(case, timeline, integrator)),
    };
    // A proposal changes what the integrator remembers, and a longer run may resume from the end.
    let is_wanted = case.time.dt == StepSize::Auto && !timeline.is_finished(position);
    let proposal = is_wanted.then(|| integrator.propose_dt(position.time, &control));
    timeline.next(position, proposal)
}

/// The finest grid's own limits keep its steps far more accurate than was asked for. A coarse grid
/// lacks those limits, and its errors have the longest to grow. So the step that the accuracy
/// allows shrinks in proportion to the number of cells on a side.
fn strictness_on_working_grid(case: &Case, integrator: &Integrator) -> f64 {
    let order = if is_explicit(case) { 4 } else { case.scheme.time_order };
    share_of_cells(case, size_of(integrator.scheme())).powf(order as f64 / 2.0)
}

/// No estimate from past steps foresees a pulse, so steps must sample a force that changes.
fn longest_under_forces(case: &Case, timeline: &Timeline, integrator: &Integrator) -> f64 {
    let imhd_case::Forcing { phi, a, random_v, random_b } = &case.forcing;
    let has_formula_of_time = (phi.is_some() || a.is_some()) && !integrator.has_steady_forces();
    let duration = case.time.end - timeline.beginning().time;
    let correlations =
        [random_v, random_b].into_iter().flatten().filter_map(|it| it.correlation_time);
    let for_formulas = if has_formula_of_time { duration / 200.0 } else { f64::MAX };
    correlations.map(|time| time / 4.0).fold(for_formulas, f64::min)
}

/// Names the time, the residual and what to change.
pub fn step_error(case: &Case, from: f64, dt: f64, failure: &Failure) -> Error {
    let is_automatic = case.time.dt == StepSize::Auto;
    let key = if is_automatic { "time.dt_max" } else { "time.dt" };
    let advice = match failure {
        Failure::Petsc(_) => "Check the PETSc options, or try another solver.method".to_owned(),
        Failure::NoMemory { .. } => format!("Use more ranks or nodes, or a smaller {key}"),
        Failure::ForceNotFinite { .. } => "Correct its formula".to_owned(),
        Failure::Unstable { .. } if is_automatic => "Try a smaller time.dt_min".to_owned(),
        _ if is_explicit(case) && !is_automatic => {
            "Try a smaller time.dt, or time.dt = auto".to_owned()
        }
        _ => {
            let mut advice = format!("Try a smaller {key}");
            if case.solver.method != imhd_case::Method::Auto && !is_explicit(case) {
                advice += ", or solver.method = auto, which falls back on substeps";
            }
            if matches!(failure, Failure::Stalled { .. }) {
                advice += ", or a solver.tolerance above that residual";
            }
            advice
        }
    };
    let message = format!("the step of {dt:?} from t = {from:?} failed: {failure}. {advice}.");
    Error::new(Exit::SolverFailed, message)
}

/// Keeps PETSc ready until the result is dropped.
#[cfg(feature = "petsc")]
pub fn petsc(_: &Case, options: &[String]) -> Result<imhd_stepping::Petsc> {
    imhd_stepping::Petsc::start(options).map_err(Error::input)
}

#[cfg(not(feature = "petsc"))]
pub fn petsc(case: &Case, options: &[String]) -> Result<()> {
    use imhd_case::Method::{Newton, Picard};
    let what = match case.solver.method {
        method @ (Newton | Picard) => format!("solver.method: {} needs", method.name()),
        _ if !options.is_empty() => "the options after -- need".to_owned(),
        _ => return Ok(()),
    };
    Err(Error::input(format!("{what} PETSc, and this imhd-mpi was built without it")))
}
