//! An amplitude against time, its growth rate, and the fit in its linear phase.

use imhd_plot::union;
use serde::Serialize;

use crate::input::Run;
use crate::numbers::{Line, is_within, thinned};

/// Flux below this fraction of A is round-off, and has no growth rate.
const ROUND_OFF: f64 = 1e-11;
/// The rate is taken over intervals no shorter than the run's duration divided by this.
const MOST_INTERVALS: f64 = 2000.0;
/// In a linear phase the rate varies by no more than this fraction,
const FLATNESS: f64 = 0.02;
/// and the amplitude grows by at least this many e-foldings.
const LEAST_GROWTH: f64 = 0.5;
/// A window that the user chose gets a note if the rate strays from the fit by this fraction.
const UNSTEADY: f64 = 0.1;

pub struct Growth {
    pub amplitude: Vec<(f64, f64)>,
    /// d/dt ln(amplitude) over consecutive intervals. It is NaN where it means nothing.
    rates: Vec<([f64; 2], f64)>,
    floor: f64,
}

/// The least-squares line through ln(amplitude).
#[derive(Clone, Copy, Serialize)]
pub struct Fit {
    pub rate: f64,
    /// The first and last time that were used.
    pub window: [f64; 2],
    /// The wavenumber along y, if the amplitude is that of a mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<f64>,
    #[serde(skip)]
    line: Line,
}

impl Fit {
    pub fn of_mode(self, k: f64) -> Self {
        Self { k: Some(k), ..self }
    }

    pub fn amplitude_at(&self, time: f64) -> f64 {
        self.line.at(time).exp()
    }
}

impl Growth {
    /// |A(start) − A(t)| at the probe `x_point`. It is empty where the history lacks the start.
    pub fn of_flux(run: &Run) -> Self {
        let start = run.history.initial("A_x_point");
        let curve = run.history.curve("A_x_point").into_iter().filter(|_| run.history_has_start());
        // A may vanish at the probe. In two dimensions the root of the energy is a typical A.
        let size = start.abs().max(run.history.initial("energy").sqrt());
        Self::new(curve.map(|(time, a)| (time, (start - a).abs())).collect(), ROUND_OFF * size)
    }

    pub fn new(amplitude: Vec<(f64, f64)>, floor: f64) -> Self {
        let rate = |pair: &[(f64, f64)]| {
            let ((t0, before), (t1, after)) = (pair[0], pair[1]);
            let rate = (after / before).ln() / (t1 - t0);
            ([t0, t1], if before.min(after) > floor { rate } else { f64::NAN })
        };
        let rates = thinned(&amplitude, MOST_INTERVALS).windows(2).map(rate).collect();
        Self { rates, amplitude, floor }
    }

    /// Discards the rates for which `keep(interval, rate)` is false.
    pub fn keep_rates(&mut self, keep: impl Fn([f64; 2], f64) -> bool) {
        for (interval, rate) in &mut self.rates {
            *rate = if keep(*interval, *rate) { *rate } else { f64::NAN };
        }
    }

    /// The rate against time.
    pub fn rate(&self) -> Vec<(f64, f64)> {
        self.rates.iter().map(|&([start, end], rate)| (0.5 * (start + end), rate)).collect()
    }

    fn rates_within(&self, window: [f64; 2]) -> impl Iterator<Item = f64> {
        let is_inside =
            move |interval: &[f64; 2]| interval.iter().all(|&time| is_within(time, window));
        self.rates.iter().filter(move |(interval, _)| is_inside(interval)).map(|&(_, rate)| rate)
    }

    pub fn has_rates_throughout(&self, window: [f64; 2]) -> bool {
        self.rates_within(window).all(f64::is_finite)
    }

    pub fn is_steady(&self, fit: &Fit) -> bool {
        self.rates_within(fit.window).all(|rate| (rate / fit.rate - 1.0).abs() < UNSTEADY)
    }

    /// The longest stretch of two or more intervals in which the rate is positive and flat.
    pub fn linear_phase(&self) -> Option<[f64; 2]> {
        self.linear_phase_until(f64::INFINITY)
    }

    pub fn linear_phase_until(&self, latest: f64) -> Option<[f64; 2]> {
        let stretch_from = |first: usize| {
            let ([start, _], rate) = self.rates[first];
            let mut bounds = (rate, rate);
            let flat = self.rates[first..].iter().take_while(|&&([_, end], rate)| {
                bounds = union(bounds, (rate, rate));
                end <= latest && rate > 0.0 && bounds.1 <= (1.0 + FLATNESS) * bounds.0
            });
            let &([_, end], _) = flat.skip(1).last()?;
            (rate * (end - start) >= LEAST_GROWTH).then_some([start, end])
        };
        let length = |window: &[f64; 2]| window[1] - window[0];
        (0..self.rates.len())
            .filter_map(stretch_from)
            .max_by(|a, b| length(a).total_cmp(&length(b)))
    }

    pub fn fit(&self, window: [f64; 2]) -> Option<Fit> {
        let is_usable = |&&(time, size): &&(f64, f64)| is_within(time, window) && size > self.floor;
        let usable = self.amplitude.iter().filter(is_usable);
        let points: Vec<(f64, f64)> = usable.map(|&(time, size)| (time, size.ln())).collect();
        let line = Line::fit(&points)?;
        Some(Fit { rate: line.slope, window: [points.first()?.0, points.last()?.0], k: None, line })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn growth(flux: impl Fn(f64) -> f64) -> Growth {
        let times = (0..=600).map(|step| 0.1 * f64::from(step));
        Growth::new(times.map(|time| (time, flux(time))).collect(), 1e-11)
    }

    #[test]
    fn the_fit_avoids_transient_and_saturation() {
        // The rate is within 2% of 0.3 from t = 6.5 to t = 33.
        let growth = growth(|t| 1e-6 * (0.3 * t).sinh() / (1.0 + 1e-6 * (0.3 * t).exp()));
        let fit = growth.fit(growth.linear_phase().unwrap()).unwrap();
        assert!((fit.rate / 0.3 - 1.0).abs() < 3e-3, "{}", fit.rate);
        assert!(
            fit.window[0] > 6.0 && fit.window[1] < 34.0 && fit.window[1] - fit.window[0] > 18.0
        );
    }

    #[test]
    fn only_exponential_growth_has_a_linear_phase() {
        let others: [fn(f64) -> f64; 4] =
            [|t| t * t, |t| t.sin().abs(), |t| (-0.1 * t).exp(), |t| 1e-16 * (0.1 * t).exp()];
        for flux in others {
            assert_eq!(growth(flux).linear_phase(), None);
        }
    }

    #[test]
    fn a_window_is_cut_to_the_data() {
        let growth = growth(|t| (0.25 * t).exp());
        let fit = growth.fit([50.0, 99.0]).unwrap();
        assert!((fit.rate - 0.25).abs() < 1e-13 && fit.window == [50.0, 60.0]);
        assert!(growth.fit([60.0, 99.0]).is_none());
    }
}
