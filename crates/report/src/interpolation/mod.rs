//! A smooth field between the vertices: around each, the polynomial through its neighbours.

mod patch;
mod polynomial;

pub use patch::Patch;
pub use polynomial::{Basis, Polynomial};

use crate::input::{Along, Field, X, Y};

/// A vertex of the unbounded plane, so that periodic images are told apart.
pub type Vertex = [i64; 2];
pub type Point = [f64; 2];

/// A vertex's polynomial passes through this many others on either side.
pub const REACH: i64 = 4;
/// It serves this many cells to either side. The ranges overlap, so that nothing
/// is lost at a seam.
pub const OWN_RANGE: f64 = 0.6;

pub struct Interpolant<'a> {
    pub field: &'a Field,
    /// For each axis and each vertex on it, both ends included.
    bases: [Vec<Basis>; 2],
}

impl<'a> Interpolant<'a> {
    pub fn new(field: &'a Field) -> Self {
        let bases = field.axes.each_ref().map(|axis| {
            (0..=axis.cells() as i64).map(|index| Basis::around(axis, index)).collect()
        });
        Self { field, bases }
    }

    pub fn nearest_vertex(&self, point: Point) -> Vertex {
        [X, Y].map(|along| self.field.axes[along].nearest(point[along]))
    }

    /// The polynomial on a line along an axis, around the vertex with this index.
    pub fn line(&self, along: Along, index: i64, value: impl Fn(i64) -> f64) -> Polynomial {
        self.basis(along, index).through(|step| value(index + step))
    }

    pub fn patch(&self, vertex: Vertex) -> Patch {
        Patch::new(self.field, vertex, [X, Y].map(|along| self.basis(along, vertex[along])))
    }

    pub fn patch_around(&self, point: Point) -> Patch {
        self.patch(self.nearest_vertex(point))
    }

    pub fn at(&self, point: Point) -> f64 {
        self.patch_around(point).value(point)
    }

    /// By how much a vertex differs from what its neighbours along an axis predict. That
    /// is a generous estimate of the interpolant's error, which holds even at a kink.
    pub fn error(&self, vertex: Vertex, along: Along) -> f64 {
        let line = self.line(along, vertex[along], |index| self.on_line(vertex, along, index));
        line.leading() / self.basis(along, vertex[along]).middle().leading()
    }

    /// The field at an index on the grid's line through a vertex.
    pub fn on_line(&self, mut vertex: Vertex, along: Along, index: i64) -> f64 {
        vertex[along] = index;
        self.field.at(vertex[X], vertex[Y])
    }

    pub fn basis(&self, along: Along, index: i64) -> &Basis {
        let axis = &self.field.axes[along];
        let cells = axis.cells() as i64;
        let stored = if axis.walls { index.clamp(0, cells) } else { index.rem_euclid(cells) };
        &self.bases[along][stored as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::stretched;

    #[test]
    fn the_estimate_bounds_the_error_on_a_stretched_grid() {
        let formula = |x: f64, y: f64| (x + 0.5 * y.sin()).tanh();
        let field = Field::sampled(stretched(64, 32, 0.2), formula);
        let interpolant = Interpolant::new(&field);
        let points = (0..200).map(f64::from).map(|k| [1.5 * (0.7 * k).sin(), 0.1 * k]);
        let mut largest_error: f64 = 0.0;
        let mut largest_estimate: f64 = 0.0;
        for point @ [x, y] in points {
            let value = interpolant.at(point);
            largest_error = largest_error.max((value - formula(x, y)).abs());
            largest_estimate =
                largest_estimate.max(interpolant.error(interpolant.nearest_vertex(point), X).abs());
        }
        assert!(largest_error < 1e-6, "{largest_error}");
        assert!(largest_error < largest_estimate && largest_estimate < 1e-4, "{largest_estimate}");
    }
}
