//! Internal to imhd-mpi: the solution of one time step.
//!
//! An [`Integrator`] takes variational or explicit steps. For a variational one it guesses the
//! increment to the midpoint, hands that to a solver to make it meet the midpoint equation, and
//! advances the state. All solvers solve the same equation.

mod explicit;
mod failure;
mod integrator;
mod least_squares;
mod preconditioners;
mod predictor;
mod problem;
mod sample;
mod settings;
mod solution;
mod solvers;
mod step_control;
mod variational;

pub use failure::Failure;
pub use integrator::{Integrator, Memory};
pub use preconditioners::factor_bytes;
pub use settings::{LinearSolver, Method, Settings};
pub use solution::Outcome;
pub use solvers::Petsc;
pub use step_control::StepControl;
