//! The panels of a map: one run's field at one time, and how they are set out.

use imhd_format::{HELD_CURRENT, Snapshot};
use imhd_plot::{Canvas, Colours, Direction, Filter, Interpolation, Map, Raster, range, union};

use crate::diagnostics::{Diagnostics, Topology};
use crate::error::Result;
use crate::input::{Along, Axis, Field, Run, X, Y};
use crate::interpolation::{Basis, REACH};
use crate::numbers;

/// A box more oblong than this is drawn out of proportion.
const MOST_OBLONG: f64 = 4.0;
/// The pixels along and across a sheet.
const STRIP_LENGTH: usize = 1400;
const STRIP_HEIGHT: usize = 340;
const FIELD_LINES: f64 = 18.0;
/// A potential that varies by less than this part of its size has only round-off to draw.
const FLAT: f64 = 1e-12;

/// What a map can show.
#[derive(Clone, Copy, PartialEq)]
pub enum Mapped {
    A,
    Abar,
    J,
    /// J less that of the held equilibrium.
    JChange,
    Phi,
    Omega,
}

impl Mapped {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::A => "A",
            Self::Abar => "Ā",
            Self::J => "J",
            Self::JChange => "J − J₀",
            Self::Phi => "φ",
            Self::Omega => "ω",
        }
    }

    /// `None` if the run has no such field.
    pub fn read(self, run: &Run, snapshot: &Snapshot) -> Result<Option<Field>> {
        let potential =
            |name, mean| Ok(run.field(snapshot, name)?.map(|field| field.with_mean_field(mean)));
        match self {
            Self::Phi => potential("phi", snapshot.mean_v),
            Self::Omega => run.field(snapshot, "omega"),
            _ if !run.is_magnetised => Ok(None),
            Self::A => potential("A", snapshot.mean_b),
            Self::Abar => potential("Abar", snapshot.mean_b),
            Self::J => run.field(snapshot, "J"),
            Self::JChange => {
                let Some(held) = run.field(snapshot, HELD_CURRENT.name)? else { return Ok(None) };
                Ok(run.field(snapshot, "J")?.map(|mut current| {
                    current
                        .values
                        .iter_mut()
                        .zip(held.values)
                        .for_each(|(value, held)| *value -= held);
                    current
                }))
            }
        }
    }
}

#[derive(Clone, Copy)]
pub enum View {
    /// The whole box, in about this many pixels squared.
    Whole(usize),
    /// This interval of x, magnified, with y along the page.
    Strip([f64; 2]),
}

impl View {
    /// A pair of an x and a y as the horizontal and the vertical, or back.
    pub fn turned<T>(self, [x, y]: [T; 2]) -> [T; 2] {
        match self {
            Self::Whole(_) => [x, y],
            Self::Strip(_) => [y, x],
        }
    }

    /// The intervals of x and y that it shows.
    pub fn ends(self, [x, y]: &[Axis; 2]) -> [[f64; 2]; 2] {
        match self {
            Self::Whole(_) => [x.ends(), y.ends()],
            Self::Strip(ends) => [ends, y.ends()],
        }
    }

    /// Lines are drawn from the interpolant in which islands are found. Colours are not, since it
    /// would ring around a sheet that is as thin as a cell.
    fn raster(self, field: &Field, is_for_lines: bool) -> Raster {
        let axes = &field.axes;
        let ends = self.ends(axes);
        let pixels = match self {
            Self::Whole(size) => proportions(axes, size),
            Self::Strip(_) => [STRIP_HEIGHT, STRIP_LENGTH],
        };
        let labels = ["x", "y"];
        let sample = |across, up| {
            let [i, j] = self.turned([across, up]);
            field.stored(i, j)
        };
        let raster = if is_for_lines {
            let filters = axes.each_ref().map(|axis| move |position| smooth_filter(axis, position));
            let side = |k: Along| Interpolation {
                label: labels[k],
                ends: ends[k],
                pixels: pixels[k],
                filter_at: &filters[k],
            };
            Raster::interpolated(self.turned([X, Y]).map(side), sample)
        } else {
            let indices = axes.each_ref().map(|axis| move |position| axis.index_of(position));
            let side = |k: Along| Direction {
                label: labels[k],
                ends: ends[k],
                pixels: pixels[k],
                index_of: &indices[k],
            };
            Raster::new(self.turned([X, Y]).map(side), sample)
        };
        raster.plus(|across, up| {
            let [x, y] = self.turned([across, up]);
            field.linear_part(x, y)
        })
    }
}

