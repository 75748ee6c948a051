//! A sum over the ranks that does not depend on the order of the additions, which MPI chooses by
//! how the ranks are placed on nodes.
//!
//! Every term is cut into digits at the same binary places. The digits of each place are added as
//! integers, with no carry until the end, and only the highest places are kept. ReproBLAS bins
//! its sums in this way.

use std::ffi::{c_int, c_void};

use mpi::collective::UnsafeUserOperation;
use mpi::datatype::UserDatatype;
use mpi::ffi::{MPI_Allreduce, MPI_Comm, MPI_Datatype};
use mpi::traits::*;

/// An `i64` then has room for the digits of 2³¹ ranks.
const DIGIT_BITS: i64 = 32;
/// The highest may hold a single bit, so three keep at least 65 bits of the largest term.
const DIGITS: usize = 3;
/// The place of a sum that is not finite. Its digits count the terms that are ∞, −∞ and NaN.
const NOT_FINITE: i64 = 1 << 20;

const FRACTION_BITS: i64 = f64::MANTISSA_DIGITS as i64 - 1;
/// The lowest bit of the smallest double has this exponent. Bits and places count from it.
const LOWEST_EXPONENT: i64 = -1074;

/// A `Binned` on its way between ranks.
type Words = [i64; 1 + DIGITS];

#[derive(Clone, Copy, Debug, PartialEq)]
struct Binned {
    /// Of the first digit, which is the highest.
    place: i64,
    digits: [i64; DIGITS],
}

impl Binned {
    fn new(term: f64) -> Self {
        if !term.is_finite() {
            let kinds = [term > 0.0, term < 0.0, term.is_nan()];
            return Self { place: NOT_FINITE, digits: kinds.map(i64::from) };
        }
        let bits = term.abs().to_bits() as i64;
        let lowest_bit = ((bits >> FRACTION_BITS) - 1).max(0);
        let mantissa = bits - (lowest_bit << FRACTION_BITS);
        let place = (lowest_bit + FRACTION_BITS) / DIGIT_BITS;
        let aligned = i128::from(mantissa) << (lowest_bit - first_bit(place));
        let digit = |k| (aligned >> (DIGIT_BITS * (DIGITS - 1 - k) as i64)) as u32;
        let sign = if term < 0.0 { -1 } else { 1 };
        Self { place, digits: std::array::from_fn(|k| sign * i64::from(digit(k))) }
    }

    fn from_words([place, digits @ ..]: Words) -> Self {
        Self { place, digits }
    }

    fn words(self) -> Words {
        let [high, middle, low] = self.digits;
        [self.place, high, middle, low]
    }

    fn plus(self, other: Self) -> Self {
        let (mut high, low) = if self.place >= other.place { (self, other) } else { (other, self) };
        let shift = (high.place - low.place) as usize;
        (shift..DIGITS).for_each(|k| high.digits[k] += low.digits[k - shift]);
        high
    }

    fn value(self) -> f64 {
        if self.place == NOT_FINITE {
            let kinds = [f64::INFINITY, f64::NEG_INFINITY, f64::NAN].into_iter().zip(self.digits);
            return kinds.filter(|&(_, count)| count > 0).map(|(kind, _)| kind).sum();
        }
        let whole = self.digits.iter().fold(0, |sum, &digit| (sum << DIGIT_BITS) + digit as i128);
        // In two factors, since the whole power may lie below the smallest double.
        let exponent = first_bit(self.place) + LOWEST_EXPONENT;
        whole as f64 * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
    }
}

/// The lowest bit that is kept of a sum with this highest place.
fn first_bit(place: i64) -> i64 {
    DIGIT_BITS * (place + 1 - DIGITS as i64)
}

fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + f64::MAX_EXP as i64 - 1) << FRACTION_BITS) as u64)
}

/// The addition as an operation of MPI, which is free to choose its fastest algorithm.
pub(crate) struct BinnedSum {
    datatype: UserDatatype,
    operation: UnsafeUserOperation,
}

