//! One rank's share of a scalar field.

use std::ops::{Add, Range, Sub};

use mpi::traits::Equivalence;

use crate::{Buffer, buffer};

/// What a field holds: single or double precision.
pub trait Value: Copy + Default + Equivalence + Add<Output = Self> + Sub<Output = Self> {}

impl Value for f32 {}
impl Value for f64 {}

/// Where along x a field lives, and how it continues beyond a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mirror {
    /// On i + ½.
    pub half: bool,
    /// Odd about its value on the wall, or about zero if it is `half`.
    pub odd: bool,
}

impl Mirror {
    /// φ, A and their curls, and the components along x.
    pub const POTENTIAL: Self = Self { half: false, odd: true };
    /// The components along y, and the pressure.
    pub const TANGENTIAL: Self = Self { half: true, odd: false };
}

/// Rows `0..rows` are this rank's own, and the halo rows on both sides copy its neighbours'.
/// The ghosts along y are always current; the halo is current after an exchange.
#[derive(Clone, Debug)]
pub struct Field<T = f64> {
    values: Buffer<T>,
    rows: usize,
    ny: usize,
    halo: usize,
    stride: usize,
    pub mirror: Mirror,
}

impl<T: Value> Field<T> {
    /// Periodic copies before and after each row: a cache line, and more than any stencil reaches.
    pub const GHOSTS: usize = 64 / size_of::<T>();

    pub fn zeros(rows: usize, ny: usize, halo: usize) -> Self {
        let stride = ny.next_multiple_of(Self::GHOSTS) + 2 * Self::GHOSTS;
        let values = buffer((rows + 2 * halo) * stride);
        Self { values, rows, ny, halo, stride, mirror: Mirror::POTENTIAL }
    }

    pub fn halo(&self) -> usize {
        self.halo
    }

    /// The local indices of this rank's own rows.
    #[inline]
    pub fn own_rows(&self) -> Range<isize> {
        0..self.rows as isize
    }

    /// The local indices of the own rows and the halo.
    #[inline]
    pub fn all_rows(&self) -> Range<isize> {
        -(self.halo as isize)..(self.rows + self.halo) as isize
    }

    #[inline(always)]
    pub fn row(&self, i: isize) -> &[T] {
        self.shifted_row(i, 0)
    }

    /// The row whose entry j is the field at (i, j + shift).
    #[inline(always)]
    pub fn shifted_row(&self, i: isize, shift: isize) -> &[T] {
        &self.values[self.index(i, shift)..][..self.ny]
    }

    /// Where the value at (i, j) lies in `storage`.
    #[inline(always)]
    pub fn index(&self, i: isize, j: isize) -> usize {
        (self.offset(i) + Self::GHOSTS).wrapping_add_signed(j)
    }

    /// A row with `GHOSTS` more values at each end.
    #[inline(always)]
    pub fn padded_row(&self, i: isize) -> &[T] {
        &self.values[self.offset(i)..][..self.ny + 2 * Self::GHOSTS]
    }

    /// Changes a row, then renews its ghosts.
    #[inline(always)]
    pub fn write_row(&mut self, i: isize, write: impl FnOnce(&mut [T])) {
        write(self.row_mut(i));
        self.renew_ghosts(i);
    }

    /// For kernels that write several rows at once: call `renew_ghosts` afterwards.
    #[inline(always)]
    pub fn row_mut(&mut self, i: isize) -> &mut [T] {
        let start = self.offset(i) + Self::GHOSTS;
        &mut self.values[start..][..self.ny]
    }

    #[inline(always)]
    pub fn renew_ghosts(&mut self, i: isize) {
        let start = self.offset(i);
        wrap(&mut self.values[start..][..self.ny + 2 * Self::GHOSTS], Self::GHOSTS);
    }

    /// This rank's own values, row after row.
    pub fn values(&self) -> impl Iterator<Item = T> {
        self.own_rows().flat_map(|i| self.row(i).iter().copied())
    }

    /// Sets this rank's own values, row after row.
    pub fn assign(&mut self, values: &[T]) {
        assert_eq!(values.len(), self.rows * self.ny);
        for (i, source) in (0..).zip(values.chunks_exact(self.ny)) {
            self.write_row(i, |row| row.copy_from_slice(source));
        }
    }

    /// All that is stored, with halo, ghosts and padding: a whole number of cache lines, for work
    /// that treats all points alike.
    pub fn storage(&self) -> &[T] {
        &self.values
    }

    pub fn storage_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// Changes every value, the halo's too.
    pub fn apply(&mut self, change: impl Fn(T) -> T) {
        self.values.iter_mut().for_each(|value| *value = change(*value));
    }

    /// Combines every value, the halo's too, with that of a field of the same shape.
    pub fn combine(&mut self, other: &Self, combine: impl Fn(T, T) -> T) {
        assert_eq!((self.rows, self.ny, self.halo), (other.rows, other.ny, other.halo));
        self.values.iter_mut().zip(other.values.iter()).for_each(|(a, &b)| *a = combine(*a, b));
    }

    pub(crate) fn copy_row(&mut self, from: isize, to: isize) {
        let from = self.offset(from);
        let to = self.offset(to);
        self.values.copy_within(from..from + self.stride, to);
    }

    /// Replaces a row f by 2 c − f, where c is another row, or zero.
    pub(crate) fn negate_row_about(&mut self, i: isize, centre: Option<isize>) {
        let start = self.offset(i);
        let centre = centre.map(|centre| self.offset(centre));
        for j in 0..self.stride {
            let centre = centre.map_or(T::default(), |centre| self.values[centre + j]);
            self.values[start + j] = centre + (centre - self.values[start + j]);
        }
    }

    /// The last row is stored first. Passes run from it down, and a processor fetches memory ahead
    /// of them far better if their addresses rise without a break.
    #[inline(always)]
    fn offset(&self, i: isize) -> usize {
        (self.rows + self.halo - 1).wrapping_add_signed(-i) * self.stride
    }
}

/// Fills the ghosts at both ends of a padded row from the values between them.
#[inline(always)]
fn wrap<T: Copy>(padded: &mut [T], ghosts: usize) {
    let ny = padded.len() - 2 * ghosts;
    if ny >= ghosts {
        padded.copy_within(ny..ny + ghosts, 0);
        padded.copy_within(ghosts..2 * ghosts, ny + ghosts);
        return;
    }
    for ghost in 0..ghosts {
        padded[ghosts - 1 - ghost] = padded[ghosts - 1 - ghost + ny];
        padded[ghosts + ny + ghost] = padded[ghosts + ghost];
    }
}
