//! Sums, maxima and multiples of a row.

use imhd_domain::kernel;
use imhd_elliptic::Real;

/// Σ term(a, b) in separate lanes, added pairwise at the end: fast, accurate, and the same bits
/// with any instruction set.
#[inline(always)]
fn sum_in_lanes(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let (a, a_rest) = a.as_chunks::<LANES>();
    let (b, b_rest) = b.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|l| lanes[l] += term(a[l], b[l]));
    }
    add_lanes(lanes) + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

/// Pairwise. Their number is a power of two.
#[inline(always)]
pub(crate) fn add_lanes<const LANES: usize>(lanes: [f64; LANES]) -> f64 {
    // Without this the compiler narrows the loop that filled them to suit the sums below.
    let mut lanes = std::hint::black_box(lanes);
    for half in [8, 4, 2, 1].into_iter().filter(|&half| half < LANES) {
        (0..half).for_each(|l| lanes[l] += lanes[l + half]);
    }
    lanes[0]
}

#[kernel]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_in_lanes(a, b, |a, b| a * b)
}

#[kernel]
pub fn total(values: &[f64]) -> f64 {
    sum_in_lanes(values, values, |value, _| value)
}

/// Magnitudes are ordered like their bits, and a maximum of integers vectorises.
#[inline(always)]
pub(crate) fn larger(most: i64, value: f64) -> i64 {
    most.max(value.abs().to_bits() as i64)
}

#[kernel]
pub(crate) fn largest_magnitude(values: &[f64]) -> f64 {
    let mut most = 0;
    for &value in values {
        most = larger(most, value);
    }
    f64::from_bits(most as u64)
}

#[kernel]
pub(crate) fn multiply<T: Real>(factor: T, values: &[T], product: &mut [T]) {
    product.iter_mut().zip(values).for_each(|(product, &value)| *product = factor * value);
}

#[kernel]
pub(crate) fn add_multiple(first: &[f64], factor: f64, second: &[f64], sum: &mut [f64]) {
    for ((sum, first), second) in sum.iter_mut().zip(first).zip(second) {
        *sum = FMA.of(factor, *second, *first);
    }
}
