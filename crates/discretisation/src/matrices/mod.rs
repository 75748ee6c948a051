//! The sparse matrices that PETSc solves with: the three linear systems of the paper's Picard
//! iteration, and advection for Newton's preconditioner. Each rank assembles its own rows.
//!
//! Unknowns are numbered point by point, row after row, and the unknowns of a point are adjacent.

mod advection;
mod midpoint;
mod rows;
mod subsystems;
#[cfg(test)]
mod tests;

use std::array::from_fn;

use imhd_domain::Field;
use imhd_petsc::{Error, Matrix};

use crate::{Axis, Half, Scheme};

pub use midpoint::Midpoint;

impl Scheme {
    /// An empty matrix for this many unknowns at each point.
    pub fn matrix(&self, unknowns: usize) -> Result<Matrix, Error> {
        let points = self.domain.rows().len() * self.domain.grid.ny;
        Matrix::new(self.domain.comm.raw(), unknowns * points, unknowns)
    }

    /// This rank's values of the fields, in the order of a matrix's unknowns.
    pub fn pack<const N: usize>(&self, fields: [&Field; N]) -> Vec<f64> {
        let ny = self.domain.grid.ny;
        let mut points = Vec::with_capacity(self.domain.rows().len() * ny);
        for i in fields[0].own_rows() {
            let rows = fields.map(|field| field.row(i));
            points.extend((0..ny).map(|j| rows.map(|row| row[j])));
        }
        points.into_flattened()
    }

    /// The reverse of `pack`, with current halos.
    pub fn unpack<const N: usize>(&self, values: &[f64]) -> [Field; N] {
        let first = self.domain.rows().start;
        let ny = self.domain.grid.ny;
        let mut fields = from_fn(|unknown| {
            self.domain.sample(self.reach(), |i, j| values[N * ((i - first) * ny + j) + unknown])
        });
        self.domain.exchange(&mut fields.each_mut());
        fields
    }

    /// mean + (δy, −δx) of a potential, on the edges.
    pub fn on_edges(&self, potential: &Field, mean: [f64; 2]) -> [Field; 2] {
        Axis::BOTH.map(|axis| self.component(potential, mean, axis))
    }

    /// (⟨Fx⟩y, ⟨Fy⟩x) of a field on the edges.
    pub fn at_vertices(&self, [x, y]: &[Field; 2]) -> [Field; 2] {
        [self.interpolate(x, Axis::Y, Half::Behind), self.interpolate(y, Axis::X, Half::Behind)]
    }
}
