//! A perturbation against time, as one measure sees it.

use imhd_format::History;
use rustfft::num_complex::Complex64;
use serde::Serialize;

use super::exponentials::length;
use crate::input::{Run, X, Y};
use crate::numbers::{Window, thinned};

/// Flux below this fraction of A is round-off, and has no growth rate.
const ROUND_OFF: f64 = 1e-11;
/// A history is cut into no more intervals than this.
const MOST_INTERVALS: usize = 2000;
/// An amplitude has not grown if it ends below this multiple of where it was,
const NO_GROWTH: f64 = 2.0;
/// unless it rises all through the run's second half, by more than this fraction.
const LEAST_RISE: f64 = 1e-3;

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

pub struct Signal {
    pub measure: Measure,
    /// Its size against time, as it is drawn.
    pub amplitude: Amplitude,
    /// What is fitted.
    pub points: Vec<Point>,
}

pub struct Point {
    pub time: f64,
    pub values: Vec<Complex64>,
    /// False if its change since the point before is noise, or is driven by other waves.
    pub is_own_growth: bool,
}

impl Signal {
    /// A(start) − A(t) at the probe `x_point`. It is empty where the history lacks the start.
    pub fn at_probe(run: &Run, span: Window) -> Self {
        let start = run.history.initial("A_x_point");
        let column = if run.history_has_start() { "A_x_point" } else { "" };
        // A may vanish at the probe. In two dimensions the root of the energy is a typical A.
        let floor = ROUND_OFF * start.abs().max(run.history.initial("energy").sqrt());
        Self::of_column(Measure::Probe, (&run.history, column), |a| start - a, floor, span)
    }

    /// The root of the kinetic energy. That of a mean flow would hide a perturbation, so with one
    /// it is the root of the enstrophy.
    pub fn of_flow(run: &Run, span: Window) -> Self {
        let energy = run.history.initial("energy");
        let cell = run.axes[X].least_width().min(run.axes[Y].least_width());
        let (column, typical) = match run.mean_v() == [0.0; 2] {
            true => ("kinetic_energy", energy.sqrt()),
            false => ("omega_squared", energy.sqrt() / cell),
        };
        let floor = f64::EPSILON * typical;
        Self::of_column(Measure::Flow, (&run.history, column), f64::sqrt, floor, span)
    }

    fn of_column(
        measure: Measure,
        (history, column): (&History, &str),
        value: impl Fn(f64) -> f64,
        floor: f64,
        span: Window,
    ) -> Self {
        let curve: Vec<_> =
            history.curve(column).into_iter().map(|(time, it)| (time, value(it))).collect();
        Self::of_curve(measure, &curve, floor, span)
    }

    pub fn of_curve(measure: Measure, curve: &[(f64, f64)], floor: f64, span: Window) -> Self {
        let sizes = curve.iter().map(|&(time, value)| (time, value.abs())).collect();
        let within = curve.iter().copied().filter(|&(time, _)| span.contains(time));
        let usable: Vec<_> = within.skip_while(|(_, value)| value.abs() <= floor).collect();
        let vectors = evenly_spaced(&usable).into_iter().map(|(time, it)| (time, vec![it.into()]));
        Self { amplitude: Amplitude { points: sizes, floor }, ..Self::new(measure, vectors, floor) }
    }

    /// It begins with the first vector that is longer than `floor`, and so no round-off. Later ones
    /// may be shorter, where an oscillation passes through zero.
    pub fn new(
        measure: Measure,
        vectors: impl Iterator<Item = (f64, Vec<Complex64>)>,
        floor: f64,
    ) -> Self {
        let point = |(time, values)| Point { time, values, is_own_growth: true };
        let mut points: Vec<Point> = vectors.map(point).collect();
        let sizes: Vec<_> = points.iter().map(|it| (it.time, length(&it.values))).collect();
        points.drain(..sizes.iter().take_while(|&&(_, size)| size <= floor).count());
        Self { measure, amplitude: Amplitude { points: sizes, floor }, points }
    }
}

/// The curve at even times from its first to its last, by cubics through its nearest points.
fn evenly_spaced(curve: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let &[(start, _), _, _, .., (end, _)] = curve else { return curve.to_vec() };
    let intervals = MOST_INTERVALS.min(curve.len() - 1);
    let at = |time: f64| {
        let after = curve.partition_point(|&(other, _)| other < time);
        let nearest = &curve[after.clamp(2, curve.len() - 2) - 2..][..4];
        let term = |&(own, value): &(f64, f64)| {
            let others = nearest.iter().filter(|&&(other, _)| other != own);
            value * others.map(|(other, _)| (time - other) / (own - other)).product::<f64>()
        };
        (time, nearest.iter().map(term).sum())
    };
    (0..=intervals).map(|k| at(start + (end - start) * k as f64 / intervals as f64)).collect()
}

pub struct Amplitude {
    pub points: Vec<(f64, f64)>,
    /// Sizes up to this are round-off.
    pub floor: f64,
}

impl Amplitude {
    /// d/dt ln(amplitude) against time. It is NaN where it means nothing.
    pub fn rate(&self) -> Vec<(f64, f64)> {
        let rate = |pair: &[(f64, f64)]| {
            let (start, before) = pair[0];
            let (end, after) = pair[1];
            let rate = (after / before).ln() / (end - start);
            (0.5 * (start + end), if before.min(after) > self.floor { rate } else { f64::NAN })
        };
        thinned(&self.points, MOST_INTERVALS as f64).windows(2).map(rate).collect()
    }

    /// Whether the last third of its values are not much above this size, which is no round-off.
    pub fn ends_near(&self, size: f64) -> bool {
        let late = &self.points[2 * self.points.len() / 3..];
        size > self.floor && late.iter().all(|&(_, late)| late < NO_GROWTH * size)
    }

    pub fn is_rising(&self) -> bool {
        let late = &self.points[self.points.len().saturating_sub(1) / 2..];
        let &[(_, first), .., (_, last)] = late else { return false };
        first > self.floor
            && last > (1.0 + LEAST_RISE) * first
            && late.is_sorted_by(|(_, before), (_, after)| before < after)
    }
}
