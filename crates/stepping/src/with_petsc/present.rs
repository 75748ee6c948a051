//! A build with PETSc: making its steppers, and what they share.

use imhd_discretisation::{Increment, Scheme};
pub(super) use imhd_petsc::Session;

use super::newton::Newton;
use super::picard::Picard;
use crate::LinearSolver;
use crate::stepper::{Failure, Stepper};

impl From<imhd_petsc::Error> for Failure {
    fn from(error: imhd_petsc::Error) -> Self {
        Self::Petsc(error.to_string())
    }
}

pub(crate) fn newton(scheme: &Scheme) -> Result<Box<dyn Stepper>, Failure> {
    Ok(Box::new(Newton::new(scheme)?))
}

pub(crate) fn picard(
    scheme: &Scheme,
    linear: LinearSolver,
    anderson_depth: usize,
) -> Result<Box<dyn Stepper>, Failure> {
    Ok(Box::new(Picard::new(scheme, linear, anderson_depth)?))
}

/// Adds to an increment the change of φ and A that each packed pair stands for. Collective.
pub(super) fn add_packed(
    scheme: &Scheme,
    increment: &mut Increment,
    packed: &[f64],
    change: impl Fn([f64; 2]) -> [f64; 2],
) {
    let Increment { phi, a } = increment;
    for (i, pairs) in (0..).zip(packed.as_chunks().0.chunks_exact(scheme.domain.grid.ny)) {
        phi.write_row(i, |phi| {
            a.write_row(i, |a| {
                for ((phi, a), &pair) in phi.iter_mut().zip(a).zip(pairs) {
                    let [phi_change, a_change] = change(pair);
                    (*phi, *a) = (*phi + phi_change, *a + a_change);
                }
            })
        });
    }
    scheme.domain.exchange(&mut [phi, a]);
}
