//! The growth of an instability: at the probe `x_point`, in the whole flow, and mode by mode.

use imhd_plot::{
    Chart, INK, Pen, RED, Scale, Series, distinct_colour, quantile, range, significant,
};

use super::curves::{against_time, series};
use super::{Figure, figure};
use crate::diagnostics::{Amplitude, Diagnostics, Fit, Growth, Measure, Mode};
use crate::numbers::{largest, within};

/// A frequency below this part of the growth rate is within the error of the fit.
const STANDING: f64 = 0.02;
/// More curves than this could not be told apart.
const MOST_MODES: usize = 8;

pub fn figures(measured: &[Diagnostics]) -> Vec<Option<Figure>> {
    vec![
        flux(measured),
        rate(measured),
        whole_flow(measured),
        amplitudes(measured),
        dispersion(measured),
        frequencies(measured),
    ]
}

/// How a chart shows a fit: its value at a time, given the amplitude that was fitted.
type Shown = fn(&Fit, &Amplitude, f64) -> f64;

/// The exponential that meets the amplitude at the window's end.
fn exponential(fit: &Fit, amplitude: &Amplitude, time: f64) -> f64 {
    let until_end = amplitude.points.iter().take_while(|&&(time, _)| time <= fit.window.end);
    until_end.last().map_or(f64::NAN, |(end, size)| size * (fit.rate * (time - end)).exp())
}

/// Adds each run's fit over its window, as a dashed line.
fn add_fits<'a>(
    chart: &mut Chart,
    measured: &'a [Diagnostics],
    fit: impl Fn(&'a Growth) -> Option<(Fit, &'a Amplitude)>,
    value: Shown,
) {
    for diagnostics in measured {
        let Some((fit, amplitude)) = fit(&diagnostics.growth) else { continue };
        let owner = if measured.len() == 1 { "fit" } else { &diagnostics.run.name };
        let mode = fit.k.map(|k| format!(" at k = {}", significant(k, 4))).unwrap_or_default();
        let label = format!("{owner}: γ = {}{mode}", within(fit.rate, fit.uncertainty));
        let ends = [fit.window.start, fit.window.end];
        let points = ends.map(|time| (time, value(&fit, amplitude, time))).to_vec();
        let mut line = Series { label, points, pen: Pen::dashed(INK, 3.0) };
        // Among several runs, the rate is written beside the run's own colour.
        if let Some(curve) = chart.series.iter_mut().find(|series| series.label == owner) {
            curve.label = std::mem::take(&mut line.label);
        }
        chart.series.push(line);
    }
}

fn flux(measured: &[Diagnostics]) -> Option<Figure> {
    // A sheet that does not reconnect has a flux of zero, which a logarithm would hide.
    let grows =
        measured.iter().flat_map(|d| d.growth.probe.rate()).any(|(_, rate)| rate.is_finite());
    let y = ("reconnected flux", if grows { Scale::Decades } else { Scale::Linear });
    let mut chart = against_time(measured, y, &[("", &|d| d.growth.probe.points.clone())]);
    add_fits(&mut chart, measured, |growth| Some((growth.probe_fit?, &growth.probe)), exponential);
    figure("flux.png", "Reconnected flux", "|A(start) − A(t)| at the probe x_point.", &chart)
}

fn rate(measured: &[Diagnostics]) -> Option<Figure> {
    let y = ("growth rate γ", Scale::Linear);
    let mut chart = against_time(measured, y, &[("", &|d| d.growth.amplitude().rate())]);
    // The probe's rate is known at every step, and shows the transients between the snapshots.
    for (index, Diagnostics { growth, .. }) in measured.iter().enumerate() {
        if growth.fitted_measure() != Measure::Probe && !growth.probe.points.is_empty() {
            let label = if index == 0 { "at the probe x_point" } else { "" }.to_owned();
            let pen = Pen::solid(distinct_colour(index, measured.len()), 1.2);
            chart.series.push(Series { label, points: growth.probe.rate(), pen });
        }
    }
    if let ([one], Some(first)) = (measured, chart.series.first_mut()) {
        first.label = one.growth.fitted_measure().name().to_owned();
    }
    // The rate is unbounded wherever the flux passes through zero, as it does at the start.
    let rates = chart.series.iter().flat_map(|series| &series.points).map(|&(_, rate)| rate);
    let rates: Vec<f64> = rates.filter(|rate| rate.is_finite()).collect();
    let low = quantile(rates.clone(), 0.1).min(0.0);
    let high = quantile(rates, 0.9).max(0.0);
    let fits = measured.iter().filter_map(|d| d.growth.fit);
    let marked = fits.flat_map(|fit| [fit.rate, fit.eigenvalue.map_or(0.0, |it| it.rate)]);
    chart.y_limits = Some((1.5 * low, 1.5 * marked.fold(high, f64::max)));
    add_fits(&mut chart, measured, fitted, |fit, _, _| fit.rate);
    chart.series.extend((0..measured.len()).filter_map(|index| eigenvalue(measured, index)));
    let caption = "γ = d/dt ln(amplitude), of the amplitude that was fitted. \
                   A dashed line is the fit, over its window, and a dotted one the eigenvalue.";
    figure("growth_rate.png", "Growth rate", caption, &chart)
}

