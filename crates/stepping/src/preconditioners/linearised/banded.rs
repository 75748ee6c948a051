//! Gaussian elimination of a complex band matrix.
//!
//! It does not pivot. The leading blocks of a step's matrix are steps on shorter boxes, and none
//! of those is singular unless a mode grows in it at just the rate 2/dt.

use imhd_domain::kernel;
use num_complex::Complex64;

pub(super) struct Banded {
    half_width: usize,
    /// The real and the imaginary parts, each row from `half_width` before its diagonal on.
    parts: [Vec<f64>; 2],
}

impl Banded {
    pub fn zeros(size: usize, half_width: usize) -> Self {
        Self { half_width, parts: [(); 2].map(|()| vec![0.0; size * (2 * half_width + 1)]) }
    }

    pub fn add(&mut self, row: usize, column: usize, [re, im]: [f64; 2]) {
        assert!(row.abs_diff(column) <= self.half_width);
        let at = 2 * self.half_width * row + self.half_width + column;
        self.parts[0][at] += re;
        self.parts[1][at] += im;
    }

    /// Replaces the matrix by its factors, with the diagonal inverted. Returns whether they are
    /// finite.
    pub fn factor(&mut self) -> bool {
        let [re, im] = &mut self.parts;
        eliminate(self.half_width, re, im);
        self.parts.iter().flatten().all(|entry| entry.is_finite())
    }

    /// Replaces a source by its solution. It has `half_width` zeros before it and after it.
    pub fn solve(&self, [re, im]: &mut [Vec<f64>; 2]) {
        substitute(self.half_width, [&self.parts[0], &self.parts[1]], re, im);
    }
}

#[kernel]
fn eliminate(half: usize, re: &mut [f64], im: &mut [f64]) {
    let width = 2 * half + 1;
    for end in (width..=re.len()).step_by(width) {
        let ((re, later_re), (im, later_im)) = (re.split_at_mut(end), im.split_at_mut(end));
        let diagonal = end - half - 1;
        let reciprocal = Complex64::new(re[diagonal], im[diagonal]).finv();
        (re[diagonal], im[diagonal]) = (reciprocal.re, reciprocal.im);
        let (pivot_re, pivot_im) = (&re[end - half..], &im[end - half..]);
        let later = later_re.chunks_exact_mut(width).zip(later_im.chunks_exact_mut(width));
        for (at, (re, im)) in (0..half).rev().zip(later) {
            let multiplier = Complex64::new(re[at], im[at]) * reciprocal;
            (re[at], im[at]) = (multiplier.re, multiplier.im);
            let (re, im) = (&mut re[at + 1..][..half], &mut im[at + 1..][..half]);
            for k in 0..half {
                re[k] -= multiplier.re * pivot_re[k] - multiplier.im * pivot_im[k];
                im[k] -= multiplier.re * pivot_im[k] + multiplier.im * pivot_re[k];
            }
        }
    }
}

#[kernel]
fn substitute(half: usize, factors: [&[f64]; 2], re: &mut [f64], im: &mut [f64]) {
    let (width, size) = (2 * half + 1, re.len() - 2 * half);
    let product = |from: usize, re: &[f64], im: &[f64]| {
        let entries = factors[0][from..][..half].iter().zip(&factors[1][from..]);
        let terms = entries.zip(re.iter().zip(im));
        terms
            .map(|((&a, &b), (&c, &d))| Complex64::new(a, b) * Complex64::new(c, d))
            .sum::<Complex64>()
    };
    for i in 0..size {
        let known = product(i * width, &re[i..], &im[i..]);
        re[i + half] -= known.re;
        im[i + half] -= known.im;
    }
    for i in (0..size).rev() {
        let (diagonal, at) = (i * width + half, i + half);
        let rest =
            Complex64::new(re[at], im[at]) - product(diagonal + 1, &re[at + 1..], &im[at + 1..]);
        let solution = rest * Complex64::new(factors[0][diagonal], factors[1][diagonal]);
        (re[at], im[at]) = (solution.re, solution.im);
    }
}
