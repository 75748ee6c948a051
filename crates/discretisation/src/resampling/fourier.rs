//! Trigonometric interpolation between evenly spaced periodic points.

use std::f64::consts::TAU;
use std::sync::Arc;

use imhd_elliptic::Real;
use rustfft::Fft;
use rustfft::FftDirection::{Forward, Inverse};
use rustfft::num_complex::Complex;

pub struct Fourier {
    forward: Arc<dyn Fft<f64>>,
    backward: Arc<dyn Fft<f64>>,
    /// For each mode that is kept.
    factors: Vec<Complex<f64>>,
}

impl Fourier {
    /// From a number of points to another, whose first lies `shift` periods further.
    pub fn new(from: usize, to: usize, shift: f64, max_mode: usize) -> Self {
        // The mode at a coarser grid's limit has no phase there. A finer one keeps it as a cosine,
        // so that the values at the old points stay.
        let highest = if to < from { (to - 1) / 2 } else { from / 2 }.min(max_mode);
        let factor = |mode: usize| {
            let copies = if mode == 0 || 2 * mode == from { 1.0 } else { 2.0 };
            Complex::from_polar(copies / from as f64, TAU * mode as f64 * shift)
        };
        Self {
            forward: f64::plan(from, Forward),
            backward: f64::plan(to, Inverse),
            factors: (0..=highest).map(factor).collect(),
        }
    }

    pub fn apply(&self, line: &[f64]) -> Vec<f64> {
        // A constant is left out, so that a line that hardly varies gains no round-off.
        let mut modes: Vec<_> = line.iter().map(|value| Complex::from(value - line[0])).collect();
        self.forward.process(&mut modes);
        modes = modes.iter().zip(&self.factors).map(|(mode, factor)| mode * factor).collect();
        modes.resize(self.backward.len(), Complex::ZERO);
        self.backward.process(&mut modes);
        modes.into_iter().map(|value| value.re + line[0]).collect()
    }
}
