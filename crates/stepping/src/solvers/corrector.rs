//! From a trial increment to the correction that its residual asks for.
//!
//! The residual is exact, in double precision. Turning it from (ω, Ā) into (φ, A) only steers the
//! iteration, so single precision will do for the transforms and recursions. Damping is inverted
//! in the same solve, and never iterated on.

use imhd_discretisation::{Budget, Equations, Increment, Trial};
use imhd_domain::Phase;
use imhd_elliptic::{Operator, Real, Solver};

use super::convergence::Residual;
use crate::preconditioners::{Preconditioner, Sink, energy_solver};
use crate::problem::{Problem, Work};
use crate::sample::{Squares, mean_squares};

/// The noise of a single-precision correction is 6e-8 times the range of wavenumbers, or times
/// the norm's gain. These keep the first below 2e-3 of the correction, and the second below 0.2.
const WIDEST_RANGE: f64 = 3e4;
const HIGHEST_GAIN: f64 = 3e6;

/// The largest de k of the longest wave.
const MOST_INERTIA: f64 = 10.0;

pub(super) fn suits_single_precision(problem: &Problem) -> bool {
    let (grid, de) = (&problem.scheme.domain.grid, problem.scheme.model.de);
    let (lowest, highest) = (grid.lowest_wavenumber(), grid.highest_wavenumber());
    let range = highest / lowest * (1.0 + problem.damping_number()).sqrt();
    range < WIDEST_RANGE && problem.noise_gain() < HIGHEST_GAIN && de * lowest < MOST_INERTIA
}

pub(super) struct Corrector<T> {
    equations: Equations,
    elliptic: Solver<T, 2>,
    /// For which `elliptic` was made.
    operators: [Operator; 2],
    /// This rank's share, for the last increment and its correction.
    change: Squares,
    correction: Squares,
}

impl<T: Real> Corrector<T> {
    /// The corrector in `slot`, made anew if there is none or it is for another damping.
    pub fn reuse<'a>(slot: &'a mut Option<Self>, problem: &Problem) -> &'a mut Self {
        let operators @ [flow, field] = problem.implicit_operators();
        slot.take_if(|corrector| corrector.operators != operators);
        slot.get_or_insert_with(|| {
            let poisson = |factor: f64| Operator([0.0, factor * problem.typical_area(), 0.0]);
            let flow = match flow.degree() {
                0 => vec![poisson(flow.at(0.0))],
                _ => vec![poisson(1.0), flow],
            };
            Self {
                equations: Equations::new(problem.scheme),
                elliptic: energy_solver(problem.scheme, [&flow, &[field]]),
                operators,
                change: Squares::default(),
                correction: Squares::default(),
            }
        })
    }

    /// The first pass: evaluates the residual. Collective.
    pub fn evaluate(
        &mut self,
        problem: &Problem,
        increment: &Increment,
        preconditioner: &mut dyn Preconditioner<T>,
    ) {
        let &Problem { scheme, state, forcing, dt, .. } = problem;
        let _timer = scheme.domain.timers.start(Phase::Residual);
        let scales = problem.residual_units().map(f64::recip);
        let trial = Trial { state, increment: Some(increment), forcing };
        preconditioner.load(&mut self.elliptic, &mut |i, rows| {
            self.equations.rates(trial, i).write_residual(dt, scales, rows)
        });
        self.change = mean_squares(scheme, increment, problem.sizes.state);
    }

    /// The second pass: hands `sink` each row of the corrections of φ and A, in the problem's
    /// `correction_units`.
    pub fn correct(
        &mut self,
        problem: &Problem,
        preconditioner: &mut dyn Preconditioner<T>,
        sink: Sink<T>,
    ) {
        let _timer = problem.scheme.domain.timers.start(Phase::Correction);
        let squares = preconditioner.unload(&mut self.elliptic, sink);
        let units = problem.correction_units().map(|unit| unit / problem.sizes.state);
        self.correction = [0, 1].map(|k| squares[k].map(|square| square * units[k] * units[k]));
    }

    /// After both passes. Collective.
    pub fn residual(&self, problem: &Problem, work: &mut Work) -> Residual {
        let (Budget { dissipation, injection, .. }, [flow, field]) =
            (self.equations.budget, self.correction);
        let mut sums = [flow, field, self.change[0], self.change[1], [dissipation, injection]];
        problem.scheme.domain.team.sum(sums.as_flattened_mut());
        let [flow, field, flow_change, field_change, [dissipation, injection]] = sums;
        work.budget = Budget { dissipation, injection, ..Budget::default() };
        Residual::new(problem, [flow, field], [flow_change, field_change])
    }
}
