//! What a stretch of rows without a source makes of the carry that enters it.
//!
//! A carry is a recursion's last values, the newest first.

use imhd_domain::{Buffer, buffer, kernel};

use crate::Real;
use crate::modes::{Block, LANES, Lanes};
use crate::recursion::{Direction, Recursion, add_product, with_band};

/// A square matrix for each mode, row after row.
#[derive(Clone)]
pub(crate) struct Transfer {
    band: usize,
    pub entries: Vec<f64>,
}

fn is_negligible<T: Real>(entries: &[f64]) -> bool {
    entries.iter().all(|entry| entry.abs() < T::epsilon().widen() / 16.0)
}

impl Transfer {
    pub fn identity(band: usize, blocks: usize) -> Self {
        let one = (0..band * band).map(|entry| f64::from(entry % (band + 1) == 0));
        Self { band, entries: one.cycle().take(blocks * LANES * band * band).collect() }
    }

    /// Across a slab. Also returns, for each block, the rows after which nothing is left.
    pub fn across<T: Real>(of: &Recursion<T>, rows: usize, blocks: usize) -> (Self, Vec<usize>) {
        let band = of.band;
        let mut reach = vec![0; blocks];
        let mut transfer = Self::identity(band, blocks);
        let mut newest = vec![0.0; band];
        for (mode, matrix) in transfer.entries.chunks_exact_mut(band * band).enumerate() {
            for count in 0..rows {
                let i = if of.direction == Direction::Up { count } else { rows - 1 - count };
                newest.fill(0.0);
                for (factor, row) in
                    of.factors(i, mode / LANES)[1..].iter().zip(matrix.chunks(band))
                {
                    (0..band).for_each(|k| newest[k] += factor[mode % LANES].widen() * row[k]);
                }
                matrix.copy_within(..band * (band - 1), band);
                matrix[..band].copy_from_slice(&newest);
                reach[mode / LANES] = reach[mode / LANES].max(count + 1);
                if is_negligible::<T>(matrix) {
                    matrix.fill(0.0);
                    break;
                }
            }
        }
        (transfer, reach)
    }

    /// Across the `earlier` stretch, and then this one.
    pub fn after(&self, earlier: &Self) -> Self {
        let band = self.band;
        let size = self.band * self.band;
        let mut entries = vec![0.0; self.entries.len()];
        let factors = self.entries.chunks(size).zip(earlier.entries.chunks(size));
        for (product, (left, right)) in entries.chunks_mut(size).zip(factors) {
            if left.iter().any(|entry| entry.abs() > f64::EPSILON.powi(2)) {
                for (at, entry) in product.iter_mut().enumerate() {
                    let row = at / band;
                    let column = at % band;
                    *entry =
                        (0..band).map(|k| left[row * band + k] * right[k * band + column]).sum();
                }
            }
        }
        Self { band, entries }
    }

    /// T + T² + T³ + ...: across any number of turns around the ring.
    pub fn repeated(self) -> Self {
        let mut sum = self.clone();
        let mut power = self;
        for _ in 0..f64::MANTISSA_DIGITS {
            if is_negligible::<f64>(&power.entries) {
                break;
            }
            let later = power.after(&sum);
            sum.entries.iter_mut().zip(later.entries).for_each(|(sum, later)| *sum += later);
            power = power.after(&power);
        }
        sum
    }

    /// For use on carries. High modes reach only a few rows, so their blocks are left off.
    pub fn packed<T: Real>(&self) -> Packed<T> {
        let size = self.band * self.band;
        let matters = |block: &[f64]| !is_negligible::<T>(block);
        let blocks = self.entries.chunks(LANES * size).rposition(matters).map_or(0, |at| at + 1);
        let mut entries: Buffer<Lanes<T>> = buffer(blocks * size);
        for (mode, matrix) in self.entries.chunks(size).take(blocks * LANES).enumerate() {
            for (at, &entry) in matrix.iter().enumerate().filter(|_| matters(matrix)) {
                entries[mode / LANES * size + at][mode % LANES] = T::narrow(entry);
            }
        }
        Packed { band: self.band, entries }
    }
}

pub(crate) struct Packed<T> {
    band: usize,
    entries: Buffer<Lanes<T>>,
}

impl<T: Real> Packed<T> {
    /// How many of a carry's first entries it acts on. A carry has `band` for each block.
    pub fn len(&self) -> usize {
        self.entries.len() / self.band
    }

    pub fn add_product(&self, target: &mut [Block<T>], carry: &[Block<T>]) {
        with_band!(self.band, add_products(target, &self.entries, carry))
    }
}

#[kernel]
fn add_products<T: Real, const BAND: usize, const TERMS: usize>(
    target: &mut [Block<T>],
    entries: &[Lanes<T>],
    carry: &[Block<T>],
) {
    let matrices = entries.as_chunks::<BAND>().0.as_chunks::<BAND>().0;
    let targets = target.as_chunks_mut::<BAND>().0.iter_mut();
    for ((targets, matrix), carry) in targets.zip(matrices).zip(carry.as_chunks::<BAND>().0) {
        for (target, row) in targets.iter_mut().zip(matrix) {
            // Without this the compiler makes vectors across the rows, and gathers their lanes.
            let row = std::hint::black_box(row);
            let mut sum = *target;
            (0..BAND).for_each(|k| add_product(FMA, &mut sum, &row[k], &carry[k]));
            *target = sum;
        }
    }
}
