//! Internal to imhd-mpi: the solution of one time step.
//!
//! An [`Integrator`] takes variational or explicit steps. For a variational one it guesses the
//! increment to the midpoint, hands that to a solver to make it meet the midpoint equation, and
//! advances the state. All solvers solve the same equation.

mod attempt;
mod backoff;
mod explicit;
mod failure;
mod host;
mod integrator;
mod kind;
mod least_squares;
mod preconditioners;
mod predictor;
mod problem;
mod sample;
mod settings;
mod solution;
mod solvers;
mod staleness;
mod step_control;
mod tuning;
mod variational;

pub use attempt::Outcome;
pub use failure::Failure;
pub use host::{Host, Unwatched};
pub use integrator::{Integrator, Memory};
pub use kind::Kind;
pub use settings::{LinearSolver, Method, Settings};
pub use solvers::{BytesPerCell, Petsc};
pub use step_control::StepControl;
