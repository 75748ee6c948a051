//! From a trial increment to the correction that its residual asks for.
//!
//! The residual is exact, in double precision. Turning it from (ω, Ā) into (φ, A) only steers the
//! iteration, so single precision will do for the transforms and recursions. Damping is inverted
//! in the same solve, and never iterated on.

use imhd_discretisation::{Budget, Departure, Equations, Increment, Trial};
use imhd_domain::{FIELD, FLOW, Phase, Unknown};
use imhd_elliptic::{Operator, Real, Solver};

use super::convergence::{ConvergenceTest, Residual};
use crate::preconditioners::{Preconditioner, Sink, energy_solver};
use crate::problem::{Problem, Work};
use crate::sample::Change;
use crate::tuning::single_precision::*;

pub(super) fn suits_single_precision(problem: &Problem) -> bool {
    let grid = &problem.scheme.domain.grid;
    let de = problem.scheme.model.de;
    let lowest = grid.lowest_wavenumber();
    let highest = grid.highest_wavenumber();
    let range = highest / lowest * (1.0 + problem.damping_number()).sqrt();
    range < WIDEST_RANGE && problem.noise_gain() < HIGHEST_GAIN && de * lowest < MOST_INERTIA
}

pub(super) struct Corrector<T> {
    equations: Equations,
    elliptic: Solver<T, 2>,
    /// For which `elliptic` was made.
    operators: [Operator; 2],
    /// This rank's share, for the last increment and its correction.
    change: [Change; 2],
    correction: [f64; 2],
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
                change: Default::default(),
                correction: [0.0; 2],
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
        let trial = Trial { state, change: Departure::By(increment), forcing };
        preconditioner.load(&mut self.elliptic, &mut |i, rows| {
            self.equations.rates(trial, i).write_residual(dt, scales, rows)
        });
        self.change = Change::of(scheme, increment, problem.sizes.state);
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
        self.correction = Unknown::BOTH.map(|it| squares[it] * units[it] * units[it]);
    }

    /// After both passes. Collective.
    pub fn residual(&self, problem: &Problem, work: &mut Work) -> Residual {
        let Budget { dissipation, injection, .. } = self.equations.budget();
        let [flow, field] = self.correction;
        let others = [dissipation, injection, f64::from(problem.host.is_due())];
        let mut sums = [[flow, field, 0.0], self.change[FLOW].0, self.change[FIELD].0, others];
        problem.scheme.domain.comm.sum(sums.as_flattened_mut());
        let [[flow, field, _], changes @ .., [dissipation, injection, due]] = sums;
        work.budget = Budget { dissipation, injection, ..Budget::default() };
        work.ask_host(problem, due);
        ConvergenceTest::new(problem).judge([flow, field], changes.map(Change))
    }
}
