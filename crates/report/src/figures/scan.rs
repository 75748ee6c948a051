//! The growth rate, or another result, against the key that a scan varies.

use imhd_plot::{
    Chart, INK, Marker, Pen, Points, Scale, Series, distinct_colour, range, significant,
};

use super::{Figure, figure};
use crate::diagnostics::Scan;

pub fn figures(scan: &Scan) -> Vec<Option<Figure>> {
    vec![against_key(scan)]
}

fn against_key(scan: &Scan) -> Option<Figure> {
    let key = scan.against.as_deref()?;
    let (label, all, lacking) = match &scan.plot {
        Some(plot) => (&*plot.column, &plot.series, "no value"),
        None => ("growth rate γ", &scan.series, "no fit"),
    };
    let points = || all.iter().flat_map(|series| &series.points);
    let without_rate =
        || all.iter().flat_map(|series| series.stable.iter().chain(&series.unfitted));
    let has_stable = all.iter().any(|series| !series.stable.is_empty());
    if points().count() + without_rate().count() < 2 || !(has_stable || points().count() > 0) {
        return None;
    }
    // Runs without a rate stand at zero, which only a linear axis has.
    let is_power_law =
        without_rate().count() == 0 && points().all(|&(value, rate)| value > 0.0 && rate > 0.0);
    let (least, greatest) = range(points().map(|&(value, _)| value).chain(without_rate().copied()));
    let spans_decades = least > 0.0 && greatest >= 10.0 * least;
    let scale = |is_logarithmic| if is_logarithmic { Scale::Decades } else { Scale::Linear };
    let mut marks = Vec::new();
    let mut series = Vec::new();
    for (index, runs) in all.iter().enumerate() {
        let pen = Pen::solid(distinct_colour(index, all.len()), 3.0);
        series.push(Series { label: runs.label.clone(), points: runs.points.clone(), pen });
        for (values, marker, kind) in
            [(&runs.stable, Marker::Ring, "stable"), (&runs.unfitted, Marker::Cross, lacking)]
        {
            let label = if runs.label.is_empty() {
                kind.to_owned()
            } else {
                format!("{}: {kind}", runs.label)
            };
            let points = values.iter().map(|&value| (value, 0.0)).collect();
            marks.push(Points { label, points, marker, colour: pen.colour });
        }
        if let Some((power, coefficient)) = runs
            .power
            .zip(runs.coefficient)
            .filter(|_| !has_stable && points().all(|&(value, _)| value > 0.0))
        {
            let on_fit = |&(value, _): &(f64, f64)| (value, coefficient * value.powf(power));
            // The legend merges equal labels, and series may well have the same power.
            let owner = if runs.label.is_empty() { "fit" } else { &runs.label };
            series.push(Series {
                label: format!("{owner}: power {}", significant(power, 3)),
                points: runs.points.iter().map(on_fit).collect(),
                pen: Pen::dashed(if all.len() == 1 { INK } else { pen.colour }, 2.5),
            });
        }
    }
    series.retain(|series| !series.points.is_empty());
    marks.retain(|marks| !marks.points.is_empty());
    let x = (key, scale(is_power_law || spans_decades));
    let y = (label, scale(is_power_law));
    let chart = Chart { x, y, series, marks, ..Chart::default() };
    let caption = "A point for each run. A dashed line is the fitted power law. Runs without a \
                   value stand at zero: a ring if they are stable, and otherwise a cross.";
    figure("scan.png", "Across the runs", caption, &chart)
}
