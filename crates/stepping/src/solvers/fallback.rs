//! The solvers to try on a step, from the cheapest to the strongest.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use imhd_discretisation::{Increment, Scheme};

use super::chebyshev::Chebyshev;
use super::prices::{CHEBYSHEV_PER_STIFFNESS, Prices, iteration_price};
use super::stepper::{SolverHistory, Stepper};
use super::{memory, with_petsc};
use crate::backoff::Backoff;
use crate::problem::{Problem, Work};
use crate::solution::Solution;
use crate::tuning::convergence::{ALLOWANCE_PER_SIDE, LEAST_ALLOWANCE};
use crate::tuning::worth_spending;
use crate::{Failure, Kind, Method, Outcome, Settings};

pub(super) const HAS_PETSC: bool = cfg!(feature = "petsc");

/// A solver, and the evaluations that it may spend.
#[derive(Clone, Copy)]
struct Rung {
    kind: Kind,
    allowance: f64,
}

/// The method's solvers, the lagged Jacobian aside.
fn kinds(method: Method) -> &'static [Kind] {
    match method {
        Method::Auto if HAS_PETSC => &[Kind::Chebyshev, Kind::CautiousChebyshev, Kind::Newton],
        Method::Newton => &[Kind::Newton],
        Method::Picard { .. } => &[Kind::Picard],
        _ => &[Kind::Chebyshev, Kind::CautiousChebyshev],
    }
}

/// If the Jacobian is on offer at a `price`, the others may spend no more than that before it.
/// Should it fail, Newton's method has a second try, with its whole allowance.
fn ladder(problem: &Problem, price: Option<f64>) -> Vec<Rung> {
    let method = problem.settings.method;
    let side = (problem.scheme.domain.grid.cells() as f64).sqrt();
    let allowance = match method {
        Method::Auto => LEAST_ALLOWANCE.max(ALLOWANCE_PER_SIDE * side),
        // Nothing could take over.
        _ => f64::INFINITY,
    };
    let at_price = |kind| price.map_or(allowance, |it| it / iteration_price(Some(kind), None));
    let rung = |&kind: &Kind| Rung { kind, allowance: allowance.min(at_price(kind)) };
    let mut ladder: Vec<_> = kinds(method).iter().map(rung).collect();
    if price.is_some() {
        ladder.extend([Kind::LaggedJacobian, Kind::Newton].map(|kind| Rung { kind, allowance }));
    }
    ladder
}

fn make(scheme: &Scheme, method: Method, kind: Kind) -> Result<Box<dyn Stepper>, Failure> {
    match (kind, method) {
        (_, Method::Picard { linear, anderson_depth }) => {
            with_petsc::picard(scheme, linear, anderson_depth)
        }
        (Kind::Chebyshev, _) => Ok(Box::new(Chebyshev::default())),
        (Kind::CautiousChebyshev, _) => Ok(Box::new(Chebyshev::cautious())),
        (Kind::LaggedJacobian, _) => with_petsc::lagged_jacobian(scheme),
        _ => with_petsc::newton(scheme),
    }
}

/// A lack of it ends the step. Collective.
fn make_sure_of_memory(problem: &Problem, kind: Kind) -> Result<(), Failure> {
    let Scheme { domain, model, .. } = problem.scheme;
    let (what, memory) = match kind {
        Kind::Newton => ("matrices of Newton's method", Some(memory::NEWTON)),
        Kind::LaggedJacobian => {
            ("factors of the Jacobian", problem.settings.memory_of_jacobian(model, &domain.grid))
        }
        _ => return Ok(()),
    };
    memory.map_or(Ok(()), |memory| problem.make_sure_of_memory(what, memory.on_rank(domain)))
}

pub(crate) struct Solvers {
    /// Each is made when it is first needed: most runs never pay for the stronger ones.
    made: BTreeMap<Kind, Box<dyn Stepper>>,
    pub solver_history: SolverHistory,
}

