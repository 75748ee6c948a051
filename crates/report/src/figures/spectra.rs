//! Spectra and fluxes: one run at every time shown, or several runs at the last; and their
//! averages.

use imhd_plot::{Chart, GREY, INK, Pen, Scale, Series, distinct_colour, ordered_colour, range};

use super::curves::{Quantity, series};
use super::{Figure, figure};
use crate::diagnostics::{Diagnostics, Spectrum};
use crate::input::X;
use crate::numbers;

/// Further below the peak than this, an amplitude is under 10⁻⁵ of the largest.
const DECADES: f64 = 10.0;
/// Reference slopes lie this many decades above the spectrum, and end this far below its highest k.
const CLEARANCE: f64 = 0.3;

type Values = fn(&Spectrum) -> &[f64];

pub fn figures(measured: &[Diagnostics]) -> Vec<Option<Figure>> {
    let kinetic = energy_chart(measured, "kinetic E(k)", at_times(measured, |s| &s.kinetic));
    let magnetic = energy_chart(measured, "magnetic E(k)", at_times(measured, |s| &s.magnetic));
    let of_flow = "Summed over shells, so that ∫E dk is the energy less the mean flow's.";
    let of_field =
        "With the electrons' inertia. Energy that reaches the highest k is not resolved.";
    vec![
        figure("spectrum_kinetic.png", "Kinetic spectrum", of_flow, &kinetic),
        figure("spectrum_magnetic.png", "Magnetic spectrum", of_field, &magnetic),
        average(measured),
        flux(measured),
    ]
}

fn at_times(measured: &[Diagnostics], values: Values) -> Vec<Series> {
    let mut series = Vec::new();
    for (index, Diagnostics { run, spectra, .. }) in measured.iter().enumerate() {
        let skipped = if measured.len() == 1 { 0 } else { spectra.len().saturating_sub(1) };
        for (order, (time, spectrum)) in spectra.iter().enumerate().skip(skipped) {
            let time = format!("t = {}", numbers::time(*time));
            let (label, colour) = match measured.len() {
                1 => (time, ordered_colour(order, spectra.len())),
                count => (format!("{}, {time}", run.name), distinct_colour(index, count)),
            };
            let points = spectrum.curve(values(spectrum));
            series.push(Series { label, points, pen: Pen::solid(colour, 3.0) });
        }
    }
    series
}

fn averaged(values: Values) -> impl Fn(&Diagnostics) -> Vec<(f64, f64)> {
    move |d| d.average.iter().flat_map(|a| a.spectrum.curve(values(&a.spectrum))).collect()
}

fn average(measured: &[Diagnostics]) -> Option<Figure> {
    let quantities: [Quantity; 3] = [
        ("magnetic", &averaged(|s| &s.magnetic)),
        ("kinetic", &averaged(|s| &s.kinetic)),
        ("thermal", &averaged(|s| &s.thermal)),
    ];
    let mut chart = energy_chart(measured, "E(k)", series(measured, &quantities));
    chart.title = window_title(measured);
    let caption = "The mean over a window of time, which --average chooses.";
    figure("spectrum_average.png", "Average spectrum", caption, &chart)
}

/// Empty unless all runs have the same window.
fn window_title(measured: &[Diagnostics]) -> String {
    let windows = measured.iter().filter_map(|d| Some(d.average.as_ref()?.window.to_string()));
    windows.reduce(|a, b| if a == b { a } else { String::new() }).unwrap_or_default()
}

fn flux(measured: &[Diagnostics]) -> Option<Figure> {
    let mut series = series(measured, &[("", &averaged(|s| &s.flux))]);
    let title = window_title(measured);
    if series.is_empty() && is_turbulent(measured) {
        series = at_times(measured, |s| &s.flux);
    }
    let x = (wavenumber(measured), Scale::Decades);
    let y = ("energy flux Π(k)", Scale::Linear);
    let caption = "The energy that passes through k in unit time, towards small scales if positive. \
                   It is level in an inertial range.";
    figure(
        "energy_flux.png",
        "Energy flux",
        caption,
        &Chart { title, x, y, series, ..Chart::default() },
    )
}

/// Whether a cascade is to be expected: the runs are no sheets, or an average was asked for.
fn is_turbulent(measured: &[Diagnostics]) -> bool {
    measured.iter().any(|d| !d.growth.modes.is_perturbation || d.average.is_some())
}

fn wavenumber(measured: &[Diagnostics]) -> &'static str {
    match measured.iter().filter(|d| d.run.axes[X].is_stretched).count() {
        0 => "k",
        all if all == measured.len() => "k along y",
        _ => "k; on stretched grids along y",
    }
}

/// Shows the decades that matter, in k too.
fn energy_chart(
    measured: &[Diagnostics],
    label: &'static str,
    mut series: Vec<Series>,
) -> Chart<'static> {
    let (_, high) = range(logarithms(&series));
    let (low, _) = range(logarithms(&series).filter(|&value| value >= high - DECADES));
    for Series { points, .. } in &mut series {
        let last = points.iter().rposition(|(_, energy)| energy.log10() >= low);
        points.truncate(last.map_or(0, |last| last + 2));
        // A shell that is empty to round-off may sum to less than zero: its line leaves the plot.
        points.iter_mut().for_each(|(_, energy)| *energy = energy.max(10f64.powf(low - 8.0)));
    }
    series.retain(|series| !series.points.is_empty());
    if is_turbulent(measured) {
        let is_magnetised = measured.iter().any(|d| d.run.is_magnetised);
        series.extend(reference_slopes(&series, is_magnetised));
    }
    let (_, with_slopes) = range(logarithms(&series));
    let y_limits = Some((low - 0.3, with_slopes.min(high + 1.0) + 0.3));
    let x = (wavenumber(measured), Scale::Decades);
    let y = (label, Scale::Decades);
    Chart { x, y, y_limits, series, ..Chart::default() }
}

fn logarithms(series: &[Series]) -> impl Iterator<Item = f64> {
    series.iter().flat_map(|series| &series.points).map(|(_, energy)| energy.log10())
}

/// Kolmogorov's slope, with Iroshnikov and Kraichnan's or that of the cascade of enstrophy. They
/// run from the last spectrum's peak on, just above all spectra.
fn reference_slopes(spectra: &[Series], is_magnetised: bool) -> Vec<Series> {
    let Some(Series { points, .. }) = spectra.last() else { return Vec::new() };
    let (first_k, _) = points[0];
    let (last_k, _) = points[points.len() - 1];
    let peak_k = points.iter().max_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(first_k, |&(k, _)| k);
    let ends @ [start, end] = [peak_k.max(2.0 * first_k), last_k / 10f64.powf(CLEARANCE)];
    let slope = |(label, power, pen): (&str, f64, Pen)| {
        let beneath = spectra
            .iter()
            .flat_map(|series| &series.points)
            .filter(|(k, _)| (start..=end).contains(k));
        let height = beneath.map(|(k, energy)| energy / k.powf(power)).reduce(f64::max)?;
        let points = ends.map(|k| (k, 10f64.powf(CLEARANCE) * height * k.powf(power))).to_vec();
        Some(Series { label: format!("slope {label}"), points, pen })
    };
    let (label, power) = if is_magnetised { ("−3/2", -1.5) } else { ("−3", -3.0) };
    let slopes =
        [("−5/3", -5.0 / 3.0, Pen::dashed(INK, 2.0)), (label, power, Pen::dotted(GREY, 3.5))];
    slopes.into_iter().filter_map(slope).collect()
}
