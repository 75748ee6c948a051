//! What every solver of the midpoint equation is given, and what it leaves.

use imhd_discretisation::{Budget, Forcing, Scheme, State, Waves};
use imhd_domain::{FIELD, FLOW};
use imhd_elliptic::Operator;

use crate::solution::Sizes;
use crate::tuning::convergence::CORRECTION_UNIT;
use crate::{Failure, Host, Kind, Settings};

/// The equation m = u + (dt/2) F(m) of one step from the state u.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub scheme: &'a Scheme,
    pub state: &'a State,
    pub forcing: &'a Forcing,
    pub waves: &'a Waves,
    pub settings: &'a Settings,
    pub host: &'a dyn Host,
    /// Negative in one stage of a composition.
    pub dt: f64,
    pub sizes: Sizes,
    /// What each midpoint of the step before took.
    pub last_iterations: f64,
    /// The evaluations that the solver may spend.
    pub allowance: f64,
}

/// What a solver spent and found.
#[derive(Default)]
pub(crate) struct Work {
    /// Evaluations of F or of its Jacobian, or sweeps.
    pub iterations: usize,
    /// At the last trial midpoint, over all ranks.
    pub budget: Budget,
    /// What solved the equation in the end.
    pub solver: Option<Kind>,
    pub preconditioner: Option<Kind>,
    pub fallbacks: usize,
    pub factorisations: usize,
    pub matrix_evaluations: usize,
    /// How the last solver to fail did so.
    pub setback: Option<Failure>,
    /// Whether the host wants the step given up.
    pub is_interrupted: bool,
}

impl Work {
    /// `due` is positive if the host is due on some rank. It travels with sums that the iteration
    /// needs anyway, so that watching costs no message. Collective.
    pub fn ask_host(&mut self, problem: &Problem, due: f64) {
        if due > 0.0 && !self.is_interrupted {
            self.is_interrupted = !problem.host.may_go_on(self.iterations);
        }
    }
}

impl Problem<'_> {
    /// σ: the spectrum of the linearised (dt/2) F lies near [−iσ, iσ].
    pub fn stiffness(&self) -> f64 {
        self.dt.abs() / 2.0 * self.waves.fastest
    }

    /// 0 for a step forwards, and 1 for one backwards. Each needs factors of its own.
    pub fn direction(&self) -> usize {
        usize::from(self.dt < 0.0)
    }

    /// Collective.
    pub fn make_sure_of_memory(&self, what: &'static str, bytes: usize) -> Result<(), Failure> {
        let verdict = self.host.make_sure_of_memory(bytes as f64);
        verdict.map_err(|shortage| Failure::NoMemory { what, shortage })
    }

    /// What inertia and damping make of a change of ω, and of one of A.
    pub fn implicit_operators(&self) -> [Operator; 2] {
        self.scheme.model.damping().map(|damping| damping.implicit_operator(self.dt / 2.0))
    }

    /// dt/2 times the fastest decay on the grid.
    pub fn damping_number(&self) -> f64 {
        let square = self.scheme.domain.grid.highest_wavenumber().powi(2);
        let rates = self.scheme.model.damping().map(|damping| damping.decay_rate(square));
        self.dt.abs() / 2.0 * rates[FLOW].max(rates[FIELD])
    }

    /// How much more the energy norm weighs the roughest potential than the smoothest.
    pub fn noise_gain(&self) -> f64 {
        let grid = &self.scheme.domain.grid;
        let model = self.scheme.model;
        let weight = |k: f64| k * (model.de.max(model.rho_s) * k).hypot(1.0);
        weight(grid.highest_wavenumber()) / weight(grid.lowest_wavenumber())
    }

    /// What a 1 stands for in a correction of φ, and of A. In any system of units it keeps the
    /// squares of all corrections, from round-off to divergence, within single precision's range.
    pub fn correction_units(&self) -> [f64; 2] {
        self.sizes
            .rounded
            .map(|size| CORRECTION_UNIT * size / self.scheme.domain.grid.lowest_wavenumber())
    }

    /// The same for the residuals of ω and Ā.
    pub fn residual_units(&self) -> [f64; 2] {
        let [phi, a] = self.correction_units();
        [phi / self.typical_area(), a]
    }

    /// The square of a length between the cell's and the box's.
    pub fn typical_area(&self) -> f64 {
        let grid = &self.scheme.domain.grid;
        1.0 / (grid.lowest_wavenumber() * grid.highest_wavenumber())
    }
}
