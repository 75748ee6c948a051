//! Chebyshev iteration for a spectrum on [−iσ, iσ]. It converges for any step, at the rate
//! σ / (1 + √(1 + σ²)), and its weights need no inner products.

use imhd_discretisation::Increment;
use imhd_domain::prefetch;
use imhd_elliptic::{Complex, Real};
use multiversion::multiversion;

use crate::convergence::Monitor;
use crate::corrector::{Corrector, Scales};
use crate::sheet::Sheet;
use crate::stepper::{Failure, Problem, Stepper};

#[derive(Default)]
pub(crate) struct Chebyshev {
    /// Whether to forgo the shortcuts that usually pay: the sheet preconditioner, plain
    /// iterations at the start, and single precision.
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
}

impl<T: Real> Workspace<T> {
    fn solve(
        &mut self,
        problem: &Problem,
        cautious: bool,
        increment: &mut Increment,
        iterations: &mut usize,
    ) -> Result<(), Failure> {
        let (domain, ny) = (&problem.scheme.domain, problem.scheme.domain.grid.ny);
        let corrector = Corrector::reuse(&mut self.corrector, problem);
        self.direction.resize(domain.rows().len() * ny, Complex::new(T::zero(), T::zero()));
        let sheet = Sheet::if_helpful(problem).filter(|_| !cautious);
        let sigma = problem.stiffness() * if cautious { 1.3 } else { 1.0 };
        let mut weights = Weights::new(if sheet.is_some() { 0.0 } else { sigma }, !cautious);
        let mut monitor = Monitor::new("Chebyshev", problem, 6 + (4.0 * weights.sigma) as usize);
        let mut apply = |corrector: &mut Corrector<T>, increment: &mut Increment, mix: [f64; 2]| {
            let (unit, Increment { phi, a }) = (corrector.unit(problem), &mut *increment);
            let mut square = [corrector.correct(problem, sheet.as_ref(), |i, correction| {
                let (direction, later) = self.direction[i as usize * ny..].split_at_mut(ny);
                phi.prefetch_row(i + 1);
                phi.write_row(i, |phi| {
                    a.write_row(i, |a| update(mix, unit, correction, direction, phi, a))
                });
                a.prefetch_row(i + 1);
                prefetch(later.get(..ny).unwrap_or_default());
            })];
            domain.exchange_while(&mut increment.fields(), || domain.team.sum(&mut square));
            square[0].sqrt()
        };
        loop {
            *iterations += 1;
            corrector.evaluate(problem, increment);
            let residual = apply(corrector, increment, [weights.weight, weights.weight - 1.0]);
            if monitor.has_converged(residual)? {
                break;
            }
            weights.advance(residual);
        }
        // Only a residual as smooth as the state changes the invariants, and a plain update leaves
        // none. So replace the last update by a plain one, whose error is within the tolerance too.
        if weights.weight < 0.9 {
            apply(corrector, increment, [1.0, -1.0]);
        }
        Ok(())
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
        Self { sigma, weight: 1.0, plain: try_plain && sigma < 1.0, residual: f64::INFINITY }
    }

    fn advance(&mut self, residual: f64) {
        let (sigma, previous) = (self.sigma, std::mem::replace(&mut self.residual, residual));
        self.plain &= residual / previous < 0.7 * sigma / (1.0 + sigma.hypot(1.0));
        if !self.plain {
            let damping = if self.weight == 1.0 { 0.5 } else { self.weight / 4.0 };
            self.weight = 1.0 / (1.0 + sigma * sigma * damping);
        }
    }
}

/// Mixes the correction with the last direction into the next, and adds that to the increment.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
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
