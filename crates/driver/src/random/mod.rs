//! Random fields: sums of Fourier modes with set amplitudes and random phases.

mod band;
mod phases;

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use imhd_case::{Case, RandomField, Readable};
use imhd_domain::{Domain, Field, Grid};
use realfft::num_complex::Complex64 as Complex;
use realfft::{ComplexToReal, RealFftPlanner};

use crate::error::Result;
use crate::sampling::{Vector, checked_rows, not_finite};
use crate::{console, setup};
use band::Band;
use phases::Phases;

/// Adds the potential of `initial.random_V` or `random_B`, if there is one, to the own rows.
/// Collective.
pub fn add_initial(
    case: &Case,
    vector: Vector,
    domain: &Domain,
    potential: &mut Field,
) -> Result<()> {
    let random = Random::new(case, vector as usize, &domain.grid, domain.rows());
    if let Some(mut random) = domain.comm.agree(random)? {
        random.set_time(0.0);
        for i in potential.own_rows() {
            potential.write_row(i, |row| random.add_to_row(i as usize, row));
        }
    }
    Ok(())
}

/// The random force on a vector, at these rows of the grid.
pub fn force(
    case: &Case,
    vector: Vector,
    grid: &Grid,
    rows: impl Iterator<Item = usize>,
) -> Result<Option<Random>> {
    Random::new(case, 2 + vector as usize, grid, rows)
}

/// Checks the initial random fields without MPI.
pub fn check(case: &Case) -> Result<()> {
    let grid = setup::grid(case);
    (0..2).try_for_each(|stream| Random::new(case, stream, &grid, checked_rows(&grid)).map(drop))
}

/// The potential of a random field on some rows.
pub struct Random {
    band: Band,
    phases: Phases,
    walls: bool,
    /// Of each mode, at the time last set.
    coefficients: Vec<Complex>,
    /// The first mode along x, at each row.
    fundamental: Vec<Complex>,
    /// At each point of the rows, if there is one.
    envelope: Option<Vec<f64>>,
    transform: Arc<dyn ComplexToReal<f64>>,
    /// Room for the modes along x and y at one row, for the row, and for its transform.
    waves: Vec<Complex>,
    modes: Vec<Complex>,
    line: Vec<f64>,
    scratch: Vec<Complex>,
}

impl Random {
    /// `stream` is a place in [`Case::random_fields`], so each key has phases of its own.
    fn new(
        case: &Case,
        stream: usize,
        grid: &Grid,
        rows: impl Iterator<Item = usize>,
    ) -> Result<Option<Self>> {
        let (key, Some(field)) = case.random_fields()[stream] else { return Ok(None) };
        // The field is the same on every working grid, which lacks only modes below round-off.
        let mut band = Band::new(key, field, &setup::grid(case))?;
        band.modes.retain(|mode| 2 * mode.n < grid.ny);
        if let Some(left_out) = band.first_left_out {
            console::warn(format!(
                "{key}.k: this grid lacks some of the band's modes, from k = {:.4}, so a finer \
                 one would give another field",
                Readable(left_out)
            ));
        }
        let x: Vec<f64> = rows.map(|i| grid.x(i as f64)).collect();
        let transform = RealFftPlanner::new().plan_fft_inverse(grid.ny);
        Ok(Some(Self {
            phases: Phases::new(field, stream),
            walls: grid.walls,
            coefficients: Vec::new(),
            fundamental: x.iter().map(|x| Complex::cis(band.kx * (x - grid.x0))).collect(),
            envelope: envelope(key, field, &x, grid)?,
            waves: vec![Complex::ZERO; 2 * band.highest_m() + 1],
            modes: transform.make_input_vec(),
            line: transform.make_output_vec(),
            scratch: transform.make_scratch_vec(),
            transform,
            band,
        }))
    }

    pub fn set_time(&mut self, time: f64) {
        self.coefficients.clear();
        self.coefficients.extend(self.band.modes.iter().map(|mode| {
            let phase = Complex::cis(self.phases.at(mode.m, mode.n, time));
            // A sine that is uniform along y has no phase. It gets a sign, or in a force a factor
            // that passes smoothly through zero, with the same mean square as the other modes'.
            mode.amplitude
                * match self.walls && mode.n == 0 {
                    true if self.phases.is_steady() => Complex::from(phase.re.signum() / SQRT_2),
                    _ => phase,
                }
        }));
    }

    /// `i` counts the rows that this field was made for.
    pub fn add_to_row(&mut self, i: usize, row: &mut [f64]) {
        let middle = self.waves.len() / 2;
        let mut wave = Complex::ONE;
        for m in 0..=middle {
            self.waves[middle - m] = wave.conj();
            self.waves[middle + m] = if self.walls { (SQRT_2 * wave.im).into() } else { wave };
            wave *= self.fundamental[i];
        }
        self.modes.fill(Complex::ZERO);
        for (mode, coefficient) in self.band.modes.iter().zip(&self.coefficients) {
            let term = coefficient * self.waves[middle.wrapping_add_signed(mode.m)];
            // We want the real part. The transform adds each mode's conjugate, but for the mean.
            self.modes[mode.n] += if mode.n == 0 { term.re.into() } else { term / 2.0 };
        }
        (self.transform.process_with_scratch(&mut self.modes, &mut self.line, &mut self.scratch))
            .expect("a real mean, and no mode at the grid's limit");
        let points = row.iter_mut().zip(&self.line);
        match &self.envelope {
            None => points.for_each(|(point, sum)| *point += sum),
            Some(envelope) => (points.zip(&envelope[i * self.line.len()..]))
                .for_each(|((point, sum), factor)| *point += factor * sum),
        }
    }
}

fn envelope(key: &str, field: &RandomField, x: &[f64], grid: &Grid) -> Result<Option<Vec<f64>>> {
    let Some(envelope) = &field.envelope else { return Ok(None) };
    let points = x.iter().flat_map(|&x| (0..grid.ny).map(move |j| (x, grid.y(j as f64))));
    let values = points.map(|(x, y)| match envelope.eval(x, y) {
        value if value.is_finite() => Ok(value),
        value => Err(not_finite(&format!("{key}.envelope"), value, x, y)),
    });
    values.collect::<Result<_>>().map(Some)
}
