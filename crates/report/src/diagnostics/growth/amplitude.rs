//! An amplitude against time, its growth rate, and the fit in its linear phase.

use imhd_plot::union;
use serde::Serialize;

use crate::input::{Run, X, Y};
use crate::numbers::{Line, Window, largest, thinned};

/// Flux below this fraction of A is round-off, and has no growth rate.
const ROUND_OFF: f64 = 1e-11;
/// The rate is taken over intervals no shorter than the run's duration divided by this.
const MOST_INTERVALS: f64 = 2000.0;
/// A window that the user chose gets a note if the rate strays from the fit by this fraction.
const UNSTEADY: f64 = 0.1;
/// An amplitude has not grown if it ends below this multiple of where it was,
const NO_GROWTH: f64 = 2.0;
/// unless it rises all through the run's second half, by more than this fraction.
const LEAST_RISE: f64 = 1e-3;

/// What counts as a linear phase.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// The rate varies by no more than this fraction,
    pub variation: f64,
    /// while the amplitude grows by at least this many e-foldings.
    e_foldings: f64,
}

pub const FLAT: Tolerance = Tolerance { variation: 0.02, e_foldings: 0.5 };
/// For an equilibrium that is not exact on the grid, whose waves hide the start of the growth.
pub const ROUGH: Tolerance = Tolerance { variation: 0.1, e_foldings: 1.0 };

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    Mode,
    Departure,
    Flow,
    Probe,
}

impl Measure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mode => "the fastest mode",
            Self::Departure => "the departure from the initial state",
            Self::Flow => "the strength of the flow",
            Self::Probe => "the flux at the probe x_point",
        }
    }
}

pub struct Amplitude {
    pub measure: Measure,
    /// Its size against time.
    pub points: Vec<(f64, f64)>,
    /// d/dt ln(amplitude) over consecutive intervals. It is NaN where it means nothing.
    rates: Vec<(Window, f64)>,
    /// Sizes up to this are round-off.
    floor: f64,
}

/// The least-squares line through ln(amplitude).
#[derive(Clone, Copy, Serialize)]
pub struct Fit {
    pub rate: f64,
    /// The first and last time that were used.
    pub window: Window,
    /// The wavenumber along y, if the amplitude is that of a mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<f64>,
    pub frequency: Option<f64>,
    pub measure: Measure,
    #[serde(skip)]
    line: Line,
}

impl Fit {
    pub fn e_foldings(&self) -> f64 {
        self.rate * self.window.length()
    }

    pub fn amplitude_at(&self, time: f64) -> f64 {
        self.line.at(time).exp()
    }
}

impl Amplitude {
    /// |A(start) − A(t)| at the probe `x_point`. It is empty where the history lacks the start.
    pub fn at_probe(run: &Run) -> Self {
        let start = run.history.initial("A_x_point");
        let curve = run.history.curve("A_x_point").into_iter().filter(|_| run.history_has_start());
        // A may vanish at the probe. In two dimensions the root of the energy is a typical A.
        let size = start.abs().max(run.history.initial("energy").sqrt());
        let flux = curve.map(|(time, a)| (time, (start - a).abs()));
        Self::new(Measure::Probe, flux.collect(), ROUND_OFF * size)
    }

    /// The root of the kinetic energy. That of a mean flow would hide a perturbation, so with one
    /// it is the root of the enstrophy.
    pub fn of_flow(run: &Run) -> Self {
        let energy = run.history.initial("energy");
        let cell = run.axes[X].least_width().min(run.axes[Y].least_width());
        let (column, typical) = match run.mean_v() == [0.0; 2] {
            true => ("kinetic_energy", energy.sqrt()),
            false => ("omega_squared", energy.sqrt() / cell),
        };
        let roots =
            run.history.curve(column).into_iter().map(|(time, square)| (time, square.sqrt()));
        Self::new(Measure::Flow, roots.collect(), f64::EPSILON * typical)
    }

    pub fn new(measure: Measure, points: Vec<(f64, f64)>, floor: f64) -> Self {
        let rate = |pair: &[(f64, f64)]| {
            let (start, before) = pair[0];
            let (end, after) = pair[1];
            let rate = (after / before).ln() / (end - start);
            (Window { start, end }, if before.min(after) > floor { rate } else { f64::NAN })
        };
        let rates = thinned(&points, MOST_INTERVALS).windows(2).map(rate).collect();
        Self { measure, points, rates, floor }
    }

    /// Discards the rates for which `keep(interval, rate)` is false.
    pub fn keep_rates(&mut self, keep: impl Fn(Window, f64) -> bool) {
        for (interval, rate) in &mut self.rates {
            *rate = if keep(*interval, *rate) { *rate } else { f64::NAN };
        }
    }

    /// The rate against time.
    pub fn rate(&self) -> Vec<(f64, f64)> {
        self.rates.iter().map(|&(interval, rate)| (interval.middle(), rate)).collect()
    }

