//! How a step can fail.

/// Why a step was not taken. Residuals are relative to the state, in the energy norm.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("the {solver} iteration diverged, to a residual of {residual:.1e}")]
    Diverged { solver: &'static str, residual: f64 },
    #[error("the {solver} iteration stalled at a residual of {residual:.1e}")]
    Stalled { solver: &'static str, residual: f64 },
    #[error("the {solver} iteration converged too slowly, to a residual of {residual:.1e}")]
    TooSlow { solver: &'static str, residual: f64 },
    /// `headroom` is the factor that would make the step accurate.
    #[error("the error is {excess:.0e} times that allowed")]
    TooLong { excess: f64, headroom: f64 },
    #[error("it was interrupted")]
    Interrupted,
    #[error("it takes the {what}, and {shortage}")]
    NoMemory { what: &'static str, shortage: String },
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
    #[error("{0}; steps so long are solved with PETSc, and this build of imhd-mpi has none")]
    WithoutPetsc(Box<Failure>),
}

impl Failure {
    /// Whether no other solver may take over. To do so would let the machine decide the numbers.
    pub(crate) fn is_final(&self) -> bool {
        matches!(self, Self::Interrupted | Self::NoMemory { .. })
    }

    pub(crate) fn may_yield_to_substeps(&self) -> bool {
        !self.is_final() && !matches!(self, Self::NotFinite | Self::ForceNotFinite { .. })
    }
}
