//! The growth of each Fourier mode along y, from the snapshots.

use std::f64::consts::TAU;

use imhd_format::Snapshot;
use serde::{Serialize, Serializer};

use super::fourier::{along_y, mode_number};
use super::growth::{Fit, Growth};
use crate::error::Result;
use crate::input::{Field, Run, X, Y};
use crate::numbers::{largest, spread};

/// Modes that together are below this part of the mean along y are a perturbation of it.
const SMALL: f64 = 0.1;
/// A mode below this part of the mean is round-off, which reaches a hundredth of it,
const ROUND_OFF: f64 = 1e-13;
/// and one below this part of the strongest may be that one's error in the solver.
const LEAKAGE: f64 = 1e-9;
/// A driven mode grows at its drive's rate, or within these factors of it while it catches up.
const DRIVEN_RATES: [f64; 2] = [0.7, 2.0];
/// By how much the drive in a thin layer may exceed its estimate from means over the box.
const DRIVE_MARGIN: f64 = 100.0;

/// Its serialised form is the list of the modes' fits.
pub struct Modes {
    /// From the longest wave on.
    pub all: Vec<Mode>,
    /// Whether the run starts as a small perturbation of its mean along y.
    pub is_perturbation: bool,
    /// The reason, if no mode has a fit.
    pub why_none: &'static str,
}

pub struct Mode {
    pub k: f64,
    pub growth: Growth,
    pub fit: Option<Fit>,
}

impl Modes {
    pub fn measure(run: &Run, window: Option<[f64; 2]>) -> Result<Self> {
        let mut samples = Vec::new();
        for snapshot in spread(&run.snapshots, run.affordable_snapshots()) {
            let Some(sample) = Sample::read(run, snapshot)? else { continue };
            let is_beyond = window.map_or(!sample.is_perturbation(), |[_, end]| sample.time > end);
            samples.push(sample);
            if is_beyond {
                break;
            }
        }
        let is_perturbation = samples.first().is_some_and(Sample::is_perturbation);
        let why_none = match samples.len() {
            0 => "no snapshot has phi or A, from which the modes along y are measured",
            _ if window.is_some() => {
                "no mode along y grows by itself over two snapshots in the window"
            }
            _ if !is_perturbation => {
                "the run does not start as a small perturbation of its mean along y"
            }
            1 | 2 => "the modes along y need three snapshots in their linear phase",
            _ => "no mode along y grows exponentially over three snapshots",
        };
        let lowest_k = TAU / run.axes[Y].length();
        let all = fitted_modes(&samples, lowest_k, run.axes[X].least_width(), window);
        Ok(Self { all, is_perturbation, why_none })
    }

    pub fn fits(&self) -> impl Iterator<Item = &Fit> {
        self.all.iter().filter_map(|mode| mode.fit.as_ref())
    }

    pub fn fastest(&self) -> Option<&Mode> {
        let rates = self.all.iter().filter_map(|mode| Some((mode, mode.fit?.rate)));
        rates.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(mode, _)| mode)
    }
}

impl Serialize for Modes {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.fits())
    }
}

fn fitted_modes(
    samples: &[Sample],
    lowest_k: f64,
    cell: f64,
    window: Option<[f64; 2]>,
) -> Vec<Mode> {
    let count = samples.first().map_or(0, |sample| sample.amplitudes.len());
    let mode = |number: usize| {
        let k = lowest_k * number as f64;
        Mode { k, growth: own_growth(samples, number, k / cell), fit: None }
    };
    let mut modes: Vec<Mode> = (1..count).map(mode).collect();
    // Once the mode that has grown most leaves its linear phase, nothing is linear any more.
    let fits = modes.iter().filter_map(|mode| mode.growth.fit(mode.growth.linear_phase()?));
    let e_foldings = |fit: &Fit| fit.rate * (fit.window[1] - fit.window[0]);
    let end = fits.max_by(|a, b| e_foldings(a).total_cmp(&e_foldings(b))).map(|fit| fit.window[1]);
    for Mode { k, growth, fit } in &mut modes {
        let window = match window {
            Some(window) => Some(window).filter(|&window| growth.has_rates_throughout(window)),
            None => end.and_then(|end| growth.linear_phase_until(end)),
        };
        *fit = window.and_then(|window| growth.fit(window)).map(|fit| fit.of_mode(*k));
    }
    modes
}

/// A mode's growth, without a rate where it is noise or is driven by others: the harmonic of a
/// mode grows twice as fast as that, but is no instability. `coupling` bounds the gradients in
/// the nonlinear terms.
fn own_growth(samples: &[Sample], number: usize, coupling: f64) -> Growth {
    let amplitude = samples.iter().map(|sample| (sample.time, sample.amplitudes[number]));
    let mut growth = Growth::new(amplitude.collect(), 0.0);
    let at = |time: f64| &samples[samples.partition_point(|sample| sample.time < time)];
    let first = samples.iter().find(|sample| !sample.is_noise(number));
    growth.keep_rates(|[start, end], rate| {
        let (before, after) = (at(start), at(end));
        if before.is_noise(number) || after.is_noise(number) {
            return false;
        }
        let drive = after.drive(number, after);
        let pace_since = |earlier: &Sample| {
            let own = after.amplitudes[number] / earlier.amplitudes[number];
            own.ln() / (drive / earlier.drive(number, after)).ln()
        };
        // Its drives may cancel for a while, so the pace since it appeared counts too.
        let (pace, overall) = (pace_since(before), pace_since(first.unwrap_or(before)));
        let keeps_pace =
            (0.0..DRIVEN_RATES[1]).contains(&pace) && pace.max(overall) >= DRIVEN_RATES[0];
        let is_within_reach =
            rate.abs() * after.amplitudes[number] < DRIVE_MARGIN * coupling * drive;
        !(is_within_reach && keeps_pace)
    });
    growth
}

