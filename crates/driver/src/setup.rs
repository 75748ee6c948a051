//! From the words of a case to the solver's own types, and back from its failures.

use imhd_case::{Case, Position, Step, StepSize, Timeline};
use imhd_discretisation::{Form, Model, Order, Scheme, State};
use imhd_domain::{Domain, Grid};
use imhd_stepping::{Failure, Integrator, LinearSolver, Method, Settings, StepControl};

use crate::error::{Error, Exit, Result};
use crate::memory;

pub fn grid(case: &Case) -> Grid {
    let imhd_case::Grid { nx, ny, x, y, .. } = case.grid;
    let order = match case.scheme.space_order {
        2 => imhd_domain::Order::Second,
        4 => imhd_domain::Order::Fourth,
        _ => imhd_domain::Order::Sixth,
    };
    Grid::new(nx, ny, x, y).shaped(case.grid.has_walls(), case.grid.x_points(), order)
}

pub fn scheme(case: &Case, domain: Domain) -> Scheme {
    let form = match case.scheme.form {
        imhd_case::Form::Staggered => Form::Staggered,
        imhd_case::Form::Arakawa => Form::Arakawa,
    };
    let order = match case.scheme.space_order {
        2 => Order::Second,
        4 => Order::Fourth,
        _ => Order::Sixth,
    };
    let imhd_case::Physics {
        de,
        viscosity,
        resistivity,
        rho_s,
        hyperviscosity,
        hyperresistivity,
        drag,
        ..
    } = case.physics;
    Scheme::new(
        domain,
        Model {
            form,
            order,
            de,
            viscosity,
            resistivity,
            rho_s,
            hyperviscosity,
            hyperresistivity,
            drag,
        },
    )
}

pub fn settings(case: &Case) -> Settings {
    let imhd_case::Solver { method, linear, tolerance, anderson_depth } = case.solver;
    let linear = match linear {
        imhd_case::Linear::SuperluDist => LinearSolver::SuperLuDist,
        imhd_case::Linear::Gmres => LinearSolver::Gmres,
    };
    let method = match method {
        imhd_case::Method::Auto => Method::Auto { may_use_newton: true },
        imhd_case::Method::Chebyshev => Method::Chebyshev,
        imhd_case::Method::Newton => Method::Newton,
        imhd_case::Method::Picard => Method::Picard { linear, anderson_depth },
    };
    Settings { method, tolerance, time_order: case.scheme.time_order }
}

pub fn integrator(case: &Case, scheme: Scheme, state: State) -> Result<Integrator> {
    let mut settings = settings(case);
    if let Method::Auto { may_use_newton } = &mut settings.method {
        // Substeps are slower than Newton, but do not get the job killed.
        let bytes = memory::needed_with(case, Method::Newton, scheme.domain.rows().len());
        *may_use_newton = memory::require(&scheme.domain, "", bytes).is_ok();
    }
    let integrator = Integrator::new(scheme, state, settings).map_err(|failure| {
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
        accuracy: case.time.accuracy,
        dt_min: case.time.dt_min.unwrap_or(0.0),
        dt_max: case.time.dt_max.unwrap_or(f64::MAX),
    };
    let proposal = (case.time.dt == StepSize::Auto).then(|| integrator.propose_dt(&control));
    timeline.next(position, proposal)
}

/// Names the time, the residual and what to change.
pub fn step_error(case: &Case, from: f64, dt: f64, failure: &Failure) -> Error {
    let key = if case.time.dt == StepSize::Auto { "time.dt_max" } else { "time.dt" };
    let mut advice = format!("Try a smaller {key}");
    if case.solver.method != imhd_case::Method::Auto {
        advice += ", or solver.method = auto, which falls back on substeps";
    }
    if matches!(failure, Failure::Stalled { .. }) {
        advice += ", or a solver.tolerance above that residual";
    }
    if matches!(failure, Failure::Petsc(_)) {
        advice = "Check the PETSc options, or try another solver.method".to_owned();
    }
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
