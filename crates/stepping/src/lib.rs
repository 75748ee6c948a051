//! Internal to imhd-mpi: the solution of one time step.
//!
//! An [`Integrator`] guesses the increment to the midpoint, hands it to a stepper to make it solve
//! the midpoint equation, and advances the state. All steppers solve the same equation.

mod chebyshev;
mod convergence;
mod corrector;
mod drift;
mod integrator;
mod ladder;
mod least_squares;
mod predictor;
mod sample;
mod settings;
mod sheet;
mod step_size;
mod stepper;
mod with_petsc;

pub use integrator::{Integrator, Memory, Outcome};
pub use ladder::{LinearSolver, Method};
pub use settings::Settings;
pub use step_size::StepControl;
pub use stepper::Failure;
pub use with_petsc::Petsc;
