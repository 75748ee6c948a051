//! The strongest of a few complex exponentials in a short, evenly spaced sequence of vectors.
//!
//! This is Prony's method. A sum of n exponentials obeys a linear recurrence of order n, and the
//! roots of that are the factors by which they change in one step.

use rustfft::num_complex::Complex64;

/// Below this part of its length, a column is a combination of the earlier ones.
const DEPENDENT: f64 = 1e-12;

/// All in units of one step of the sequence.
pub struct Exponential {
    /// The logarithm of its factor.
    pub exponent: Complex64,
    /// The part of it that the exponentials leave unexplained, which bounds the exponent's error.
    pub misfit: f64,
    /// The distance to the nearest other exponent.
    pub separation: f64,
}

/// It needs more than `count` vectors. `None` if fewer exponentials describe them exactly.
pub fn strongest(sequence: &[&[Complex64]], count: usize) -> Option<Exponential> {
    let columns = triangle(sequence, count)?;
    let factors = factors(&columns)?;
    let isolate = |(index, &factor): (usize, &Complex64)| {
        let others = || factors.iter().enumerate().filter(move |&(k, _)| k != index);
        let mut left = columns.clone();
        for (_, &other) in others() {
            left = left.windows(2).map(|pair| less(&pair[1], other, &pair[0])).collect();
        }
        let [before, after] = [&left[0], &left[1]];
        let gain: f64 = others().map(|(_, other)| (factor - other).norm()).product();
        let separations = others().map(|(_, other)| (factor / other).ln().norm());
        let exponential = Exponential {
            exponent: Complex64::new((length(after) / length(before)).ln(), factor.arg()),
            misfit: length(&less(after, factor, before)) / length(after),
            separation: separations.fold(f64::INFINITY, f64::min),
        };
        (length(after) / gain * factor.norm().powi(count as i32 - 1), exponential)
    };
    let (_, strongest) =
        factors.iter().enumerate().map(isolate).max_by(|(a, _), (b, _)| a.total_cmp(b))?;
    strongest.exponent.is_finite().then_some(strongest)
}

/// The columns of R in the QR factors of the recurrence's equations. They have the lengths and
/// angles of the sequence itself, shifted by 0 to `count` steps.
fn triangle(sequence: &[&[Complex64]], count: usize) -> Option<Vec<Vec<Complex64>>> {
    let mut columns = vec![Vec::new(); count + 1];
    for vectors in sequence.windows(count + 1) {
        // Otherwise only the last equations of a growing sequence would count.
        let size: f64 = vectors.iter().map(|vector| length(vector)).sum();
        for (column, vector) in columns.iter_mut().zip(vectors) {
            column.extend(vector.iter().map(|value| value / size));
        }
    }
    let mut triangle = vec![vec![Complex64::ZERO; count + 1]; count + 1];
    for row in 0..=count {
        let size = length(&columns[row]);
        triangle[row][row] = size.into();
        if row < count && (size.is_nan() || size <= DEPENDENT * length(&triangle[row])) {
            return None;
        }
        for later in row + 1..=count {
            let products = columns[row].iter().zip(&columns[later]).map(|(a, b)| a.conj() * b);
            triangle[later][row] = products.sum::<Complex64>() / size;
            columns[later] = less(&columns[later], triangle[later][row] / size, &columns[row]);
        }
    }
    Some(triangle)
}

/// The roots of the recurrence that predicts the last column best.
fn factors(columns: &[Vec<Complex64>]) -> Option<Vec<Complex64>> {
    let count = columns.len() - 1;
    let mut rest = columns[count].clone();
    let mut companion = vec![Complex64::ZERO; count * count];
    for row in (0..count).rev() {
        let coefficient = rest[row] / columns[row][row];
        rest = less(&rest, coefficient, &columns[row]);
        companion[(count - 1) * count + row] = coefficient;
        if row > 0 {
            companion[(row - 1) * count + row] = Complex64::ONE;
        }
    }
    imhd_dense::eigenvalues(count, &companion)
}

fn less(vector: &[Complex64], times: Complex64, other: &[Complex64]) -> Vec<Complex64> {
    vector.iter().zip(other).map(|(value, other)| value - times * other).collect()
}

pub fn length(vector: &[Complex64]) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}
