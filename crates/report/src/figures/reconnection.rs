//! Islands, and the rate at which they are fed.

use imhd_plot::{Chart, GREY, Pen, Scale, Series, distinct_colour};

use super::curves::{against_time, per_snapshot};
use super::{Figure, TWINS, figure};
use crate::diagnostics::{Diagnostics, Island, Track};
use crate::numbers::largest;

/// An axis that ended below this count would have ticks between the whole numbers.
const FEW_ISLANDS: usize = 5;
/// Of a run's islands, this many with the most flux have a colour of their own,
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

/// A curve for each island. Those of one run differ in colour, and those of several have their
/// run's.
fn by_island(
    measured: &[Diagnostics],
    label: &'static str,
    value: fn(&Island) -> f64,
) -> Chart<'static> {
    let scale = if measured.iter().any(grows_by_decades) { Scale::Decades } else { Scale::Linear };
    let mut chart = against_time(measured, (label, scale), &[]);
    for (index, diagnostics) in measured.iter().enumerate() {
        let mut groups = twins(diagnostics.tracks());
        let named = groups.len().min(MOST_NAMED);
        groups[..named].sort_by_key(|group| group.numbers[0]);
        // The unnamed go first, and so beneath.
        for rank in (named..groups.len()).chain(0..named) {
            let (label, pen) = match measured.len() {
                1 if rank >= named => ("others".to_owned(), Pen::solid(GREY, 1.5)),
                1 => (groups[rank].label(), Pen::solid(distinct_colour(rank, named), 3.0)),
                runs => {
                    (diagnostics.run.name.clone(), Pen::solid(distinct_colour(index, runs), 3.0))
                }
            };
            let points = groups[rank].track.iter().map(|(time, island)| (*time, value(island)));
            chart.series.push(Series { label, points: points.collect(), pen });
        }
    }
    chart
}

/// Islands that have one curve, by symmetry.
struct Twins<'a> {
    numbers: Vec<usize>,
    track: Track<'a>,
}

impl Twins<'_> {
    fn label(&self) -> String {
        match self.numbers[..] {
            [one] => format!("island {one}"),
            [first, second] => format!("islands {first} and {second}"),
            _ => format!("{} equal islands, from no. {}", self.numbers.len(), self.numbers[0]),
        }
    }
}

/// The islands that are drawn, the ones with the most flux first.
fn twins(mut tracks: Vec<Track>) -> Vec<Twins> {
    let peak = |track: &Track| largest(track.iter().map(|(_, island)| island.private.flux));
    tracks.sort_by(|a, b| peak(b).total_cmp(&peak(a)));
    let are_alike = |a: &Track, b: &Track| {
        let is_close = |a: f64, b: f64| (a / b - 1.0).abs() < TWINS;
        a.len() == b.len()
            && a.iter().zip(b).all(|((a_time, a), (b_time, b))| {
                a_time == b_time
                    && is_close(a.private.flux, b.private.flux)
                    && is_close(a.private.width, b.private.width)
            })
    };
    let mut groups: Vec<Twins> = Vec::new();
    for track in tracks.into_iter().take(MOST_DRAWN) {
        let (_, island) = track[0];
        match groups.iter_mut().find(|group| are_alike(&group.track, &track)) {
            Some(group) => group.numbers.push(island.number),
            None => groups.push(Twins { numbers: vec![island.number], track }),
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
