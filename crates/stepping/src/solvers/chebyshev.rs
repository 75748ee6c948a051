//! Chebyshev iteration for a spectrum on [−iσ, iσ]. It converges for any step, and its weights
//! need no inner products.

use imhd_discretisation::Increment;
use imhd_domain::kernel;
use imhd_elliptic::Real;

use super::convergence::{ConvergenceMonitor, Residual};
use super::corrector::{Corrector, suits_single_precision};
use super::stepper::{SolverHistory, Stepper};
use crate::Failure;
use crate::preconditioners::{
    Preconditioner, PreconditionerSelector, Unpreconditioned, chebyshev_rate,
};
use crate::problem::{Problem, Work};
use crate::tuning::chebyshev::*;

#[derive(Default)]
pub(super) struct Chebyshev {
    /// Whether to forgo the shortcuts that usually pay: the preconditioners, plain iterations at
    /// the start, and single precision.
    cautious: bool,
    single: Workspace<f32>,
    double: Workspace<f64>,
}

impl Chebyshev {
    pub fn cautious() -> Self {
        Self { cautious: true, ..Self::default() }
    }
}

impl Stepper for Chebyshev {
    fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        solver_history: &mut SolverHistory,
        work: &mut Work,
    ) -> Result<(), Failure> {
        let solver_history = (!self.cautious).then_some(solver_history);
        if !self.cautious && suits_single_precision(problem) {
            self.single.solve(problem, increment, solver_history, work)
        } else {
            self.double.solve(problem, increment, solver_history, work)
        }
    }
}

#[derive(Default)]
struct Workspace<T> {
    corrector: Option<Corrector<T>>,
    /// The last update of the increment.
    direction: [Vec<T>; 2],
    selector: PreconditionerSelector<T>,
}

impl<T: Real> Workspace<T> {
    /// It is cautious without `solver_history`.
    fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        solver_history: Option<&mut SolverHistory>,
        work: &mut Work,
    ) -> Result<(), Failure> {
        let corrector = Corrector::reuse(&mut self.corrector, problem);
        let mut iteration =
            Iteration { problem, corrector, increment, direction: &mut self.direction, work };
        let Some(solver_history) = solver_history else {
            return iteration.accelerated(CAUTION * problem.stiffness(), false);
        };
        loop {
            let chosen =
                self.selector.choose(problem, iteration.increment, solver_history, iteration.work);
            let Some(mut chosen) = chosen? else { break };
            let before = iteration.work.iterations;
            let has_converged = iteration.preconditioned(&mut *chosen)?;
            let may_retry =
                chosen.learn(has_converged.then_some(iteration.work.iterations - before));
            let kind = chosen.kind().expect("it was chosen");
            drop(chosen);
            if has_converged {
                solver_history.backoff.succeeded(kind);
                iteration.work.preconditioner = Some(kind);
                return Ok(());
            } else if !may_retry {
                solver_history.backoff.failed(kind);
                iteration.work.fallbacks += 1;
                break;
            }
        }
        iteration.accelerated(problem.stiffness(), true)
    }
}

struct Iteration<'a, T> {
    problem: &'a Problem<'a>,
    corrector: &'a mut Corrector<T>,
    increment: &'a mut Increment,
    direction: &'a mut [Vec<T>; 2],
    work: &'a mut Work,
}

