//! The nonlinear terms of the equations, which move energy between scales. With Φ = φ + ρs² ω:
//!
//! ```text
//! ∂t ω = −D·(v ω − b J)        ∂t Ā = vx by − vy bx − ρs² de² {ω, J}
//! ```
//!
//! The energy changes by Σ(Φ ∂t ω + J ∂t Ā), which these differences make zero, as the solver's
//! do. Mean fields only turn each mode's phase, and are left out.

use imhd_case::Case;

use crate::input::{Axis, Field};

/// The central difference of one order, on periodic fields.
#[derive(Clone, Copy)]
pub struct Difference(&'static [f64]);

impl Difference {
    pub fn of_order(order: usize) -> Self {
        Self(match order {
            2 => &[0.5],
            4 => &[2.0 / 3.0, -1.0 / 12.0],
            _ => &[0.75, -0.15, 1.0 / 60.0],
        })
    }

    fn per_index(self, value: impl Fn(i64) -> f64) -> f64 {
        (1..).zip(self.0).map(|(step, weight)| weight * (value(step) - value(-step))).sum()
    }

    /// The length that each vertex stands for in the scheme's sums.
    pub fn widths(self, axis: &Axis) -> Vec<f64> {
        (0..axis.cells() as i64).map(|k| self.per_index(|step| axis.vertex(k + step))).collect()
    }

    fn dx(self, field: &Field) -> Field {
        let widths = self.widths(&field.axes[0]);
        let value = |i, j| self.per_index(|step| field.stored(i + step, j)) / widths[i as usize];
        Field::new(field.axes.clone(), value)
    }

    fn dy(self, field: &Field) -> Field {
        let width = field.axes[1].width(0);
        let value = |i, j| self.per_index(|step| field.stored(i, j + step)) / width;
        Field::new(field.axes.clone(), value)
    }
}

/// The pairs (Φ, ∂t ω) and (J, ∂t Ā), from φ, ω, Ā and J.
pub fn tendencies(case: &Case, [phi, omega, abar, current]: [Field; 4]) -> [[Field; 2]; 2] {
    let (d, rho_s) = (Difference::of_order(case.scheme.space_order), case.physics.rho_s);
    let stream = pointwise([&phi, &omega], |[phi, omega]| phi + rho_s * rho_s * omega);
    let [stream_x, abar_x] = [&stream, &abar].map(|field| d.dx(field));
    let [stream_y, abar_y] = [&stream, &abar].map(|field| d.dy(field));
    let flux = |v, b| pointwise([v, &omega, b, &current], |[v, omega, b, j]| v * omega - b * j);
    let divergence = [d.dx(&flux(&stream_y, &abar_y)), d.dy(&flux(&stream_x, &abar_x))];
    let omega_rate = pointwise(divergence.each_ref(), |[x, y]| y - x);
    let gradients = [&stream_x, &abar_y, &stream_y, &abar_x];
    let mut abar_rate = pointwise(gradients, |[a, b, c, d]| a * b - c * d);
    let inertia = (rho_s * case.physics.de).powi(2);
    if inertia > 0.0 {
        let bracket = skew_bracket(d, &omega, &current);
        abar_rate = pointwise([&abar_rate, &bracket], |[emf, bracket]| emf - inertia * bracket);
    }
    [[stream, omega_rate], [current, abar_rate]]
}

/// {f, g} in a form for which Σ g {f, g} = 0.
fn skew_bracket(d: Difference, f: &Field, g: &Field) -> Field {
    let (f_x, f_y) = (d.dx(f), d.dy(f));
    let times_g = |gradient| pointwise([gradient, g], |[a, b]| a * b);
    let conservative = [d.dy(&times_g(&f_x)), d.dx(&times_g(&f_y))];
    let terms = [&f_x, &d.dy(g), &f_y, &d.dx(g), &conservative[0], &conservative[1]];
    pointwise(terms, |[fx, gy, fy, gx, first, second]| 0.5 * (fx * gy - fy * gx + first - second))
}

fn pointwise<const N: usize>(fields: [&Field; N], formula: impl Fn([f64; N]) -> f64) -> Field {
    let values = (0..fields[0].values.len()).map(|k| formula(fields.map(|field| field.values[k])));
    Field { axes: fields[0].axes.clone(), values: values.collect(), slope: [0.0; 2] }
}
