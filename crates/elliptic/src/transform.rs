//! The transform along y. Two real rows share a complex one, as its real and imaginary parts.

use std::sync::Arc;

use imhd_domain::{Buffer, buffer, kernel};
use num_complex::Complex;
use rustfft::Fft;
use rustfft::FftDirection::{Forward, Inverse};

use crate::Real;
use crate::modes::{Block, LANES, block_count};

pub(crate) struct Transform<T> {
    ny: usize,
    forward: Arc<dyn Fft<T>>,
    backward: Arc<dyn Fft<T>>,
    points: Buffer<Complex<T>>,
    /// Padded, so that the last block of modes can be read and written whole.
    modes: Buffer<Complex<T>>,
    /// The modes 0, −1, −2, ... of one pair of rows.
    mirrored: Buffer<Complex<T>>,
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
            modes: buffer(rows / 2 * ny + LANES),
            mirrored: buffer(block_count(ny) * LANES),
            scratch: buffer(scratch),
            spare: buffer(block_count(ny)),
        }
    }

    /// From the first rows of `values` to all rows of `spectrum`. There and back multiplies by
    /// 2 ny. `values` has room for an even number of rows.
    pub fn forward(&mut self, values: &mut [T], spectrum: &mut [Block<T>]) {
        let (ny, rows) = (self.ny, spectrum.len() / self.spare.len());
        let points = &mut self.points[..rows.div_ceil(2) * ny];
        values[rows * ny..2 * points.len()].fill(T::zero());
        interleave(values, points, ny);
        let modes = &mut self.modes[..points.len()];
        self.forward.process_outofplace_with_scratch(points, modes, &mut self.scratch);
        split(&self.modes, &mut self.mirrored, spectrum, &mut self.spare, ny);
    }

    pub fn backward(&mut self, spectrum: &[Block<T>], values: &mut [T]) {
        let (ny, rows) = (self.ny, spectrum.len() / self.spare.len());
        if rows % 2 == 1 {
            self.spare.fill(Block::default());
        }
        join(spectrum, &self.spare, &mut self.modes, &mut self.mirrored, ny);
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

/// Parts the two rows: modes k and −k give the cosine and sine coefficients of each.
#[kernel]
fn split<T: Real>(
    modes: &[Complex<T>],
    mirrored: &mut [Complex<T>],
    spectrum: &mut [Block<T>],
    spare: &mut [Block<T>],
    ny: usize,
) {
    let width = spare.len();
    for (index, pair) in spectrum.chunks_mut(2 * width).enumerate() {
        let (modes, (first, second)) = (&modes[index * ny..], pair.split_at_mut(width));
        let second = if second.is_empty() { &mut *spare } else { second };
        mirrored[0] = modes[0];
        for (image, mode) in mirrored[1..].iter_mut().zip(modes[..ny].iter().rev()) {
            *image = *mode;
        }
        let sources = modes.as_chunks::<LANES>().0.iter().zip(mirrored.as_chunks::<LANES>().0);
        for ((first, second), (&plus, &minus)) in first.iter_mut().zip(second).zip(sources) {
            for l in 0..LANES {
                (first[0][l], first[1][l]) = (plus[l].re + minus[l].re, minus[l].im - plus[l].im);
                (second[0][l], second[1][l]) = (plus[l].im + minus[l].im, plus[l].re - minus[l].re);
            }
        }
    }
}

/// The inverse of `split`.
#[kernel]
fn join<T: Real>(
    spectrum: &[Block<T>],
    spare: &[Block<T>],
    modes: &mut [Complex<T>],
    mirrored: &mut [Complex<T>],
    ny: usize,
) {
    for (index, pair) in spectrum.chunks(2 * spare.len()).enumerate() {
        let (modes, (first, second)) = (&mut modes[index * ny..], pair.split_at(spare.len()));
        let second = if second.is_empty() { spare } else { second };
        let minus = mirrored.as_chunks_mut::<LANES>().0;
        let targets = modes.as_chunks_mut::<LANES>().0.iter_mut().zip(minus);
        for ((&first, &second), (plus, minus)) in first.iter().zip(second).zip(targets) {
            for l in 0..LANES {
                plus[l] = Complex::new(first[0][l] + second[1][l], second[0][l] - first[1][l]);
                minus[l] = Complex::new(first[0][l] - second[1][l], second[0][l] + first[1][l]);
            }
        }
        for (mode, image) in modes[ny / 2 + 1..ny].iter_mut().rev().zip(&mirrored[1..]) {
            *mode = *image;
        }
    }
}
