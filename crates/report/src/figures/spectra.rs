//! Spectra: one run at every time shown, or several runs at the last.

use std::f64::consts::PI;

use super::Figure;
use super::curves::figure;
use crate::diagnostics::Energy;
use crate::error::Result;
use crate::input::Run;
use crate::numbers::{self, range};
use crate::plot::{Chart, Pen, Scale, Series, run_colour};

/// Further below the peak than this, nothing matters.
const DECADES: f64 = 20.0;

pub fn kinetic(runs: &[Run], times: &[f64]) -> Result<Option<Figure>> {
    let chart = chart(runs, times, Energy::Kinetic, "kinetic E(k)")?;
    let caption = "Summed over shells of |k|, so that ∫E dk is the energy less the mean flow's.";
    Ok(figure("spectrum_kinetic.png", "Kinetic spectrum", caption, &chart))
}

pub fn magnetic(runs: &[Run], times: &[f64]) -> Result<Option<Figure>> {
    let chart = chart(runs, times, Energy::Magnetic, "magnetic E(k)")?;
    let caption = "With the electrons' inertia. Energy that reaches the highest k is not resolved.";
    Ok(figure("spectrum_magnetic.png", "Magnetic spectrum", caption, &chart))
}

fn chart(runs: &[Run], times: &[f64], energy: Energy, label: &'static str) -> Result<Chart> {
    let times = if runs.len() == 1 { times } else { &times[times.len().saturating_sub(1)..] };
    let mut series = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        for (order, snapshot) in times.iter().filter_map(|&t| run.nearest_snapshot(t)).enumerate() {
            let time = format!("t = {}", numbers::time(snapshot.time));
            let (label, colour) = match runs.len() {
                1 => (
                    time,
                    colorous::VIRIDIS.eval_rational(times.len() - 1 - order, times.len() + 1),
                ),
                count => (format!("{}, {time}", run.name), run_colour(index, count)),
            };
            let mut points = energy.spectrum(run, snapshot)?;
            // Higher shells hold only the corners of the grid's spectrum.
            let [hx, hy] = run.grid.spacing();
            points.retain(|(k, _)| k * hx.min(hy) <= PI * (1.0 + 1e-9));
            series.push(Series { label, points, pen: Pen::solid(colour, 3.0) });
        }
    }
    series.retain(|series| series.points.iter().any(|point| point.1 > 0.0));
    let points = || series.iter().flat_map(|series| &series.points);
    let (low, high) = range(points().map(|point| point.1.log10()));
    let y_limits = Some((low.max(high - DECADES) - 0.5, high + 0.5));
    // A shell that is empty to round-off may sum to less than zero: its line leaves the plot.
    for point in series.iter_mut().flat_map(|series| &mut series.points) {
        point.1 = point.1.max(10f64.powf(high - DECADES - 8.0));
    }
    let (x, y) = (("k", Scale::Decades), (label, Scale::Decades));
    Ok(Chart { x, y, y_limits, series, ..Chart::default() })
}
