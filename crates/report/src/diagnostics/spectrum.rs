//! Energy spectra, summed over shells of |k|.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::error::Result;
use crate::input::{Field, Grid, Run, Snapshot};

#[derive(Clone, Copy)]
pub enum Energy {
    Kinetic,
    Magnetic,
}

/// The energy as half the sum of these products of fields.
type Products = &'static [[&'static str; 2]];

impl Energy {
    /// Summation by parts makes all forms equal, mode by mode, so any subset of fields will do.
    fn forms(self, de: f64) -> &'static [Products] {
        const KINETIC: &[Products] = &[&[["phi", "omega"]], &[["Vx", "Vx"], ["Vy", "Vy"]]];
        const MAGNETIC: &[Products] = &[
            &[["Abar", "J"]],
            &[["Bx", "Bbarx"], ["By", "Bbary"]],
            &[["A", "J"]],
            &[["Bx", "Bx"], ["By", "By"]],
        ];
        match self {
            Self::Kinetic => KINETIC,
            Self::Magnetic if de == 0.0 => MAGNETIC,
            Self::Magnetic => &MAGNETIC[..2],
        }
    }

    /// E(k) against k. Its integral is the energy less that of the mean field. It is empty if the
    /// snapshot lacks the fields.
    pub fn spectrum(self, run: &Run, snapshot: &Snapshot) -> Result<Vec<(f64, f64)>> {
        for form in self.forms(run.physics("de")) {
            let fields: Result<Option<Vec<Field>>> =
                form.as_flattened().iter().map(|name| snapshot.field(name, run.grid)).collect();
            if let Some(fields) = fields? {
                return Ok(shells(&fields));
            }
        }
        Ok(Vec::new())
    }
}

/// The spectrum of half the sum of products of consecutive pairs of fields.
fn shells(fields: &[Field]) -> Vec<(f64, f64)> {
    let grid @ Grid { nx, ny, .. } = fields[0].grid;
    let [kx, ky] = grid.lengths().map(|length| TAU / length);
    // Shells any thinner would be filled unevenly in an oblong box.
    let thickness = kx.max(ky);
    let weight = 0.5 * grid.area() / (grid.cells() as f64).powi(2) / thickness;
    let mut sums = Vec::new();
    for pair in fields.chunks(2) {
        let (first, second) = (transform(&pair[0]), transform(&pair[1]));
        for (index, (a, b)) in first.iter().zip(&second).enumerate().skip(1) {
            let (i, j) = (index / ny, index % ny);
            let k = (kx * i.min(nx - i) as f64).hypot(ky * j.min(ny - j) as f64);
            let shell = ((k / thickness).round() as usize).max(1);
            sums.resize(sums.len().max(shell), 0.0);
            sums[shell - 1] += weight * (a * b.conj()).re;
        }
    }
    (1..).map(|shell| f64::from(shell) * thickness).zip(sums).collect()
}

/// The two-dimensional transform, with ky fastest.
fn transform(field: &Field) -> Vec<Complex64> {
    let Grid { nx, ny, .. } = field.grid;
    let mut planner = FftPlanner::new();
    let mut rows: Vec<Complex64> = field.values.iter().map(Complex64::from).collect();
    planner.plan_fft_forward(nx).process(&mut rows);
    let mut columns: Vec<_> = (0..nx * ny).map(|k| rows[k % ny * nx + k / ny]).collect();
    planner.plan_fft_forward(ny).process(&mut columns);
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mode_puts_its_energy_into_its_shell() {
        let grid = Grid { nx: 30, ny: 17, x: [0.0, 2.0], y: [0.0, 1.0] };
        let v = || Field::sampled(grid, |x, y| 7.0 + 3.0 * (TAU * (3.0 * x - 4.0 * y)).sin());
        for (k, density) in shells(&[v(), v()]) {
            // ½ × 3² × ½ × the area, at |k| = 5 × 2π.
            let expected = if (k / TAU - 5.0).abs() < 1e-9 { 4.5 } else { 0.0 };
            assert!((density * TAU - expected).abs() < 1e-13, "{k}: {density}");
        }
    }
}
