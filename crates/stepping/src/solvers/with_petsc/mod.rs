//! The steppers that need PETSc, or what stands for them in a build without it.

#[cfg(feature = "petsc")]
mod anderson;
#[cfg(feature = "petsc")]
mod lagged;
#[cfg(feature = "petsc")]
mod newton;
#[cfg(feature = "petsc")]
mod packed;
#[cfg(feature = "petsc")]
mod picard;

#[cfg(feature = "petsc")]
mod present;
#[cfg(feature = "petsc")]
use present as build;

#[cfg(not(feature = "petsc"))]
mod absent;
#[cfg(not(feature = "petsc"))]
use absent as build;

pub(super) use build::{lagged_jacobian, newton, picard};

use crate::Failure;

/// Holds PETSc's command-line options, and ends PETSc if a stepper started it. Make one on each
/// rank that has a domain; drop it after the integrator and before MPI ends.
pub struct Petsc {
    _session: build::Session,
}

impl Petsc {
    pub fn start(arguments: &[String]) -> Result<Self, Failure> {
        Ok(Self { _session: build::Session::new(arguments)? })
    }
}
