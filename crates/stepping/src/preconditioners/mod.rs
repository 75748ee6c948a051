//! The preconditioners, and the choice among them.

mod advection;
mod alfven;
mod interface;
mod linearised;

use imhd_discretisation::{Increment, Transport};
use imhd_elliptic::{Real, Solver};

use self::advection::AdvectionPolynomial;
pub(crate) use self::alfven::AlfvenFilter;
#[cfg(feature = "petsc")]
pub(crate) use self::interface::Source;
pub(crate) use self::interface::{
    Preconditioner, Sink, Unpreconditioned, chebyshev_rate, energy_solver,
};
use self::linearised::LinearisedStep;
pub(crate) use self::linearised::{Linearisation, LinearisationMemory};
use crate::problem::{Problem, Work};
use crate::solvers::SolverHistory;
use crate::{Failure, Kind};

/// Holds what preconditioners keep from step to step, in one precision.
#[derive(Default)]
pub(crate) struct PreconditionerSelector<T> {
    transport: Option<Transport<T>>,
    transform: Option<Solver<T, 2>>,
}

impl<T: Real> PreconditionerSelector<T> {
    /// The first that is likely to pay, and is not resting. Collective.
    pub fn choose<'a>(
        &'a mut self,
        problem: &'a Problem,
        guess: &Increment,
        SolverHistory { backoff, linearisation, .. }: &'a mut SolverHistory,
        work: &mut Work,
    ) -> Result<Option<Box<dyn Preconditioner<T> + 'a>>, Failure> {
        let Self { transport, transform } = self;
        let is_ready = |kind| !backoff.is_resting(kind);
        if is_ready(Kind::AlfvenFilter)
            && let Some(filter) = AlfvenFilter::if_helpful(problem)
        {
            return Ok(Some(Box::new(filter)));
        }
        if is_ready(Kind::LinearisedStep) && linearisation.is_helpful(problem) {
            if let Some(step) = LinearisedStep::new(linearisation, transform, problem, work)? {
                return Ok(Some(Box::new(step)));
            }
            backoff.failed(Kind::LinearisedStep);
            return Ok(None);
        }
        if is_ready(Kind::AdvectionPolynomial)
            && let Some(polynomial) = AdvectionPolynomial::if_helpful(transport, problem, guess)
        {
            return Ok(Some(Box::new(polynomial)));
        }
        Ok(None)
    }
}
