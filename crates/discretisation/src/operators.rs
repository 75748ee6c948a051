//! Operators on whole fields, for set-up and output. Arguments and results have current halos.

use imhd_domain::Field;
use imhd_elliptic::{Operator, Order, Solver};

use crate::Scheme;
use crate::residual::add_multiple;
use crate::stencil::{staggered_weights, with_stencil};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    X,
    Y,
}

/// Where a result lives: half a cell ahead of the argument with its index, or behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Half {
    Ahead,
    Behind,
}

impl Scheme {
    /// A field with the halo that these operators need.
    pub fn zeros(&self) -> Field {
        self.domain.zeros(self.reach())
    }

    /// δ.
    pub fn difference(&self, field: &Field, axis: Axis, half: Half) -> Field {
        let h = if axis == Axis::X { self.domain.grid.hx } else { self.domain.grid.hy };
        let mut difference =
            self.pairs(field, axis, half, staggered_weights(self.model.order), -1.0);
        difference.apply(|value| value / h);
        difference
    }

    /// ⟨ ⟩.
    pub fn interpolate(&self, field: &Field, axis: Axis, half: Half) -> Field {
        let weights: &[f64] = match self.model.order {
            Order::Second => &[0.5],
            Order::Fourth => &[9.0 / 16.0, -1.0 / 16.0],
            Order::Sixth => &[75.0 / 128.0, -25.0 / 256.0, 3.0 / 256.0],
        };
        self.pairs(field, axis, half, weights, 1.0)
    }

    /// One component, on its edges, of mean + (δy, −δx) of a potential.
    pub fn component(&self, potential: &Field, mean: [f64; 2], axis: Axis) -> Field {
        let (across, sign) = if axis == Axis::X { (Axis::Y, 1.0) } else { (Axis::X, -1.0) };
        let mut component = self.difference(potential, across, Half::Ahead);
        component.apply(|difference| mean[axis as usize] + sign * difference);
        component
    }

    /// δx Fy − δy Fx at the vertices.
    pub fn curl(&self, [x, y]: [&Field; 2]) -> Field {
        let mut curl = self.difference(y, Axis::X, Half::Behind);
        curl.combine(&self.difference(x, Axis::Y, Half::Behind), |a, b| a - b);
        curl
    }

    /// −L of a potential. Its halo may have any width and need not be current.
    pub fn minus_laplacian(&self, potential: &Field) -> Field {
        let mut wide = self.domain.zeros(self.laplacian_reach());
        wide.own_rows()
            .for_each(|i| wide.write_row(i, |row| row.copy_from_slice(potential.row(i))));
        self.domain.exchange(&mut [&mut wide]);
        self.build(|i, row| {
            with_stencil!(self, |stencil| {
                let curl = stencil.curl(&wide, i, row.len());
                row.iter_mut().enumerate().for_each(|(j, value)| *value = curl.at(j));
            })
        })
    }

    /// The field of zero mean whose −L is the source less its mean.
    pub fn solve_poisson(&self, mut source: Field) -> Field {
        let operators: [&[Operator]; 2] = [&[Operator::POISSON], &[]];
        Solver::new(&self.domain, self.model.order, operators)
            .solve([&mut source, &mut self.domain.zeros(0)]);
        self.domain.exchange(&mut [&mut source]);
        source
    }

    /// Σ weight × (the point ahead + `sign` × the point behind), over pairs ever further apart.
    fn pairs(&self, field: &Field, axis: Axis, half: Half, weights: &[f64], sign: f64) -> Field {
        let nearest_ahead = (half == Half::Ahead) as isize;
        let mut pair = vec![0.0; self.domain.grid.ny];
        self.build(|i, row| {
            let line =
                |by| if axis == Axis::X { field.row(i + by) } else { field.shifted_row(i, by) };
            for (k, &weight) in (0..).zip(weights) {
                pair.copy_from_slice(line(nearest_ahead + k));
                add_multiple(&mut pair, sign, line(nearest_ahead - 1 - k));
                add_multiple(row, weight, &pair);
            }
        })
    }

    fn build(&self, mut fill: impl FnMut(isize, &mut [f64])) -> Field {
        let mut field = self.zeros();
        field.own_rows().for_each(|i| field.write_row(i, |row| fill(i, row)));
        self.domain.exchange(&mut [&mut field]);
        field
    }
}
