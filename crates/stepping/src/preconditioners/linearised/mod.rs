//! A preconditioner for long steps on a sheet: the inverse of the whole step, linearised about the
//! mean along y. It is exact while a perturbation is small.

mod banded;
mod factors;

use imhd_discretisation::{Profile, State, Waves};
use imhd_domain::{Phase, X};
use imhd_elliptic::{Operator, Real, Solver};
use serde::{Deserialize, Serialize};

use self::factors::{Factors, factor_bytes};
use super::interface::{Preconditioner, Price, Sink, Source, energy_solver};
use crate::problem::{Problem, Work};
use crate::sample::Squares;
use crate::solvers::LINEARISED;
use crate::staleness::Staleness;
use crate::tuning::TRANSIENT;
use crate::tuning::linearised::*;
use crate::{Failure, Kind};

/// What decides its next use. It is stored in checkpoints.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LinearisationMemory {
    profile: Option<Profile>,
    #[serde(flatten)]
    staleness: Staleness,
}

#[derive(Default)]
pub(crate) struct Linearisation {
    pub memory: LinearisationMemory,
    /// For steps forwards and backwards: a composition has both.
    factors: [Option<Factors>; 2],
    is_sure_of_memory: bool,
}

impl From<LinearisationMemory> for Linearisation {
    fn from(memory: LinearisationMemory) -> Self {
        Self { memory, ..Self::default() }
    }
}

impl Linearisation {
    pub fn begin_solve(&mut self, problem: &Problem) {
        if !self.is_helpful(problem) {
            self.forget_profile();
        }
    }

    /// Whether it would be used on a step that is long enough.
    pub fn suits(&self, state: &State, waves: &Waves) -> bool {
        [state.mean_v[X], state.mean_b[X]] == [0.0; 2] && waves.tilt < STEEPEST_TILT
    }

    pub fn is_helpful(&self, problem: &Problem) -> bool {
        self.suits(problem.state, problem.waves)
            && problem.stiffness() > if self.is_in_use() { WORTH_KEEPING } else { WORTH_STARTING }
    }

    pub fn is_in_use(&self) -> bool {
        self.memory.profile.is_some()
    }

    fn forget_profile(&mut self) {
        self.memory = LinearisationMemory::default();
        self.factors = [None, None];
    }
}

pub(super) struct LinearisedStep<'a, T> {
    problem: &'a Problem<'a>,
    linearisation: &'a mut Linearisation,
    /// Inverts nothing: it transforms, and measures.
    transform: &'a mut Solver<T, 2>,
}

impl<'a, T: Real> LinearisedStep<'a, T> {
    /// None if its factors are not finite. Collective.
    pub fn new(
        linearisation: &'a mut Linearisation,
        transform: &'a mut Option<Solver<T, 2>>,
        problem: &'a Problem,
        work: &mut Work,
    ) -> Result<Option<Self>, Failure> {
        let scheme = problem.scheme;
        if !std::mem::replace(&mut linearisation.is_sure_of_memory, true) {
            let sets = if problem.settings.time_order == 2 { 1 } else { 2 };
            problem.make_sure_of_memory(
                "factors of the linearised step",
                sets * factor_bytes(scheme),
            )?;
        }
        let _timer = scheme.domain.timers.start(Phase::Correction);
        if linearisation.memory.staleness.exceeds(FACTORING_COST) {
            linearisation.forget_profile();
        }
        let profile =
            linearisation.memory.profile.get_or_insert_with(|| scheme.profile(problem.state));
        let factors = &mut linearisation.factors[problem.direction()];
        factors.take_if(|factors| factors.dt != problem.dt);
        if factors.is_none() {
            work.factorisations += 1;
            *factors = Factors::new(problem, profile);
        }
        if factors.is_none() {
            linearisation.forget_profile();
            return Ok(None);
        }
        let transform =
            transform.get_or_insert_with(|| energy_solver(scheme, [&[Operator::IDENTITY]; 2]));
        Ok(Some(Self { problem, linearisation, transform }))
    }
}

impl<T: Real> Preconditioner<T> for LinearisedStep<'_, T> {
    fn kind(&self) -> Option<Kind> {
        Some(Kind::LinearisedStep)
    }

    fn load(&mut self, _: &mut Solver<T, 2>, residual: Source<T>) {
        let factors = self.linearisation.factors[self.problem.direction()].as_ref();
        self.transform.load_changed(residual, |spectra| {
            let _timer = self.problem.scheme.domain.timers.start(Phase::Correction);
            factors.expect("made for this step").solve(self.problem, spectra)
        });
    }

    fn unload(&mut self, _: &mut Solver<T, 2>, sink: Sink<T>) -> Squares {
        self.transform.unload(None, sink)
    }

    fn price(&self) -> Price {
        Price { iterations: LINEARISED, transient: TRANSIENT }
    }

    fn learn(&mut self, iterations: Option<usize>) -> bool {
        let Some(iterations) = iterations else {
            let was_out_of_date = self.linearisation.memory.staleness.has_served();
            self.linearisation.forget_profile();
            return was_out_of_date;
        };
        self.linearisation.memory.staleness.record(iterations);
        false
    }
}
