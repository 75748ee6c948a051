//! Islands, and the rate at which they are fed.

use imhd_plot::{Chart, GREY, Pen, Scale, Series, distinct_colour};

use super::curves::{Curve, against_time, per_snapshot};
use super::{Figure, TWINS, figure};
use crate::diagnostics::{Diagnostics, Island, Track, XPoint};
use crate::numbers::largest;

/// An axis that ended below this count would have ticks between the whole numbers.
const FEW_ISLANDS: usize = 5;
/// Of a run's islands or X-points, the strongest this many have a colour of their own,
const MOST_NAMED: usize = 7;
/// and this many are drawn at all.
const MOST_DRAWN: usize = 60;
/// Islands that grow by more than this factor get a logarithmic axis.
const WIDE_RANGE: f64 = 300.0;
/// A merged flux below this part of the largest island's is not worth a figure.
const SOME_MERGING: f64 = 0.01;

pub fn figures(measured: &[Diagnostics]) -> Vec<Option<Figure>> {
    if measured.iter().flat_map(|d| &d.snapshots).all(|topology| topology.island_count == 0) {
        return Vec::new();
    }
    vec![rate(measured), flux(measured), width(measured), merged_flux(measured), count(measured)]
}

fn rate(measured: &[Diagnostics]) -> Option<Figure> {
    let mut chart = against_time(measured, ("reconnection rate |E|", Scale::Linear), &[]);
    let rate = |x_point: &XPoint| x_point.rate().unwrap_or(f64::NAN);
    add_tracks(&mut chart, measured, "X-point", |d| {
        twins(if d.run.can_reconnect() { d.x_points() } else { Vec::new() }, rate, rate)
    });
    let caption = "The electric field at each X-point. Divide by the square of the upstream field \
                   in x_points.csv for the normalised rate.";
    figure("reconnection_rate.png", "Reconnection rate", caption, &chart)
}

fn flux(measured: &[Diagnostics]) -> Option<Figure> {
    let chart = by_island(measured, "island flux", |island| island.private.flux);
    let caption = "Each island's private flux: that of the field lines around its O-point alone. \
                   Two like islands that merge end there, and a new one begins.";
    figure("island_flux.png", "Island flux", caption, &chart)
}

fn width(measured: &[Diagnostics]) -> Option<Figure> {
    let chart = by_island(measured, "island width", |island| island.private.width);
    let caption = "The full width of each island, within its private separatrix.";
    figure("island_width.png", "Island width", caption, &chart)
}

fn merged_flux(measured: &[Diagnostics]) -> Option<Figure> {
    let islands =
        || measured.iter().flat_map(|d| &d.snapshots).flat_map(|topology| &topology.islands);
    let most = largest(islands().map(|island| island.flux));
    islands().find(|island| island.merged_flux > SOME_MERGING * most)?;
    let mut chart = by_island(measured, "merged flux", |island| island.merged_flux);
    chart.series.retain(|series| series.points.iter().any(|&(_, flux)| flux > 0.0));
    let caption = "The flux of the field lines that enclose an island together with its neighbour.";
    figure("merged_flux.png", "Merged flux", caption, &chart)
}

fn by_island(
    measured: &[Diagnostics],
    label: &'static str,
    value: fn(&Island) -> f64,
) -> Chart<'static> {
    let scale = if measured.iter().any(grows_by_decades) { Scale::Decades } else { Scale::Linear };
    let mut chart = against_time(measured, (label, scale), &[]);
    let flux = |island: &Island| island.private.flux;
    add_tracks(&mut chart, measured, "island", |d| twins(d.islands(), flux, value));
    chart
}

/// The curves of one run differ in colour, and those of several have their run's.
fn add_tracks(
    chart: &mut Chart,
    measured: &[Diagnostics],
    noun: &str,
    groups: impl Fn(&Diagnostics) -> Vec<Twins>,
) {
    for (index, diagnostics) in measured.iter().enumerate() {
        let mut groups = groups(diagnostics);
        let named = groups.len().min(MOST_NAMED);
        groups[..named].sort_by_key(|group| group.numbers[0]);
        // The unnamed go first, and so beneath.
        for rank in (named..groups.len()).chain(0..named) {
            let (label, pen) = match measured.len() {
                1 if rank >= named => ("others".to_owned(), Pen::solid(GREY, 1.5)),
                1 => (groups[rank].label(noun), Pen::solid(distinct_colour(rank, named), 3.0)),
                runs => {
                    (diagnostics.run.name.clone(), Pen::solid(distinct_colour(index, runs), 3.0))
                }
            };
            chart.series.push(Series { label, points: groups[rank].curve.clone(), pen });
        }
    }
}

/// Islands or X-points that have one curve, by symmetry.
struct Twins {
    numbers: Vec<usize>,
    curve: Curve,
}

impl Twins {
    fn label(&self, noun: &str) -> String {
        match self.numbers[..] {
            [one] => format!("{noun} {one}"),
            [first, second] => format!("{noun}s {first} and {second}"),
            _ => format!("{} equal {noun}s, from no. {}", self.numbers.len(), self.numbers[0]),
        }
    }
}

/// The curves of `value` that are drawn, from the one that reaches the most `weight` on.
fn twins<T>(mut tracks: Vec<Track<T>>, weight: fn(&T) -> f64, value: fn(&T) -> f64) -> Vec<Twins> {
    let peak = |track: &Track<T>| largest(track.points.iter().map(|(_, item)| weight(item)));
    tracks.sort_by(|a, b| peak(b).total_cmp(&peak(a)));
    let are_alike = |a: &Curve, b: &Curve| {
        a.len() == b.len()
            && (a.iter().zip(b))
                .all(|((a_time, a), (b_time, b))| a_time == b_time && (a - b).abs() <= TWINS * b)
    };
    let mut groups: Vec<Twins> = Vec::new();
    for Track { number, points } in tracks.into_iter().take(MOST_DRAWN) {
        let curve = points.into_iter().map(|(time, item)| (time, value(item))).collect();
        match groups.iter_mut().find(|group| are_alike(&group.curve, &curve)) {
            Some(group) => group.numbers.push(number),
            None => groups.push(Twins { numbers: vec![number], curve }),
        }
    }
    groups.iter_mut().for_each(|group| group.numbers.sort_unstable());
    groups
}

fn grows_by_decades(diagnostics: &Diagnostics) -> bool {
    let main = diagnostics.snapshots.iter().filter_map(|topology| topology.islands.first());
    let fluxes: Vec<f64> = main.map(|island| island.flux).collect();
    fluxes.first().is_some_and(|first| largest(fluxes.iter().copied()) > WIDE_RANGE * first)
}

fn count(measured: &[Diagnostics]) -> Option<Figure> {
    let count = |d: &Diagnostics| per_snapshot(d, |topology| topology.island_count as f64);
    let mut chart = against_time(measured, ("islands", Scale::Linear), &[("", &count)]);
    if measured
        .iter()
        .flat_map(|d| &d.snapshots)
        .all(|topology| topology.island_count < FEW_ISLANDS)
    {
        chart.y_limits = Some((-0.25, FEW_ISLANDS as f64));
    }
    let caption = "Those with at least a hundredth of the main island's flux.";
    figure("island_count.png", "Number of islands", caption, &chart)
}
