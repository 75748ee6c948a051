//! The solvers and preconditioners, by name.

use serde::{Deserialize, Serialize};

/// Within each group, the stronger come later. Checkpoints hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Explicit,
    Chebyshev,
    CautiousChebyshev,
    Newton,
    LaggedJacobian,
    Picard,

    AdvectionPolynomial,
    AlfvenFilter,
    LinearisedStep,
    AdvectionFactors,
}

/// As in `summary.json`.
impl std::fmt::Display for Kind {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(out)
    }
}
