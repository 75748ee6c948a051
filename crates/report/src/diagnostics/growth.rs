//! The reconnected flux, its growth rate, and the fit in the linear phase.

use serde::Serialize;

use crate::input::History;
use crate::numbers::{same_time, union};

/// Flux below this fraction of A is round-off, and has no growth rate.
const ROUND_OFF: f64 = 1e-11;
/// The rate is taken over intervals no shorter than the run's duration divided by this.
const MOST_INTERVALS: f64 = 2000.0;
/// In a linear phase the rate varies by no more than this fraction,
const FLATNESS: f64 = 0.02;
/// and the flux grows by at least this many e-foldings.
const LEAST_GROWTH: f64 = 0.5;

pub struct Growth {
    /// |A(start) − A(t)| at the probe `x_point`, against time.
    pub flux: Vec<(f64, f64)>,
    /// d/dt ln(flux). It is NaN where the flux is round-off.
    pub rate: Vec<(f64, f64)>,
    floor: f64,
}

/// The least-squares line through ln(flux).
#[derive(Serialize)]
pub struct Fit {
    pub rate: f64,
    /// The first and last time that were used.
    pub window: [f64; 2],
    /// A point on the line: a time and ln(flux).
    #[serde(skip)]
    through: (f64, f64),
}

impl Fit {
    pub fn flux_at(&self, time: f64) -> f64 {
        (self.through.1 + self.rate * (time - self.through.0)).exp()
    }
}

impl Growth {
    pub fn of(history: &History) -> Self {
        let start = history.initial("A_x_point");
        let flux =
            history.curve("A_x_point").into_iter().map(|(time, a)| (time, (start - a).abs()));
        // A may vanish at the probe. In two dimensions the root of the energy is a typical A.
        let size = start.abs().max(history.initial("magnetic_energy").sqrt());
        Self::new(flux.collect(), ROUND_OFF * size)
    }

    fn new(flux: Vec<(f64, f64)>, floor: f64) -> Self {
        let duration = flux.first().zip(flux.last()).map_or(0.0, |(first, last)| last.0 - first.0);
        let mut samples = flux.clone();
        samples.dedup_by(|next, kept| next.0 - kept.0 <= duration / MOST_INTERVALS);
        let rate = |pair: &[(f64, f64)]| {
            let ((t0, before), (t1, after)) = (pair[0], pair[1]);
            let rate = (after / before).ln() / (t1 - t0);
            (0.5 * (t0 + t1), if before.min(after) > floor { rate } else { f64::NAN })
        };
        Self { rate: samples.windows(2).map(rate).collect(), flux, floor }
    }

    /// The longest stretch of time in which the rate is positive and flat.
    pub fn linear_phase(&self) -> Option<[f64; 2]> {
        let stretch_from = |first: usize| {
            let (start, rate) = self.rate[first];
            let mut bounds = (rate, rate);
            let flat = self.rate[first..].iter().take_while(|&&(_, rate)| {
                bounds = union(bounds, (rate, rate));
                rate > 0.0 && bounds.1 <= (1.0 + FLATNESS) * bounds.0
            });
            let &(end, _) = flat.last()?;
            (rate * (end - start) >= LEAST_GROWTH).then_some([start, end])
        };
        let length = |window: &[f64; 2]| window[1] - window[0];
        (0..self.rate.len()).filter_map(stretch_from).max_by(|a, b| length(a).total_cmp(&length(b)))
    }

    pub fn fit(&self, [start, end]: [f64; 2]) -> Option<Fit> {
        let inside = |time: f64| same_time(time, time.clamp(start, end));
        let usable = self.flux.iter().filter(|&&(time, flux)| inside(time) && flux > self.floor);
        let points: Vec<(f64, f64)> = usable.map(|&(time, flux)| (time, flux.ln())).collect();
        let window = [points.first()?.0, points.last()?.0];
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(t, y)| term(t, y)).sum::<f64>() / points.len() as f64
        };
        let (t0, y0) = (mean(&|t, _| t), mean(&|_, y| y));
        let rate = mean(&|t, y| (t - t0) * (y - y0)) / mean(&|t, _| (t - t0).powi(2));
        rate.is_finite().then_some(Fit { rate, window, through: (t0, y0) })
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
