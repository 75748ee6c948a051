//! The preconditioners, and the choice among them.

mod advection;
mod alfven;
mod interface;
mod linearised;

use imhd_discretisation::{Increment, Transport};
use imhd_elliptic::{Real, Solver};

use self::advection::AdvectionPolynomial;
pub(crate) use self::alfven::AlfvenFilter;
pub(crate) use self::interface::{
    Preconditioner, Sink, Unpreconditioned, chebyshev_rate, energy_solver,
};
use self::linearised::LinearisedStep;
pub use self::linearised::factor_bytes;
pub(crate) use self::linearised::{Linearisation, LinearisationMemory};
use crate::problem::Problem;

/// Holds what preconditioners keep from step to step, in one precision.
#[derive(Default)]
pub(crate) struct Chooser<T> {
    transport: Option<Transport<T>>,
    transform: Option<Solver<T, 2>>,
}

impl<T: Real> Chooser<T> {
    /// The first that is likely to pay. Collective.
    pub fn choose<'a>(
        &'a mut self,
        problem: &'a Problem,
        guess: &Increment,
        linearisation: &'a mut Linearisation,
    ) -> Option<Box<dyn Preconditioner<T> + 'a>> {
        if let Some(filter) = AlfvenFilter::if_helpful(problem) {
            return Some(Box::new(filter));
        }
        if let Some(step) = LinearisedStep::if_helpful(linearisation, &mut self.transform, problem)
        {
            return Some(Box::new(step));
        }
        Some(Box::new(AdvectionPolynomial::if_helpful(&mut self.transport, problem, guess)?))
    }
}
