//! The potentials of each snapshot as Fourier series along y.

use std::f64::consts::TAU;

use imhd_format::Snapshot;
use imhd_plot::range;
use rustfft::num_complex::Complex64;

use super::signal::{Measure, Signal};
use crate::diagnostics::fourier::along_y;
use crate::error::Result;
use crate::input::{Axis, Field, Run, X, Y};
use crate::numbers::{Window, largest};

/// Modes that together are below this part of the mean along y are a perturbation of it.
pub const SMALL: f64 = 0.1;
/// A mode below this part of the mean is round-off, which reaches a hundredth of it,
const ROUND_OFF: f64 = 1e-13;
/// and one below this part of the strongest may be that one's error in the solver.
const LEAKAGE: f64 = 1e-9;
/// A mode's shape is its mean over each of this many strips. That keeps its exponentials, and
/// averages out the waves that phase mixing has made short.
const STRIPS: usize = 16;
/// These bound the cost of the fits.
const MOST_SAMPLES: usize = 512;
const MODES_IN_DEPARTURE: usize = 64;

/// Each list has an entry for each mode, from the mean along y on.
pub struct Sample {
    pub time: f64,
    /// The root mean square of φ and A together.
    pub amplitudes: Vec<f64>,
    /// They are empty for a field that the snapshot lacks.
    pub phi: Vec<Shape>,
    pub a: Vec<Shape>,
    /// The least and the greatest mean along y of Vy.
    pub speeds: (f64, f64),
    /// About the largest component along x of V or B, over the largest of their means along y.
    pub variation: f64,
}

type Shape = Vec<Complex64>;

/// Up to the window's end, or else for as long as a perturbation stays one.
pub fn read(run: &Run, window: Option<Window>) -> Result<Vec<Sample>> {
    let stride = run.snapshots.len().div_ceil(run.affordable_snapshots().min(MOST_SAMPLES));
    let mut samples: Vec<Sample> = Vec::new();
    for snapshot in run.snapshots.iter().step_by(stride.max(1)) {
        samples.extend(Sample::read(run, snapshot)?);
        let is_beyond = window.map_or(has_outgrown(&samples), |window| snapshot.time > window.end);
        if is_beyond {
            break;
        }
    }
    Ok(samples)
}

/// Whether what began as a perturbation ends as none.
pub fn has_outgrown(samples: &[Sample]) -> bool {
    matches!(samples, [first, .., last] if first.is_perturbation() && !last.is_perturbation())
}

/// φ − φ(start). Every instability moves the fluid, while resistivity changes A in any case.
pub fn departure(samples: &[Sample]) -> Signal {
    let values = |sample: &Sample| sample.phi[..sample.phi.len().min(MODES_IN_DEPARTURE)].concat();
    let start = samples.first().map(values).unwrap_or_default();
    let change = |sample: &Sample| {
        (sample.time, values(sample).iter().zip(&start).map(|(now, start)| now - start).collect())
    };
    let later = samples.iter().skip(1).filter(|sample| !sample.phi.is_empty());
    let floor = ROUND_OFF * samples.first().map_or(0.0, Sample::size);
    Signal::new(Measure::Departure, later.map(change), floor)
}

impl Sample {
    fn read(run: &Run, snapshot: &Snapshot) -> Result<Option<Self>> {
        let x = &run.axes[X];
        let ny = run.axes[Y].cells();
        let read = |name| -> Result<_> {
            Ok(run.field(snapshot, name)?.as_ref().map(without_constant).unwrap_or_default())
        };
        let [phi, a] = [read("phi")?, read("A")?];
        if phi.is_empty() && a.is_empty() {
            return Ok(None);
        }
        let mut squares = vec![0.0; ny / 2 + 1];
        // Shorter waves than the run stepped are left by the interpolation onto the case's grid.
        let stepped = run.working_grid(snapshot.time)[Y] / 2;
        for (i, row) in (0..).zip(phi.chunks(ny)).chain((0..).zip(a.chunks(ny))) {
            for number in 0..=stepped {
                let signs = if number == 0 || 2 * number == ny { 1.0 } else { 2.0 };
                squares[number] += signs * x.width(i) / x.length() * row[number].norm_sqr();
            }
        }
        let speeds = mean_component(&phi, x, ny, snapshot.mean_v[Y]);
        let (slowest, fastest) = speeds;
        let fields: [f64; 2] = mean_component(&a, x, ny, snapshot.mean_b[Y]).into();
        let across = |row: &[Complex64]| {
            let squares = (1..=stepped).map(|number| (number as f64 * row[number]).norm_sqr());
            2.0 * TAU / run.axes[Y].length() * squares.sum::<f64>().sqrt()
        };
        let variation = largest(phi.chunks(ny).chain(a.chunks(ny)).map(across))
            / largest(fields).max(0.5 * (fastest - slowest));
        Ok(Some(Self {
            time: snapshot.time,
            amplitudes: squares.into_iter().map(f64::sqrt).collect(),
            speeds,
            variation,
            phi: shapes(&phi, x, ny),
            a: shapes(&a, x, ny),
        }))
    }

    /// All modes but the mean, together.
    pub fn waves(&self) -> f64 {
        self.amplitudes[1..].iter().map(|amplitude| amplitude * amplitude).sum::<f64>().sqrt()
    }

    pub fn size(&self) -> f64 {
        self.amplitudes[0].hypot(self.waves())
    }

    pub fn is_perturbation(&self) -> bool {
        self.waves() < SMALL * self.amplitudes[0]
    }

    pub fn noise(&self) -> f64 {
        let strongest = largest(self.amplitudes[1..].iter().copied());
        (ROUND_OFF * self.amplitudes[0]).max(LEAKAGE * strongest)
    }
}

/// The coefficients at each x, with the mode running fastest. A potential's constant means nothing.
fn without_constant(field: &Field) -> Vec<Complex64> {
    let [x, y] = &field.axes;
    let mut coefficients = along_y(field);
    let means = (0..).zip(coefficients.iter().step_by(y.cells()));
    let constant: f64 = means.map(|(i, mean)| x.width(i) / x.length() * mean.re).sum();
    coefficients.iter_mut().step_by(y.cells()).for_each(|mean| *mean -= constant);
    coefficients
}

/// The least and the greatest mean along y of the component along y.
fn mean_component(coefficients: &[Complex64], x: &Axis, ny: usize, uniform: f64) -> (f64, f64) {
    let mean = |i: i64| coefficients.get(i as usize % x.cells() * ny).map_or(0.0, |mean| mean.re);
    let slope = |i: i64| (mean(i + 1) - mean(i)) / (x.vertex(i + 1) - x.vertex(i));
    range((0..x.cells() as i64).map(|i| uniform - slope(i)))
}

/// The strips have equal numbers of cells, and count by their widths.
fn shapes(coefficients: &[Complex64], x: &Axis, ny: usize) -> Vec<Shape> {
    let rows: Vec<_> = (0..).map(|i| x.width(i)).zip(coefficients.chunks(ny)).collect();
    let strips = rows.chunks(x.cells().div_ceil(STRIPS));
    let shape = |number: usize| {
        let mean = |strip: &[(f64, &[Complex64])]| {
            let width: f64 = strip.iter().map(|(width, _)| width).sum();
            let sum: Complex64 = strip.iter().map(|(width, row)| width * row[number]).sum();
            sum / (width * x.length()).sqrt()
        };
        strips.clone().map(mean).collect()
    };
    (0..=ny / 2).map(shape).filter(|_| !rows.is_empty()).collect()
}
