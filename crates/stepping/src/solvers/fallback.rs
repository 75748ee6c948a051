//! The solvers to try on a step, from the cheapest to the strongest.

use imhd_discretisation::{Increment, Scheme};

use super::chebyshev::Chebyshev;
use super::stepper::Stepper;
use super::with_petsc;
use crate::preconditioners::{AlfvenFilter, Linearisation};
use crate::problem::{Problem, Work};
use crate::{Failure, Method};

/// The σ from which Newton is cheaper, as measured on the Orszag–Tang vortex.
fn too_stiff_for_chebyshev(cells: usize) -> f64 {
    (0.4 * (cells as f64).sqrt()).max(100.0)
}

/// After a failure, this many steps start from the stepper that then succeeded.
const STEPS_BEFORE_RETRY: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Chebyshev,
    CautiousChebyshev,
    Newton,
    Picard,
}

/// After a failure: the solver that the next steps start with, and how many of them.
pub(crate) type Fallback = Option<(Kind, usize)>;

pub(crate) struct Solvers {
    method: Method,
    /// Each is made when it is first needed: most runs never pay for the stronger ones.
    kinds: Vec<(Kind, Option<Box<dyn Stepper>>)>,
    pub fallback: Fallback,
    pub linearisation: Linearisation,
}

impl Solvers {
    pub fn new(scheme: &Scheme, method: Method) -> Result<Self, Failure> {
        let kinds: &[Kind] = match method {
            Method::Auto { may_use_newton: true } => {
                &[Kind::Chebyshev, Kind::CautiousChebyshev, Kind::Newton]
            }
            Method::Newton => &[Kind::Newton],
            Method::Picard { .. } => &[Kind::Picard],
            _ => &[Kind::Chebyshev, Kind::CautiousChebyshev],
        };
        let mut kinds: Vec<_> = kinds.iter().map(|&kind| (kind, None)).collect();
        kinds[0].1 = Some(make(scheme, method, kinds[0].0)?);
        Ok(Self { method, kinds, fallback: None, linearisation: Linearisation::default() })
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.kinds.iter().any(|(own, _)| *own == kind)
    }

    /// Returns the failure that made it change to Newton, if one did.
    pub fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        work: &mut Work,
    ) -> Result<Option<Failure>, Failure> {
        self.linearisation.begin_step(problem);
        let first = self.first_kind(problem);
        let mut failure = None;
        for (kind, slot) in self.kinds.iter_mut().filter(|(kind, _)| *kind >= first) {
            let stepper = match slot {
                Some(stepper) => stepper,
                None => match make(problem.scheme, self.method, *kind) {
                    Err(Failure::Unavailable) => continue,
                    made => slot.insert(made?),
                },
            };
            if failure.is_some() {
                increment.clear();
                self.fallback = Some((*kind, STEPS_BEFORE_RETRY));
            }
            match stepper.solve(problem, increment, &mut self.linearisation, work) {
                Ok(()) => return Ok(failure.filter(|_| *kind == Kind::Newton)),
                Err(error) => failure = Some(error),
            }
        }
        self.fallback = None;
        Err(failure.unwrap_or(Failure::Unavailable))
    }

    fn first_kind(&mut self, problem: &Problem) -> Kind {
        if let Some((kind, steps)) = self.fallback {
            self.fallback = (steps > 1).then_some((kind, steps - 1));
            return kind;
        }
        let too_stiff = self.has(Kind::Newton)
            && problem.stiffness() > too_stiff_for_chebyshev(problem.scheme.domain.grid.cells())
            && AlfvenFilter::<f32>::if_helpful(problem).is_none()
            && !self.linearisation.is_helpful(problem);
        if too_stiff { Kind::Newton } else { Kind::Chebyshev }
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
