//! A preconditioner for long steps on a sheet: the inverse of the whole step, linearised about the
//! mean along y. It is exact while a perturbation is small.

mod banded;
mod factors;

use imhd_discretisation::Profile;
use imhd_domain::Phase;
use imhd_elliptic::{Operator, Real, Solver};
use serde::{Deserialize, Serialize};

use self::factors::Factors;
pub use self::factors::factor_bytes;
use super::interface::{Preconditioner, Price, Sink, Source, energy_solver};
use crate::problem::Problem;
use crate::sample::Squares;

/// Beyond this `Waves::tilt`, islands are as wide as the sheet and the mean says too little.
const STEEPEST_TILT: f64 = 0.2;

/// The σ from which it pays: Chebyshev then takes 7 iterations for each digit.
const WORTH_STARTING: f64 = 3.0;

/// The σ down to which it pays once its factors are made.
const WORTH_KEEPING: f64 = 1.5;

/// One of its iterations costs about this many plain ones.
const COST: f64 = 4.0;

/// Factoring costs about this many of its iterations. It is done again when as many have been
/// lost to a profile that is out of date.
const FACTORING_COST: usize = 12;

/// After a failure with a fresh profile it rests for this many steps, and twice as many each time.
const RESTS: [usize; 2] = [8, 512];

/// What decides its next use. It is stored in checkpoints.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LinearisationMemory {
    profile: Option<Profile>,
    /// The fewest iterations that a step has taken with this profile, and all that went beyond.
    fewest: Option<usize>,
    lost: usize,
    rest: usize,
    last_rest: usize,
}

#[derive(Default)]
pub(crate) struct Linearisation {
    pub memory: LinearisationMemory,
    /// For steps forwards and backwards: a composition has both.
    factors: [Option<Factors>; 2],
}

impl Linearisation {
    pub fn begin_step(&mut self, problem: &Problem) {
        self.memory.rest = self.memory.rest.saturating_sub(1);
        if !self.is_helpful(problem) {
            self.forget_profile();
        }
    }

    /// Whether it would be used on a step that is long enough.
    pub fn suits(&self, may_linearise: bool, mean_x: [f64; 2], tilt: f64) -> bool {
        may_linearise && mean_x == [0.0; 2] && tilt < STEEPEST_TILT && self.memory.rest == 0
    }

    pub fn is_helpful(&self, problem: &Problem) -> bool {
        let mean_x = [problem.state.mean_v[0], problem.state.mean_b[0]];
        self.suits(problem.settings.may_linearise, mean_x, problem.waves.tilt)
            && problem.stiffness() > if self.is_in_use() { WORTH_KEEPING } else { WORTH_STARTING }
    }

    pub fn is_in_use(&self) -> bool {
        self.memory.profile.is_some()
    }

    fn forget_profile(&mut self) {
        (self.memory.profile, self.memory.fewest, self.memory.lost) = (None, None, 0);
        self.factors = [None, None];
    }

    fn give_up(&mut self) {
        if self.memory.fewest.is_none() {
            self.memory.rest = (2 * self.memory.last_rest).clamp(RESTS[0], RESTS[1]);
            self.memory.last_rest = self.memory.rest;
        }
        self.forget_profile();
    }
}

pub(super) struct LinearisedStep<'a, T> {
    problem: &'a Problem<'a>,
    linearisation: &'a mut Linearisation,
    /// Inverts nothing: it transforms, and measures.
    transform: &'a mut Solver<T, 2>,
}

impl<'a, T: Real> LinearisedStep<'a, T> {
    /// None unless it is likely to pay. Collective.
    pub fn if_helpful(
        linearisation: &'a mut Linearisation,
        transform: &'a mut Option<Solver<T, 2>>,
        problem: &'a Problem,
    ) -> Option<Self> {
        let scheme = linearisation.is_helpful(problem).then_some(problem.scheme)?;
        let _timer = scheme.domain.timers.start(Phase::Correction);
        if linearisation.memory.lost >= FACTORING_COST {
            linearisation.forget_profile();
        }
        let profile =
            linearisation.memory.profile.get_or_insert_with(|| scheme.profile(problem.state));
        let factors = &mut linearisation.factors[usize::from(problem.dt < 0.0)];
        factors.take_if(|factors| factors.dt != problem.dt);
        if factors.is_none() {
            *factors = Factors::new(problem, profile);
        }
        if factors.is_none() {
            linearisation.give_up();
            return None;
        }
        let transform =
            transform.get_or_insert_with(|| energy_solver(scheme, [&[Operator::IDENTITY]; 2]));
        Some(Self { problem, linearisation, transform })
    }
}

impl<T: Real> Preconditioner<T> for LinearisedStep<'_, T> {
    fn load(&mut self, _: &mut Solver<T, 2>, residual: Source<T>) {
        let factors = self.linearisation.factors[usize::from(self.problem.dt < 0.0)].as_ref();
        self.transform.load_changed(residual, |spectra| {
            let _timer = self.problem.scheme.domain.timers.start(Phase::Correction);
            factors.expect("made for this step").solve(self.problem, spectra)
        });
    }

    fn unload(&mut self, _: &mut Solver<T, 2>, sink: Sink<T>) -> Squares {
        self.transform.unload(None, sink)
    }

    fn price(&self) -> Price {
        Price { iterations: COST, transient: 3.0 }
    }

    fn learn(&mut self, iterations: Option<usize>) -> bool {
        let Some(iterations) = iterations else {
            self.linearisation.give_up();
            return self.linearisation.memory.rest == 0;
        };
        let memory = &mut self.linearisation.memory;
        let fewest = *memory.fewest.insert(memory.fewest.unwrap_or(iterations).min(iterations));
        // One more or less is chance.
        memory.lost += iterations.saturating_sub(fewest + 1);
        memory.last_rest -= memory.last_rest.min(1);
        false
    }
}