impl BinnedSum {
    pub fn new() -> Self {
        Self {
            datatype: UserDatatype::contiguous(1 + DIGITS as i32, &i64::equivalent_datatype()),
            // SAFETY: it is commutative and associative, and is used only with this datatype.
            operation: unsafe { UnsafeUserOperation::commutative(add) },
        }
    }

    /// One collective. `ranks` must be a live communicator.
    pub unsafe fn over(&self, ranks: MPI_Comm, values: &mut [f64]) -> c_int {
        let own: Vec<_> = values.iter().map(|&value| Binned::new(value).words()).collect();
        let mut sums = own.clone();
        let count = own.len() as c_int;
        let from = own.as_ptr().cast();
        let to = sums.as_mut_ptr().cast();
        let datatype = self.datatype.as_raw();
        let operation = self.operation.as_raw();
        // SAFETY: both hold `count` values, laid out as the datatype says.
        let status = unsafe { MPI_Allreduce(from, to, count, datatype, operation, ranks) };
        for (value, sum) in values.iter_mut().zip(sums) {
            *value = Binned::from_words(sum).value();
        }
        status
    }
}

unsafe extern "C" fn add(
    terms: *mut c_void,
    sums: *mut c_void,
    count: *mut c_int,
    _: *mut MPI_Datatype,
) {
    // SAFETY: MPI passes two arrays of `count` values of the datatype, perhaps in its own buffers.
    unsafe {
        for k in 0..*count as usize {
            let [term, sum] = [terms, sums].map(|array| array.cast::<Words>().add(k));
            let [a, b] = [term, sum].map(|value| Binned::from_words(value.read_unaligned()));
            sum.write_unaligned(a.plus(b).words());
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn total(terms: &[f64]) -> Binned {
        terms.iter().map(|&term| Binned::new(term)).reduce(Binned::plus).unwrap()
    }

    /// Whole numbers of up to 93 bits, whose exact sum an `i128` holds.
    fn terms() -> impl Strategy<Value = Vec<f64>> {
        let term = (-1_i64 << 53..1 << 53, 0..40_i64).prop_map(|(m, e)| m as f64 * power_of_two(e));
        prop::collection::vec(term, 2..40)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn one_term_comes_back_whole(term in prop::num::f64::ANY.prop_filter("", |x| !x.is_nan())) {
            prop_assert_eq!(total(&[0.0, term, 0.0]).value(), term);
        }

        #[test]
        fn neither_order_nor_grouping_matters(
            (terms, shuffled) in terms().prop_flat_map(|all| (Just(all.clone()), Just(all).prop_shuffle())),
        ) {
            let groups = shuffled.chunks(3).map(total).rev().reduce(Binned::plus).unwrap();
            prop_assert_eq!(groups, total(&terms));
        }

        #[test]
        fn each_term_loses_less_than_the_largest_ones_65th_bit(terms in terms(), scale in -900..900_i64) {
            let exact = terms.iter().map(|&term| term as i128).sum::<i128>() as f64;
            let largest = terms.iter().fold(0.0, |largest, term| term.abs().max(largest));
            let bound = terms.len() as f64 * largest * power_of_two(-64) + exact.abs() * f64::EPSILON;
            let scaled: Vec<_> = terms.iter().map(|term| term * power_of_two(scale)).collect();
            prop_assert!((total(&scaled).value() * power_of_two(-scale) - exact).abs() <= bound);
        }
    }

    #[test]
    fn the_extremes_add_as_doubles_do() {
        let infinity = f64::INFINITY;
        let tiny = f64::from_bits(1);
        assert_eq!(
            total(&[tiny, tiny, -f64::MIN_POSITIVE]).value(),
            2.0 * tiny - f64::MIN_POSITIVE
        );
        assert_eq!(total(&[f64::MAX, f64::MAX]).value(), infinity);
        assert_eq!(total(&[f64::MAX, -infinity, -infinity]).value(), -infinity);
        assert!(total(&[infinity, 1.0, -infinity]).value().is_nan());
        assert!(total(&[1.0, f64::NAN]).value().is_nan());
    }
}
