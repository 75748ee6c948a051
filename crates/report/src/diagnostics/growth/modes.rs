//! The growth of each Fourier mode along y, from the snapshots.

use std::f64::consts::TAU;
use std::ops::Range;

use serde::{Serialize, Serializer};

use super::fit::Fit;
use super::frequency;
use super::samples::Sample;
use super::signal::{Amplitude, Measure, Point, Signal};
use crate::input::{Axis, X, Y};
use crate::numbers::Window;

/// Beyond this `Sample::variation`, a state is more than a seed on a sheet.
const LARGEST_SEED: f64 = 0.05;
/// Modes belong to the equilibrium if together they change by less than this part,
const STEADY: f64 = 0.2;
/// and are above this part of the mean, below which they could not change a growth rate much.
const NEGLIGIBLE: f64 = 1e-3;
/// A driven mode grows at its drive's rate, or within these factors of it while it catches up.
const DRIVEN_RATES: Range<f64> = 0.7..2.0;
/// By how much the drive in a thin layer may exceed its estimate from means over the box.
const DRIVE_MARGIN: f64 = 100.0;

/// Its serialised form is the list of the modes' fits.
pub struct Modes {
    /// Those that grow by themselves, from the longest wave on.
    pub all: Vec<Mode>,
    /// Whether the run starts as a small perturbation of its mean along y.
    pub is_perturbation: bool,
    /// Whether that perturbation is a seed, free to grow or decay, and no part of the equilibrium.
    pub is_sheet: bool,
    /// The reason, if there are none.
    pub why_none: &'static str,
}

pub struct Mode {
    pub k: f64,
    pub amplitude: Amplitude,
    pub fit: Fit,
}

impl Modes {
    pub fn measure(samples: &[Sample], axes: &[Axis; 2], window: Option<Window>) -> Self {
        let is_perturbation = samples.first().is_some_and(Sample::is_perturbation);
        let first = samples.first().filter(|_| is_perturbation || window.is_some());
        let noise: Vec<f64> = samples.iter().map(Sample::noise).collect();
        let mode = |number: usize| {
            let k = TAU * number as f64 / axes[Y].length();
            let signal = own_growth(samples, &noise, number, k / axes[X].least_width());
            let fit = signal.fit(window)?;
            let frequency = frequency::of(&fit, k, at(samples, fit.window.end).speeds);
            Some(Mode { k, amplitude: signal.amplitude, fit: Fit { k: Some(k), frequency, ..fit } })
        };
        let mut modes = Self {
            all: (1..first.map_or(0, |first| first.amplitudes.len())).filter_map(mode).collect(),
            is_perturbation,
            is_sheet: is_perturbation
                && samples[0].variation < LARGEST_SEED
                && !waves_are_equilibrium(samples),
            why_none: match samples.len() {
                0 => "no snapshot has phi or A, from which the modes along y are measured",
                _ if window.is_some() => {
                    "no mode along y grows by itself over two snapshots in the window"
                }
                _ if !is_perturbation => {
                    "the run does not start as a small perturbation of its mean along y"
                }
                1 | 2 => "the modes along y need three snapshots in their linear phase",
                _ => "no mode along y grows exponentially for an e-folding and three snapshots",
            },
        };
        if modes.ride_on_equilibrium(samples) {
            modes.all.clear();
            modes.is_sheet = false;
            modes.why_none = "the equilibrium varies along y, which couples the modes";
        }
        modes
    }

    /// Whether stronger modes stand still while the fastest is fitted. They are then an equilibrium
    /// that varies along y, and no single mode has a growth rate of its own.
    fn ride_on_equilibrium(&self, samples: &[Sample]) -> bool {
        let Some(Mode { fit, amplitude, .. }) = self.fastest() else { return false };
        let so_far = &samples[..samples.partition_point(|sample| sample.time <= fit.window.end)];
        let (_, reached) = amplitude.points[so_far.len() - 1];
        waves_are_equilibrium(so_far) && reached < 0.5 * samples[0].waves()
    }

    pub fn fits(&self) -> impl Iterator<Item = &Fit> {
        self.all.iter().map(|mode| &mode.fit)
    }

    /// A rate counts less its uncertainty, so that a poor fit does not win by chance.
    pub fn fastest(&self) -> Option<&Mode> {
        let surely = |mode: &Mode| mode.fit.rate - mode.fit.uncertainty.min(mode.fit.rate.abs());
        let by_rate = |a: &Mode, b: &Mode| a.fit.rate.total_cmp(&b.fit.rate);
        self.all.iter().max_by(|a, b| surely(a).total_cmp(&surely(b)).then(by_rate(a, b)))
    }
}

impl Serialize for Modes {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.fits())
    }
}

/// The wavenumber of the mode that has gained most amplitude by a time.
pub fn leading_wavenumber(samples: &[Sample], y: &Axis, time: f64) -> Option<f64> {
    let start = &samples.first()?.amplitudes;
    let now = &at(samples, time).amplitudes;
    let gain = |number: usize| now[number] - start[number];
    let number = (1..now.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b)))?;
    (gain(number) > 0.0).then(|| TAU * number as f64 / y.length())
}

