//! The paper's equations in their seven unknowns: the sources of its linear systems.

use imhd_domain::{Field, X, Y};

use crate::{Axis, Half, Increment, Scheme, State};

/// A trial midpoint. It meets the divergence and the constraint for B by construction, and its
/// pressure is the one that suits it best. The equations are written for its difference from the
/// start, which has less round-off than whole fields have.
pub struct Midpoint<'a> {
    scheme: &'a Scheme,
    state: &'a State,
    half_dt: f64,
    /// The flow at the vertices.
    pub v: [Field; 2],
    b: [Field; 2],
    /// Without the uniform parts, whose own emf is no part of the equation.
    varying_v: [Field; 2],
    varying_b: [Field; 2],
    omega: Field,
    current: Field,
    pressure: Field,
    phi_change: Field,
    abar_change: Field,
}

fn plus(mut sum: Field, factor: f64, term: &Field) -> Field {
    sum.combine(term, |sum, term| sum + factor * term);
    sum
}

/// p q − r s.
fn cross([p, q]: [&Field; 2], [r, s]: [&Field; 2]) -> Field {
    let product = |first: &Field, second| {
        let mut product = first.clone();
        product.combine(second, |a, b| a * b);
        product
    };
    plus(product(p, q), -1.0, &product(r, s))
}

impl<'a> Midpoint<'a> {
    pub fn new(scheme: &'a Scheme, state: &'a State, increment: &Increment, dt: f64) -> Self {
        let [phi_change, a_change] = scheme.unpack(&scheme.pack([&increment.phi, &increment.a]));
        let current_change = scheme.minus_laplacian(&a_change);
        let abar_change = plus(a_change, scheme.de2(), &current_change);
        let at_vertices = |start: &Field, change, mean| {
            scheme.at_vertices(&scheme.on_edges(&plus(start.clone(), 1.0, change), mean))
        };
        Self {
            v: at_vertices(&state.phi, &phi_change, state.mean_v),
            b: at_vertices(&state.abar, &abar_change, state.mean_b),
            varying_v: at_vertices(&state.phi, &phi_change, [0.0; 2]),
            varying_b: at_vertices(&state.abar, &abar_change, [0.0; 2]),
            omega: plus(scheme.minus_laplacian(&phi_change), 1.0, &state.omega),
            current: plus(current_change, 1.0, &state.current),
            pressure: scheme.pressure(state, increment.clone()),
            half_dt: dt / 2.0,
            scheme,
            state,
            phi_change,
            abar_change,
        }
    }

    /// What is left of the momentum equation and of the divergence, packed.
    pub fn momentum_residual(&self) -> Vec<f64> {
        let Self { scheme, half_dt, v, b, omega, current, .. } = self;
        // μ L V is −μ (δy, −δx) ω, so it joins the change of V.
        let potential = plus(self.phi_change.clone(), half_dt * scheme.model.viscosity, omega);
        let [x, y] =
            [(Axis::X, Axis::Y, 1.0), (Axis::Y, Axis::X, -1.0)].map(|(axis, across, sign)| {
                let flux = cross([&v[across as usize], omega], [&b[across as usize], current]);
                let mut residual = scheme.interpolate(&flux, across, Half::Ahead);
                let gradient = scheme.difference(&self.pressure, axis, Half::Behind);
                residual.combine(&gradient, |force, gradient| half_dt * (sign * force - gradient));
                plus(residual, -1.0, &scheme.component(&potential, [0.0; 2], axis))
            });
        scheme.pack([&x, &y, &scheme.zeros()])
    }

    /// What is left of induction, packed, and the constant in Ā that B̄ cannot show.
    pub fn induction_residual(&self) -> (Vec<f64>, f64) {
        let Self { scheme, v: [vx, vy], varying_v, varying_b: [bx, by], .. } = self;
        let [mean_bx, mean_by] = self.state.mean_b;
        let emf = plus(cross([vx, by], [vy, bx]), mean_by, &varying_v[X]);
        let emf = plus(emf, -mean_bx, &varying_v[Y]);
        let resistivity = scheme.model.resistivity;
        let mut residual = plus(emf, -resistivity, &self.current);
        if let Some(held) = &self.state.held_current {
            residual = plus(residual, resistivity, held);
        }
        residual.combine(&self.abar_change, |rate, change| self.half_dt * rate - change);
        let edges = scheme.on_edges(&residual, [0.0; 2]);
        (scheme.pack(edges.each_ref()), scheme.domain.mean(&residual))
    }

    /// Lets induction see the flow that the momentum equation has just corrected.
    pub fn correct_flow(&mut self, correction: &[Field; 2]) {
        for (axis, correction) in self.scheme.at_vertices(correction).iter().enumerate() {
            self.v[axis].combine(correction, |v, correction| v + correction);
            self.varying_v[axis].combine(correction, |v, correction| v + correction);
        }
    }
}
