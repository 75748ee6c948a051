//! A transformed row, and the one operation that all recursions are made of.
//!
//! A *lane* is one mode of one field: lane 2k + f is mode k of field f. A transformed row holds
//! the cosine coefficients of all lanes, then the sine coefficients. A complex weight acts on
//! cosine + i sine.

use imhd_domain::kernel;
use imhd_domain::{Buffer, buffer_of};
use num_complex::Complex;

use crate::Real;

/// Lanes come in whole vectors of the widest kind, so that no loop has a remainder.
pub(crate) const VECTOR: usize = 16;

#[inline(always)]
pub(crate) fn halves<T>(row: &[T]) -> (&[T], &[T]) {
    row.split_at(row.len() / 2)
}

#[inline(always)]
pub(crate) fn halves_mut<T>(row: &mut [T]) -> (&mut [T], &mut [T]) {
    row.split_at_mut(row.len() / 2)
}

/// A factor per lane. Negligible ones are zero, which keeps denormals out, and the zeros at the
/// end are left off: high modes reach only a few rows.
pub(crate) struct Weights<T> {
    real: Buffer<T>,
    /// Empty if all weights are real.
    imaginary: Buffer<T>,
}

impl<T: Real> Weights<T> {
    pub fn new(weights: impl IntoIterator<Item = Complex<f64>>) -> Self {
        let keep = |weight| if Self::matters(weight) { weight } else { Complex::ZERO };
        let mut weights: Vec<_> = weights.into_iter().map(keep).collect();
        let used = weights.iter().rposition(|&weight| weight != Complex::ZERO).map_or(0, |l| l + 1);
        weights.resize(used.next_multiple_of(VECTOR), Complex::ZERO);
        let complex = if weights.iter().any(|weight| weight.im != 0.0) { weights.len() } else { 0 };
        Self {
            real: buffer_of(weights.iter().map(|weight| T::narrow(weight.re))),
            imaginary: buffer_of(weights[..complex].iter().map(|w| T::narrow(w.im))),
        }
    }

    fn matters(weight: Complex<f64>) -> bool {
        weight.l1_norm() > T::epsilon().widen() / 16.0
    }

    /// The number of lanes that the weights act on.
    pub fn len(&self) -> usize {
        self.real.len()
    }

    /// `target += weights × source`, for transformed rows of at least `len` lanes.
    #[inline]
    pub fn add_product(&self, target: &mut [T], source: &[T]) {
        let ((cosine, sine), source) = (halves_mut(target), halves(source));
        if self.imaginary.is_empty() {
            add_real_product(cosine, sine, &self.real, source);
        } else {
            add_complex_product(cosine, sine, (&self.real, &self.imaginary), source);
        }
    }
}

#[kernel]
fn add_real_product<T: Real>(cosine: &mut [T], sine: &mut [T], real: &[T], source: (&[T], &[T])) {
    let n = real.len();
    let (cosine, sine, c, s) = (&mut cosine[..n], &mut sine[..n], &source.0[..n], &source.1[..n]);
    for l in 0..n {
        cosine[l] += real[l] * c[l];
        sine[l] += real[l] * s[l];
    }
}

#[kernel]
fn add_complex_product<T: Real>(
    cosine: &mut [T],
    sine: &mut [T],
    weights: (&[T], &[T]),
    source: (&[T], &[T]),
) {
    let n = weights.0.len();
    let (real, imaginary) = (weights.0, &weights.1[..n]);
    let (cosine, sine, c, s) = (&mut cosine[..n], &mut sine[..n], &source.0[..n], &source.1[..n]);
    for l in 0..n {
        cosine[l] += real[l] * c[l] - imaginary[l] * s[l];
        sine[l] += real[l] * s[l] + imaginary[l] * c[l];
    }
}

/// `target = real × source + addend`, for transformed rows.
#[kernel]
pub(crate) fn multiply_add<T: Real>(target: &mut [T], real: &[T], source: &[T], addend: &[T]) {
    let n = real.len();
    for half in [0, n] {
        let (target, source, addend) =
            (&mut target[half..][..n], &source[half..][..n], &addend[half..][..n]);
        (0..n).for_each(|l| target[l] = real[l] * source[l] + addend[l]);
    }
}
