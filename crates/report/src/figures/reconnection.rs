//! Islands, and the rate at which they are fed.

use imhd_plot::Scale;

use super::curves::{against_time, per_snapshot};
use super::{Figure, figure};
use crate::diagnostics::Diagnostics;

/// An axis that ended below this count would have ticks between the whole numbers.
const FEW_ISLANDS: usize = 5;

pub fn figures(measured: &[Diagnostics]) -> Vec<Option<Figure>> {
    if measured.iter().flat_map(|d| &d.snapshots).all(|shape| shape.island_count == 0) {
        return Vec::new();
    }
    vec![rate(measured), width(measured), count(measured)]
}

fn rate(measured: &[Diagnostics]) -> Option<Figure> {
    let rates = |d: &Diagnostics| {
        (d.snapshots.windows(2).filter(|_| d.run.can_reconnect()))
            .map(|pair| {
                (0.5 * (pair[0].time + pair[1].time), pair[1].reconnection_rate.unwrap_or(f64::NAN))
            })
            .collect()
    };
    let chart = against_time(measured, ("reconnection rate", Scale::Linear), &[("", &rates)]);
    let caption = "|dA/dt| at the dominant X-point, wherever it has moved, between snapshots. \
                   Divide by the square of the upstream field for the normalised rate.";
    figure("reconnection_rate.png", "Reconnection rate", caption, &chart)
}

fn width(measured: &[Diagnostics]) -> Option<Figure> {
    let width = |d: &Diagnostics| per_snapshot(d, |shape| shape.island_width);
    let chart = against_time(measured, ("island width", Scale::Linear), &[("", &width)]);
    let caption = "The full width of the island with the most flux, between its separatrices.";
    figure("island_width.png", "Island width", caption, &chart)
}

fn count(measured: &[Diagnostics]) -> Option<Figure> {
    let count = |d: &Diagnostics| per_snapshot(d, |shape| shape.island_count as f64);
    let mut chart = against_time(measured, ("islands", Scale::Linear), &[("", &count)]);
    if measured.iter().flat_map(|d| &d.snapshots).all(|shape| shape.island_count < FEW_ISLANDS) {
        chart.y_limits = Some((-0.25, FEW_ISLANDS as f64));
    }
    let caption = "Those with at least a hundredth of the main island's flux.";
    figure("island_count.png", "Number of islands", caption, &chart)
}