/// The root mean square of φ and A together in each mode, from the mean along y on.
struct Sample {
    time: f64,
    amplitudes: Vec<f64>,
    noise: f64,
}

impl Sample {
    fn new(time: f64, amplitudes: Vec<f64>) -> Self {
        let strongest = largest(amplitudes[1..].iter().copied());
        Self { time, noise: (ROUND_OFF * amplitudes[0]).max(LEAKAGE * strongest), amplitudes }
    }

    fn read(run: &Run, snapshot: &Snapshot) -> Result<Option<Self>> {
        let mut squares = vec![0.0; run.case.grid.ny / 2 + 1];
        let mut has_fields = false;
        for name in ["phi", "A"] {
            if let Some(field) = run.field(snapshot, name)? {
                add_mean_squares(&field, &mut squares);
                has_fields = true;
            }
        }
        Ok(has_fields
            .then(|| Self::new(snapshot.time, squares.into_iter().map(f64::sqrt).collect())))
    }

    fn is_perturbation(&self) -> bool {
        let waves: f64 = self.amplitudes[1..].iter().map(|amplitude| amplitude * amplitude).sum();
        waves.sqrt() < SMALL * self.amplitudes[0]
    }

    fn is_noise(&self, number: usize) -> bool {
        self.amplitudes[number] <= self.noise
    }

    /// The sum of the products of two modes that beat with this one, and are stronger in `judge`.
    fn drive(&self, number: usize, judge: &Self) -> f64 {
        let is_stronger = |other: usize| judge.amplitudes[other] > judge.amplitudes[number];
        let pairs = (1..self.amplitudes.len()).map(|p| (p, p.abs_diff(number)));
        (pairs.filter(|&(p, q)| q > 0 && is_stronger(p) && is_stronger(q)))
            .map(|(p, q)| self.amplitudes[p] * self.amplitudes[q])
            .sum()
    }
}

fn add_mean_squares(field: &Field, squares: &mut [f64]) {
    let ([x, _], [_, ny]) = (&field.axes, field.shape());
    let coefficients = along_y(field);
    let columns = || (0..).map(|i| x.width(i) / x.length()).zip(coefficients.chunks(ny));
    // A potential's constant means nothing.
    let constant: f64 = columns().map(|(weight, column)| weight * column[0].re).sum();
    for (weight, column) in columns() {
        squares[0] += weight * (column[0].re - constant).powi(2);
        (1..ny).for_each(|j| squares[mode_number(j, ny)] += weight * column[j].norm_sqr());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rates(amplitudes: impl Fn(f64) -> Vec<f64>, window: Option<[f64; 2]>) -> Vec<Option<f64>> {
        let times = (0..=20).map(|step| 2.0 * f64::from(step));
        let samples: Vec<_> = times.map(|time| Sample::new(time, amplitudes(time))).collect();
        let rounded = |fit: Fit| (1e4 * fit.rate).round() / 1e4;
        fitted_modes(&samples, 1.0, 0.1, window).iter().map(|mode| mode.fit.map(rounded)).collect()
    }

    #[test]
    fn harmonics_and_noise_are_no_instabilities() {
        let cascade = |t: f64| {
            let a = 1e-5 * (0.2 * t).exp();
            vec![1.0, a, 3.0 * a * a, 10.0 * a.powi(3), 0.0, 1e-10 * a]
        };
        for window in [None, Some([20.0, 40.0])] {
            assert_eq!(rates(cascade, window), [Some(0.2), None, None, None, None]);
        }
    }

    #[test]
    fn a_harmonic_that_falls_behind_its_drive_is_still_no_instability() {
        let modes = |t: f64| {
            let a = 1e-5 * (0.2 * t).exp();
            vec![1.0, a, a * a * (-0.15 * (t - 32.0).max(0.0)).exp()]
        };
        assert_eq!(rates(modes, None), [Some(0.2), None]);
    }

    #[test]
    fn a_mode_too_strong_to_be_driven_may_grow_as_fast_as_a_harmonic() {
        let modes = |t: f64| vec![1.0, 1e-9 * (0.05 * t).exp(), 1e-11 * (0.1 * t).exp(), 1e-9];
        assert_eq!(rates(modes, None), [Some(0.05), Some(0.1), None]);
    }

    #[test]
    fn what_grows_after_saturation_has_no_fit() {
        let late = |t: f64| 1e-3 * (0.5 * (t.clamp(32.0, 36.0) - 32.0)).exp();
        let modes = |t: f64| vec![1.0, late(t), 1e-8 * (0.4 * t.min(30.0)).exp()];
        assert_eq!(rates(modes, None), [None, Some(0.4)]);
    }
}
