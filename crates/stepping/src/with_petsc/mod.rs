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
