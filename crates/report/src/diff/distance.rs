//! The relative L2 distance between snapshots of one box, on any two grids.
//!
//! It is taken apart for what varies along x and what varies along y. Otherwise a sheet would hide
//! its mode. All vertices count alike, so the wide cells of a stretched grid do not hide its layer.

use std::f64::consts::TAU;
use std::fmt;
use std::path::Path;

use imhd_case::Case;
use imhd_format::{Hdf5File, Snapshot};

use super::{SAME_VERTEX, pair};
use crate::error::{ReportError, Result};
use crate::input::{Along, Axis, Field, X, Y};
use crate::interpolation::{Basis, REACH};
use crate::numbers::{self, largest, relative};
use crate::table::write_table;

const CURLS: [&str; 2] = ["J", "omega"];
/// They are compared if the snapshots have no curl in common.
const POTENTIALS: [&str; 2] = ["A", "phi"];

/// The round-off of a field, as a part of the terms that make it up. What should have been zero
/// came to at most 0.1 ε in equilibria, with either integrator and on any kind of grid.
const ROUND_OFF: f64 = 2.0 * f64::EPSILON;

/// What [`distances`] found. `Display` prints the worst of each field as a table.
#[derive(Debug)]
pub struct Distances {
    /// For each time, field and part.
    pub all: Vec<Distance>,
    remark: String,
}

#[derive(Clone, Copy, Debug)]
pub struct Distance {
    pub time: f64,
    pub field: &'static str,
    /// The part of the field that varies along this axis, `x` or `y`.
    pub along: &'static str,
    /// It is zero if they differ only by round-off.
    pub value: f64,
    /// The largest share that the field has had so far in this part of J and ω together.
    pub share: f64,
}

impl Distances {
    pub fn largest(&self) -> f64 {
        largest(self.all.iter().map(|distance| distance.value))
    }
}

/// Compares two snapshots, two runs' folders at the times they share, or a snapshot with a run.
pub fn distances(a: &Path, b: &Path) -> Result<Distances> {
    let (pairs, remark) = pair(a, b)?;
    let mut all = Vec::new();
    for (first, second) in &pairs {
        let first = Side::open(first)?;
        for (along, parts) in ["x", "y"].into_iter().zip(compare(&first, &Side::open(second)?)?) {
            let together = parts.iter().map(|part| part.size).fold(0.0, f64::hypot);
            for Part { field, size, difference } in parts {
                // A wave passes all of one field to the other and back. At that moment nothing
                // but its error is left of the first, so it is judged by the share that it had.
                let last =
                    all.iter().rfind(|it: &&Distance| (it.field, it.along) == (field, along));
                let share = relative(size, together).max(last.map_or(0.0, |last| last.share));
                let value = relative(difference, share * together);
                all.push(Distance { time: first.snapshot.time, field, along, value, share });
            }
        }
    }
    Ok(Distances { all, remark })
}

/// What varies of one field along one axis. Both figures are zero within round-off.
struct Part {
    field: &'static str,
    /// The larger of the two snapshots'.
    size: f64,
    difference: f64,
}

/// One of the two snapshots.
struct Side {
    snapshot: Snapshot,
    axes: [Axis; 2],
    names: Vec<String>,
}

impl Side {
    fn open(path: &Path) -> Result<Self> {
        let file = Hdf5File::open(path)?;
        let case = file.text("case").ok_or_else(|| {
            ReportError::input(path, "not a snapshot, so its grid is unknown: it has no case")
        })?;
        let case = Case::from_json(&case).map_err(|error| ReportError::input(path, error))?;
        let snapshot = Snapshot::open(path)?;
        Ok(Self { snapshot, axes: Axis::of(&case.grid), names: file.field_names()? })
    }

    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    fn field(&self, name: &str) -> Result<Option<Field>> {
        let values = self.snapshot.field(name, self.axes.each_ref().map(Axis::cells))?;
        Ok(values.map(|values| Field { axes: self.axes.clone(), values, slope: [0.0; 2] }))
    }

    /// The flow and the field drive each other, so they share their round-off. That of a curl is
    /// its potential's, amplified by the Laplacian.
    fn round_off(&self, of_curls: bool) -> Result<f64> {
        let [x, y] = &self.axes;
        let laplacian = |i| 4.0 / x.width(i as i64).powi(2) + 4.0 / y.width(0).powi(2);
        let gain = |i| if of_curls { laplacian(i) } else { 1.0 };
        let gains: Vec<f64> = (0..x.cells()).map(gain).collect();
        let mut sum = 0.0;
        for (potential, curl) in POTENTIALS.into_iter().zip(CURLS) {
            let potential = match self.field(potential)? {
                Some(potential) => potential.values,
                // It is at most that of a wave as long as the box.
                None => {
                    let wavenumber = TAU / x.length().max(y.length());
                    let curl = self.field(curl)?.map_or(0.0, |curl| rms(&curl.values));
                    vec![curl / wavenumber.powi(2); x.cells()]
                }
            };
            let terms = potential.into_iter().zip(gains.iter().cycle());
            sum += rms(&terms.map(|(value, gain)| value * gain).collect::<Vec<_>>());
        }
        Ok(ROUND_OFF * sum)
    }
}

