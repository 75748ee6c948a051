//! What every solver of the midpoint equation is given, and how it can fail.

use imhd_discretisation::{Increment, Scheme, State, Waves};

/// The equation m = u + (dt/2) F(m) of one step from the state u.
pub(crate) struct Problem<'a> {
    pub scheme: &'a Scheme,
    pub state: &'a State,
    /// Negative in one stage of a composition.
    pub dt: f64,
    /// The state's energy norm, as a root mean square over the grid. Positive.
    pub norm: f64,
    /// The residual to reach, relative to `norm`.
    pub tolerance: f64,
    pub waves: &'a Waves,
    /// What each midpoint of the step before took.
    pub last_iterations: f64,
}

impl Problem<'_> {
    /// σ: the spectrum of the linearised (dt/2) F lies near [−iσ, iσ].
    pub fn stiffness(&self) -> f64 {
        self.dt.abs() / 2.0 * self.waves.fastest
    }

    /// dt/2 times the larger of μ and η: the square of the distance that diffusion covers.
    pub fn diffusion(&self) -> f64 {
        self.dt.abs() / 2.0 * self.scheme.model.viscosity.max(self.scheme.model.resistivity)
    }
}

pub(crate) trait Stepper {
    /// Turns a guess of m − u into the solution; its halos are current before and after. Adds its
    /// evaluations of F or of its Jacobian, or its sweeps, to `iterations`, also if it fails.
    /// Collective, with the same result on all ranks.
    fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        iterations: &mut usize,
    ) -> Result<(), Failure>;
}

/// Why a step was not taken. Residuals are relative to the state, in the energy norm.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("the {solver} iteration diverged, to a residual of {residual:.1e}")]
    Diverged { solver: &'static str, residual: f64 },
    #[error("the {solver} iteration stalled at a residual of {residual:.1e}")]
    Stalled { solver: &'static str, residual: f64 },
    #[error("the residual or the state is not finite (NaN or infinity)")]
    NotFinite,
    #[error("PETSc failed: {0}")]
    Petsc(String),
    #[error("this solver needs PETSc, and this build of imhd-mpi has none")]
    Unavailable,
}
