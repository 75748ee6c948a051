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
        Self {
            field: Field::zeros(rows, ny, 0),
            newest: 0,
            starts: [Field::<T>::GHOSTS; MOST_ROWS],
        }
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
        self.renew_ghosts();
    }

    /// Those of the newest row.
    #[inline(always)]
    pub fn renew_ghosts(&mut self) {
        self.field.renew_ghosts(self.newest);
    }

    /// A row that was made before. Its ghosts are left stale.
    #[inline(always)]
    pub fn row_mut(&mut self, i: isize, n: usize) -> &mut [T] {
        &mut self.field.storage_mut()[self.starts[i as usize % MOST_ROWS]..][..n]
    }
}

impl<T: Value> Rows<T> for Ring<T> {
    #[inline(always)]
    fn padded(&self, i: isize, n: usize) -> &[T] {
        let ghosts = Field::<T>::GHOSTS;
        &self.field.storage()[self.starts[i as usize % MOST_ROWS] - ghosts..][..n + 2 * ghosts]
    }
}

/// Where a pass down the rows of a slab is.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub i: isize,
    /// The number of the slab's own rows.
    pub rows: isize,
}

impl Cursor {
    #[inline(always)]
    pub fn is_first(self) -> bool {
        self.i + 1 == self.rows
    }

    /// The rows that have come within `reach` since the row before, from the last down.
    #[inline(always)]
    pub fn entering(self, reach: usize) -> impl Iterator<Item = isize> {
        self.entering_slab(reach, reach)
    }

    /// The same for a `lead`, but only the rows that lie at most `margin` beyond the slab.
    #[inline(always)]
    pub fn entering_slab(self, lead: usize, margin: usize) -> impl Iterator<Item = isize> {
        let lowest = self.i - lead as isize;
        let highest = if self.is_first() { self.i + margin as isize } else { lowest };
        (lowest.max(-(margin as isize))..highest + 1).rev()
    }
}
