//! The transform along y of two real rows at once.

use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use imhd_domain::kernel;
use imhd_domain::{Buffer, buffer};
use num_complex::Complex;
use rustfft::Fft;
use rustfft::FftDirection::{Forward, Inverse};

use crate::Real;
use crate::lanes::{halves, halves_mut};

pub(crate) struct Transform<T> {
    forward: Arc<dyn Fft<T>>,
    backward: Arc<dyn Fft<T>>,
    /// A row of both fields in real space: the first is the real part, the second the imaginary.
    pub points: Buffer<Complex<T>>,
    modes: Buffer<Complex<T>>,
    scratch: Buffer<Complex<T>>,
}

impl<T: Real> Transform<T> {
    pub fn new(ny: usize) -> Self {
        let [forward, backward] = [Forward, Inverse].map(|direction| T::plan(ny, direction));
        let scratch =
            forward.get_outofplace_scratch_len().max(backward.get_outofplace_scratch_len());
        Self { forward, backward, points: buffer(ny), modes: buffer(ny), scratch: buffer(scratch) }
    }

    /// From `points` to a transformed row, times `scale`. There and back multiplies by 2 ny.
    pub fn forward(&mut self, scale: &[T], row: &mut [T]) {
        self.forward.process_outofplace_with_scratch(
            &mut self.points,
            &mut self.modes,
            &mut self.scratch,
        );
        let (cosine, sine) = halves_mut(row);
        split(&self.modes, cast_slice(scale), cast_slice_mut(cosine), cast_slice_mut(sine));
    }

    /// From a transformed row to `points`.
    pub fn backward(&mut self, row: &[T]) {
        let (cosine, sine) = halves(row);
        let (positive, negative) = self.modes.split_at_mut(self.points.len() / 2 + 1);
        join(cast_slice(cosine), cast_slice(sine), positive, negative);
        self.backward.process_outofplace_with_scratch(
            &mut self.modes,
            &mut self.points,
            &mut self.scratch,
        );
    }
}

/// Parts the two fields: modes k and −k give the cosine and sine coefficients of each.
#[kernel]
fn split<T: Real>(
    modes: &[Complex<T>],
    scale: &[[T; 2]],
    cosine: &mut [[T; 2]],
    sine: &mut [[T; 2]],
) {
    let (n, last) = (modes.len(), modes.len() / 2);
    let mean = modes[0] + modes[0];
    (cosine[0], sine[0]) = ([scale[0][0] * mean.re, scale[0][1] * mean.im], [T::zero(); 2]);
    let (positive, negative) = (&modes[1..][..last], &modes[n - last..][..last]);
    let (scale, cosine, sine) =
        (&scale[1..][..last], &mut cosine[1..][..last], &mut sine[1..][..last]);
    for (k, negative) in (0..last).zip(negative.iter().rev()) {
        let (sum, difference) = (positive[k] + negative, negative - positive[k]);
        cosine[k] = [scale[k][0] * sum.re, scale[k][1] * sum.im];
        sine[k] = [scale[k][0] * difference.im, scale[k][1] * -difference.re];
    }
}

/// The inverse of `split`, into the modes from 0 to ny/2 and the rest.
#[kernel]
fn join<T: Real>(
    cosine: &[[T; 2]],
    sine: &[[T; 2]],
    positive: &mut [Complex<T>],
    negative: &mut [Complex<T>],
) {
    let (paired, last) = (negative.len(), positive.len() - 1);
    // The mean, and the highest mode of an even row, have no sine and no partner.
    positive[0] = Complex::new(cosine[0][0], cosine[0][1]);
    positive[last] = Complex::new(cosine[last][0], cosine[last][1]);
    let (cosine, sine) = (&cosine[1..][..paired], &sine[1..][..paired]);
    let positive = &mut positive[1..][..paired];
    for (k, negative) in (0..paired).zip(negative.iter_mut().rev()) {
        positive[k] = Complex::new(cosine[k][0] + sine[k][1], cosine[k][1] - sine[k][0]);
        *negative = Complex::new(cosine[k][0] - sine[k][1], cosine[k][1] + sine[k][0]);
    }
}
