//! The solvers to try on a step, from the cheapest to the strongest.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use imhd_discretisation::{Increment, Scheme};

use super::chebyshev::Chebyshev;
use super::stepper::{Experience, Stepper};
use super::with_petsc;
use crate::problem::{Problem, Work};
use crate::settings::NEWTON_BYTES_PER_CELL;
use crate::solution::Solution;
use crate::tuning::worth_spending;
use crate::{Failure, Kind, Method};

/// It depends on nothing but the method and the build.
fn ladder(method: Method) -> &'static [Kind] {
    match method {
        Method::Auto if cfg!(feature = "petsc") => {
            &[Kind::Chebyshev, Kind::CautiousChebyshev, Kind::Newton]
        }
        Method::Newton => &[Kind::Newton],
        Method::Picard { .. } => &[Kind::Picard],
        _ => &[Kind::Chebyshev, Kind::CautiousChebyshev],
    }
}

fn make(scheme: &Scheme, method: Method, kind: Kind) -> Result<Box<dyn Stepper>, Failure> {
    match (kind, method) {
        (_, Method::Picard { linear, anderson_depth }) => {
            with_petsc::picard(scheme, linear, anderson_depth)
        }
        (Kind::Chebyshev, _) => Ok(Box::new(Chebyshev::default())),
        (Kind::CautiousChebyshev, _) => Ok(Box::new(Chebyshev::cautious())),
        _ => with_petsc::newton(scheme),
    }
}

pub(crate) struct Solvers {
    method: Method,
    /// Each is made when it is first needed: most runs never pay for the stronger ones.
    made: BTreeMap<Kind, Box<dyn Stepper>>,
    pub experience: Experience,
}

impl Solvers {
    pub fn new(scheme: &Scheme, method: Method) -> Result<Self, Failure> {
        let first = ladder(method)[0];
        let made = BTreeMap::from([(first, make(scheme, method, first)?)]);
        Ok(Self { method, made, experience: Experience::default() })
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        work: &mut Work,
    ) -> Result<(), Failure> {
        let Self { method, made, experience } = self;
        experience.linearisation.begin_solve(problem);
        climb(ladder(*method), experience, work, |kind, experience, work| {
            let stepper = match made.entry(kind) {
                Entry::Occupied(slot) => slot.into_mut(),
                Entry::Vacant(slot) => {
                    if kind == Kind::Newton {
                        let domain = &problem.scheme.domain;
                        let cells = domain.rows().len() * domain.grid.ny;
                        problem.make_sure_of_memory(
                            "matrices of Newton's method",
                            cells * NEWTON_BYTES_PER_CELL,
                        )?;
                    }
                    slot.insert(make(problem.scheme, *method, kind)?)
                }
            };
            let solved = stepper.solve(problem, increment, experience, work);
            solved.inspect_err(|_| increment.clear())
        })
    }

    /// The iterations for one midpoint beyond which they grow faster than the step does.
    pub fn worth_spending(&self, solution: &Solution) -> f64 {
        let Experience { backoff, linearisation } = &self.experience;
        let may_linearise = linearisation.suits(&solution.state, &solution.survey.waves)
            && !backoff.is_resting(Kind::LinearisedStep)
            && !backoff.is_resting(Kind::Chebyshev);
        match self.method {
            Method::Newton => worth_spending::NEWTON,
            Method::Picard { .. } => worth_spending::PLAIN,
            _ if linearisation.is_in_use() => worth_spending::LINEARISED,
            _ if may_linearise => worth_spending::BEFORE_LINEARISING,
            _ => worth_spending::PLAIN,
        }
    }
}

/// Tries each solver that is not resting, until one succeeds. The last never rests.
fn climb(
    ladder: &[Kind],
    experience: &mut Experience,
    work: &mut Work,
    mut solve: impl FnMut(Kind, &mut Experience, &mut Work) -> Result<(), Failure>,
) -> Result<(), Failure> {
    experience.backoff.begin_solve();
    let (&last, cheaper) = ladder.split_last().expect("never empty");
    let is_ready = |kind: &Kind| !experience.backoff.is_resting(*kind);
    let ready: Vec<_> = cheaper.iter().copied().filter(is_ready).chain([last]).collect();
    for kind in ready {
        match solve(kind, experience, work) {
            Ok(()) => {
                experience.backoff.succeeded(kind);
                work.solver = Some(kind);
                break;
            }
            Err(failure) if kind == last || failure.is_final() => {
                // The step will be shorter next time, and all deserve a new try at that.
                experience.backoff = Default::default();
                return Err(failure);
            }
            Err(failure) => {
                experience.backoff.failed(kind);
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
    fn tried(experience: &mut Experience, first_able: Kind, failure: Failure) -> (Vec<Kind>, Work) {
        let (mut tried, mut work) = (Vec::new(), Work::default());
        let result = climb(&LADDER, experience, &mut work, |kind, _, _| {
            tried.push(kind);
            if kind >= first_able { Ok(()) } else { Err(failure.clone()) }
        });
        assert_eq!(result.err(), work.solver.is_none().then_some(failure));
        (tried, work)
    }

    #[test]
    fn the_cheapest_solver_that_succeeds_takes_the_step() {
        for (failures, able) in LADDER.into_iter().enumerate() {
            let (tried, work) = tried(&mut Experience::default(), able, STALLED);
            assert_eq!(tried, LADDER[..=failures]);
            assert_eq!((work.solver, work.fallbacks), (Some(able), failures));
        }
    }

    #[test]
    fn a_solver_that_keeps_failing_is_tried_ever_more_seldom_until_it_recovers() {
        let experience = &mut Experience::default();
        let mut tries = |solves: usize, able| {
            let is_tried = |_: &usize| tried(experience, able, STALLED).0[0] == Kind::Chebyshev;
            (0..solves).filter(is_tried).collect::<Vec<_>>()
        };
        assert_eq!(tries(30, Kind::Newton), [0, 2, 5, 10, 19]);
        assert_eq!(tries(12, Kind::Chebyshev), [6, 7, 8, 9, 10, 11]);
        assert_eq!(tries(4, Kind::Newton), [0, 2]);
    }

    #[test]
    fn after_all_have_failed_all_are_tried_on_the_shorter_step() {
        let experience = &mut Experience::default();
        assert_eq!(tried(experience, Kind::Picard, STALLED).0, LADDER);
        assert_eq!(tried(experience, Kind::Newton, STALLED).0, LADDER);
    }

    #[test]
    fn an_interruption_is_not_passed_on_to_the_next_solver() {
        let (tried, work) = tried(&mut Experience::default(), Kind::Newton, Failure::Interrupted);
        assert_eq!((tried, work.fallbacks), (vec![Kind::Chebyshev], 0));
    }
}
