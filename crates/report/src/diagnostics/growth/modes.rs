//! The growth of each Fourier mode along y, from the snapshots.

use std::f64::consts::TAU;
use std::ops::Range;

use imhd_format::Snapshot;
use imhd_plot::range;
use serde::{Serialize, Serializer};

use super::amplitude::{Amplitude, FLAT, Fit, Measure};
use super::frequency::{self, Turn};
use super::series::Series;
use crate::error::Result;
use crate::input::{Run, X, Y};
use crate::numbers::{Window, largest, spread};

/// Modes that together are below this part of the mean along y are a perturbation of it.
const SMALL: f64 = 0.1;
/// They belong to the equilibrium if together they change by less than this part,
const STEADY: f64 = 0.2;
/// and are above this part of the mean, below which they could not change a growth rate much.
const NEGLIGIBLE: f64 = 1e-3;
/// A mode below this part of the mean is round-off, which reaches a hundredth of it,
const ROUND_OFF: f64 = 1e-13;
/// and one below this part of the strongest may be that one's error in the solver.
const LEAKAGE: f64 = 1e-9;
/// A driven mode grows at its drive's rate, or within these factors of it while it catches up.
const DRIVEN_RATES: Range<f64> = 0.7..2.0;
/// By how much the drive in a thin layer may exceed its estimate from means over the box.
const DRIVE_MARGIN: f64 = 100.0;

/// Its serialised form is the list of the modes' fits.
pub struct Modes {
    /// From the longest wave on.
    pub all: Vec<Mode>,
    /// Whether the run starts as a small perturbation of its mean along y.
    pub is_perturbation: bool,
    /// Whether that perturbation is free to grow or decay, and is no part of the equilibrium.
    pub is_sheet: bool,
    /// All modes together.
    pub waves: Amplitude,
    /// The reason, if no mode has a fit.
    pub why_none: &'static str,
}

pub struct Mode {
    pub k: f64,
    pub amplitude: Amplitude,
    pub fit: Option<Fit>,
}

impl Modes {
    pub fn measure(run: &Run, window: Option<Window>) -> Result<Self> {
        let samples = read_samples(run, window)?;
        let lowest_k = TAU / run.axes[Y].length();
        let is_perturbation = samples.first().is_some_and(Sample::is_perturbation);
        let waves = samples.iter().map(|sample| (sample.time, sample.waves())).collect();
        let mut modes = Self {
            all: fitted_modes(&samples, lowest_k, run.axes[X].least_width(), window),
            is_perturbation,
            is_sheet: is_perturbation && !waves_are_equilibrium(&samples),
            waves: Amplitude::new(Measure::Mode, waves, samples.first().map_or(0.0, |s| s.noise)),
            why_none: match samples.len() {
                0 => "no snapshot has phi or A, from which the modes along y are measured",
                _ if window.is_some() => {
                    "no mode along y grows by itself over two snapshots in the window"
                }
                _ if !is_perturbation => {
                    "the run does not start as a small perturbation of its mean along y"
                }
                1 | 2 => "the modes along y need three snapshots in their linear phase",
                _ => "no mode along y grows exponentially over three snapshots",
            },
        };
        if modes.ride_on_equilibrium(&samples) {
            modes.all.clear();
            modes.why_none = "the equilibrium varies along y, which couples the modes";
        }
        Ok(modes)
    }

    /// Whether stronger modes stand still while the fastest is fitted. They are then an equilibrium
    /// that varies along y, and no single mode has a growth rate of its own.
    fn ride_on_equilibrium(&self, samples: &[Sample]) -> bool {
        let Some(fit) = self.fastest().and_then(|mode| mode.fit) else { return false };
        let so_far = &samples[..samples.partition_point(|sample| sample.time <= fit.window.end)];
        waves_are_equilibrium(so_far) && fit.amplitude_at(fit.window.end) < 0.5 * samples[0].waves()
    }

    pub fn stay_small(&self) -> bool {
        self.waves.points.first().is_some_and(|&(_, initial)| self.waves.ends_near(initial))
    }

    pub fn fits(&self) -> impl Iterator<Item = &Fit> {
        self.all.iter().filter_map(|mode| mode.fit.as_ref())
    }

    pub fn fastest(&self) -> Option<&Mode> {
        let rates = self.all.iter().filter_map(|mode| Some((mode, mode.fit?.rate)));
        rates.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(mode, _)| mode)
    }
}

impl Serialize for Modes {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.fits())
    }
}

/// Up to the window's end, or else for as long as the modes are small.
fn read_samples(run: &Run, window: Option<Window>) -> Result<Vec<Sample>> {
    let mut samples = Vec::new();
    let mut earlier = None;
    for snapshot in spread(&run.snapshots, run.affordable_snapshots()) {
        let Some(series) = Series::read(run, snapshot)? else { continue };
        let sample = Sample::of(run, snapshot, &series, earlier.as_ref());
        let is_beyond = window.map_or(!sample.is_perturbation(), |window| sample.time > window.end);
        samples.push(sample);
        earlier = Some(series);
        if is_beyond {
            break;
        }
    }
    Ok(samples)
}

fn waves_are_equilibrium(samples: &[Sample]) -> bool {
    let Some(first) = samples.first() else { return false };
    let is_steady = |sample: &Sample| (sample.waves() / first.waves() - 1.0).abs() < STEADY;
    first.waves() > NEGLIGIBLE * first.amplitudes[0] && samples.iter().all(is_steady)
}

