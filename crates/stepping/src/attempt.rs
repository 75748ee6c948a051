//! One try at a step: what it is given, and what it reports.

use crate::step_control::ErrorTest;
use crate::{Failure, Host, Kind, Settings};

pub(crate) struct Attempt<'a> {
    pub settings: &'a Settings,
    pub host: &'a dyn Host,
    /// Only for an automatic step that is taken whole.
    pub error_test: Option<ErrorTest<'a>>,
    pub outcome: Outcome,
}

/// What one try at a step took.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// If so the state is as before, and the step must be tried again at the size then proposed.
    pub must_be_repeated: bool,
    /// Why it must be repeated, or else what made it turn to Newton's method.
    pub setback: Option<Failure>,
    /// The step was split into this many; 1 if it was not.
    pub substeps: usize,
    /// Evaluations of F or of its Jacobian, or sweeps, those of solvers that failed included.
    pub iterations: usize,
    /// The strongest that any part of the step needed.
    pub solver: Option<Kind>,
    pub preconditioner: Option<Kind>,
    /// How often a solver or preconditioner gave up and the next took over.
    pub fallbacks: usize,
    pub factorisations: usize,
    /// Evaluations of F that only built a matrix.
    pub matrix_evaluations: usize,
    /// The factor by which its error would let the step change.
    pub(crate) headroom: Option<f64>,
}

impl Outcome {
    pub(crate) fn limit_headroom(&mut self, headroom: f64) {
        self.headroom = Some(self.headroom.map_or(headroom, |known| known.min(headroom)));
    }
}
