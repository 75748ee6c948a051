//! The growth rate of a signal, and its uncertainty.
//!
//! One, two or three exponentials are fitted to each short stretch of the signal, which gives a
//! local rate. A fit is the mean of the local rates over a window. Its uncertainty is their spread
//! plus their misfit, and the fit with the least uncertainty is taken.

use std::f64::consts::PI;

use imhd_plot::union;
use serde::Serialize;

use super::exponentials::strongest;
use super::signal::{Measure, Point, Signal};
use crate::numbers::Window;
use crate::solver::Eigenvalue;

/// Enough for a mode, with a pair of waves or with a constant and a harmonic.
const MOST_EXPONENTIALS: usize = 3;
/// The rows of a history lie too close to tell exponentials apart, so it is also read in strides.
const STRIDES: [usize; 5] = [1, 4, 16, 64, 256];
/// The local rates of a window must begin this many e-foldings apart.
const LEAST_GROWTH: f64 = 0.5;
/// Growth is not exponential if its rate is uncertain by more than this part.
const EXPONENTIAL: f64 = 0.1;
/// Intervals that differ by less than this part are equal.
const EVEN: f64 = 1e-6;

#[derive(Clone, Copy, Serialize)]
pub struct Fit {
    pub rate: f64,
    /// Infinite if there were only two values.
    pub uncertainty: f64,
    /// The first and last time that were used.
    pub window: Window,
    /// The wavenumber along y, if what grows is a mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<f64>,
    pub frequency: Option<f64>,
    pub measure: Measure,
    pub eigenvalue: Option<Eigenvalue>,
    /// For as long as the growth is exponential, before and after the window too.
    #[serde(skip)]
    pub phase: Window,
    #[serde(skip)]
    pub turn: Turn,
}

/// How far the phase turns in one interval at the window's end, up to whole periods.
#[derive(Clone, Copy)]
pub struct Turn {
    pub angle: f64,
    pub duration: f64,
}

impl Fit {
    pub fn relative_uncertainty(&self) -> f64 {
        self.uncertainty / self.rate.abs()
    }

    pub fn is_exponential(&self) -> bool {
        self.relative_uncertainty() < EXPONENTIAL
    }
}

/// The strongest exponential in a stretch of the signal.
struct Local {
    stretch: Window,
    /// Of the exponentials that were fitted.
    count: usize,
    rate: f64,
    misfit: f64,
    turn: Turn,
    /// Rates that are found closer together than this agree in any case: they share their data, or
    /// the exponentials have had no time to part.
    memory: f64,
}

impl Signal {
    /// Over the given window, or else over the best one.
    pub fn fit(&self, window: Option<Window>) -> Option<Fit> {
        let is_outside = |point: &Point| window.is_some_and(|window| !window.contains(point.time));
        let points = self.points.split(is_outside).find(|points| !points.is_empty())?;
        let strides = if points[0].values.len() == 1 { &STRIDES[..] } else { &[1] };
        let mut fits = Vec::new();
        for count in 1..=MOST_EXPONENTIALS {
            for &stride in strides {
                let locals = local_rates(points, count, stride);
                let unbroken = locals.split(Option::is_none);
                let mut unbroken = unbroken.map(|locals| Vec::from_iter(locals.iter().flatten()));
                match window {
                    None => fits.extend(unbroken.filter_map(|it| best_window(self.measure, &it))),
                    Some(_) => {
                        let all = unbroken.next().filter(|all| all.len() == locals.len());
                        fits.extend(all.and_then(|all| windows(self.measure, &all, false).last()));
                    }
                }
            }
        }
        // The plainest fit is the mean rate, which stands for growth that is not exponential.
        let mean = fits.first().copied().filter(|_| window.is_some());
        most_certain(fits.into_iter()).or(mean)
    }
}

fn most_certain(fits: impl Iterator<Item = Fit>) -> Option<Fit> {
    fits.filter(Fit::is_exponential)
        .min_by(|a, b| a.relative_uncertainty().total_cmp(&b.relative_uncertainty()))
}

/// For each stretch that is just long enough to give a misfit.
fn local_rates(points: &[Point], count: usize, stride: usize) -> Vec<Option<Local>> {
    let is_scalar = points.len() > 2 && points[0].values.len() == 1;
    let steps = 2 * count - 1 + usize::from(is_scalar);
    let local = |stretch: &[Point]| {
        let used: Vec<&Point> = stretch.iter().step_by(stride).collect();
        let step = used[1].time - used[0].time;
        let is_even = |pair: &[&Point]| (pair[1].time - pair[0].time - step).abs() < EVEN * step;
        if !used.windows(2).all(is_even) || !stretch[1..].iter().all(|it| it.is_own_growth) {
            return None;
        }
        let found = strongest(&Vec::from_iter(used.iter().map(|it| &it.values[..])), count)?;
        Some(Local {
            stretch: Window { start: used[0].time, end: used[steps].time },
            count,
            rate: found.exponent.re / step,
            misfit: found.misfit / step,
            turn: Turn { angle: found.exponent.im, duration: step },
            memory: step * (steps as f64).max(PI / found.separation),
        })
    };
    points.windows(steps * stride + 1).map(local).collect()
}

