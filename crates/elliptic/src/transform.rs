//! The transform along y. Two real rows share a complex one, as its real and imaginary parts.

use std::array::from_fn;
use std::sync::Arc;

use imhd_domain::{Buffer, buffer, kernel};
use num_complex::Complex;
use rustfft::Fft;
use rustfft::FftDirection::{Forward, Inverse};

use crate::Real;
use crate::modes::{Block, LANES, block_count, mode_count};

pub(crate) struct Transform<T> {
    ny: usize,
    forward: Arc<dyn Fft<T>>,
    backward: Arc<dyn Fft<T>>,
    points: Buffer<Complex<T>>,
    /// With one more at the end, for the last pair's mode −0.
    modes: Buffer<Complex<T>>,
    /// The same for each pair as its real parts and then its imaginary ones.
    parts: Buffer<T>,
    scratch: Buffer<Complex<T>>,
    /// The partner of an odd row out.
    spare: Buffer<Block<T>>,
}

impl<T: Real> Transform<T> {
    /// For up to this even number of rows at once.
    pub fn new(rows: usize, ny: usize) -> Self {
        let [forward, backward] = [Forward, Inverse].map(|direction| T::plan(ny, direction));
        let scratch =
            forward.get_outofplace_scratch_len().max(backward.get_outofplace_scratch_len());
        Self {
            ny,
            forward,
            backward,
            points: buffer(rows / 2 * ny),
            modes: buffer(rows / 2 * ny + 1),
            parts: buffer(rows * ny + 1),
            scratch: buffer(scratch),
            spare: buffer(block_count(ny)),
        }
    }

    /// From the first rows of `values` to all rows of `spectrum`. There and back multiplies by
    /// 2 ny. `values` has room for an even number of rows.
    pub fn forward(&mut self, values: &mut [T], spectrum: &mut [Block<T>]) {
        let ny = self.ny;
        let rows = spectrum.len() / self.spare.len();
        let points = &mut self.points[..rows.div_ceil(2) * ny];
        values[rows * ny..2 * points.len()].fill(T::zero());
        interleave(values, points, ny);
        let modes = &mut self.modes[..points.len()];
        self.forward.process_outofplace_with_scratch(points, modes, &mut self.scratch);
        deinterleave(modes, &mut self.parts, ny);
        split(&self.parts, spectrum, &mut self.spare, ny);
    }

    pub fn backward(&mut self, spectrum: &[Block<T>], values: &mut [T]) {
        let ny = self.ny;
        let rows = spectrum.len() / self.spare.len();
        if rows % 2 == 1 {
            self.spare.fill(Block::default());
        }
        join(spectrum, &self.spare, &mut self.modes, ny);
        let points = &mut self.points[..rows.div_ceil(2) * ny];
        let modes = &mut self.modes[..points.len()];
        self.backward.process_outofplace_with_scratch(modes, points, &mut self.scratch);
        deinterleave(points, values, ny);
    }
}

#[kernel]
fn interleave<T: Real>(values: &[T], points: &mut [Complex<T>], ny: usize) {
    for (pair, points) in values.chunks_exact(2 * ny).zip(points.chunks_exact_mut(ny)) {
        for ((z, &re), &im) in points.iter_mut().zip(&pair[..ny]).zip(&pair[ny..]) {
            *z = Complex::new(re, im);
        }
    }
}

#[kernel]
fn deinterleave<T: Real>(points: &[Complex<T>], values: &mut [T], ny: usize) {
    for (pair, points) in values.chunks_exact_mut(2 * ny).zip(points.chunks_exact(ny)) {
        let (first, second) = pair.split_at_mut(ny);
        for ((z, re), im) in points.iter().zip(first).zip(second) {
            (*re, *im) = (z.re, z.im);
        }
    }
}

/// The blocks that end before the highest mode. Their opposite modes lie apart from them.
fn whole_blocks(ny: usize) -> usize {
    ny.div_ceil(2) / LANES
}

/// Parts the two rows: modes k and −k give the cosine and sine coefficients of each.
#[kernel]
fn split<T: Real>(parts: &[T], spectrum: &mut [Block<T>], spare: &mut [Block<T>], ny: usize) {
    let width = spare.len();
    let whole = whole_blocks(ny) * LANES;
    for (index, pair) in spectrum.chunks_mut(2 * width).enumerate() {
        let re = &parts[2 * index * ny..][..=ny];
        let im = &parts[(2 * index + 1) * ny..][..=ny];
        let (first, second) = pair.split_at_mut(width);
        let second = if second.is_empty() { &mut *spare } else { second };
        let plus = re[..whole].as_chunks::<LANES>().0.iter().zip(im.as_chunks::<LANES>().0);
        let minus =
            re.as_rchunks::<LANES>().1.iter().rev().zip(im.as_rchunks::<LANES>().1.iter().rev());
        for ((a, b), ((&re, &im), (&minus_re, &minus_im))) in
            first.iter_mut().zip(&mut *second).zip(plus.zip(minus))
        {
            let back = |l: usize| LANES - 1 - l;
            *a = [from_fn(|l| re[l] + minus_re[back(l)]), from_fn(|l| minus_im[back(l)] - im[l])];
            *b = [from_fn(|l| im[l] + minus_im[back(l)]), from_fn(|l| re[l] - minus_re[back(l)])];
        }
        for k in [0].into_iter().chain(whole.max(1)..mode_count(ny)) {
            let opposite = if k == 0 { 0 } else { ny - k };
            let a = &mut first[k / LANES];
            let b = &mut second[k / LANES];
            a[0][k % LANES] = re[k] + re[opposite];
            a[1][k % LANES] = im[opposite] - im[k];
            b[0][k % LANES] = im[k] + im[opposite];
            b[1][k % LANES] = re[k] - re[opposite];
        }
    }
}

/// The inverse of `split`. Mode −0 spills into the next pair's place, before that is written.
#[kernel]
fn join<T: Real>(spectrum: &[Block<T>], spare: &[Block<T>], modes: &mut [Complex<T>], ny: usize) {
    let whole = whole_blocks(ny) * LANES;
    let plus_of =
        |a: &Block<T>, b: &Block<T>, l: usize| Complex::new(a[0][l] + b[1][l], b[0][l] - a[1][l]);
    let minus_of =
        |a: &Block<T>, b: &Block<T>, l: usize| Complex::new(a[0][l] - b[1][l], b[0][l] + a[1][l]);
    for (index, pair) in spectrum.chunks(2 * spare.len()).enumerate() {
        let modes = &mut modes[index * ny..][..=ny];
        let (first, second) = pair.split_at(spare.len());
        let second = if second.is_empty() { spare } else { second };
        let (plus, minus) = modes.split_at_mut(whole);
        let minus = minus.as_rchunks_mut::<LANES>().1.iter_mut().rev();
        let targets = plus.as_chunks_mut::<LANES>().0.iter_mut().zip(minus);
        for ((&a, &b), (plus, minus)) in first.iter().zip(second).zip(targets) {
            (0..LANES).for_each(|l| plus[l] = plus_of(&a, &b, l));
            (0..LANES).for_each(|l| minus[l] = minus_of(&a, &b, LANES - 1 - l));
        }
        for k in whole..mode_count(ny) {
            let a = &first[k / LANES];
            let b = &second[k / LANES];
            modes[ny - k] = minus_of(a, b, k % LANES);
            modes[k] = plus_of(a, b, k % LANES);
        }
    }
}
