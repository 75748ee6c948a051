//! The linearised step of one mode along y, which is a banded system along x.

use imhd_discretisation::{BandFactors, Linearised, Wave};
use num_complex::Complex64;

use crate::problem::Problem;

/// The factors of M − (dt/2) R, which takes a correction to the residual that it removes.
pub(super) struct ModeStep(BandFactors);

impl ModeStep {
    /// None if they are not finite.
    pub fn new(problem: &Problem, linearised: &Linearised, mode: usize) -> Option<Self> {
        let wave = Wave::on_grid(problem.scheme, mode);
        linearised.factors(wave, Complex64::ONE, -problem.dt / 2.0).map(Self)
    }

    /// Turns residuals into corrections. Each row has a cosine and a sine for each of two fields.
    pub fn solve(&self, problem: &Problem, line: &mut [[f64; 2]]) {
        // c cos + s sin is the real part of c − i s times the complex wave.
        let residuals = line.iter().zip(problem.residual_units().into_iter().cycle());
        let mut vector: Vec<_> =
            residuals.map(|(&[cosine, sine], unit)| unit * Complex64::new(cosine, -sine)).collect();
        self.0.solve(&mut vector);
        let corrections = vector.iter().zip(problem.correction_units().into_iter().cycle());
        for (coefficients, (correction, unit)) in line.iter_mut().zip(corrections) {
            *coefficients = [correction.re / unit, -correction.im / unit];
        }
    }
}
