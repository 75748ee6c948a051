//! A preconditioner for steps that are stiff because the flow is fast.
//!
//! Where inertia or a weak field makes the short Alfvén waves slow, the Jacobian is mostly the
//! advection K of ω and Ā. A few Chebyshev steps on 1 − K alone then do the work of as many
//! iterations, with one short stencil each and no transform.

use imhd_discretisation::{Form, Increment, Order, Transport};
use imhd_elliptic::{Real, Solver};

use super::interface::{Preconditioner, Sink, Source, chebyshev_rate};
use crate::Kind;
use crate::problem::Problem;
use crate::sample::Squares;
use crate::tuning::advection::*;

pub(super) struct AdvectionPolynomial<'a, T> {
    transport: &'a mut Transport<T>,
    /// Of the polynomial that is close to 1 / (1 − K).
    coefficients: Vec<f64>,
    sigma: f64,
}

impl<'a, T: Real> AdvectionPolynomial<'a, T> {
    /// None unless it is likely to pay. `slot` keeps its fields from step to step. Collective.
    pub fn if_helpful(
        slot: &'a mut Option<Transport<T>>,
        problem: &Problem,
        guess: &Increment,
    ) -> Option<Self> {
        let sigma = problem.stiffness();
        let coefficients = is_mostly_advection(problem).then(|| inverse(sigma))??;
        let degree = coefficients.len() - 1;
        slot.take_if(|transport| transport.degree() != degree);
        let transport = slot.get_or_insert_with(|| Transport::new(problem.scheme, degree));
        transport.freeze(problem.state, guess, problem.dt);
        Some(Self { transport, coefficients, sigma })
    }
}

impl<T: Real> Preconditioner<T> for AdvectionPolynomial<'_, T> {
    fn kind(&self) -> Option<Kind> {
        Some(Kind::AdvectionPolynomial)
    }

    fn load(&mut self, elliptic: &mut Solver<T, 2>, residual: Source<T>) {
        self.transport.load(residual);
        elliptic.load(|i, rows| self.transport.row(&self.coefficients, i, rows));
    }

    fn unload(&mut self, elliptic: &mut Solver<T, 2>, sink: Sink<T>) -> Squares {
        // The polynomial has shrunk the residual of the fastest waves by this much.
        let shrinkage = 1.0 + self.sigma * self.sigma;
        elliptic.unload(None, sink).map(|square| shrinkage * square)
    }
}

fn is_mostly_advection(problem: &Problem) -> bool {
    let model = problem.scheme.model;
    let grid = &problem.scheme.domain.grid;
    let sigma = problem.stiffness();
    let alfven = problem.dt.abs() / 2.0 * problem.waves.fastest_alfven;
    let has_slow_waves = model.de * grid.highest_wavenumber() > STRONG_INERTIA
        || alfven < chebyshev_rate(sigma) / 2.0;
    (model.form, model.order, model.rho_s) == (Form::Staggered, Order::Second, 0.0)
        && (grid.is_uniform() && !grid.walls)
        && problem.damping_number() < WEAK_DAMPING
        && has_slow_waves
        && alfven < LARGEST_ALFVEN_SHARE * sigma
        && problem.last_iterations >= FEWEST_ITERATIONS
}

/// The polynomial p of lowest degree for which 1 − (1 − x) p(x) is small on [−iσ, iσ], if the
/// highest degree at least halves it.
fn inverse(sigma: f64) -> Option<Vec<f64>> {
    // Chebyshev's polynomials of x / iσ, up to a power of i. They stay within ±1 on the interval.
    let mut lower = vec![1.0];
    let mut upper = vec![0.0, 1.0 / sigma];
    let at_one = loop {
        let mut next = [&[0.0], &upper[..]].concat();
        next.iter_mut().for_each(|term| *term *= 2.0 / sigma);
        next.iter_mut().zip(&lower).for_each(|(term, lower)| *term += lower);
        (lower, upper) = (upper, next);
        let at_one: f64 = upper.iter().sum();
        if at_one * CLOSE_ENOUGH >= 1.0 || lower.len() > HIGHEST_DEGREE {
            break at_one;
        }
    };
    let coefficient = |power: usize| upper[power + 1..].iter().sum::<f64>() / at_one;
    (2.0..f64::INFINITY).contains(&at_one).then(|| (0..lower.len()).map(coefficient).collect())
}

#[cfg(test)]
mod tests {
    use num_complex::Complex;

    use super::*;

    #[test]
    fn the_polynomial_inverts_all_waves_up_to_sigma() {
        for (sigma, degree, bound) in
            [(0.1, 1, 0.005), (0.9, 3, 0.05), (1.8, 6, 0.05), (6.0, 8, 0.5)]
        {
            let coefficients = inverse(sigma).unwrap();
            assert_eq!(coefficients.len(), degree + 1);
            for x in (-50..=50).map(|k| Complex::new(0.0, sigma * f64::from(k) / 50.0)) {
                let p = coefficients.iter().rfold(Complex::ZERO, |sum, c| sum * x + c);
                assert!((1.0 - (1.0 - x) * p).norm() < bound, "σ = {sigma} at {x}");
            }
        }
        assert_eq!((inverse(8.0), inverse(1e-200)), (None, None));
    }
}