fn smooth_filter(axis: &Axis, position: f64) -> Filter {
    let nearest = axis.index_of(position).round() as i64;
    let weights = Basis::around(axis, nearest).weights(axis.offset(nearest, position));
    Filter { first: nearest - REACH, weights: weights.into() }
}

fn proportions([x, y]: &[Axis; 2], size: usize) -> [usize; 2] {
    let aspect = (x.length() / y.length()).clamp(1.0 / MOST_OBLONG, MOST_OBLONG).sqrt();
    let scale = size as f64 / (aspect.max(1.0 / aspect) / 1.5).max(1.0);
    [aspect, 1.0 / aspect].map(|side| (scale * side).round() as usize)
}

pub struct Panel<'a> {
    pub title: String,
    pub raster: Raster,
    pub view: View,
    pub axes: &'a [Axis; 2],
    pub topology: Option<&'a Topology>,
}

impl Panel<'_> {
    pub fn map(&self, fill: Option<(&'static str, Colours)>) -> Map<'_> {
        let title = self.title.clone();
        Map { title, raster: &self.raster, fill, lines: Vec::new(), markers: Vec::new() }
    }
}

/// A panel for each run that has the field, in that run's view.
pub fn load<'a>(
    measured: &'a [Diagnostics],
    views: &[View],
    mapped: Mapped,
    time: f64,
) -> Result<Vec<Panel<'a>>> {
    let mut panels = Vec::new();
    for (diagnostics @ Diagnostics { run, .. }, &view) in measured.iter().zip(views) {
        let Some(snapshot) = run.nearest_snapshot(time) else { continue };
        let Some(field) = mapped.read(run, snapshot)? else { continue };
        let time = format!("t = {}", numbers::time(snapshot.time));
        panels.push(Panel {
            title: if measured.len() == 1 { time } else { format!("{},  {time}", run.name) },
            raster: view.raster(&field, matches!(mapped, Mapped::A | Mapped::Phi)),
            view,
            axes: &run.axes,
            topology: diagnostics.topology_at(snapshot.time),
        });
    }
    Ok(panels)
}

pub fn rasters<'a>(panels: &'a [Panel]) -> impl Iterator<Item = &'a Raster> {
    panels.iter().map(|panel| &panel.raster)
}

/// One run's times make a row, or a block. Several runs have a column each and a row per time.
pub fn tile(times: &[f64], draw: impl Fn(f64) -> Result<Vec<Canvas>>) -> Result<Option<Vec<u8>>> {
    let rows: Vec<Vec<Canvas>> = times.iter().map(|&time| draw(time)).collect::<Result<_>>()?;
    let runs = rows.iter().map(Vec::len).max().unwrap_or(0);
    let panels: Vec<Canvas> = rows.into_iter().flatten().collect();
    Ok((runs > 0).then(|| arranged(&panels, if runs > 1 { runs } else { panels.len() }).png()))
}

/// Sets the panels in rows of `per_row`, or of fewer if that would be too wide for a slide.
pub fn arranged(panels: &[Canvas], per_row: usize) -> Canvas {
    let most = match (panels[0].width(), panels[0].height()) {
        (width, _) if width > STRIP_LENGTH => 1,
        (width, height) if 2 * width > 3 * height => 3,
        _ => 4,
    };
    Canvas::tiled(panels, per_row.div_ceil(per_row.div_ceil(most)))
}

/// Evenly spaced values of a potential, the same for all panels. None lies at an extremum or at
/// zero, where a flat field would give a line of noise.
pub fn levels(panels: &[Panel]) -> Vec<f64> {
    let ranges = rasters(panels).map(|raster| range(raster.values()));
    let (low, high) = ranges.reduce(union).unwrap_or_default();
    if high - low <= FLAT * low.abs().max(high.abs()) {
        return Vec::new();
    }
    // A rounded spacing stays the same from frame to frame, so that lines move with the flux.
    let spacing = ((2.0 * ((high - low) / FIELD_LINES).log2()).round() / 2.0).exp2();
    let first = (low / spacing - 0.5).ceil();
    (0..).map(|k| (first + f64::from(k) + 0.5) * spacing).take_while(|&a| a < high).collect()
}
