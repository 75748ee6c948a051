//! Factoring an operator along x, for one mode along y.

use std::f64::consts::PI;

use imhd_domain::Grid;
use num_complex::Complex;

/// The order of the staggered difference δ, and so of the Laplacian L = δxδx + δyδy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Second,
    Fourth,
    Sixth,
}

impl Order {
    /// h δ as an odd polynomial in the two-point difference d: the series of 2 asinh(d/2).
    fn series(self) -> &'static [f64] {
        &[1.0, -1.0 / 24.0, 3.0 / 640.0][..self as usize + 1]
    }

    fn difference(self, d: Complex<f64>) -> Complex<f64> {
        d * self.series().iter().rev().fold(Complex::ZERO, |sum, term| sum * d * d + term)
    }

    /// The eigenvalue of −δyδy for a mode along y.
    pub(crate) fn eigenvalue(self, grid: &Grid, mode: usize) -> f64 {
        let d = Complex::new(0.0, 2.0 * (PI * mode as f64 / grid.ny as f64).sin());
        (self.difference(d).im / grid.hy).powi(2)
    }

    /// All d with h δ(d) = `value`, by the Durand–Kerner iteration, which keeps the sum of two
    /// roots exact where they merge.
    fn invert(self, value: f64) -> Vec<Complex<f64>> {
        let (degree, leading) = (2 * self as i32 + 1, self.series()[self as usize]);
        let radius = (value / leading.abs()).powf(1.0 / degree as f64) + 4.0;
        let start = |k: i32| Complex::from_polar(radius, 0.4 + 2.0 * PI * k as f64 / degree as f64);
        let mut roots: Vec<_> = (0..degree).map(start).collect();
        for _ in 0..64 {
            let before = roots.clone();
            for k in 0..roots.len() {
                let others = (0..roots.len()).filter(|&other| other != k);
                let slope: Complex<f64> = others.map(|other| roots[k] - roots[other]).product();
                let step = (self.difference(roots[k]) - value) / (leading * slope);
                roots[k] -= if step.is_finite() { step } else { Complex::ZERO };
            }
            // Convergence is quadratic, so the error is far below the last change.
            let has_settled = |(new, old): (&Complex<f64>, Complex<f64>)| {
                (new - old).l1_norm() <= 1e-12 * new.l1_norm() + 1e-30
            };
            if roots.iter().zip(before).all(has_settled) {
                break;
            }
        }
        roots
    }
}

/// The operator α − β L.
#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub alpha: f64,
    pub beta: f64,
}

impl Operator {
    /// −L. Its solve ignores the mean of the source and returns a field of zero mean.
    pub const POISSON: Self = Self { alpha: 0.0, beta: 1.0 };

    /// 1 − β L.
    pub fn helmholtz(beta: f64) -> Self {
        Self { alpha: 1.0, beta }
    }
}

/// A product of operators on one mode: `gain` × Π (1 − r S)(1 − r S⁻¹) / (1 − r)² over its roots,
/// times −h² δxδx of second order if it is `singular`.
pub(crate) struct Factored {
    /// All inside the unit circle. The last is real, or absent if the product is singular.
    pub roots: Vec<Complex<f64>>,
    pub gain: f64,
    pub singular: bool,
}

pub(crate) fn factor(operators: &[Operator], order: Order, grid: &Grid, mode: usize) -> Factored {
    let mut factored = Factored { roots: Vec::new(), gain: 1.0, singular: false };
    for &Operator { alpha, beta } in operators {
        let diagonal = alpha + beta * order.eigenvalue(grid, mode);
        let coupling = beta / (grid.hx * grid.hx);
        factored.gain *= if diagonal == 0.0 { coupling } else { diagonal };
        if coupling <= 1e-20 * diagonal {
            continue;
        }
        let mut differences = order.invert((diagonal / coupling).sqrt());
        if diagonal == 0.0 {
            differences.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
            differences.pop();
            factored.singular = true;
        }
        factored.roots.extend(differences.into_iter().map(root));
    }
    // A polynomial of odd degree has a real root.
    let rank = |root: &Complex<f64>| if root.im == 0.0 { 1.0 + root.re } else { 0.0 };
    factored.roots.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    factored
}

/// The r inside the unit circle with r + 1/r − 2 = d².
fn root(d: Complex<f64>) -> Complex<f64> {
    let d = if d.im.abs() < 1e-14 * d.re.abs() { Complex::from(d.re) } else { d };
    let hypotenuse = (1.0 + d * d / 4.0).sqrt();
    let (plus, minus) = (hypotenuse + d / 2.0, hypotenuse - d / 2.0);
    let larger = if plus.norm() > minus.norm() { plus } else { minus };
    (larger * larger).inv()
}
