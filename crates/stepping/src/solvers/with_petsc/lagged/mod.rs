//! A chord method with Anderson acceleration, for steps far longer than any wave's period.
//!
//! Each correction comes from the factors of the whole Jacobian. They lag: they are kept from step
//! to step, and renewed when the iteration slows.

mod factors;

use std::rc::Rc;

use imhd_discretisation::{Increment, Jacobian, Scheme};
use imhd_domain::Phase;
use imhd_elliptic::{Operator, Solver};

use self::factors::{Factors, Inverse};
use super::anderson::Anderson;
use super::packed::{add_packed, midpoint};
use crate::Failure;
use crate::preconditioners::energy_solver;
use crate::problem::{Problem, Work};
use crate::solvers::convergence::ConvergenceMonitor;
use crate::solvers::corrector::Corrector;
use crate::solvers::lag::Lag;
use crate::solvers::prices::Prices;
use crate::solvers::stepper::{SolverHistory, Stepper};
use crate::staleness::Staleness;
use crate::tuning::lagged::*;

pub(in crate::solvers) struct LaggedJacobian {
    jacobian: Jacobian,
    /// For steps forwards and backwards: a composition has both.
    factors: [Option<Factors>; 2],
    transform: Solver<f64, 2>,
    corrector: Option<Corrector<f64>>,
}

/// How the iteration with one set of factors ended.
enum Ending {
    Converged,
    Stuck { failure: Failure, has_improved: bool },
}

impl LaggedJacobian {
    pub fn new(scheme: &Scheme) -> Self {
        Self {
            jacobian: Jacobian::new(scheme),
            factors: [None, None],
            transform: energy_solver(scheme, [&[Operator::IDENTITY]; 2]),
            corrector: None,
        }
    }

    /// Iterates with one set of factors. If it gets stuck, `increment` is the best iterate.
    fn iterate(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        lag: &Lag,
        work: &mut Work,
    ) -> Result<Ending, Failure> {
        let scheme = problem.scheme;
        let factors = match &mut self.factors[problem.direction()] {
            Some(factors) => factors,
            slot => slot.insert(Factors::new(scheme)?),
        };
        factors.move_to(lag, &self.jacobian, problem, work)?;
        let corrector = Corrector::reuse(&mut self.corrector, problem);
        let mut inverse =
            Inverse { problem, factors, transform: &mut self.transform, result: Ok(()) };
        let mut monitor = ConvergenceMonitor::new(
            "lagged Jacobian",
            PATIENCE,
            factoring_in_iterations(problem).max(LEAST_ALLOWANCE),
        );
        let mut anderson = Anderson::new(DEPTH, problem.sizes.rounded);
        let mut iterate = increment.clone();
        let mut least_residual = f64::INFINITY;
        let mut has_improved = false;
        let mut correction = [scheme.zeros(), scheme.zeros()];
        let units = problem.correction_units();
        loop {
            work.iterations += 1;
            corrector.evaluate(problem, &iterate, &mut inverse);
            inverse.result.clone()?;
            corrector.correct(problem, &mut inverse, &mut |i, rows| {
                for ((field, row), unit) in correction.iter_mut().zip(rows).zip(units) {
                    field.write_row(i, |own| {
                        own.iter_mut().zip(row).for_each(|(own, value)| *own = unit * value)
                    });
                }
            });
            let residual = scheme
                .domain
                .exchange_while(&mut correction.each_mut(), || corrector.residual(problem, work));
            if residual.relative < least_residual {
                has_improved = least_residual.is_finite();
                least_residual = residual.relative;
                increment.clone_from(&iterate);
            }
            match monitor.has_converged(residual, work) {
                Ok(false) => {}
                Ok(true) => break,
                Err(failure) if failure.is_final() => return Err(failure),
                Err(failure) => return Ok(Ending::Stuck { failure, has_improved }),
            }
            add_packed(scheme, &mut iterate, &anderson.update(scheme, &correction), |it| it);
        }
        add_packed(scheme, &mut iterate, &scheme.pack(correction.each_ref()), |it| it);
        *increment = iterate;
        Ok(Ending::Converged)
    }
}

impl Stepper for LaggedJacobian {
    fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        solver_history: &mut SolverHistory,
        work: &mut Work,
    ) -> Result<(), Failure> {
        let _timer = problem.scheme.domain.timers.start(Phase::Petsc);
        let slot = &mut solver_history.jacobian.lags[problem.direction()];
        slot.take_if(|lag| lag.staleness.exceeds(factoring_in_iterations(problem)));
        let mut has_dropped_guess = false;
        let mut tries = 0;
        loop {
            let mut lag = slot.take().unwrap_or_else(|| lag_at(problem, increment));
            let before = work.iterations;
            let Ending::Stuck { failure, has_improved } =
                self.iterate(problem, increment, &lag, work)?
            else {
                let has_factored = !lag.staleness.has_served();
                lag.staleness.record(work.iterations - before);
                *slot = Some(lag);
                solver_history.jacobian.charge(has_factored);
                return Ok(());
            };
            tries += 1;
            // If even new factors lead nowhere, the guess may be worse than none.
            let is_hopeless = !has_improved && !lag.staleness.has_served();
            if tries == MOST_TRIES || is_hopeless && has_dropped_guess {
                return Err(failure);
            } else if is_hopeless {
                increment.clear();
                has_dropped_guess = true;
            }
        }
    }
}

fn factoring_in_iterations(problem: &Problem) -> f64 {
    let prices = Prices::of(problem.scheme);
    prices.factoring / prices.iteration
}

/// Collective.
fn lag_at(problem: &Problem, increment: &Increment) -> Lag {
    Lag {
        midpoint: Some(Rc::new(midpoint(problem, increment))),
        dt: problem.dt,
        speed: problem.sizes.state,
        staleness: Staleness::default(),
    }
}
