//! A recursion along x for all modes at once: each row becomes a sum of itself and those before.

use std::ops::Range;

use imhd_domain::{Buffer, Fma, buffer, kernel};

use crate::Real;
use crate::modes::{Block, LANES, Lanes};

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
        let block = mode / LANES;
        let terms = self.band + 1;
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

    /// Runs over these rows in place.
    pub fn sweep(&self, spectrum: &mut Spectrum<T>, rows: Range<usize>) {
        with_band!(self.band, sweep(self, spectrum, rows))
    }

    /// Adds to one block of these rows what a carry from above makes of them, going down. `column`
    /// is for work, and has room for the rows and a carry.
    pub fn add_carry(
        &self,
        spectrum: &mut Spectrum<T>,
        block: usize,
        rows: Range<usize>,
        carry: &[Block<T>],
        column: &mut [Block<T>],
    ) {
        with_band!(self.band, add_carry(self, spectrum, block, rows, carry, column))
    }

    /// The carry that would leave one block of these rows, going up, if none entered them.
    pub fn find_carry(
        &self,
        spectrum: &Spectrum<T>,
        block: usize,
        rows: Range<usize>,
        carry: &mut [Block<T>],
        column: &mut [Block<T>],
    ) {
        with_band!(self.band, find_carry(self, spectrum, block, rows, carry, column))
    }
}

/// Calls a kernel compiled for the band, and for its number of terms.
macro_rules! with_band {
    ($band:expr, $kernel:ident $arguments:tt) => {
        match $band {
            1 => $kernel::<T, 1, 2> $arguments,
            2 => $kernel::<T, 2, 3> $arguments,
            3 => $kernel::<T, 3, 4> $arguments,
            5 => $kernel::<T, 5, 6> $arguments,
            6 => $kernel::<T, 6, 7> $arguments,
            10 => $kernel::<T, 10, 11> $arguments,
            band => unreachable!("no order and degree give a band of {band}"),
        }
    };
}
pub(crate) use with_band;

#[kernel]
fn sweep<T: Real, const BAND: usize, const TERMS: usize>(
    recursion: &Recursion<T>,
    spectrum: &mut Spectrum<T>,
    rows: Range<usize>,
) {
    let width = spectrum.width;
    let varying = recursion.varying_blocks.min(width);
    let constant = &recursion.constant.as_chunks::<TERMS>().0[..width];
    let is_up = recursion.direction == Direction::Up;
    for count in 0..rows.len() {
        let i = if is_up { rows.start + count } else { rows.end - 1 - count };
        let start = spectrum.index(i as isize, 0);
        let (below, rest) = spectrum.blocks.split_at_mut(start);
        let (row, above) = rest.split_at_mut(width);
        let mut earlier: [&[Block<T>]; BAND] = [&[]; BAND];
        for k in 0..BAND {
            let from = if is_up { &below[start - (k + 1) * width..] } else { &above[k * width..] };
            earlier[k] = &from[..width];
        }
        let own = &recursion.varying.as_chunks::<TERMS>().0[i * varying..][..varying];
        for block in 0..varying {
            row[block] =
                next(FMA, &own[block], sourced(&own[block], row[block]), |k| &earlier[k][block]);
        }
        for block in varying..width {
            row[block] = next(FMA, &constant[block], sourced(&constant[block], row[block]), |k| {
                &earlier[k][block]
            });
        }
    }
}

#[kernel]
fn add_carry<T: Real, const BAND: usize, const TERMS: usize>(
    recursion: &Recursion<T>,
    spectrum: &mut Spectrum<T>,
    block: usize,
    rows: Range<usize>,
    carry: &[Block<T>],
    column: &mut [Block<T>],
) {
    // Far below round-off, this term keeps the fading carry from the slow denormal numbers.
    let mut floor = carry[0];
    floor.as_flattened_mut().iter_mut().for_each(|value| *value *= T::epsilon().powi(3));
    (0..BAND).for_each(|k| column[BAND - 1 - k] = carry[k]);
    let (table, row_stride) = recursion.column(block);
    for (count, i) in rows.rev().enumerate() {
        let factors = table[i * row_stride..].first_chunk::<TERMS>().expect("a row's factors");
        let window = &mut column[count..][..TERMS];
        window[BAND] = next(FMA, factors, floor, |k| &window[BAND - 1 - k]);
        let values = spectrum.at(i as isize, block).as_flattened_mut();
        values.iter_mut().zip(window[BAND].as_flattened()).for_each(|(sum, term)| *sum += *term);
    }
}

#[kernel]
fn find_carry<T: Real, const BAND: usize, const TERMS: usize>(
    recursion: &Recursion<T>,
    spectrum: &Spectrum<T>,
    block: usize,
    rows: Range<usize>,
    carry: &mut [Block<T>],
    column: &mut [Block<T>],
) {
    column[..BAND].fill(Block::default());
    let (table, row_stride) = recursion.column(block);
    for (count, i) in rows.clone().enumerate() {
        let factors = table[i * row_stride..].first_chunk::<TERMS>().expect("a row's factors");
        let source = spectrum.blocks[spectrum.index(i as isize, block)];
        let window = &mut column[count..][..TERMS];
        window[BAND] = next(FMA, factors, sourced(factors, source), |k| &window[BAND - 1 - k]);
    }
    (0..BAND).for_each(|k| carry[k] = column[rows.len() + BAND - 1 - k]);
}

/// What a row's source adds to a step of a recursion.
#[inline(always)]
fn sourced<T: Real>(factors: &[Lanes<T>], mut source: Block<T>) -> Block<T> {
    for half in &mut source {
        (0..LANES).for_each(|l| half[l] *= factors[0][l]);
    }
    source
}

/// Completes a step of a recursion. `earlier(k)` is its result k + 1 steps before.
#[inline(always)]
fn next<'a, T: Real, const TERMS: usize>(
    fma: Fma,
    factors: &[Lanes<T>; TERMS],
    mut sum: Block<T>,
    earlier: impl Fn(usize) -> &'a Block<T>,
) -> Block<T> {
    // The nearest row comes last: it has only just been found.
    for k in (0..TERMS - 1).rev() {
        add_product(fma, &mut sum, &factors[k + 1], earlier(k));
    }
    sum
}

#[inline(always)]
pub(crate) fn add_product<T: Real>(
    fma: Fma,
    sum: &mut Block<T>,
    factor: &Lanes<T>,
    block: &Block<T>,
) {
    for half in 0..2 {
        for l in 0..LANES {
            sum[half][l] = fma.of(factor[l], block[half][l], sum[half][l]);
        }
    }
}
