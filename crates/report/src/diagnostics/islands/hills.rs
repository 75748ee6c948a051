//! The extrema of A that stand out from the error of its interpolant, each with its saddle.

use std::collections::BTreeSet;

use imhd_plot::range;

use super::flood::{Flood, Landscape};
use super::nulls::Null;
use crate::input::{X, Y};
use crate::interpolation::{Interpolant, Point, Vertex};
use crate::numbers::{largest, spread};

/// A flux below this fraction of the largest |A| is round-off,
const ROUND_OFF: f64 = 1e-11;
/// and one below this fraction of the main island's is too small to count.
const LEAST_SHARE: f64 = 0.01;
/// A flux must exceed the estimate of its error this many times. On the bent sheets of the tests,
/// which include kinks, false fluxes reach 1.7 times it.
const ERROR_MARGIN: f64 = 4.0;
/// The error is estimated at up to this many vertices of a hill,
const ERROR_SAMPLES: usize = 32;
/// and a hill on fewer than this is too small to judge.
const FEWEST_SAMPLES: usize = 3;

/// The largest region of closed field lines in which an extremum is the most extreme point.
pub struct Hill {
    pub summit: Null,
    pub saddle: Null,
    /// Where the summit's vertex is stored.
    pub index: usize,
    /// The peaks within the region, the summit's first.
    pub peaks: Vec<Peak>,
}

pub struct Peak {
    pub index: usize,
    pub position: [f64; 2],
    /// How far it lies below the summit.
    pub depth: f64,
    /// The displacement of this periodic image from the one in the box.
    pub shift: [f64; 2],
}

impl Hill {
    pub fn flux(&self) -> f64 {
        (self.summit.level - self.saddle.level).abs()
    }
}

/// Where the O-point of an earlier island should now be.
pub struct Expected {
    pub position: Point,
    /// How far from there it may be.
    pub reach: f64,
    pub is_maximum: bool,
}

impl Expected {
    fn among(&self, peaks: &[Vertex], a: &Interpolant) -> Option<Vertex> {
        let distance = |peak: &Vertex| {
            let [x, y] = [X, Y].map(|along| {
                let axis = &a.field.axes[along];
                axis.shortest(axis.vertex(peak[along]) - self.position[along])
            });
            x.hypot(y)
        };
        let nearest = peaks.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.copied().filter(|peak| distance(peak) < self.reach)
    }
}

/// The hills of the maxima and of the minima, the one with the most flux first. One that is
/// expected need not stand out again while another does: the thin layer of a merger would hide it
/// whenever that is too sharp for the interpolant.
pub fn find_hills(a: &Interpolant, expected: &[Expected]) -> Vec<Hill> {
    let round_off = ROUND_OFF * largest(a.field.values.iter().copied());
    let mut hills = Vec::new();
    let mut most_flux: f64 = 0.0;
    let mut any_is_clear = false;
    for sign in [1.0, -1.0] {
        let mut landscape = Landscape::new(a, sign);
        let peaks = landscape.peaks_from_highest();
        let of_this_sign = expected.iter().filter(|it| it.is_maximum == (sign > 0.0));
        let known: Vec<Vertex> = of_this_sign.filter_map(|it| it.among(&peaks, a)).collect();
        for peak in peaks {
            let flood = landscape.descend(peak);
            let top = landscape.height(peak);
            // The nulls add a little to this, but cost too much to find for every ripple.
            let rough_flux = top - landscape.height(flood.saddle);
            if rough_flux <= round_off.max(0.5 * LEAST_SHARE * most_flux) {
                continue;
            }
            let is_clear = stands_out(a, &landscape, &flood);
            if !is_clear && !known.contains(&peak) {
                continue;
            }
            let describe = |&vertex: &Vertex| Peak {
                index: a.field.index(vertex[X], vertex[Y]),
                position: landscape.position(vertex),
                depth: top - landscape.height(vertex),
                shift: [X, Y].map(|along| {
                    let axis = &a.field.axes[along];
                    vertex[along].div_euclid(axis.cells() as i64) as f64 * axis.length()
                }),
            };
            let peaks = flood.inside.iter().filter(|&&vertex| landscape.is_peak(vertex));
            let hill = Hill {
                summit: Null::near(a, landscape.position(peak)),
                saddle: Null::near(a, landscape.position(flood.saddle)),
                index: a.field.index(peak[X], peak[Y]),
                peaks: peaks.map(describe).collect(),
            };
            if sign * (hill.summit.level - hill.saddle.level) > round_off {
                most_flux = most_flux.max(hill.flux());
                any_is_clear |= is_clear;
                hills.push(hill);
            }
        }
    }
    hills.retain(|hill| any_is_clear && hill.flux() >= LEAST_SHARE * most_flux);
    hills.sort_by(|a, b| b.flux().total_cmp(&a.flux()));
    hills
}

/// Whether a hill's flux is well above its error. The upper half of a large hill is enough, since
/// unresolved layers around an island do not put its core in doubt.
fn stands_out(a: &Interpolant, landscape: &Landscape, flood: &Flood) -> bool {
    let is_clear = |inside: &[Vertex], edge: Vertex| {
        let flux = landscape.height(inside[0]) - landscape.height(edge);
        flux > ERROR_MARGIN * flux_error(a, landscape, inside, edge)
    };
    let (upper, lower) = flood.inside.split_at(flood.inside.len() / 2);
    is_clear(&flood.inside, flood.saddle)
        || upper.len() >= ERROR_SAMPLES && is_clear(upper, lower[0])
}

/// How much the interpolant's error varies over a region. An error that is the same everywhere, as
/// along a straight sheet, changes no flux.
fn flux_error(a: &Interpolant, landscape: &Landscape, inside: &[Vertex], edge: Vertex) -> f64 {
    let samples = spread(inside, ERROR_SAMPLES).into_iter().chain([&edge]);
    let vertices: BTreeSet<Vertex> =
        samples.map(|&vertex| a.nearest_vertex(landscape.position(vertex))).collect();
    if vertices.len() < FEWEST_SAMPLES {
        return f64::INFINITY;
    }
    let variation = |along| {
        let (low, high) = range(vertices.iter().map(|&vertex| a.error(vertex, along)));
        high - low
    };
    variation(X).max(variation(Y))
}
