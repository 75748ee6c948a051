//! The potentials of a snapshot as Fourier series along y.

use imhd_format::Snapshot;
use rustfft::num_complex::Complex64;

use crate::diagnostics::fourier::{along_y, mode_number};
use crate::error::Result;
use crate::input::{Axis, Field, Run};

/// The coefficients at each x, with the mode running fastest. A missing field has none.
pub struct Series {
    phi: Vec<Complex64>,
    a: Vec<Complex64>,
    ny: usize,
}

impl Series {
    pub fn read(run: &Run, snapshot: &Snapshot) -> Result<Option<Self>> {
        let read = |name| -> Result<_> {
            Ok(run.field(snapshot, name)?.as_ref().map(without_constant).unwrap_or_default())
        };
        let series = Self { phi: read("phi")?, a: read("A")?, ny: run.case.grid.ny };
        Ok((!series.phi.is_empty() || !series.a.is_empty()).then_some(series))
    }

    /// For each mode from the mean on, the mean over x of its product with the other's conjugate.
    pub fn overlaps(&self, other: &Self, x: &Axis) -> Vec<Complex64> {
        let mut sums = vec![Complex64::ZERO; self.ny / 2 + 1];
        for (ours, theirs) in [(&self.phi, &other.phi), (&self.a, &other.a)] {
            for (i, (ours, theirs)) in (0..).zip(ours.chunks(self.ny).zip(theirs.chunks(self.ny))) {
                let weight = x.width(i) / x.length();
                for j in 0..self.ny {
                    // A negative wavenumber has the conjugate of the positive one's coefficient.
                    let number = mode_number(j, self.ny);
                    sums[number] += weight * ours[number] * theirs[number].conj();
                }
            }
        }
        sums
    }

    /// The mean along y of −∂φ/∂x, between the vertices.
    pub fn mean_flow(&self, x: &Axis) -> Vec<f64> {
        let phi =
            |i: i64| self.phi.get(i as usize % x.cells() * self.ny).map_or(0.0, |mean| mean.re);
        (0..x.cells() as i64)
            .map(|i| (phi(i) - phi(i + 1)) / (x.vertex(i + 1) - x.vertex(i)))
            .collect()
    }
}

/// A potential's constant means nothing.
fn without_constant(field: &Field) -> Vec<Complex64> {
    let [x, y] = &field.axes;
    let mut coefficients = along_y(field);
    let means = (0..).zip(coefficients.iter().step_by(y.cells()));
    let constant: f64 = means.map(|(i, mean)| x.width(i) / x.length() * mean.re).sum();
    coefficients.iter_mut().step_by(y.cells()).for_each(|mean| *mean -= constant);
    coefficients
}
