//! What users see of a state, beside the fields that it holds.

use imhd_domain::Field;

use crate::{Axis, Form, Half, Increment, Model, Residual, Scheme, State};

impl Scheme {
    /// φ with zero mean.
    pub fn stream_function(&self, state: &State) -> Field {
        let (mut phi, mean) = (state.phi.clone(), self.domain.mean(&state.phi));
        phi.apply(|value| value - mean);
        phi
    }

    /// A = Ā − de² J.
    pub fn vector_potential(&self, state: &State) -> Field {
        let mut a = state.abar.clone();
        a.combine(&state.current, |abar, current| abar - self.de2() * current);
        a
    }

    /// The periodic part of A at any points, exact at vertices and interpolated between them by a
    /// polynomial of the scheme's order.
    pub fn probe(&self, state: &State, points: &[[f64; 2]]) -> Vec<f64> {
        let (grid, rows) = (self.domain.grid, self.domain.rows());
        let own_part = |&[x, y]: &[f64; 2]| {
            let mut sum = 0.0;
            for (i, x_weight) in
                self.neighbours((x - grid.x0) / grid.hx, grid.nx).filter(|(i, _)| rows.contains(i))
            {
                let local = (i - rows.start) as isize;
                let (abar, current) = (state.abar.row(local), state.current.row(local));
                for (j, y_weight) in self.neighbours((y - grid.y0) / grid.hy, grid.ny) {
                    sum += x_weight * y_weight * (abar[j] - self.de2() * current[j]);
                }
            }
            sum
        };
        let mut values: Vec<f64> = points.iter().map(own_part).collect();
        if !values.is_empty() {
            self.domain.team.sum(&mut values);
        }
        values
    }

    /// The indices around a fractional one on a ring of `n`, with their Lagrange weights.
    fn neighbours(&self, index: f64, n: usize) -> impl Iterator<Item = (usize, f64)> {
        let index = if (index - index.round()).abs() < 1e-9 { index.round() } else { index };
        let (index, reach) = (index.rem_euclid(n as f64), self.difference_reach() as i64);
        let nodes = index as i64 + 1 - reach..=index as i64 + reach;
        nodes.clone().map(move |node| {
            let others = nodes.clone().filter(|&other| other != node);
            let weight =
                others.map(|other| (index - other as f64) / (node - other) as f64).product();
            (node.rem_euclid(n as i64) as usize, weight)
        })
    }

    /// P = p + ½|V|² of state + increment, at the centres and with zero mean: the gradient that
    /// takes the divergence out of the force (⟨flux_y⟩y, −⟨flux_x⟩x).
    pub fn pressure(&self, state: &State, increment: Increment) -> Field {
        let staggered =
            Scheme::new(self.domain.clone(), Model { form: Form::Staggered, ..self.model });
        let [mut flux_x, mut flux_y] = Residual::new(&staggered).fluxes(state, &increment);
        drop(increment);
        self.domain.exchange(&mut [&mut flux_x, &mut flux_y]);
        let term = |flux: Field, mean_along: Axis, difference_along: Axis| {
            let force = self.interpolate(&flux, mean_along, Half::Ahead);
            drop(flux);
            self.difference(&force, difference_along, Half::Ahead)
        };
        let mut source = term(flux_x, Axis::X, Axis::Y);
        source.combine(&term(flux_y, Axis::Y, Axis::X), |a, b| a - b);
        self.solve_poisson(source)
    }
}
