//! Pictures of the modes.

use std::ops::Range;

use imhd_plot::{BLUE, Canvas, Chart, INK, Pen, RED, Scale, Series, distinct_colour, significant};
use num_complex::Complex64;

use super::{Dispersion, PowerLaw, Study};
use crate::Mode;

const PANEL_HEIGHT: usize = 420;
const LINE_WIDTH: f32 = 3.0;
const FIT_SEGMENTS: usize = 32;
/// The layer is where |J| + |ω| is above this part of its peak.
const EDGE_OF_LAYER: f64 = 0.05;

/// By the names of their files. `None` for one that this study does not have.
pub fn all(study: &Study) -> [(&'static str, Option<Canvas>); 3] {
    [
        ("dispersion.png", Some(dispersion(study))),
        ("eigenfunctions.png", eigenfunctions(study)),
        ("scan.png", scan(study)),
    ]
}

/// A curve for each case and each rank of mode. The frequency is shown where a mode grows.
fn dispersion(study: &Study) -> Canvas {
    let chart = |name, value: fn(&Mode) -> f64| {
        let mut series = Vec::new();
        for (index, dispersion) in study.dispersions.iter().enumerate() {
            let colour = distinct_colour(index, study.dispersions.len());
            for rank in 0..dispersion.modes.iter().map(Vec::len).max().unwrap_or(0) {
                let modes = dispersion.modes.iter().filter_map(|modes| modes.get(rank));
                let mut points: Vec<_> = modes.map(|mode| (mode.k, value(mode))).collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                let label = if rank == 0 { label(study, dispersion) } else { String::new() };
                let width = if rank == 0 { LINE_WIDTH } else { LINE_WIDTH / 2.0 };
                series.push(Series { label, points, pen: Pen::solid(colour, width) });
            }
        }
        Chart { x: ("k", Scale::Linear), y: (name, Scale::Linear), series, ..Chart::default() }
    };
    let mut charts = vec![chart("growth rate γ", |mode| mode.growth_rate)];
    if study.rows().any(|(_, mode)| frequency_if_growing(mode).abs() > 0.0) {
        charts.push(chart("frequency", frequency_if_growing));
    }
    Chart::stacked(&charts, PANEL_HEIGHT)
}

fn frequency_if_growing(mode: &Mode) -> f64 {
    if mode.grows() { mode.frequency } else { f64::NAN }
}

fn label(study: &Study, dispersion: &Dispersion) -> String {
    let scanned = study.key.as_ref().zip(dispersion.value.as_ref());
    scanned.map_or(String::new(), |(key, value)| format!("{key} = {value}"))
}

/// Of the fastest mode: the potentials across the box, and their curls across the layer.
fn eigenfunctions(study: &Study) -> Option<Canvas> {
    let mode = Mode::fastest(study.rows().map(|(_, mode)| mode))?;
    let (dispersion, _) = study.rows().find(|(_, other)| std::ptr::eq(*other, mode))?;
    let chart = |name, title: String, values: &[Complex64], rows: Range<usize>| {
        let curve = |label: &str, colour, part: fn(Complex64) -> f64| Series {
            label: label.to_owned(),
            points: rows
                .clone()
                .map(|i| (dispersion.x[i], part(values[i % values.len()])))
                .collect(),
            pen: Pen::solid(colour, LINE_WIDTH),
        };
        let series =
            vec![curve("real part", BLUE, |it| it.re), curve("imaginary part", RED, |it| it.im)];
        Chart {
            title,
            x: ("x", Scale::Linear),
            y: (name, Scale::Linear),
            series,
            ..Chart::default()
        }
    };
    let title = format!("k = {}, γ = {}", significant(mode.k, 4), significant(mode.growth_rate, 4));
    let potentials = [
        chart("A", title, &mode.a, 0..dispersion.x.len()),
        chart("φ", label(study, dispersion), &mode.phi, 0..dispersion.x.len()),
    ];
    let curls = [
        chart("J", "Across the layer".into(), &mode.current, layer(mode)),
        chart("ω", String::new(), &mode.omega, layer(mode)),
    ];
    Some(Canvas::tiled(&[potentials, curls].map(|charts| Chart::stacked(&charts, PANEL_HEIGHT)), 2))
}

/// The rows about the peak of the curls, with a margin.
fn layer(mode: &Mode) -> Range<usize> {
    let sizes: Vec<_> =
        mode.current.iter().zip(&mode.omega).map(|(a, b)| a.norm() + b.norm()).collect();
    // Of two equal sheets, the one nearer to the middle is not cut by the end of the box.
    let weight =
        |i: usize| sizes[i] * (1.0 - 0.1 * i.abs_diff(sizes.len() / 2) as f64 / sizes.len() as f64);
    let peak = (0..sizes.len()).max_by(|&a, &b| weight(a).total_cmp(&weight(b))).unwrap_or(0);
    let is_outside = |&i: &usize| sizes[i] < EDGE_OF_LAYER * sizes[peak];
    let first = (0..peak).rev().find(is_outside).unwrap_or(0);
    let last = (peak..sizes.len()).find(is_outside).unwrap_or(sizes.len());
    let margin = (last - first) / 4;
    first.saturating_sub(margin)..(last + margin + 1).min(sizes.len())
}

/// The largest growth rate against the key. Values that are not all numbers are counted instead.
fn scan(study: &Study) -> Option<Canvas> {
    let key = study.key.as_deref()?;
    let numbers: Option<Vec<f64>> = study.dispersions.iter().map(Dispersion::number).collect();
    let name =
        if numbers.is_some() { key.to_owned() } else { format!("place in the list of {key}") };
    let values =
        numbers.unwrap_or_else(|| (1..=study.dispersions.len()).map(|n| n as f64).collect());
    let fastest = study.dispersions.iter().map(Dispersion::fastest);
    let point = |(value, mode): (f64, Option<&Mode>)| Some((value, mode?.growth_rate));
    let mut points: Vec<_> = values.into_iter().zip(fastest.clone()).filter_map(point).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));

    let law = study.power_law();
    let all_grow = fastest.flatten().all(Mode::grows);
    let scale =
        if law.is_some() && all_grow && points[0].0 > 0.0 { Scale::Decades } else { Scale::Linear };
    let fit = law.map(|PowerLaw { power, coefficient, span: (from, to) }| {
        let values =
            (0..=FIT_SEGMENTS).map(|n| from * (to / from).powf(n as f64 / FIT_SEGMENTS as f64));
        Series {
            label: format!("fit: power {}", significant(power, 3)),
            points: values.map(|value| (value, coefficient * value.powf(power))).collect(),
            pen: Pen::dashed(INK, 2.5),
        }
    });
    let measured =
        Series { label: "fastest mode".into(), points, pen: Pen::solid(BLUE, LINE_WIDTH) };
    let series = [measured].into_iter().chain(fit).collect();
    Some(
        Chart { x: (&name, scale), y: ("growth rate γ", scale), series, ..Chart::default() }.draw(),
    )
}
