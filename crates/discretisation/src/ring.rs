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
        Self::of_depth(2 * reach + 1, ny)
    }

    pub fn of_depth(rows: usize, ny: usize) -> Self {
        assert!(rows <= MOST_ROWS);
        Self { field: Field::zeros(rows, ny, 0), newest: 0, starts: [0; MOST_ROWS] }
    }

    /// Row i, in the place of the oldest. Its ghosts are left stale.
    #[inline(always)]
    pub fn next_row(&mut self, i: isize) -> &mut [T] {
        self.newest = if self.newest == 0 { self.field.own_rows().end } else { self.newest } - 1;
        self.starts[i as usize % MOST_ROWS] = self.field.index(self.newest, 0);
        self.field.row_mut(self.newest)
    }

    #[inline(always)]
    pub fn write_row(&mut self, i: isize, write: impl FnOnce(&mut [T])) {
        write(self.next_row(i));
        self.field.renew_ghosts(self.newest);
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
