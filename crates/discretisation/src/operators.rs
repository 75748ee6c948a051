//! Operators on whole fields, for set-up and output. Arguments and results have current halos.

use imhd_domain::{Axis, Field, Mirror, Order};
use imhd_elliptic::{Operator, Points, Solver};

use crate::Scheme;
use crate::stencil::{add_curl, with_stencil};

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
        self.pairs(field, axis, half, self.model.order.staggered(), true)
    }

    /// ⟨ ⟩.
    pub fn interpolate(&self, field: &Field, axis: Axis, half: Half) -> Field {
        let weights: &[f64] = match self.model.order {
            Order::Second => &[0.5],
            Order::Fourth => &[9.0 / 16.0, -1.0 / 16.0],
            Order::Sixth | Order::SixthWithTenth => &[75.0 / 128.0, -25.0 / 256.0, 3.0 / 256.0],
        };
        self.pairs(field, axis, half, weights, false)
    }

    /// One component, on its edges, of mean + (δy, −δx) of a potential.
    pub fn component(&self, potential: &Field, mean: [f64; 2], axis: Axis) -> Field {
        let (across, sign) = if axis == Axis::X { (Axis::Y, 1.0) } else { (Axis::X, -1.0) };
        let mut component = self.difference(potential, across, Half::Ahead);
        component.apply(|difference| mean[axis] + sign * difference);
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
        self.build(Mirror::POTENTIAL, |i, row| {
            with_stencil!(self, |s| add_curl(s, (0.0, &wide), (1.0, &wide), i, row))
        })
    }

    /// The field whose −L is the source. At the vertices it is zero on walls. Otherwise it has
    /// zero mean, and the source's mean is ignored.
    pub fn solve_poisson(&self, mut field: Field) -> Field {
        let points = if field.mirror.half { Points::Centres } else { Points::Vertices };
        let remove_mean = |field: &mut Field| {
            if points == Points::Centres || !self.domain.grid.walls {
                let mean = self.domain.mean(field);
                field.apply(|value| value - mean);
            }
        };
        remove_mean(&mut field);
        Solver::new(&self.domain, self.model.order, points, [&[Operator::POISSON]])
            .solve([&mut field]);
        remove_mean(&mut field);
        self.domain.exchange(&mut [&mut field]);
        field
    }

    /// Σ weight × (the point ahead ± the point behind), over pairs ever further apart.
    fn pairs(
        &self,
        field: &Field,
        axis: Axis,
        half: Half,
        weights: &[f64],
        subtract: bool,
    ) -> Field {
        let grid = &self.domain.grid;
        let nearest_ahead = (half == Half::Ahead) as isize;
        let first = self.domain.rows().start as isize;
        let mut mirror = field.mirror;
        if axis == Axis::X {
            mirror = Mirror { half: half == Half::Ahead, odd: mirror.odd != subtract };
        }
        self.build(mirror, |i, row| {
            let (sign, width) = match axis {
                _ if !subtract => (1.0, 1.0),
                Axis::Y => (-1.0, grid.hy),
                Axis::X if mirror.half => (-1.0, grid.half_weight(first + i)),
                Axis::X => (-1.0, grid.weight(first + i)),
            };
            let line =
                |by| if axis == Axis::X { field.row(i + by) } else { field.shifted_row(i, by) };
            for (k, &weight) in (0..).zip(weights) {
                let pairs = line(nearest_ahead + k).iter().zip(line(nearest_ahead - 1 - k));
                for (sum, (ahead, behind)) in row.iter_mut().zip(pairs) {
                    *sum += weight * (ahead + sign * behind);
                }
            }
            row.iter_mut().for_each(|sum| *sum /= width);
        })
    }

    fn build(&self, mirror: Mirror, mut fill: impl FnMut(isize, &mut [f64])) -> Field {
        let mut field = self.zeros();
        field.mirror = mirror;
        field.own_rows().for_each(|i| field.write_row(i, |row| fill(i, row)));
        self.domain.exchange(&mut [&mut field]);
        field
    }
}
