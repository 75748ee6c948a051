//! Charts with a curve for each run. A run has its colour in all of them.

use imhd_plot::{Chart, GREY, Pen, Rule, Scale, Series, distinct_colour};

use crate::diagnostics::{Diagnostics, Topology};

pub type Curve = Vec<(f64, f64)>;
/// A quantity's name in the legend, and how it is found.
pub type Quantity<'a> = (&'a str, &'a dyn Fn(&Diagnostics) -> Curve);

/// Up to three quantities of every run. With one run they differ in colour, else in their dashes.
pub fn series(measured: &[Diagnostics], quantities: &[Quantity]) -> Vec<Series> {
    let mut series = Vec::new();
    for (index, diagnostics) in measured.iter().enumerate() {
        for (number, (quantity, curve)) in quantities.iter().enumerate() {
            let name = &diagnostics.run.name;
            let colour = distinct_colour(index, measured.len());
            let style = [Pen::solid, Pen::dashed, Pen::dotted][number];
            let (label, pen) = match (measured.len(), quantities.len()) {
                (1, count) => {
                    (quantity.to_string(), Pen::solid(distinct_colour(number, count), 3.0))
                }
                (_, 1) => (name.clone(), style(colour, 3.0)),
                _ => (format!("{name}, {quantity}"), style(colour, 3.0)),
            };
            series.push(Series { label, points: curve(diagnostics), pen });
        }
    }
    series.retain(|series| !series.points.is_empty());
    series
}

/// The quantities against time, with a rule where a run ceases to be resolved.
pub fn against_time(
    measured: &[Diagnostics],
    y: (&'static str, Scale),
    quantities: &[Quantity],
) -> Chart<'static> {
    let rule = |(index, diagnostics): (usize, &Diagnostics)| {
        let (label, colour) = match measured.len() {
            1 => ("no longer resolved".to_owned(), GREY),
            count => (
                format!("{} no longer resolved", diagnostics.run.name),
                distinct_colour(index, count),
            ),
        };
        Some(Rule { label, x: diagnostics.run.unresolved_from()?, pen: Pen::dotted(colour, 4.5) })
    };
    let rules = measured.iter().enumerate().filter_map(rule).collect();
    Chart {
        x: ("t", Scale::Linear),
        y,
        series: series(measured, quantities),
        rules,
        ..Chart::default()
    }
}

pub fn per_snapshot(diagnostics: &Diagnostics, value: impl Fn(&Topology) -> f64) -> Curve {
    diagnostics.snapshots.iter().map(|topology| (topology.time, value(topology))).collect()
}

/// Empty for a column that is missing, or zero throughout.
pub fn column(name: &'static str) -> impl Fn(&Diagnostics) -> Curve {
    move |diagnostics| {
        let curve = diagnostics.run.history.curve(name);
        if curve.iter().any(|&(_, value)| value != 0.0) { curve } else { Vec::new() }
    }
}

/// The same, and empty for a run without a magnetic field.
pub fn magnetic_column(name: &'static str) -> impl Fn(&Diagnostics) -> Curve {
    move |diagnostics| {
        if diagnostics.run.is_magnetised { column(name)(diagnostics) } else { Vec::new() }
    }
}