impl Solvers {
    pub fn new(scheme: &Scheme, method: Method) -> Result<Self, Failure> {
        let first = kinds(method)[0];
        let made = BTreeMap::from([(first, make(scheme, method, first)?)]);
        Ok(Self { made, solver_history: SolverHistory::default() })
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        work: &mut Work,
    ) -> Result<(), Failure> {
        self.solver_history.linearisation.begin_solve(problem);
        self.solver_history.backoff.begin_solve();
        let prices = Prices::of(problem.scheme);
        let offer = self.offer_jacobian(problem, &prices);
        let before = work.iterations;
        match self.try_in_turn(problem, offer.filter(|_| HAS_PETSC), increment, work) {
            Err(failure) if offer.is_some() && !HAS_PETSC && failure.may_yield_to_substeps() => {
                return Err(Failure::WithoutPetsc(Box::new(failure)));
            }
            solved => solved?,
        }

        let memory = &mut self.solver_history.jacobian;
        if work.solver != Some(Kind::LaggedJacobian) {
            let iterations = (work.iterations - before) as f64;
            let spent = iterations * iteration_price(work.solver, work.preconditioner);
            prices.charge_others(memory, spent);
        }
        if !memory.is_in_use() {
            self.made.remove(&Kind::LaggedJacobian);
        }
        Ok(())
    }

    /// Its price, unless Chebyshev's iteration is sure to cost less.
    fn offer_jacobian(&mut self, problem: &Problem, prices: &Prices) -> Option<f64> {
        if !self.may_use_jacobian(problem.settings) {
            return None;
        }
        let SolverHistory { backoff, jacobian, .. } = &mut self.solver_history;
        let price = prices.next_solve(jacobian);
        let may_pay = price < CHEBYSHEV_PER_STIFFNESS * problem.stiffness();
        if !may_pay && jacobian.is_in_use() {
            // The others failed on longer steps than this.
            *backoff = Backoff::default();
        }
        may_pay.then_some(price)
    }

    fn may_use_jacobian(&self, settings: &Settings) -> bool {
        settings.method == Method::Auto
            && !self.solver_history.backoff.is_resting(Kind::LaggedJacobian)
    }

    fn try_in_turn(
        &mut self,
        problem: &Problem,
        price: Option<f64>,
        increment: &mut Increment,
        work: &mut Work,
    ) -> Result<(), Failure> {
        let Self { made, solver_history } = self;
        // The others may only have been too dear, which is no fault of the guess.
        let mut guess = price.map(|_| increment.clone());
        climb(&ladder(problem, price), solver_history, work, |rung, solver_history, work| {
            let Rung { kind, allowance } = rung;
            let stepper = match made.entry(kind) {
                Entry::Occupied(slot) => slot.into_mut(),
                Entry::Vacant(slot) => {
                    make_sure_of_memory(problem, kind)?;
                    slot.insert(make(problem.scheme, problem.settings.method, kind)?)
                }
            };
            if let Some(guess) = guess.take_if(|_| kind == Kind::LaggedJacobian) {
                *increment = guess;
            }
            let problem = Problem { allowance, ..*problem };
            let solved = stepper.solve(&problem, increment, solver_history, work);
            solved.inspect_err(|_| increment.clear())
        })
    }

    /// The iterations for one midpoint beyond which they grow faster than the step does, after a
    /// step with this `outcome`.
    pub fn worth_spending(
        &self,
        solution: &Solution,
        settings: &Settings,
        outcome: &Outcome,
    ) -> f64 {
        let SolverHistory { backoff, linearisation, .. } = &self.solver_history;
        let may_linearise = linearisation.suits(&solution.state, &solution.measurements.waves)
            && !backoff.is_resting(Kind::LinearisedStep)
            && !backoff.is_resting(Kind::Chebyshev);
        match settings.method {
            Method::Newton => worth_spending::NEWTON,
            Method::Picard { .. } => worth_spending::PLAIN,
            _ if outcome.solver == Some(Kind::LaggedJacobian) => worth_spending::NEWTON,
            _ if self.would_jacobian_pay(&solution.scheme, settings, outcome) => f64::INFINITY,
            _ if linearisation.is_in_use() => worth_spending::LINEARISED,
            _ if may_linearise => worth_spending::BEFORE_LINEARISING,
            _ => worth_spending::PLAIN,
        }
    }