fn fitted_modes(samples: &[Sample], lowest_k: f64, cell: f64, window: Option<Window>) -> Vec<Mode> {
    let count = samples.first().map_or(0, |sample| sample.amplitudes.len());
    let mode = |number: usize| {
        let k = lowest_k * number as f64;
        Mode { k, amplitude: own_growth(samples, number, k / cell), fit: None }
    };
    let mut modes: Vec<Mode> = (1..count).map(mode).collect();
    // Once the mode that has grown most leaves its linear phase, nothing is linear any more.
    let fits =
        modes.iter().filter_map(|mode| mode.amplitude.fit(mode.amplitude.linear_phase(FLAT)?));
    let end =
        fits.max_by(|a, b| a.e_foldings().total_cmp(&b.e_foldings())).map(|fit| fit.window.end);
    for (number, Mode { k, amplitude, fit }) in (1..).zip(&mut modes) {
        let window = match window {
            Some(window) => Some(window).filter(|&window| amplitude.has_rates_throughout(window)),
            None => end.and_then(|end| amplitude.linear_phase_until(end, FLAT)),
        };
        *fit = window.and_then(|window| amplitude.fit(window));
        if let Some(fit) = fit {
            fit.k = Some(*k);
            if frequency::applies_to(fit) {
                fit.frequency = frequency::mean(*k, turns(samples, number, fit.window));
            }
        }
    }
    modes
}

fn turns(samples: &[Sample], number: usize, window: Window) -> impl Iterator<Item = Turn> {
    let pairs = samples.iter().zip(&samples[1..]);
    pairs
        .filter(move |(before, after)| window.contains(before.time) && window.contains(after.time))
        .map(move |(before, after)| Turn {
            angle: after.angles[number],
            duration: after.time - before.time,
            speeds: after.speeds,
        })
}

/// A mode's growth, without a rate where it is noise or is driven by others: the harmonic of a
/// mode grows twice as fast as that, but is no instability. `coupling` bounds the gradients in
/// the nonlinear terms.
fn own_growth(samples: &[Sample], number: usize, coupling: f64) -> Amplitude {
    let amplitude = samples.iter().map(|sample| (sample.time, sample.amplitudes[number]));
    let mut growth = Amplitude::new(Measure::Mode, amplitude.collect(), 0.0);
    let at = |time: f64| &samples[samples.partition_point(|sample| sample.time < time)];
    let first = samples.iter().find(|sample| !sample.is_noise(number));
    growth.keep_rates(|Window { start, end }, rate| {
        let before = at(start);
        let after = at(end);
        if before.is_noise(number) || after.is_noise(number) {
            return false;
        }
        let drive = after.drive(number, after);
        let pace_since = |earlier: &Sample| {
            let own = after.amplitudes[number] / earlier.amplitudes[number];
            own.ln() / (drive / earlier.drive(number, after)).ln()
        };
        // Its drives may cancel for a while, so the pace since it appeared counts too.
        let pace = pace_since(before);
        let overall = pace_since(first.unwrap_or(before));
        let keeps_pace =
            (0.0..DRIVEN_RATES.end).contains(&pace) && pace.max(overall) >= DRIVEN_RATES.start;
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
    /// How far each mode's phase has turned since the sample before.
    angles: Vec<f64>,
    /// The least and the greatest mean along y of Vy.
    speeds: (f64, f64),
}

impl Sample {
    fn new(time: f64, amplitudes: Vec<f64>) -> Self {
        let strongest = largest(amplitudes[1..].iter().copied());
        let noise = (ROUND_OFF * amplitudes[0]).max(LEAKAGE * strongest);
        Self { time, noise, angles: vec![0.0; amplitudes.len()], amplitudes, speeds: (0.0, 0.0) }
    }

    fn of(run: &Run, snapshot: &Snapshot, series: &Series, earlier: Option<&Series>) -> Self {
        let x = &run.axes[X];
        let mut amplitudes: Vec<f64> =
            series.overlaps(series, x).iter().map(|square| square.re.sqrt()).collect();
        // Shorter waves than the run stepped are left by the interpolation onto the case's grid.
        amplitudes[run.working_grid(snapshot.time)[Y] / 2 + 1..].fill(0.0);
        let overlaps = series.overlaps(earlier.unwrap_or(series), x);
        Self {
            angles: overlaps.iter().map(|overlap| overlap.arg()).collect(),
            speeds: range(series.mean_flow(x).iter().map(|speed| speed + snapshot.mean_v[Y])),
            ..Self::new(snapshot.time, amplitudes)
        }
    }

    fn waves(&self) -> f64 {
        self.amplitudes[1..].iter().map(|amplitude| amplitude * amplitude).sum::<f64>().sqrt()
    }

    fn is_perturbation(&self) -> bool {
        self.waves() < SMALL * self.amplitudes[0]
    }

    fn is_noise(&self, number: usize) -> bool {
        self.amplitudes[number] <= self.noise
    }

    /// The sum of the products of two modes that beat with this one, and are stronger in
    /// `reference`.
    fn drive(&self, number: usize, reference: &Self) -> f64 {
        let is_stronger = |other: usize| reference.amplitudes[other] > reference.amplitudes[number];
        let pairs = (1..self.amplitudes.len()).map(|p| (p, p.abs_diff(number)));
        (pairs.filter(|&(p, q)| q > 0 && is_stronger(p) && is_stronger(q)))
            .map(|(p, q)| self.amplitudes[p] * self.amplitudes[q])
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rates(amplitudes: impl Fn(f64) -> Vec<f64>, window: Option<Window>) -> Vec<Option<f64>> {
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
        for window in [None, Some([20.0, 40.0].into())] {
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