fn fitted(growth: &Growth) -> Option<(Fit, &Amplitude)> {
    Some((growth.fit?, growth.amplitude()))
}

/// A level line for as long as a run's amplitude is drawn.
fn eigenvalue(measured: &[Diagnostics], index: usize) -> Option<Series> {
    let (fit, amplitude) = fitted(&measured[index].growth)?;
    let rate = fit.eigenvalue?.rate;
    let (start, end) = range(amplitude.points.iter().map(|&(time, _)| time));
    let (label, colour) = match measured.len() {
        1 => (format!("eigenvalue: {}", significant(rate, 4)), RED),
        count => (String::new(), distinct_colour(index, count)),
    };
    Some(Series { label, points: vec![(start, rate), (end, rate)], pen: Pen::dotted(colour, 4.0) })
}

/// For the runs whose rate is neither a mode's nor the probe's.
fn whole_flow(measured: &[Diagnostics]) -> Option<Figure> {
    fn fit(growth: &Growth) -> Option<(Fit, &Amplitude)> {
        fitted(growth).filter(|(fit, _)| matches!(fit.measure, Measure::Departure | Measure::Flow))
    }
    let curve =
        |d: &Diagnostics| fit(&d.growth).map(|(_, it)| it.points.clone()).unwrap_or_default();
    let (first, _) = measured.iter().find_map(|d| fit(&d.growth))?;
    let name = first.measure.name();
    let mut chart = against_time(measured, ("amplitude", Scale::Decades), &[(name, &curve)]);
    add_fits(&mut chart, measured, fit, exponential);
    let caption = "The amplitude from which the growth rate is taken. A dashed line is the fit.";
    figure("perturbation.png", "Growth of the perturbation", caption, &chart)
}

/// One run's strongest modes, or the fastest mode of each of several runs.
fn amplitudes(measured: &[Diagnostics]) -> Option<Figure> {
    let fastest =
        |d: &Diagnostics| d.growth.modes.fastest().map(|mode| mode.amplitude.points.clone());
    let y = ("amplitude", Scale::Decades);
    let mut chart = against_time(measured, y, &[("", &|d| fastest(d).unwrap_or_default())]);
    if let [one] = measured {
        let mut modes: Vec<&Mode> = one.growth.modes.all.iter().collect();
        let peak = |mode: &Mode| largest(mode.amplitude.points.iter().map(|&(_, size)| size));
        let first = one.growth.modes.fastest()?.k;
        modes.sort_by(|a, b| (b.k == first).cmp(&(a.k == first)).then(peak(b).total_cmp(&peak(a))));
        modes.truncate(MOST_MODES);
        modes.sort_by(|a, b| a.k.total_cmp(&b.k));
        let curve = |(index, mode): (usize, &&Mode)| Series {
            label: format!("k = {}", significant(mode.k, 4)),
            points: mode.amplitude.points.clone(),
            pen: Pen::solid(distinct_colour(index, MOST_MODES), 3.0),
        };
        chart.series = modes.iter().enumerate().map(curve).collect();
    }
    add_fits(
        &mut chart,
        measured,
        |growth| growth.modes.fastest().map(|mode| (mode.fit, &mode.amplitude)),
        exponential,
    );
    let caption = "The root mean square of φ and A in Fourier modes along y. \
                   A dashed line is the fit of the fastest.";
    figure("modes.png", "Modes along y", caption, &chart)
}

fn dispersion(measured: &[Diagnostics]) -> Option<Figure> {
    let rates = |d: &Diagnostics| {
        d.growth.modes.fits().filter_map(|fit| Some((fit.k?, fit.rate))).collect()
    };
    let x = ("k along y", Scale::Linear);
    let y = ("growth rate γ", Scale::Linear);
    let chart = Chart { x, y, series: series(measured, &[("", &rates)]), ..Chart::default() };
    let caption = "The modes that grow by themselves. Harmonics that others drive are left out.";
    figure("growth_by_mode.png", "Growth rate by mode", caption, &chart)
}

fn frequencies(measured: &[Diagnostics]) -> Option<Figure> {
    let travels =
        |fit: &Fit| fit.frequency.is_some_and(|frequency| frequency.abs() > STANDING * fit.rate);
    measured.iter().find(|d| d.growth.fit.as_ref().is_some_and(travels))?;
    let frequencies = |d: &Diagnostics| {
        d.growth.modes.fits().filter_map(|fit| fit.k.zip(fit.frequency)).collect()
    };
    let chart = Chart {
        x: ("k along y", Scale::Linear),
        y: ("frequency", Scale::Linear),
        series: series(measured, &[("", &frequencies)]),
        ..Chart::default()
    };
    let caption = "It is positive for a mode that travels towards greater y.";
    figure("frequency_by_mode.png", "Frequency by mode", caption, &chart)
}
