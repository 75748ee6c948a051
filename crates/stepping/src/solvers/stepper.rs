//! What a solver does.

use imhd_discretisation::Increment;

use super::lag::JacobianMemory;
use crate::Failure;
use crate::backoff::Backoff;
use crate::preconditioners::Linearisation;
use crate::problem::{Problem, Work};

pub(super) trait Stepper {
    /// Turns a guess of m − u into the solution; its halos are current before and after. Adds to
    /// `work` also if it fails. Collective, with the same result on all ranks.
    fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        solver_history: &mut SolverHistory,
        work: &mut Work,
    ) -> Result<(), Failure>;
}

/// All that one solve passes on to later ones. Checkpoints must hold it, or a resume is not
/// bitwise.
#[derive(Default)]
pub(crate) struct SolverHistory {
    pub backoff: Backoff,
    pub linearisation: Linearisation,
    pub jacobian: JacobianMemory,
}