impl<T: Real> Iteration<'_, T> {
    /// Plain iterations, for as long as they beat Chebyshev's. Returns whether they converged.
    fn preconditioned(
        &mut self,
        preconditioner: &mut dyn Preconditioner<T>,
    ) -> Result<bool, Failure> {
        let mut monitor =
            ConvergenceMonitor::new("Chebyshev", PRECONDITIONED_PATIENCE, self.problem.allowance);
        let mut to_beat = f64::INFINITY;
        let price = preconditioner.price();
        let rate = chebyshev_rate(self.problem.stiffness()).powf(price.iterations);
        loop {
            let residual = self.iterate(preconditioner, None);
            match monitor.has_converged(residual, self.work) {
                Ok(false) if residual.relative <= to_beat || residual.may_be_round_off => {}
                Ok(has_converged) => return Ok(has_converged),
                Err(Failure::Stalled { .. } | Failure::TooSlow { .. }) => return Ok(false),
                Err(Failure::Diverged { .. }) => {
                    self.increment.clear();
                    return Ok(false);
                }
                Err(failure) => return Err(failure),
            }
            to_beat = rate * to_beat.min(price.transient * residual.relative);
        }
    }

    fn accelerated(&mut self, sigma: f64, try_plain: bool) -> Result<(), Failure> {
        let patience = LEAST_PATIENCE + (PATIENCE_PER_STIFFNESS * sigma) as usize;
        let mut monitor = ConvergenceMonitor::new("Chebyshev", patience, self.problem.allowance);
        let mut weights = Weights::new(sigma, try_plain);
        loop {
            let mix = [weights.weight, weights.weight - 1.0];
            let residual = self.iterate(&mut Unpreconditioned, Some(mix));
            if monitor.has_converged(residual, self.work)? {
                break;
            }
            // Its pace is known beforehand, so a hopeless solve costs one evaluation.
            let needed = residual.excess.ln() / -chebyshev_rate(sigma).ln();
            if needed > self.problem.allowance {
                return Err(Failure::TooSlow { solver: "Chebyshev", residual: residual.relative });
            }
            weights.advance(residual.relative);
        }
        // Only a residual as smooth as the state changes the invariants, and a plain update leaves
        // none. So replace the last update by a plain one, whose error is within the tolerance too.
        if weights.weight < NEARLY_PLAIN {
            self.update(&mut Unpreconditioned, Some([1.0, -1.0]));
        }
        Ok(())
    }

    fn iterate(
        &mut self,
        preconditioner: &mut dyn Preconditioner<T>,
        mix: Option<[f64; 2]>,
    ) -> Residual {
        self.work.iterations += 1;
        self.corrector.evaluate(self.problem, self.increment, preconditioner);
        self.update(preconditioner, mix)
    }

    /// Adds a `mix` of the correction and the last direction to the increment, or else the plain
    /// correction, which is then not kept as a direction. Collective.
    fn update(
        &mut self,
        preconditioner: &mut dyn Preconditioner<T>,
        mix: Option<[f64; 2]>,
    ) -> Residual {
        let Self { problem, corrector, increment, direction, work } = self;
        let domain = &problem.scheme.domain;
        let units = problem.correction_units();
        let ny = domain.grid.ny;
        direction.iter_mut().for_each(|it| it.resize(domain.rows().len() * ny, T::zero()));
        // What is not kept passes through one row, which stays in cache.
        let (mix, stride) = mix.map_or(([1.0, 0.0], 0), |mix| (mix, ny));
        corrector.correct(problem, preconditioner, &mut |i, corrections| {
            for (k, field) in increment.fields().into_iter().enumerate() {
                let direction =
                    &mut direction[k][(domain.rows().len() - 1 - i as usize) * stride..];
                field.write_row(i, |row| update(mix, units[k], corrections[k], direction, row));
            }
        });
        domain.exchange_while(&mut increment.fields(), || corrector.residual(problem, work))
    }
}

/// The weight of each correction: 1 for a plain fixed-point iteration.
struct Weights {
    sigma: f64,
    weight: f64,
    /// A smooth residual holds no fast waves, and plain iterations shrink it faster. They go on
    /// for as long as they do.
    plain: bool,
    residual: f64,
}

impl Weights {
    fn new(sigma: f64, try_plain: bool) -> Self {
        let plain = try_plain && sigma < STIFFEST_PLAIN;
        Self { sigma, weight: 1.0, plain, residual: f64::INFINITY }
    }

    fn advance(&mut self, residual: f64) {
        let sigma = self.sigma;
        let previous = std::mem::replace(&mut self.residual, residual);
        self.plain &= residual / previous < PLAIN_IS_BETTER * chebyshev_rate(sigma);
        if !self.plain {
            let damping = if self.weight == 1.0 { 0.5 } else { self.weight / 4.0 };
            self.weight = 1.0 / (1.0 + sigma * sigma * damping);
        }
    }
}

/// Mixes the correction with the last direction into the next, and adds that to the increment.
#[kernel]
fn update<T: Real>(
    [new, old]: [f64; 2],
    unit: f64,
    correction: &[T],
    direction: &mut [T],
    increment: &mut [f64],
) {
    let n = correction.len();
    let direction = &mut direction[..n];
    let increment = &mut increment[..n];
    let new = T::narrow(new);
    let old = T::narrow(old);
    for j in 0..n {
        // A plain iteration must not see what a failed step left behind.
        direction[j] =
            if old.is_zero() { correction[j] } else { correction[j] * new + direction[j] * old };
        increment[j] = FMA.of(unit, direction[j].widen(), increment[j]);
    }
}
