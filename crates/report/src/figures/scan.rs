//! The growth rate against the key that a scan varies.

use imhd_plot::{Chart, INK, Pen, Scale, Series, distinct_colour, significant};

use super::{Figure, figure};
use crate::diagnostics::Scan;

pub fn figures(scan: &Scan) -> Vec<Option<Figure>> {
    vec![growth_rates(scan)]
}

fn growth_rates(scan: &Scan) -> Option<Figure> {
    let key = scan.against.as_deref()?;
    let points = || scan.series.iter().flat_map(|series| &series.points);
    points().nth(1)?;
    let is_positive = points().all(|&(value, rate)| value > 0.0 && rate > 0.0);
    let scale = if is_positive { Scale::Decades } else { Scale::Linear };
    let mut series = Vec::new();
    for (index, runs) in scan.series.iter().enumerate() {
        let pen = Pen::solid(distinct_colour(index, scan.series.len()), 3.0);
        series.push(Series { label: runs.label.clone(), points: runs.points.clone(), pen });
        if let Some((power, coefficient)) = runs.power.zip(runs.coefficient).filter(|_| is_positive)
        {
            let on_fit = |&(value, _): &(f64, f64)| (value, coefficient * value.powf(power));
            // The legend merges equal labels, and series may well have the same power.
            let owner = if runs.label.is_empty() { "fit" } else { &runs.label };
            series.push(Series {
                label: format!("{owner}: power {}", significant(power, 3)),
                points: runs.points.iter().map(on_fit).collect(),
                pen: Pen::dashed(if scan.series.len() == 1 { INK } else { pen.colour }, 2.5),
            });
        }
    }
    let chart = Chart { x: (key, scale), y: ("growth rate γ", scale), series, ..Chart::default() };
    let caption =
        "A point for each run that has a growth rate. A dashed line is the fitted power law.";
    figure("scan.png", "Growth rate across the runs", caption, &chart)
}