    /// Whether one step with it, as long as the accuracy allows, costs less than steps like this.
    fn would_jacobian_pay(&self, scheme: &Scheme, settings: &Settings, outcome: &Outcome) -> bool {
        let prices = Prices::of(scheme);
        let iterations = outcome.iterations as f64 / settings.stages().len() as f64;
        let spent = iterations * iteration_price(outcome.solver, outcome.preconditioner);
        HAS_PETSC
            && self.may_use_jacobian(settings)
            && outcome.headroom.is_some_and(|headroom| headroom * spent > prices.typical_solve())
    }
}

/// Tries each solver that is not resting, until one succeeds. The last never rests.
fn climb(
    ladder: &[Rung],
    solver_history: &mut SolverHistory,
    work: &mut Work,
    mut solve: impl FnMut(Rung, &mut SolverHistory, &mut Work) -> Result<(), Failure>,
) -> Result<(), Failure> {
    for (index, &rung) in ladder.iter().enumerate() {
        let is_last = index + 1 == ladder.len();
        if !is_last && solver_history.backoff.is_resting(rung.kind) {
            continue;
        }
        match solve(rung, solver_history, work) {
            Ok(()) => {
                solver_history.backoff.succeeded(rung.kind);
                work.solver = Some(rung.kind);
                break;
            }
            Err(failure) if failure.is_final() => return Err(failure),
            Err(failure) if is_last => {
                // The step will be shorter next time, and all deserve a new try at that.
                solver_history.backoff = Backoff::default();
                // What PETSc lacks is the likelier cause.
                return Err(work
                    .setback
                    .take_if(|it| matches!(it, Failure::Petsc(_)))
                    .unwrap_or(failure));
            }
            Err(failure) => {
                solver_history.backoff.failed(rung.kind);
                work.fallbacks += 1;
                work.setback = Some(failure);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const LADDER: [Kind; 3] = [Kind::Chebyshev, Kind::CautiousChebyshev, Kind::Newton];
    const STALLED: Failure = Failure::Stalled { solver: "test", residual: 1.0 };

    /// The solvers that are tried if those before `first_able` end with `failure`.
    fn tried(
        solver_history: &mut SolverHistory,
        first_able: Kind,
        failure: Failure,
    ) -> (Vec<Kind>, Work) {
        let mut tried = Vec::new();
        let mut work = Work::default();
        solver_history.backoff.begin_solve();
        let ladder = LADDER.map(|kind| Rung { kind, allowance: f64::INFINITY });
        let result = climb(&ladder, solver_history, &mut work, |Rung { kind, .. }, _, _| {
            tried.push(kind);
            if kind >= first_able { Ok(()) } else { Err(failure.clone()) }
        });
        assert_eq!(result.err(), work.solver.is_none().then_some(failure));
        (tried, work)
    }

    #[test]
    fn the_cheapest_solver_that_succeeds_takes_the_step() {
        for (failures, able) in LADDER.into_iter().enumerate() {
            let (tried, work) = tried(&mut SolverHistory::default(), able, STALLED);
            assert_eq!(tried, LADDER[..=failures]);
            assert_eq!((work.solver, work.fallbacks), (Some(able), failures));
        }
    }

    #[test]
    fn a_solver_that_keeps_failing_is_tried_ever_more_seldom_until_it_recovers() {
        let solver_history = &mut SolverHistory::default();
        let mut tries = |solves: usize, able| {
            let is_tried = |_: &usize| tried(solver_history, able, STALLED).0[0] == Kind::Chebyshev;
            (0..solves).filter(is_tried).collect::<Vec<_>>()
        };
        assert_eq!(tries(30, Kind::Newton), [0, 2, 5, 10, 19]);
        assert_eq!(tries(12, Kind::Chebyshev), [6, 7, 8, 9, 10, 11]);
        assert_eq!(tries(4, Kind::Newton), [0, 2]);
    }

    #[test]
    fn after_all_have_failed_all_are_tried_on_the_shorter_step() {
        let solver_history = &mut SolverHistory::default();
        assert_eq!(tried(solver_history, Kind::Picard, STALLED).0, LADDER);
        assert_eq!(tried(solver_history, Kind::Newton, STALLED).0, LADDER);
    }

    #[test]
    fn an_interruption_is_not_passed_on_to_the_next_solver() {
        let (tried, work) =
            tried(&mut SolverHistory::default(), Kind::Newton, Failure::Interrupted);
        assert_eq!((tried, work.fallbacks), (vec![Kind::Chebyshev], 0));
    }
}
