//! How a step can fail.

/// Why a step was not taken. Residuals are relative to the state, in the energy norm.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("the {solver} iteration diverged, to a residual of {residual:.1e}")]
    Diverged { solver: &'static str, residual: f64 },
    #[error("the {solver} iteration stalled at a residual of {residual:.1e}")]
    Stalled { solver: &'static str, residual: f64 },
    #[error("explicit steps are stable only up to a limit of {limit:.3e} here")]
    Unstable { limit: f64 },
    #[error("the explicit step missed the energy by {:.1}%, too much to project away", 100.0 * share)]
    Inaccurate { share: f64 },
    #[error("the residual or the state is not finite (NaN or infinity)")]
    NotFinite,
    #[error("forcing.{} is not finite (NaN or infinity) at t = {time:?}", ["phi", "A"][*field])]
    ForceNotFinite { field: usize, time: f64 },
    #[error("PETSc failed: {0}")]
    Petsc(String),
    #[error("this solver needs PETSc, and this build of imhd-mpi has none")]
    Unavailable,
}

impl Failure {
    pub(crate) fn may_yield_to_substeps(&self) -> bool {
        !matches!(self, Self::NotFinite | Self::ForceNotFinite { .. })
    }
}