/// The first sample from this time on, or else the last.
fn at(samples: &[Sample], time: f64) -> &Sample {
    &samples[samples.partition_point(|sample| sample.time < time).min(samples.len() - 1)]
}

fn waves_are_equilibrium(samples: &[Sample]) -> bool {
    let Some(first) = samples.first() else { return false };
    let is_steady = |sample: &Sample| (sample.waves() / first.waves() - 1.0).abs() < STEADY;
    first.waves() > NEGLIGIBLE * first.amplitudes[0] && samples.iter().all(is_steady)
}

/// A mode, marked where it is noise or is driven by others: the harmonic of a mode grows twice as
/// fast as that, but is no instability. `coupling` bounds the gradients in the nonlinear terms.
fn own_growth(samples: &[Sample], noise: &[f64], number: usize, coupling: f64) -> Signal {
    let size = |index: usize| samples[index].amplitudes[number];
    let is_clear = |index: usize| size(index) > noise[index];
    let first = (0..samples.len()).find(|&index| is_clear(index)).unwrap_or(0);
    let is_driven = |now: usize| {
        let drive_at = |index: usize| drive(&samples[index], number, &samples[now]);
        let drive = drive_at(now);
        let pace_since = |index| (size(now) / size(index)).ln() / (drive / drive_at(index)).ln();
        let interval = samples[now].time - samples[now - 1].time;
        let rate = (size(now) / size(now - 1)).ln() / interval;
        // Its drives may cancel or beat for a while, so the pace since it appeared counts too.
        rate.abs() * size(now) < DRIVE_MARGIN * coupling * drive
            && [now - 1, first].into_iter().any(|index| DRIVEN_RATES.contains(&pace_since(index)))
    };
    let point = |(index, sample): (usize, &Sample)| Point {
        time: sample.time,
        values: [&sample.phi, &sample.a]
            .iter()
            .flat_map(|it| it.get(number))
            .flatten()
            .copied()
            .collect(),
        is_own_growth: index > 0 && is_clear(index - 1) && is_clear(index) && !is_driven(index),
    };
    let sizes = samples.iter().map(|sample| (sample.time, sample.amplitudes[number]));
    Signal {
        measure: Measure::Mode,
        amplitude: Amplitude { points: sizes.collect(), floor: noise[0] },
        points: samples.iter().enumerate().map(point).collect(),
    }
}

/// The sum of the products of two modes that beat with this one, and are stronger in `reference`.
fn drive(sample: &Sample, number: usize, reference: &Sample) -> f64 {
    let is_stronger = |other: usize| reference.amplitudes[other] > reference.amplitudes[number];
    let pairs = (1..sample.amplitudes.len()).map(|p| (p, p.abs_diff(number)));
    (pairs.filter(|&(p, q)| q > 0 && is_stronger(p) && is_stronger(q)))
        .map(|(p, q)| sample.amplitudes[p] * sample.amplitudes[q])
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::square;

    /// The wavenumber and the rate of each mode that has a fit.
    fn rates(amplitudes: impl Fn(f64) -> Vec<f64>, window: Option<Window>) -> Vec<(f64, f64)> {
        let sample = |time: f64| Sample {
            time,
            amplitudes: amplitudes(time),
            phi: amplitudes(time).into_iter().map(|size| vec![size.into(); 2]).collect(),
            a: Vec::new(),
            speeds: (0.0, 0.0),
            variation: 0.0,
        };
        let samples: Vec<_> = (0..=20).map(|step| sample(2.0 * f64::from(step))).collect();
        let modes = Modes::measure(&samples, &square(64, 16), window).all;
        modes.iter().map(|mode| (mode.k.round(), (1e4 * mode.fit.rate).round() / 1e4)).collect()
    }

    #[test]
    fn harmonics_and_noise_are_no_instabilities() {
        let cascade = |t: f64| {
            let a = 1e-5 * (0.2 * t).exp();
            vec![1.0, a, 3.0 * a * a, 10.0 * a.powi(3), 0.0, 1e-10 * a]
        };
        for window in [None, Some([20.0, 40.0].into())] {
            assert_eq!(rates(cascade, window), [(1.0, 0.2)]);
        }
    }

    #[test]
    fn a_harmonic_that_falls_behind_its_drive_is_still_no_instability() {
        let modes = |t: f64| {
            let a = 1e-5 * (0.2 * t).exp();
            vec![1.0, a, a * a * (-0.15 * (t - 32.0).max(0.0)).exp()]
        };
        assert_eq!(rates(modes, None), [(1.0, 0.2)]);
    }

    #[test]
    fn a_mode_too_strong_to_be_driven_may_grow_as_fast_as_a_harmonic() {
        let modes = |t: f64| vec![1.0, 1e-9 * (0.05 * t).exp(), 1e-11 * (0.1 * t).exp(), 1e-9];
        assert_eq!(rates(modes, None), [(1.0, 0.05), (2.0, 0.1)]);
    }
}