fn best_window(measure: Measure, locals: &[&Local]) -> Option<Fit> {
    let from = |first: usize| {
        let is_long = |(fit, last): &(Fit, &&Local)| {
            fit.rate * (last.stretch.start - fit.window.start) >= LEAST_GROWTH
        };
        let fits = windows(measure, &locals[first..], true).zip(&locals[first..]);
        let level = fits.take_while(|(fit, last)| is_near(last, fit));
        level.filter(is_long).map(|(fit, _)| fit)
    };
    let best = most_certain((0..locals.len()).flat_map(from))?;
    let mut phases = locals.split(|local| !is_near(local, &best));
    let phase = phases.find(|it| it.iter().any(|it| it.stretch.end == best.window.end))?;
    let start = phase[0].stretch.start.min(best.window.start);
    Some(Fit { phase: Window { start, end: phase[phase.len() - 1].stretch.end }, ..best })
}

fn is_near(local: &Local, fit: &Fit) -> bool {
    (local.rate - fit.rate).abs() < EXPONENTIAL * fit.rate
}

/// The fits from the first local rate to each of them. A short window's spread is extrapolated to
/// the rates' memory and, if the window is free, to an e-folding. The more exponentials there are,
/// the flatter the rate can be by chance, and so the higher is the power.
fn windows(measure: Measure, locals: &[&Local], is_free: bool) -> impl Iterator<Item = Fit> {
    let mut bounds = (f64::INFINITY, f64::NEG_INFINITY);
    let [mut duration, mut growth, mut misfit] = [0.0; 3];
    locals.iter().map(move |last| {
        let first = locals[0];
        bounds = union(bounds, (last.rate, last.rate));
        duration += last.turn.duration;
        growth += last.turn.duration * last.rate;
        misfit += last.turn.duration * last.misfit;
        let rate = growth / duration;
        let (least, greatest) = bounds;
        let needed = if is_free { first.memory.max(1.0 / rate) } else { first.memory };
        let shortfall = (needed / (last.stretch.start - first.stretch.start)).max(1.0);
        let spread = (greatest - least) * shortfall.powi(first.count as i32 + 1);
        let uncertainty = if spread.is_nan() { f64::INFINITY } else { spread + misfit / duration };
        let window = Window { start: first.stretch.start, end: last.stretch.end };
        Fit {
            rate,
            uncertainty,
            window,
            k: None,
            frequency: None,
            measure,
            eigenvalue: None,
            phase: window,
            turn: last.turn,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(flux: impl Fn(f64) -> f64, window: Option<Window>) -> Option<Fit> {
        // The steps are uneven, as automatic ones are.
        let times = (0..=600).map(f64::from).map(|k| 0.1 * k + 0.01 * (PI * k / 5.0).sin());
        let curve: Vec<_> = times.map(|time| (time, flux(time))).collect();
        let span = window.unwrap_or([0.0, 60.0].into());
        Signal::of_curve(Measure::Probe, &curve, 1e-11, span).fit(window)
    }

    #[test]
    fn the_uncertainty_bounds_the_error_beside_transients_waves_and_saturation() {
        let histories: [fn(f64) -> f64; 4] = [
            |t| 1e-6 * (0.3 * t).sinh() / (1.0 + 1e-6 * (0.3 * t).exp()),
            |t| (0.3 * t).exp() * (0.8 * t).cos(),
            |t| (0.3 * t).exp() * (1.5 + t.sin()),
            |t| (0.3 * t.min(20.0)).exp() + 5.0 * (2.0 * t).sin(),
        ];
        for history in histories {
            let fit = fit(history, None).unwrap();
            let error = (fit.rate - 0.3).abs();
            assert!(error < fit.uncertainty + 1e-7, "{} ± {}", fit.rate, fit.uncertainty);
            assert!(fit.uncertainty < 5e-3, "{}", fit.uncertainty);
        }
    }

    #[test]
    fn only_exponential_growth_has_a_fit() {
        let others: [fn(f64) -> f64; 7] = [
            |t| t * t,
            |t| t.powi(5),
            |t| t * t.sin(),
            |t| t.sin().abs(),
            |t| t.sin() + (1.1 * t).cos() + 0.3 * (0.37 * t).sin(),
            |t| (-0.1 * t).exp(),
            |t| 1e-16 * (0.1 * t).exp(),
        ];
        for (index, flux) in others.into_iter().enumerate() {
            assert_eq!(fit(flux, None).map(|fit| fit.rate), None, "{index}");
        }
    }

    #[test]
    fn a_window_is_cut_to_the_data_and_has_at_least_its_mean_rate() {
        let growth = |t: f64| (0.25 * t).exp();
        let cut = fit(growth, Some([50.0, 99.0].into())).unwrap();
        assert!((cut.rate - 0.25).abs() < 1e-7 && (cut.window.length() - 10.0).abs() < 1e-12);
        assert!(fit(growth, Some([60.0, 99.0].into())).is_none());

        // It passes below the level of round-off in each period.
        let weak = |t: f64| 1e-14 * growth(t) * (0.8 * t).cos();
        assert!((fit(weak, Some([40.0, 60.0].into())).unwrap().rate - 0.25).abs() < 1e-4);

        let mean = fit(|t| (0.01 * t * t).exp(), Some([10.0, 30.0].into())).unwrap();
        assert!((mean.rate - 0.4).abs() < 1e-3 && !mean.is_exponential(), "{}", mean.rate);
    }
}
