//! The steppers to try on a step, from the cheapest to the strongest.

use imhd_discretisation::{Increment, Scheme};

use crate::chebyshev::Chebyshev;
use crate::sheet::Sheet;
use crate::stepper::{Failure, Problem, Stepper};
use crate::with_petsc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Falls back on stronger solvers, and then on substeps. Newton needs far more memory.
    Auto {
        may_use_newton: bool,
    },
    Chebyshev,
    Newton,
    Picard {
        linear: LinearSolver,
        anderson_depth: usize,
    },
}

impl Method {
    /// About what PETSc's matrices and factors take, in bytes a cell. Factors grow with the grid.
    pub fn petsc_bytes_per_cell(self) -> usize {
        match self {
            Self::Auto { .. } | Self::Chebyshev => 0,
            Self::Picard { linear: LinearSolver::SuperLuDist, .. } => 24_000,
            Self::Newton | Self::Picard { .. } => 3_200,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinearSolver {
    SuperLuDist,
    Gmres,
}

/// The σ from which Newton is cheaper, as measured on the Orszag–Tang vortex.
fn too_stiff_for_chebyshev(cells: usize) -> f64 {
    (0.4 * (cells as f64).sqrt()).max(100.0)
}

/// After a failure, this many steps start from the stepper that then succeeded.
const STEPS_BEFORE_RETRY: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Rung {
    Chebyshev,
    CautiousChebyshev,
    Newton,
    Picard,
}

/// Where the next steps start, and how many of them.
pub(crate) type Foothold = Option<(Rung, usize)>;

pub(crate) struct Ladder {
    method: Method,
    /// Each is made when it is first needed: most runs never pay for the stronger ones.
    rungs: Vec<(Rung, Option<Box<dyn Stepper>>)>,
    pub foothold: Foothold,
}

impl Ladder {
    pub fn new(scheme: &Scheme, method: Method) -> Result<Self, Failure> {
        let rungs: &[Rung] = match method {
            Method::Auto { may_use_newton: true } => {
                &[Rung::Chebyshev, Rung::CautiousChebyshev, Rung::Newton]
            }
            Method::Auto { .. } | Method::Chebyshev => &[Rung::Chebyshev, Rung::CautiousChebyshev],
            Method::Newton => &[Rung::Newton],
            Method::Picard { .. } => &[Rung::Picard],
        };
        let mut rungs: Vec<_> = rungs.iter().map(|&rung| (rung, None)).collect();
        rungs[0].1 = Some(make(scheme, method, rungs[0].0)?);
        Ok(Self { method, rungs, foothold: None })
    }

    pub fn has(&self, rung: Rung) -> bool {
        self.rungs.iter().any(|(own, _)| *own == rung)
    }

    /// Returns the failure that made it change to Newton, if one did.
    pub fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        iterations: &mut usize,
    ) -> Result<Option<Failure>, Failure> {
        let first = self.first_rung(problem);
        let mut failure = None;
        for (rung, slot) in self.rungs.iter_mut().filter(|(rung, _)| *rung >= first) {
            let stepper = match slot {
                Some(stepper) => stepper,
                None => match make(problem.scheme, self.method, *rung) {
                    Err(Failure::Unavailable) => continue,
                    made => slot.insert(made?),
                },
            };
            if failure.is_some() {
                increment.clear();
                self.foothold = Some((*rung, STEPS_BEFORE_RETRY));
            }
            match stepper.solve(problem, increment, iterations) {
                Ok(()) => return Ok(failure.filter(|_| *rung == Rung::Newton)),
                Err(error) => failure = Some(error),
            }
        }
        self.foothold = None;
        Err(failure.unwrap_or(Failure::Unavailable))
    }

    fn first_rung(&mut self, problem: &Problem) -> Rung {
        if let Some((rung, steps)) = self.foothold {
            self.foothold = (steps > 1).then_some((rung, steps - 1));
            return rung;
        }
        let too_stiff = self.has(Rung::Newton)
            && problem.stiffness() > too_stiff_for_chebyshev(problem.scheme.domain.grid.cells())
            && Sheet::<f32>::if_helpful(problem).is_none();
        if too_stiff { Rung::Newton } else { Rung::Chebyshev }
    }
}

fn make(scheme: &Scheme, method: Method, rung: Rung) -> Result<Box<dyn Stepper>, Failure> {
    match (rung, method) {
        (_, Method::Picard { linear, anderson_depth }) => {
            with_petsc::picard(scheme, linear, anderson_depth)
        }
        (Rung::Chebyshev, _) => Ok(Box::new(Chebyshev::default())),
        (Rung::CautiousChebyshev, _) => Ok(Box::new(Chebyshev::cautious())),
        _ => with_petsc::newton(scheme),
    }
}
