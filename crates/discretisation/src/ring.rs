//! Fields that are made row by row, and kept only as long as a stencil needs them.

use std::ops::RangeInclusive;

use imhd_domain::{Field, Value};

use crate::stencil::Rows;

/// The most recent rows of a field. They never leave the cache.
pub(crate) struct Ring<T = f64> {
    field: Field<T>,
    depth: isize,
}

impl<T: Value> Ring<T> {
    /// For stencils that reach this many rows to each side.
    pub fn new(reach: usize, ny: usize) -> Self {
        let depth = (2 * reach + 1).next_power_of_two();
        Self { field: Field::zeros(depth, ny, 0), depth: depth as isize }
    }

    #[inline(always)]
    pub fn write_row(&mut self, i: isize, write: impl FnOnce(&mut [T])) {
        self.field.write_row(self.slot(i), write);
    }

    #[inline(always)]
    fn slot(&self, i: isize) -> isize {
        i & (self.depth - 1)
    }
}

impl<T: Value> Rows<T> for Ring<T> {
    #[inline(always)]
    fn line(&self, i: isize, shift: isize, n: usize) -> &[T] {
        self.field.line(self.slot(i), shift, n)
    }
}

/// Where a pass down the rows of a slab is.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub i: isize,
    pub is_first: bool,
}

impl Cursor {
    /// The rows that have come within `reach` since the row before.
    #[inline(always)]
    pub fn entering(self, reach: usize) -> RangeInclusive<isize> {
        let (lowest, highest) = (self.i - reach as isize, self.i + reach as isize);
        lowest..=if self.is_first { highest } else { lowest }
    }
}
