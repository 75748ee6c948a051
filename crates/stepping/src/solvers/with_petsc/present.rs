//! A build with PETSc: making its steppers.

use imhd_discretisation::Scheme;
pub(super) use imhd_petsc::Session;

use super::lagged::LaggedJacobian;
use super::newton::Newton;
use super::picard::Picard;
use crate::solvers::stepper::Stepper;
use crate::{Failure, LinearSolver};

impl From<imhd_petsc::Error> for Failure {
    fn from(error: imhd_petsc::Error) -> Self {
        Self::Petsc(error.to_string())
    }
}

pub(in crate::solvers) fn lagged_jacobian(scheme: &Scheme) -> Result<Box<dyn Stepper>, Failure> {
    Ok(Box::new(LaggedJacobian::new(scheme)))
}

pub(in crate::solvers) fn newton(scheme: &Scheme) -> Result<Box<dyn Stepper>, Failure> {
    Ok(Box::new(Newton::new(scheme)?))
}

pub(in crate::solvers) fn picard(
    scheme: &Scheme,
    linear: LinearSolver,
    anderson_depth: usize,
) -> Result<Box<dyn Stepper>, Failure> {
    Ok(Box::new(Picard::new(scheme, linear, anderson_depth)?))
}
