//! The nonlinear terms of the equations, which move energy between scales. With Φ = φ + ρs² ω:
//!
//! ```text
//! ∂t ω = {Φ, ω} − {Ā, J}        ∂t Ā = {Φ, Ā} − ρs² de² {ω, J}
//! ```
//!
//! The energy changes by Σ(Φ ∂t ω + J ∂t Ā), which is zero, since each bracket has the form that
//! the solver gives it. Mean fields only turn each mode's phase, and are left out.

use imhd_case::{Case, Form};

use crate::input::{Axis, Field, X, Y};

/// The central difference of one order, on periodic fields.
#[derive(Clone, Copy)]
pub struct Difference(&'static [f64]);

impl Difference {
    pub fn of_order(order: usize) -> Self {
        Self(match order {
            2 => &[0.5],
            4 => &[2.0 / 3.0, -1.0 / 12.0],
            6 => &[0.75, -0.15, 1.0 / 60.0],
            _ => &[5.0 / 6.0, -5.0 / 21.0, 5.0 / 84.0, -5.0 / 504.0, 1.0 / 1260.0],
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
        let widths = self.widths(&field.axes[X]);
        let value = |i, j| self.per_index(|step| field.stored(i + step, j)) / widths[i as usize];
        Field::new(field.axes.clone(), value)
    }

    fn dy(self, field: &Field) -> Field {
        let width = field.axes[Y].width(0);
        let value = |i, j| self.per_index(|step| field.stored(i, j + step)) / width;
        Field::new(field.axes.clone(), value)
    }
}

/// The pairs (Φ, ∂t ω) and (J, ∂t Ā), from φ, ω, Ā and J.
pub fn tendencies(case: &Case, [phi, omega, abar, current]: [Field; 4]) -> [[Field; 2]; 2] {
    let d = Difference::of_order(case.scheme.advection_order());
    let rho_s = case.physics.rho_s;
    let [advection, induction]: [Bracket; 2] = match case.scheme.form {
        Form::Staggered => [divergence_form, product_form],
        Form::Arakawa => [arakawa_form; 2],
    };
    let stream = pointwise([&phi, &omega], |[phi, omega]| phi + rho_s * rho_s * omega);
    let omega_rate = minus(&advection(d, &stream, &omega), &advection(d, &abar, &current));
    let mut abar_rate = induction(d, &stream, &abar);
    let inertia = (rho_s * case.physics.de).powi(2);
    if inertia > 0.0 {
        let bracket = arakawa_form(d, &omega, &current);
        abar_rate = pointwise([&abar_rate, &bracket], |[emf, bracket]| emf - inertia * bracket);
    }
    [[stream, omega_rate], [current, abar_rate]]
}

/// A discrete form of {f, g}.
type Bracket = fn(Difference, &Field, &Field) -> Field;

/// Dx f Dy g − Dy f Dx g
fn product_form(d: Difference, f: &Field, g: &Field) -> Field {
    minus(&times(&d.dx(f), &d.dy(g)), &times(&d.dy(f), &d.dx(g)))
}

/// Dy(g Dx f) − Dx(g Dy f)
fn divergence_form(d: Difference, f: &Field, g: &Field) -> Field {
    minus(&d.dy(&times(g, &d.dx(f))), &d.dx(&times(g, &d.dy(f))))
}

fn arakawa_form(d: Difference, f: &Field, g: &Field) -> Field {
    let forms = [product_form(d, f, g), divergence_form(d, f, g), divergence_form(d, g, f)];
    pointwise(forms.each_ref(), |[product, forward, backward]| (product + forward - backward) / 3.0)
}

fn times(a: &Field, b: &Field) -> Field {
    pointwise([a, b], |[a, b]| a * b)
}

fn minus(a: &Field, b: &Field) -> Field {
    pointwise([a, b], |[a, b]| a - b)
}

fn pointwise<const N: usize>(fields: [&Field; N], formula: impl Fn([f64; N]) -> f64) -> Field {
    let values = (0..fields[0].values.len()).map(|k| formula(fields.map(|field| field.values[k])));
    Field { axes: fields[0].axes.clone(), values: values.collect(), slope: [0.0; 2] }
}