    fn rates_within(&self, window: Window) -> impl Iterator<Item = f64> {
        let is_inside = move |interval: &Window| {
            window.contains(interval.start) && window.contains(interval.end)
        };
        self.rates.iter().filter(move |(interval, _)| is_inside(interval)).map(|&(_, rate)| rate)
    }

    pub fn has_rates_throughout(&self, window: Window) -> bool {
        self.rates_within(window).all(f64::is_finite)
    }

    pub fn is_steady(&self, fit: &Fit) -> bool {
        self.rates_within(fit.window).all(|rate| (rate / fit.rate - 1.0).abs() < UNSTEADY)
    }

    /// Whether a fit ends well above all that came before it, as the upswing of a wave does not.
    pub fn reaches_new_heights(&self, fit: &Fit) -> bool {
        let earlier = self.points.iter().filter(|&&(time, _)| time < fit.window.start);
        let record = largest(earlier.map(|&(_, size)| size));
        fit.amplitude_at(fit.window.end) > FLAT.e_foldings.exp() * record
    }

    /// Whether the last third of its values are not much above this size, which is no round-off.
    pub fn ends_near(&self, size: f64) -> bool {
        let late = &self.points[2 * self.points.len() / 3..];
        size > self.floor && late.iter().all(|&(_, late)| late < NO_GROWTH * size)
    }

    pub fn is_rising(&self) -> bool {
        let late = &self.rates[self.rates.len() / 2..];
        let rise: f64 = late.iter().map(|(interval, rate)| rate * interval.length()).sum();
        rise > LEAST_RISE && late.iter().all(|&(_, rate)| rate > 0.0)
    }

    /// The longest stretch of two or more intervals in which the rate is positive and flat.
    pub fn linear_phase(&self, tolerance: Tolerance) -> Option<Window> {
        self.linear_phase_until(f64::INFINITY, tolerance)
    }

    pub fn linear_phase_until(&self, latest: f64, tolerance: Tolerance) -> Option<Window> {
        let stretch_from = |first: usize| {
            let (Window { start, .. }, rate) = self.rates[first];
            let mut bounds = (rate, rate);
            let flat = self.rates[first..].iter().take_while(|&&(interval, rate)| {
                bounds = union(bounds, (rate, rate));
                let (least, greatest) = bounds;
                interval.end <= latest
                    && rate > 0.0
                    && greatest <= (1.0 + tolerance.variation) * least
            });
            let &(Window { end, .. }, _) = flat.skip(1).last()?;
            (rate * (end - start) >= tolerance.e_foldings).then_some(Window { start, end })
        };
        (0..self.rates.len())
            .filter_map(stretch_from)
            .max_by(|a, b| a.length().total_cmp(&b.length()))
    }

    pub fn fit(&self, window: Window) -> Option<Fit> {
        let is_usable = |&&(time, size): &&(f64, f64)| window.contains(time) && size > self.floor;
        let usable = self.points.iter().filter(is_usable);
        let logarithms: Vec<(f64, f64)> = usable.map(|&(time, size)| (time, size.ln())).collect();
        let &[(start, _), .., (end, _)] = &logarithms[..] else { return None };
        let line = Line::fit_in_time(&logarithms)?;
        let window = Window { start, end };
        Some(Fit {
            rate: line.slope,
            window,
            k: None,
            frequency: None,
            measure: self.measure,
            line,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn growth(flux: impl Fn(f64) -> f64) -> Amplitude {
        let times = (0..=600).map(|step| 0.1 * f64::from(step));
        Amplitude::new(Measure::Probe, times.map(|time| (time, flux(time))).collect(), 1e-11)
    }

    #[test]
    fn the_fit_avoids_transient_and_saturation() {
        // The rate is within 2% of 0.3 from t = 6.5 to t = 33.
        let growth = growth(|t| 1e-6 * (0.3 * t).sinh() / (1.0 + 1e-6 * (0.3 * t).exp()));
        let fit = growth.fit(growth.linear_phase(FLAT).unwrap()).unwrap();
        assert!((fit.rate / 0.3 - 1.0).abs() < 3e-3, "{}", fit.rate);
        assert!(fit.window.start > 6.0 && fit.window.end < 34.0 && fit.window.length() > 18.0);
    }

    #[test]
    fn only_exponential_growth_has_a_linear_phase() {
        let others: [fn(f64) -> f64; 4] =
            [|t| t * t, |t| t.sin().abs(), |t| (-0.1 * t).exp(), |t| 1e-16 * (0.1 * t).exp()];
        for flux in others {
            assert_eq!(
                [FLAT, ROUGH].map(|tolerance| growth(flux).linear_phase(tolerance)),
                [None; 2]
            );
        }
    }

    #[test]
    fn a_window_is_cut_to_the_data() {
        let growth = growth(|t| (0.25 * t).exp());
        let fit = growth.fit([50.0, 99.0].into()).unwrap();
        assert!((fit.rate - 0.25).abs() < 1e-13 && fit.window == [50.0, 60.0].into());
        assert!(growth.fit([60.0, 99.0].into()).is_none());
    }
}
