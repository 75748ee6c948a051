//! A recursion along x for all modes at once: each row becomes a sum of itself and those before.

use std::ops::Range;

use imhd_domain::{Buffer, buffer, kernel};

use crate::Real;
use crate::modes::{Block, LANES, Lanes};

/// A sweep is fastest with at least this many rows at once.
pub(crate) const SWEPT_ROWS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Down,
    Up,
}

/// Transformed rows, with room for a recursion's carry before the first and after the last.
pub(crate) struct Spectrum<T> {
    blocks: Buffer<Block<T>>,
    width: usize,
    margin: usize,
}

impl<T: Real> Spectrum<T> {
    pub fn new(rows: usize, width: usize, margin: usize) -> Self {
        Self { blocks: buffer((rows + 2 * margin) * width), width, margin }
    }

    #[inline(always)]
    pub fn rows(&self, rows: Range<isize>) -> &[Block<T>] {
        &self.blocks[self.index(rows.start, 0)..self.index(rows.end, 0)]
    }

    #[inline(always)]
    pub fn rows_mut(&mut self, rows: Range<isize>) -> &mut [Block<T>] {
        let range = self.index(rows.start, 0)..self.index(rows.end, 0);
        &mut self.blocks[range]
    }

    #[inline(always)]
    pub fn at(&mut self, i: isize, block: usize) -> &mut Block<T> {
        let index = self.index(i, block);
        &mut self.blocks[index]
    }

    #[inline(always)]
    fn index(&self, i: isize, block: usize) -> usize {
        self.margin.wrapping_add_signed(i) * self.width + block
    }
}

pub(crate) struct Recursion<T> {
    pub direction: Direction,
    pub band: usize,
    /// How many of the first blocks have factors that vary from row to row.
    varying_blocks: usize,
    /// By row, block and term.
    varying: Buffer<Lanes<T>>,
    /// By block and term.
    constant: Buffer<Lanes<T>>,
}

impl<T: Real> Recursion<T> {
    /// With all factors zero.
    pub fn new(direction: Direction, band: usize, rows: usize, [varying, all]: [usize; 2]) -> Self {
        Self {
            direction,
            band,
            varying_blocks: varying,
            varying: buffer(rows * varying * (band + 1)),
            constant: buffer(all * (band + 1)),
        }
    }

    /// Sets one mode's factors, by row and term.
    pub fn set(&mut self, mode: usize, factor: impl Fn(usize, usize) -> f64) {
        let (block, terms) = (mode / LANES, self.band + 1);
        let (table, stride) = match block < self.varying_blocks {
            true => (&mut self.varying[..], self.varying_blocks * terms),
            false => (&mut self.constant[..], usize::MAX),
        };
        for (i, row) in table.chunks_mut(stride).enumerate() {
            for (k, lanes) in row[block * terms..][..terms].iter_mut().enumerate() {
                // Flushed, since arithmetic with denormal numbers is slow.
                let factor = factor(i, k);
                let is_negligible = k > 0 && factor.abs() < T::epsilon().widen().powi(2);
                lanes[mode % LANES] = T::narrow(if is_negligible { 0.0 } else { factor });
            }
        }
    }

    pub fn factors(&self, i: usize, block: usize) -> &[Lanes<T>] {
        let (table, row_stride) = self.column(block);
        &table[i * row_stride..][..=self.band]
    }

    /// A block's factors from its first row on, and the distance to those of the next row.
    #[inline(always)]
    fn column(&self, block: usize) -> (&[Lanes<T>], usize) {
        let terms = self.band + 1;
        match block < self.varying_blocks {
            true => (&self.varying[block * terms..], self.varying_blocks * terms),
            false => (&self.constant[block * terms..], 0),
        }
    }

    /// Runs over these rows in place. The spectrum holds the blocks from `first_block` on.
    pub fn sweep(&self, spectrum: &mut Spectrum<T>, rows: Range<usize>, first_block: usize) {
        match self.band {
            1 => sweep::<T, 1>(self, spectrum, rows, first_block),
            2 => sweep::<T, 2>(self, spectrum, rows, first_block),
            3 => sweep::<T, 3>(self, spectrum, rows, first_block),
            5 => sweep::<T, 5>(self, spectrum, rows, first_block),
            6 => sweep::<T, 6>(self, spectrum, rows, first_block),
            10 => sweep::<T, 10>(self, spectrum, rows, first_block),
            band => unreachable!("no order and degree give a band of {band}"),
        }
    }
}

/// Block by block through a few rows, so that what is read again is in the nearest cache.
#[kernel]
fn sweep<T: Real, const BAND: usize>(
    recursion: &Recursion<T>,
    spectrum: &mut Spectrum<T>,
    rows: Range<usize>,
    first_block: usize,
) {
    let (width, is_up) = (spectrum.width, recursion.direction == Direction::Up);
    let (first, step) = if is_up { (rows.start as isize, 1) } else { (rows.end as isize - 1, -1) };
    let (start, stride) = (spectrum.index(first, 0), step * width as isize);
    let blocks = &mut spectrum.blocks[..];
    for done in (0..rows.len()).step_by(SWEPT_ROWS) {
        for block in 0..width {
            let (table, row_stride) = recursion.column(first_block + block);
            for count in done as isize..rows.len().min(done + SWEPT_ROWS) as isize {
                let factors = &table[(first + count * step) as usize * row_stride..][..=BAND];
                let at = |back: isize| (start + block).wrapping_add_signed((count - back) * stride);
                let mut sum = blocks[at(0)];
                for half in &mut sum {
                    (0..LANES).for_each(|l| half[l] *= factors[0][l]);
                }
                // The nearest row comes last: it has only just been found.
                for k in (1..BAND + 1).rev() {
                    add_product(&mut sum, &factors[k], &blocks[at(k as isize)]);
                }
                blocks[at(0)] = sum;
            }
        }
    }
}

#[inline(always)]
pub(crate) fn add_product<T: Real>(sum: &mut Block<T>, factor: &Lanes<T>, block: &Block<T>) {
    for half in 0..2 {
        for l in 0..LANES {
            sum[half][l] = factor[l].mul_add(block[half][l], sum[half][l]);
        }
    }
}
