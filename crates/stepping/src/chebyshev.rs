//! Chebyshev iteration for a spectrum on [−iσ, iσ]. It converges for any step, and its weights
//! need no inner products.

use imhd_discretisation::{Increment, Transport};
use imhd_domain::kernel;
use imhd_domain::prefetch;
use imhd_elliptic::{Complex, Real};

use crate::convergence::Monitor;
use crate::corrector::{Corrector, Scales};
use crate::drift::Drift;
use crate::sheet::Sheet;
use crate::stepper::{Failure, Problem, Stepper};

#[derive(Default)]
pub(crate) struct Chebyshev {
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
        iterations: &mut usize,
    ) -> Result<(), Failure> {
        if !self.cautious && Scales::new(problem.scheme).suit_single_precision(problem) {
            self.single.solve(problem, self.cautious, increment, iterations)
        } else {
            self.double.solve(problem, self.cautious, increment, iterations)
        }
    }
}

#[derive(Default)]
struct Workspace<T> {
    corrector: Option<Corrector<T>>,
    /// The last update of the increment.
    direction: Vec<Complex<T>>,
    transport: Option<Transport<T>>,
}

impl<T: Real> Workspace<T> {
    fn solve(
        &mut self,
        problem: &Problem,
        cautious: bool,
        increment: &mut Increment,
        iterations: &mut usize,
    ) -> Result<(), Failure> {
        let sheet = Sheet::if_helpful(problem).filter(|_| !cautious);
        let stiffness = problem.stiffness() * if cautious { 1.3 } else { 1.0 };
        let sigma = if sheet.is_some() { 0.0 } else { stiffness };
        let mut monitor = Monitor::new("Chebyshev", problem, 6 + (4.0 * sigma) as usize);
        let corrector = Corrector::reuse(&mut self.corrector, problem);
        let mut updater = Updater { problem, corrector, sheet, direction: &mut self.direction };

        if !cautious
            && updater.sheet.is_none()
            && let Some(mut drift) = Drift::if_helpful(&mut self.transport, problem, increment)
        {
            // It goes on for as long as it beats Chebyshev's weights.
            let mut to_beat = f64::INFINITY;
            loop {
                *iterations += 1;
                updater.corrector.evaluate(problem, increment, Some(&mut drift));
                // The preconditioner shrinks the residual of the fastest waves by this much.
                let residual = updater.apply(increment, None) * sigma.hypot(1.0);
                if monitor.has_converged(residual)? {
                    return Ok(());
                } else if residual > to_beat {
                    break;
                }
                to_beat = rate(sigma) * residual;
            }
        }

        let mut weights = Weights::new(sigma, !cautious);
        loop {
            *iterations += 1;
            updater.corrector.evaluate(problem, increment, None);
            let residual = updater.apply(increment, Some([weights.weight, weights.weight - 1.0]));
            if monitor.has_converged(residual)? {
                break;
            }
            weights.advance(residual);
        }
        // Only a residual as smooth as the state changes the invariants, and a plain update leaves
        // none. So replace the last update by a plain one, whose error is within the tolerance too.
        if weights.weight < 0.9 {
            updater.apply(increment, Some([1.0, -1.0]));
        }
        Ok(())
    }
}

struct Updater<'a, T> {
    problem: &'a Problem<'a>,
    corrector: &'a mut Corrector<T>,
    sheet: Option<Sheet<T>>,
    direction: &'a mut Vec<Complex<T>>,
}

impl<T: Real> Updater<'_, T> {
    /// Adds a `mix` of the correction and the last direction to the increment, or else the plain
    /// correction, which is then not kept as a direction. Returns the residual. Collective.
    fn apply(&mut self, increment: &mut Increment, mix: Option<[f64; 2]>) -> f64 {
        let (domain, unit) = (&self.problem.scheme.domain, self.corrector.unit(self.problem));
        let (ny, Increment { phi, a }) = (domain.grid.ny, &mut *increment);
        self.direction.resize(domain.rows().len() * ny, Complex::default());
        // What is not kept passes through one row, which stays in cache.
        let (mix, stride) = mix.map_or(([1.0, 0.0], 0), |mix| (mix, ny));
        let sink = |i: isize, correction: &[Complex<T>]| {
            let (direction, later) = self.direction[i as usize * stride..].split_at_mut(ny);
            phi.prefetch_row(i + 1);
            phi.write_row(i, |phi| {
                a.write_row(i, |a| update(mix, unit, correction, direction, phi, a))
            });
            a.prefetch_row(i + 1);
            prefetch(later.get(..stride).unwrap_or_default());
        };
        let mut square = [self.corrector.correct(self.problem, self.sheet.as_ref(), sink)];
        domain.exchange_while(&mut increment.fields(), || domain.team.sum(&mut square));
        square[0].sqrt()
    }
}

/// The factor by which an iteration shrinks the residual.
pub(crate) fn rate(sigma: f64) -> f64 {
    sigma / (1.0 + sigma.hypot(1.0))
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
        Self { sigma, weight: 1.0, plain: try_plain && sigma < 1.0, residual: f64::INFINITY }
    }

    fn advance(&mut self, residual: f64) {
        let (sigma, previous) = (self.sigma, std::mem::replace(&mut self.residual, residual));
        self.plain &= residual / previous < 0.7 * rate(sigma);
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
    correction: &[Complex<T>],
    direction: &mut [Complex<T>],
    phi: &mut [f64],
    a: &mut [f64],
) {
    let n = correction.len();
    let (direction, phi, a) = (&mut direction[..n], &mut phi[..n], &mut a[..n]);
    let (new, old) = (T::narrow(new), T::narrow(old));
    for j in 0..n {
        // A plain iteration must not see what a failed step left behind.
        direction[j] =
            if old.is_zero() { correction[j] } else { correction[j] * new + direction[j] * old };
        phi[j] += unit * direction[j].re.widen();
        a[j] += unit * direction[j].im.widen();
    }
}
