//! The interval of x that a magnified map shows.

use imhd_plot::range;

use super::panels::{Mapped, View};
use crate::diagnostics::Diagnostics;
use crate::error::Result;
use crate::input::{Run, X};
use crate::numbers::largest;

/// A sheet that fills more of the box than this gains little from being magnified.
const WIDEST: f64 = 0.5;
/// The part of a stretched grid's cells that its sheet is taken to hold.
const CELLS_IN_SHEET: f64 = 0.75;
/// A current layer ends where it has fallen to this part of its peak,
const LAYER_EDGE: f64 = 0.1;
/// and is shown with this many of its widths to either side.
const LAYER_MARGIN: f64 = 0.5;

type Interval = (f64, f64);

/// A strip for each run, if any has an interval worth magnifying.
pub fn strips(measured: &[Diagnostics], intervals: Vec<Option<Interval>>) -> Option<Vec<View>> {
    let narrow = |(d, interval): (&Diagnostics, Option<Interval>)| {
        interval.filter(|(start, end)| end - start < WIDEST * d.run.axes[X].length())
    };
    let narrow: Vec<_> = measured.iter().zip(intervals).map(narrow).collect();
    narrow.iter().flatten().next()?;
    let strip = |(d, interval): (&Diagnostics, Option<Interval>)| {
        let x = &d.run.axes[X];
        let [first, last] = x.ends();
        let ends = interval.map_or([first, last], Into::into);
        View::Strip(if x.walls { ends.map(|end| end.clamp(first, last)) } else { ends })
    };
    Some(measured.iter().zip(narrow).map(strip).collect())
}

/// Twice the widest of the main islands at these times, or else the finest part of the grid.
pub fn around_sheet(diagnostics: &Diagnostics, times: &[f64]) -> Option<Interval> {
    let run = diagnostics.run;
    let finest = finest_part(run);
    if finest.is_none() && !diagnostics.growth.modes.is_perturbation {
        return None;
    }
    let snapshots = times.iter().filter_map(|&time| run.nearest_snapshot(time));
    let islands =
        snapshots.filter_map(|snapshot| diagnostics.topology_at(snapshot.time)?.islands.first());
    let Some(widest) = islands.max_by(|a, b| a.width.total_cmp(&b.width)) else { return finest };
    let centre = widest.o_points[0][X];
    let half = widest.width + 2.0 * run.axes[X].shortest(widest.x_point[X] - centre).abs();
    Some((centre - half, centre + half))
        .filter(|_| 2.0 * half < WIDEST * run.axes[X].length())
        .or(finest)
}

/// Where J − J0 lies at a time.
pub fn around_layer(run: &Run, time: f64) -> Result<Option<Interval>> {
    let Some(snapshot) = run.nearest_snapshot(time) else { return Ok(None) };
    let Some(change) = Mapped::JChange.read(run, snapshot)? else { return Ok(None) };
    let x = &run.axes[X];
    let edge = LAYER_EDGE * largest(change.values.iter().copied());
    let inside = change.values.iter().enumerate().filter(|(_, value)| value.abs() >= edge);
    let (first, last) = range(inside.map(|(index, _)| (index % x.cells()) as f64));
    let start = x.vertex(first as i64 - 1);
    let end = x.vertex(last as i64 + 1);
    let margin = LAYER_MARGIN * (end - start);
    Ok(Some((start - margin, end + margin)))
}

/// The shortest interval that holds most of a stretched grid's cells. A grid with several sheets
/// has none that is narrow.
pub fn finest_part(run: &Run) -> Option<Interval> {
    let x = Some(&run.axes[X]).filter(|x| x.is_stretched)?;
    let cells = 2 * (0.5 * CELLS_IN_SHEET * x.cells() as f64).ceil() as i64;
    let intervals = (0..=x.cells() as i64 - cells).map(|i| (x.vertex(i), x.vertex(i + cells)));
    let length = |(start, end): &Interval| end - start;
    intervals
        .min_by(|a, b| length(a).total_cmp(&length(b)))
        .filter(|shortest| length(shortest) < WIDEST * x.length())
}
