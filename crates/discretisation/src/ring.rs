//! Fields that are made row by row, and kept only as long as a stencil needs them.

use imhd_domain::{Field, Value};

use crate::stencil::Rows;

/// More than any ring's depth, and a power of two.
const MOST_ROWS: usize = 32;

/// The most recent rows of a field, and no more, so that they never leave the cache.
pub(crate) struct Ring<T = f64> {
    field: Field<T>,
    newest: isize,
    /// Where in the field's storage each row starts, by the last digits of its index.
    starts: [usize; MOST_ROWS],
}

impl<T: Value> Ring<T> {
    /// For stencils that reach this many rows to each side.
    pub fn new(reach: usize, ny: usize) -> Self {
        assert!(2 * reach < MOST_ROWS);
        Self { field: Field::zeros(2 * reach + 1, ny, 0), newest: 0, starts: [0; MOST_ROWS] }
    }

    /// It takes the place of the oldest row.
    #[inline(always)]
    pub fn write_row(&mut self, i: isize, write: impl FnOnce(&mut [T])) {
        self.newest = if self.newest == 0 { self.field.own_rows().end } else { self.newest } - 1;
        self.starts[i as usize % MOST_ROWS] = self.field.index(self.newest, 0);
        self.field.write_row(self.newest, write);
    }
}

impl<T: Value> Rows<T> for Ring<T> {
    #[inline(always)]
    fn line(&self, i: isize, shift: isize, n: usize) -> &[T] {
        &self.field.storage()[self.starts[i as usize % MOST_ROWS].wrapping_add_signed(shift)..][..n]
    }
}

/// Where a pass down the rows of a slab is.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub i: isize,
    pub is_first: bool,
}

impl Cursor {
    /// The rows that have come within `reach` since the row before, from the last down.
    #[inline(always)]
    pub fn entering(self, reach: usize) -> impl Iterator<Item = isize> {
        let (lowest, highest) = (self.i - reach as isize, self.i + reach as isize);
        (lowest..1 + if self.is_first { highest } else { lowest }).rev()
    }
}
