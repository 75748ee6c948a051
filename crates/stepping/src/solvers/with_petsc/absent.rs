//! A build without PETSc.

use imhd_discretisation::Scheme;

use crate::solvers::stepper::Stepper;
use crate::{Failure, LinearSolver};

pub(super) struct Session;

impl Session {
    pub fn new(arguments: &[String]) -> Result<Self, Failure> {
        if arguments.is_empty() { Ok(Self) } else { Err(Failure::Unavailable) }
    }
}

pub(in crate::solvers) fn lagged_jacobian(_: &Scheme) -> Result<Box<dyn Stepper>, Failure> {
    Err(Failure::Unavailable)
}

pub(in crate::solvers) fn newton(_: &Scheme) -> Result<Box<dyn Stepper>, Failure> {
    Err(Failure::Unavailable)
}

pub(in crate::solvers) fn picard(
    _: &Scheme,
    _: LinearSolver,
    _: usize,
) -> Result<Box<dyn Stepper>, Failure> {
    Err(Failure::Unavailable)
}
