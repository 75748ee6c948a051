//! Complex band matrices on φ and A along x, and their Gaussian elimination. In a vector, the
//! unknowns of row i are at 2i and 2i + 1.
//!
//! It does not pivot. The leading blocks of our matrices are the same problem in shorter boxes, and
//! none of those is singular unless a mode has just the rate of the shift there.

use std::ops::Range;

use imhd_domain::{Grid, kernel};
use rustfft::num_complex::Complex64;

/// Where the entries of a matrix are stored.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub rows: usize,
    /// The most rows that an equation reaches on each side.
    pub reach: usize,
    has_walls: bool,
}

impl Layout {
    pub fn new(grid: &Grid, reach: usize) -> Self {
        Self { rows: grid.nx, reach, has_walls: grid.walls }
    }

    /// The rows within reach of this one, and off the walls. A short period repeats some.
    pub fn neighbours(self, row: usize) -> impl Iterator<Item = usize> {
        let rows = self.rows as isize;
        let near = row as isize - self.reach as isize..=(row + self.reach) as isize;
        near.filter(move |&i| !self.has_walls || (1..rows).contains(&i))
            .map(move |i| i.rem_euclid(rows) as usize)
    }

    pub fn entries(self) -> usize {
        2 * self.rows * self.width()
    }

    pub fn entries_of(self, equation: usize) -> Range<usize> {
        let first = self.place(equation) * self.width();
        first..first + self.width()
    }

    pub fn entry(self, equation: usize, unknown: usize) -> usize {
        self.entries_of(equation).start + self.half_width() + self.place(unknown)
            - self.place(equation)
    }

    fn half_width(self) -> usize {
        2 * self.reach * if self.has_walls { 1 } else { 2 } + 1
    }

    fn width(self) -> usize {
        2 * self.half_width() + 1
    }

    /// A periodic box is folded in the middle, so that its ends are neighbours in the band.
    fn place(self, unknown: usize) -> usize {
        let row = unknown / 2;
        let folded = if self.has_walls { row } else { (2 * row).min(2 * (self.rows - row) - 1) };
        2 * folded + unknown % 2
    }

    /// The real and imaginary parts in the band's order, with `half_width` zeros at both ends.
    fn padded(self, vector: &[Complex64]) -> [Vec<f64>; 2] {
        let [mut re, mut im] = [(); 2].map(|()| vec![0.0; vector.len() + 2 * self.half_width()]);
        for (unknown, value) in vector.iter().enumerate() {
            let at = self.half_width() + self.place(unknown);
            re[at] = value.re;
            im[at] = value.im;
        }
        [re, im]
    }
}

pub struct BandMatrix {
    layout: Layout,
    re: Vec<f64>,
    im: Vec<f64>,
}

/// L and U in the place of their matrix, with the diagonal inverted.
pub struct BandFactors(BandMatrix);

impl BandMatrix {
    pub(super) fn zeros(layout: Layout) -> Self {
        Self { layout, re: vec![0.0; layout.entries()], im: vec![0.0; layout.entries()] }
    }

    /// Adds a multiple of a real matrix with the same layout.
    pub(super) fn add(&mut self, factor: Complex64, entries: &[f64]) {
        for (factor, sums) in [(factor.re, &mut self.re), (factor.im, &mut self.im)] {
            if factor != 0.0 {
                add_multiple(factor, entries, sums);
            }
        }
    }

    pub(super) fn add_to_diagonal(&mut self, unknown: usize, value: f64) {
        self.re[self.layout.entry(unknown, unknown)] += value;
    }

    pub(super) fn factor(mut self) -> Option<BandFactors> {
        eliminate(self.layout.half_width(), &mut self.re, &mut self.im);
        self.re.iter().chain(&self.im).all(|entry| entry.is_finite()).then_some(BandFactors(self))
    }

    pub fn times(&self, vector: &[Complex64]) -> Vec<Complex64> {
        let [re, im] = self.layout.padded(vector);
        let row = |equation| {
            let entries = self.layout.entries_of(equation);
            let first = self.layout.place(equation);
            product([&self.re[entries.clone()], &self.im[entries]], [&re[first..], &im[first..]])
        };
        (0..vector.len()).map(row).collect()
    }
}

impl BandFactors {
    /// Replaces a source by its solution.
    pub fn solve(&self, vector: &mut [Complex64]) {
        let Self(BandMatrix { layout, re: factors_re, im: factors_im }) = self;
        let [mut re, mut im] = layout.padded(vector);
        substitute(layout.half_width(), [factors_re, factors_im], &mut re, &mut im);
        for (unknown, value) in vector.iter_mut().enumerate() {
            let at = layout.half_width() + layout.place(unknown);
            *value = Complex64::new(re[at], im[at]);
        }
    }
}

/// Of two vectors given by their parts, over the length of the first.
#[inline(always)]
fn product([a, b]: [&[f64]; 2], [c, d]: [&[f64]; 2]) -> Complex64 {
    let terms = a.iter().zip(b).zip(c.iter().zip(d));
    terms.map(|((&a, &b), (&c, &d))| Complex64::new(a, b) * Complex64::new(c, d)).sum()
}

#[kernel]
fn add_multiple(factor: f64, entries: &[f64], sums: &mut [f64]) {
    for (sum, entry) in sums.iter_mut().zip(entries) {
        *sum += factor * entry;
    }
}

#[kernel]
fn eliminate(half: usize, re: &mut [f64], im: &mut [f64]) {
    let width = 2 * half + 1;
    for end in (width..=re.len()).step_by(width) {
        let (re, later_re) = re.split_at_mut(end);
        let (im, later_im) = im.split_at_mut(end);
        let diagonal = end - half - 1;
        let reciprocal = Complex64::new(re[diagonal], im[diagonal]).finv();
        (re[diagonal], im[diagonal]) = (reciprocal.re, reciprocal.im);
        let pivot_re = &re[end - half..];
        let pivot_im = &im[end - half..];
        let later = later_re.chunks_exact_mut(width).zip(later_im.chunks_exact_mut(width));
        for (at, (re, im)) in (0..half).rev().zip(later) {
            let multiplier = Complex64::new(re[at], im[at]) * reciprocal;
            (re[at], im[at]) = (multiplier.re, multiplier.im);
            let re = &mut re[at + 1..][..half];
            let im = &mut im[at + 1..][..half];
            for k in 0..half {
                re[k] -= multiplier.re * pivot_re[k] - multiplier.im * pivot_im[k];
                im[k] -= multiplier.re * pivot_im[k] + multiplier.im * pivot_re[k];
            }
        }
    }
}

#[kernel]
fn substitute(half: usize, factors: [&[f64]; 2], re: &mut [f64], im: &mut [f64]) {
    let width = 2 * half + 1;
    let size = re.len() - 2 * half;
    let entries = |from: usize| factors.map(|part| &part[from..][..half]);
    for i in 0..size {
        let known = product(entries(i * width), [&re[i..], &im[i..]]);
        re[i + half] -= known.re;
        im[i + half] -= known.im;
    }
    for i in (0..size).rev() {
        let diagonal = i * width + half;
        let at = i + half;
        let rest = Complex64::new(re[at], im[at])
            - product(entries(diagonal + 1), [&re[at + 1..], &im[at + 1..]]);
        let solution = rest * Complex64::new(factors[0][diagonal], factors[1][diagonal]);
        (re[at], im[at]) = (solution.re, solution.im);
    }
}
