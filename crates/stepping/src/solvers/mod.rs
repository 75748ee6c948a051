//! The solvers of the midpoint equation, and the order in which they are tried.

mod chebyshev;
mod convergence;
mod corrector;
mod fallback;
mod lag;
mod memory;
mod prices;
mod stepper;
mod with_petsc;

pub(crate) use fallback::Solvers;
pub(crate) use lag::JacobianMemory;
pub use memory::BytesPerCell;
pub(crate) use prices::LINEARISED;
pub(crate) use stepper::SolverHistory;
pub use with_petsc::Petsc;
