//! Figures of quantities against time. Each run has its colour in all of them.

use super::Figure;
use crate::diagnostics::{Diagnostics, Fit, Invariant, Shape};
use crate::numbers::{quantile, significant};
use crate::plot::{Chart, INK, Pen, Scale, Series, run_colour};

type Curve = Vec<(f64, f64)>;
/// A quantity's name in the legend, and how it is found.
type Quantity<'a> = (&'a str, &'a dyn Fn(&Diagnostics) -> Curve);

/// One or two quantities for every run. With one run they differ in colour, else in their dashes.
fn chart(measured: &[Diagnostics], y: (&'static str, Scale), quantities: &[Quantity]) -> Chart {
    let mut series = Vec::new();
    for (index, diagnostics) in measured.iter().enumerate() {
        for (number, (quantity, curve)) in quantities.iter().enumerate() {
            let (name, colour) = (&diagnostics.run.name, run_colour(index, measured.len()));
            let (label, pen) = match (measured.len(), quantities.len(), number) {
                (1, count, _) => (quantity.to_string(), Pen::solid(run_colour(number, count), 3.0)),
                (_, 1, _) => (name.clone(), Pen::solid(colour, 3.0)),
                (_, _, 0) => (format!("{name}, {quantity}"), Pen::solid(colour, 3.0)),
                _ => (format!("{name}, {quantity}"), Pen::dashed(colour, 3.0)),
            };
            series.push(Series { label, points: curve(diagnostics), pen });
        }
    }
    series.retain(|series| !series.points.is_empty());
    Chart { x: ("t", Scale::Linear), y, series, ..Chart::default() }
}

pub fn figure(
    file: &'static str,
    title: &'static str,
    caption: &'static str,
    chart: &Chart,
) -> Option<Figure> {
    (!chart.is_empty()).then(|| Figure { file, title, caption, contents: chart.draw().png() })
}

fn per_snapshot(diagnostics: &Diagnostics, value: fn(&Shape) -> f64) -> Curve {
    diagnostics.snapshots.iter().map(|shape| (shape.time, value(shape))).collect()
}

/// Adds each run's fit over its window, as a dashed line of `value(fit, time)`.
fn add_fits(chart: &mut Chart, measured: &[Diagnostics], value: fn(&Fit, f64) -> f64) {
    for diagnostics in measured {
        let Some(fit) = &diagnostics.fit else { continue };
        let owner = if measured.len() == 1 { "fit" } else { &diagnostics.run.name };
        let label = format!("{owner}: γ = {}", significant(fit.rate, 4));
        let points = fit.window.map(|time| (time, value(fit, time))).to_vec();
        let mut line = Series { label, points, pen: Pen::dashed(INK, 3.0) };
        // Among several runs, the rate is written beside the run's own colour.
        if let Some(curve) = chart.series.iter_mut().find(|series| series.label == owner) {
            curve.label = std::mem::take(&mut line.label);
        }
        chart.series.push(line);
    }
}

pub fn flux(measured: &[Diagnostics]) -> Option<Figure> {
    // A sheet that does not reconnect has a flux of zero, which a logarithm would hide.
    let grows = measured.iter().flat_map(|d| &d.growth.rate).any(|(_, rate)| rate.is_finite());
    let y = ("reconnected flux", if grows { Scale::Decades } else { Scale::Linear });
    let mut chart = chart(measured, y, &[("", &|d| d.growth.flux.clone())]);
    add_fits(&mut chart, measured, |fit, time| fit.flux_at(time));
    figure("flux.png", "Reconnected flux", "|A(start) − A(t)| at the probe x_point.", &chart)
}

pub fn growth_rate(measured: &[Diagnostics]) -> Option<Figure> {
    let y = ("growth rate γ", Scale::Linear);
    let mut chart = chart(measured, y, &[("", &|d| d.growth.rate.clone())]);
    // The rate is unbounded wherever the flux passes through zero, as it does at the start.
    let rates = chart.series.iter().flat_map(|series| &series.points).map(|point| point.1);
    let rates: Vec<f64> = rates.filter(|rate| rate.is_finite()).collect();
    let (low, high) = (quantile(rates.clone(), 0.1).min(0.0), quantile(rates, 0.9).max(0.0));
    let fitted = measured.iter().filter_map(|d| Some(d.fit.as_ref()?.rate)).fold(high, f64::max);
    chart.y_limits = Some((1.5 * low, 1.5 * fitted));
    add_fits(&mut chart, measured, |fit, _| fit.rate);
    let caption =
        "γ = d/dt ln(flux). A dashed line is the fit in the linear phase, over its window.";
    figure("growth_rate.png", "Growth rate", caption, &chart)
}

pub fn island_width(measured: &[Diagnostics]) -> Option<Figure> {
    measured.iter().flat_map(|d| &d.snapshots).find(|shape| shape.island_width > 0.0)?;
    let width = |d: &Diagnostics| per_snapshot(d, |shape| shape.island_width);
    let chart = chart(measured, ("island width", Scale::Linear), &[("", &width)]);
    let caption = "The full width of the island with the most flux, between its separatrices.";
    figure("island_width.png", "Island width", caption, &chart)
}

pub fn peak_current(measured: &[Diagnostics]) -> Option<Figure> {
    let y = ("max |J|", Scale::Linear);
    let chart = chart(measured, y, &[("", &|d| d.run.history.curve("max_J"))]);
    figure("max_J.png", "Peak current density", "The largest |J| on the grid.", &chart)
}

pub fn energy(measured: &[Diagnostics]) -> Option<Figure> {
    let magnetic = |d: &Diagnostics| d.run.history.curve("magnetic_energy");
    let kinetic = |d: &Diagnostics| d.run.history.curve("kinetic_energy");
    let quantities: [Quantity; 2] = [("magnetic", &magnetic), ("kinetic", &kinetic)];
    let chart = chart(measured, ("energy", Scale::Linear), &quantities);
    let caption = "The magnetic energy includes that of the electrons' inertia.";
    figure("energy.png", "Kinetic and magnetic energy", caption, &chart)
}

pub fn invariants(measured: &[Diagnostics]) -> Option<Figure> {
    let panel = |invariant: Invariant| {
        let y = ("relative error", Scale::Linear);
        let chart = chart(measured, y, &[("", &|d| invariant.errors(d.run))]);
        Chart { title: invariant.title().to_owned(), ..chart }
    };
    let mut panels = Vec::from(Invariant::ALL.map(panel));
    panels.retain(|panel| !panel.is_empty());
    (!panels.is_empty()).then(|| Figure {
        file: "invariants.png",
        title: "Errors of the invariants",
        caption: "Changes since the start, over the initial energy (ΣĀ² over its own initial value). \
                  The energy includes what was dissipated, and the magnetic helicity is net of its \
                  exact growth V₀ × B₀. What dissipation does not conserve is left out.",
        contents: Chart::stacked(&panels, 280).png(),
    })
}

pub fn iterations(measured: &[Diagnostics]) -> Option<Figure> {
    let counts = |d: &Diagnostics| {
        // The first line is the initial state, which took no step.
        d.run.history.curve("iterations").into_iter().skip(1).collect()
    };
    let chart = chart(measured, ("iterations per step", Scale::Linear), &[("", &counts)]);
    let caption = "Evaluations of the tendency or its Jacobian; sweeps for the Picard solver.";
    figure("iterations.png", "Iterations", caption, &chart)
}

pub fn parity(measured: &[Diagnostics]) -> Option<Figure> {
    let in_x = |d: &Diagnostics| per_snapshot(d, |shape| shape.parity_error_x.max(1e-17));
    let in_y = |d: &Diagnostics| per_snapshot(d, |shape| shape.parity_error_y.max(1e-17));
    let quantities: [Quantity; 2] = [("x → −x", &in_x), ("y → −y", &in_y)];
    let chart = chart(measured, ("parity error of A", Scale::Decades), &quantities);
    let caption = "The largest difference between A and its mirror image about the box's centre, \
                   over the largest |A|. Exact symmetry is drawn at 10⁻¹⁷.";
    figure("parity.png", "Parity error", caption, &chart)
}
