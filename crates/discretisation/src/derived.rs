//! What users see of a state, beside the fields that it holds.

use imhd_domain::{Field, Mirror};

use crate::{Axis, Equations, Form, Half, Increment, Model, Scheme, State};

impl Scheme {
    /// φ with zero mean, or zero on the walls.
    pub fn stream_function(&self, state: &State) -> Field {
        let mut phi = state.phi.clone();
        if !self.domain.grid.walls {
            let mean = self.domain.mean(&phi);
            phi.apply(|value| value - mean);
        }
        phi
    }

    /// Ā, with its constant.
    pub fn generalised_potential(&self, state: &State) -> Field {
        let mut abar = state.abar.clone();
        abar.apply(|abar| abar + state.abar_constant);
        abar
    }

    /// A = Ā − de² J, with its constant.
    pub fn vector_potential(&self, state: &State) -> Field {
        let mut a = self.stored_vector_potential(state);
        a.apply(|a| a + state.abar_constant);
        a
    }

    /// A without the constant that is kept apart. Its differences have more digits.
    pub fn stored_vector_potential(&self, state: &State) -> Field {
        let mut a = state.abar.clone();
        a.combine(&state.current, |abar, current| abar - self.de2() * current);
        a
    }

    /// The periodic part of A at any points.
    pub fn probe(&self, state: &State, points: &[[f64; 2]]) -> Vec<f64> {
        let stored = self.at_points(points, &state.abar, [(&state.current, -self.de2())]);
        stored.into_iter().map(|a| a + state.abar_constant).collect()
    }

    /// J at any points.
    pub fn probe_current(&self, state: &State, points: &[[f64; 2]]) -> Vec<f64> {
        self.at_points(points, &state.current, [])
    }

    /// A field plus multiples of others: exact at vertices, and interpolated between them by a
    /// polynomial of the scheme's order.
    fn at_points<const N: usize>(
        &self,
        points: &[[f64; 2]],
        field: &Field,
        others: [(&Field, f64); N],
    ) -> Vec<f64> {
        let (grid, rows) = (&self.domain.grid, self.domain.rows());
        let value = |i: isize, j: usize| {
            others.iter().fold(field.row(i)[j], |sum, (other, by)| sum + by * other.row(i)[j])
        };
        let own_part = |&[x, y]: &[f64; 2]| {
            let [length, height] = grid.lengths();
            let x = grid.x0 + (x - grid.x0).rem_euclid(length);
            let y = grid.y0 + (y - grid.y0).rem_euclid(height);
            // The rank that has the cell has all its neighbours in its halo.
            let cell = (grid.index_of(x) as usize).min(grid.nx - 1);
            if !rows.contains(&cell) {
                return 0.0;
            }
            let along_y = self.lagrange(y, ((y - grid.y0) / grid.hy) as isize, |j| grid.y(j));
            let mut sum = 0.0;
            for (i, x_weight) in self.lagrange(x, cell as isize, |i| grid.x(i)) {
                for &(j, y_weight) in &along_y {
                    let j = j.rem_euclid(grid.ny as isize) as usize;
                    sum += x_weight * y_weight * value(i - rows.start as isize, j);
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

    /// The indices around the `cell` that holds a point, with their weights.
    fn lagrange(&self, point: f64, cell: isize, at: impl Fn(f64) -> f64) -> Vec<(isize, f64)> {
        let (reach, at) = (self.difference_reach() as isize, |index: isize| at(index as f64));
        let is_on = |&node: &isize| (point - at(node)).abs() < 1e-9 * (at(cell + 1) - at(cell));
        if let Some(node) = (cell..=cell + 1).find(is_on) {
            return vec![(node, 1.0)];
        }
        let nodes = cell + 1 - reach..=cell + reach;
        let weight = |node: isize| {
            let others = nodes.clone().filter(|&other| other != node);
            others.map(|other| (point - at(other)) / (at(node) - at(other))).product()
        };
        nodes.clone().map(|node| (node, weight(node))).collect()
    }

    /// P = p + ½|V|² of state + increment, at the centres and with zero mean: the gradient that
    /// takes the divergence out of the force (⟨flux_y⟩y, −⟨flux_x⟩x).
    pub fn pressure(&self, state: &State, increment: Increment) -> Field {
        // The flux that ρs adds is a gradient, of the electrons' own pressure.
        let model = Model { form: Form::Staggered, rho_s: 0.0, ..self.model };
        let [mut flux_x, mut flux_y] =
            Equations::new(&Scheme { model, ..self.clone() }).fluxes(state, &increment);
        flux_x.mirror = Mirror { half: false, odd: false };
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
