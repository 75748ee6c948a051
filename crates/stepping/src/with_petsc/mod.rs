//! The steppers that need PETSc.

use imhd_discretisation::Scheme;

use crate::LinearSolver;
use crate::stepper::{Failure, Stepper};

pub(crate) fn newton(_: &Scheme) -> Result<Box<dyn Stepper>, Failure> {
    Err(Failure::Unavailable)
}

pub(crate) fn picard(
    _: &Scheme,
    _: LinearSolver,
    _anderson_depth: usize,
) -> Result<Box<dyn Stepper>, Failure> {
    Err(Failure::Unavailable)
}

/// Holds PETSc's command-line options, and ends PETSc if a stepper started it. Make one on each
/// rank that has a domain; drop it after the integrator and before MPI ends.
pub struct Petsc(());

impl Petsc {
    pub fn start(arguments: &[String]) -> Result<Self, Failure> {
        if arguments.is_empty() { Ok(Self(())) } else { Err(Failure::Unavailable) }
    }
}
