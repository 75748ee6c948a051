//! What a preconditioner does: it wraps the two passes of the elliptic solve.

use imhd_discretisation::Scheme;
use imhd_elliptic::{Norm, Operator, Points, Real, Solver};

use crate::Kind;
use crate::sample::Squares;

/// Fills row i of the residuals of ω and Ā, in the problem's `residual_units`.
pub(crate) type Source<'a, T> = &'a mut dyn FnMut(isize, [&mut [T]; 2]);

/// Takes row i of the corrections of φ and A, in its `correction_units`.
pub(crate) type Sink<'a, T> = &'a mut dyn FnMut(isize, [&[T]; 2]);

/// By default, each pass does what an iteration without a preconditioner does.
pub(crate) trait Preconditioner<T: Real> {
    fn kind(&self) -> Option<Kind>;

    /// Takes the residual, row by row from the last down. Collective.
    fn load(&mut self, elliptic: &mut Solver<T, 2>, residual: Source<T>) {
        elliptic.load(residual);
    }

    /// Gives the correction, and returns this rank's share of the mean squares to judge it by.
    fn unload(&mut self, elliptic: &mut Solver<T, 2>, sink: Sink<T>) -> Squares {
        elliptic.unload(None, sink)
    }

    fn price(&self) -> Price {
        Price { iterations: 1.0, transient: 1.0 }
    }

    /// Hears how many iterations the step took, or that it did not converge. Returns whether it
    /// would do better at a second try.
    fn learn(&mut self, _iterations: Option<usize>) -> bool {
        false
    }
}

/// What a preconditioner must make up for, if it is to be kept.
pub(crate) struct Price {
    /// The cost of an iteration, in those without one.
    pub iterations: f64,
    /// The factor by which it may fall behind them for a while.
    pub transient: f64,
}

pub(crate) struct Unpreconditioned;

impl<T: Real> Preconditioner<T> for Unpreconditioned {
    fn kind(&self) -> Option<Kind> {
        None
    }
}

/// The factor by which one of Chebyshev's iterations shrinks the residual.
pub(crate) fn chebyshev_rate(sigma: f64) -> f64 {
    sigma / (1.0 + sigma.hypot(1.0))
}

/// For φ and A. It measures them in the energy norm. Collective.
pub(crate) fn energy_solver<T: Real>(scheme: &Scheme, operators: [&[Operator]; 2]) -> Solver<T, 2> {
    let domain = &scheme.domain;
    let model = scheme.model;
    // A constant in A has no energy, but it is the magnetic helicity.
    let constant = domain.grid.lowest_wavenumber().powi(2);
    let flow = Norm { inertia: model.rho_s.powi(2), constant: 0.0 };
    Solver::new(domain, model.order, Points::Vertices, operators)
        .measuring([flow, Norm { inertia: model.de.powi(2), constant }])
}
