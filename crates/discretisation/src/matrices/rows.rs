//! From stencils to the entries of a matrix.

use imhd_domain::{Field, Grid, X, Y};
use imhd_petsc::{Entries, Error, Matrix};

use crate::Scheme;

/// A number of points along x and along y.
pub(super) type Offset = [isize; 2];

pub(super) const HERE: Offset = [0, 0];

/// A weight on one of the unknowns at an offset.
pub(super) type Term = (usize, Offset, f64);

/// The equations of one point.
pub(super) struct Rows<'a> {
    entries: &'a mut Entries,
    grid: &'a Grid,
    unknowns: usize,
    point: [usize; 2],
    local_row: isize,
}

impl Rows<'_> {
    #[inline]
    pub fn add(&mut self, equation: usize, (unknown, offset, weight): Term) {
        let row = self.first(HERE) + equation;
        let column = self.first(offset) + unknown;
        self.entries.add(row, column, weight);
    }

    /// Adds `factor` times a stencil that is centred at `centre`.
    #[inline]
    pub fn add_stencil(&mut self, equation: usize, factor: f64, centre: Offset, terms: &[Term]) {
        for &(unknown, [di, dj], weight) in terms {
            self.add(equation, (unknown, [centre[X] + di, centre[Y] + dj], factor * weight));
        }
    }

    #[inline]
    pub fn value(&self, field: &Field, [di, dj]: Offset) -> f64 {
        field.shifted_row(self.local_row + di, dj)[self.point[Y]]
    }

    /// The global index along x.
    pub fn row(&self) -> isize {
        self.point[X] as isize
    }

    pub fn is_origin(&self) -> bool {
        self.point == [0, 0]
    }

    /// The number of the first unknown at an offset.
    #[inline]
    fn first(&self, [di, dj]: Offset) -> usize {
        let wrap = |index: isize, n: usize| {
            if (0..n as isize).contains(&index) { index } else { index.rem_euclid(n as isize) }
        };
        let [i, j] = self.point;
        let &Grid { nx, ny, .. } = self.grid;
        self.unknowns
            * (wrap(i as isize + di, nx) as usize * ny + wrap(j as isize + dj, ny) as usize)
    }
}

impl Scheme {
    pub(super) fn assemble(
        &self,
        matrix: &mut Matrix,
        unknowns: usize,
        equations: impl Fn(&mut Rows),
    ) -> Result<(), Error> {
        let grid = &self.domain.grid;
        matrix.assemble(|entries| {
            for (local_row, i) in (0..).zip(self.domain.rows()) {
                for j in 0..grid.ny {
                    equations(&mut Rows { entries, grid, unknowns, point: [i, j], local_row });
                }
            }
        })
    }
}