/// The parts along x, and those along y.
fn compare(a: &Side, b: &Side) -> Result<[Vec<Part>; 2]> {
    let refuse = |why: &str| {
        let [a, b] = [a, b].map(|side| side.snapshot.path.display());
        Err(ReportError::Request(format!("{a} and {b} {why}")))
    };
    if ![X, Y].into_iter().all(|along| is_same_box(&a.axes[along], &b.axes[along])) {
        return refuse("are not of one box: they differ in its ends or its walls");
    }
    // The finer grid is the better one to interpolate from.
    let axes = [X, Y].map(|along| {
        std::cmp::min_by_key(&a.axes[along], &b.axes[along], |axis| axis.cells()).clone()
    });
    let shares_any = |names: &[&str; 2]| names.iter().any(|name| a.has(name) && b.has(name));
    let Some(names) = [CURLS, POTENTIALS].into_iter().find(shares_any) else {
        return refuse("have none of J, omega, A and phi in common");
    };
    let noise = a.round_off(names == CURLS)? + b.round_off(names == CURLS)?;
    let mut parts = [Vec::new(), Vec::new()];
    for field in names {
        let read =
            |side: &Side| Ok::<_, ReportError>(side.field(field)?.map(|it| resampled(it, &axes)));
        let Some((first, second)) = read(a)?.zip(read(b)?) else { continue };
        for along in [X, Y] {
            let [mut first, second] = [&first, &second].map(|field| varying(field, along));
            let size = rms(&first).max(rms(&second));
            first.iter_mut().zip(second).for_each(|(first, second)| *first -= second);
            let size = if size > noise { size } else { 0.0 };
            let difference = Some(rms(&first)).filter(|it| it.min(size) > noise).unwrap_or(0.0);
            parts[along].push(Part { field, size, difference });
        }
    }
    Ok(parts)
}

fn is_same_box(a: &Axis, b: &Axis) -> bool {
    let gaps = a.ends().into_iter().zip(b.ends()).map(|(a, b)| a - b);
    a.walls == b.walls && largest(gaps) <= SAME_VERTEX * a.length()
}

/// The field at the vertices of other axes.
fn resampled(field: Field, axes: &[Axis; 2]) -> Field {
    [X, Y].into_iter().fold(field, |field, along| {
        let from = &field.axes[along];
        let stencil = |index: usize| {
            let position = axes[along].vertex(index as i64);
            let middle = from.nearest(position);
            (middle, Basis::around(from, middle).weights(from.offset(middle, position)))
        };
        let stencils: Vec<_> = (0..axes[along].cells()).map(stencil).collect();
        let mut new_axes = field.axes.clone();
        new_axes[along] = axes[along].clone();
        Field::new(new_axes, |i, j| {
            let mut vertex = [i, j];
            let (middle, weights) = &stencils[vertex[along] as usize];
            let term = |(index, weight): (i64, &f64)| {
                vertex[along] = index;
                weight * field.stored(vertex[X], vertex[Y])
            };
            (middle - REACH..).zip(weights).map(term).sum()
        })
    })
}

/// The values less their mean along an axis.
fn varying(field: &Field, along: Along) -> Vec<f64> {
    let shape = field.shape();
    let line_of = |index: usize| [index / shape[X], index % shape[X]][along];
    let mut means = vec![0.0; shape[along.other()]];
    // From each line's first value, so that a line that hardly varies gains no round-off.
    let first_of = |index: usize| field.values[line_of(index) * [shape[X], 1][along]];
    let values = || field.values.iter().enumerate().map(|(at, value)| (at, value - first_of(at)));
    values().for_each(|(index, value)| means[line_of(index)] += value / shape[along] as f64);
    values().map(|(index, value)| value - means[line_of(index)]).collect()
}

fn rms(values: &[f64]) -> f64 {
    // Scaled, so that no choice of units makes the squares overflow or vanish.
    let scale = largest(values.iter().copied()).max(f64::MIN_POSITIVE);
    let sum: f64 = values.iter().map(|value| (value / scale).powi(2)).sum();
    scale * (sum / values.len() as f64).sqrt()
}

impl fmt::Display for Distances {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut worst = self.all.clone();
        worst.sort_by(|a, b| a.field.cmp(b.field).then(b.value.total_cmp(&a.value)));
        worst.dedup_by_key(|distance| distance.field);
        let row = |&Distance { time, field, along, value, .. }: &Distance| {
            vec![field.to_owned(), format!("{value:.2e}"), along.to_owned(), numbers::time(time)]
        };
        writeln!(out, "{}", self.remark)?;
        let rows: Vec<_> = worst.iter().map(row).collect();
        write_table(out, &["field", "relative distance", "varying along", "at time"], &rows)?;
        write!(out, "Largest difference: {:.2e}", self.largest())
    }
}
