//! The panels of a map: one run's field at one time, and how they are set out.

use imhd_plot::{Canvas, Colours, Direction, Map, Raster, range, union};

use crate::error::Result;
use crate::input::{Axis, Field, Run};
use crate::numbers;

/// A box more oblong than this is drawn out of proportion.
const MOST_OBLONG: f64 = 4.0;
/// The pixels along and across a sheet.
const STRIP: [usize; 2] = [1400, 260];
const FIELD_LINES: f64 = 18.0;
/// A potential that varies by less than this part of its size has only round-off to draw.
const FLAT: f64 = 1e-12;

#[derive(Clone, Copy)]
pub enum View {
    /// The whole box, in about this many pixels squared.
    Whole(usize),
    /// This interval of x, magnified, with y along the page.
    Strip([f64; 2]),
}

impl View {
    fn raster(self, field: &Field) -> Raster {
        let [x, y] = &field.axes;
        let (x_index, y_index) = (&|at| x.index_of(at), &|at| y.index_of(at));
        let along_y = |pixels| Direction { label: "y", ends: y.ends(), pixels, index_of: y_index };
        let along_x = |ends, pixels| Direction { label: "x", ends, pixels, index_of: x_index };
        match self {
            Self::Whole(size) => {
                let [width, height] = proportions(&field.axes, size);
                Raster::new([along_x(x.ends(), width), along_y(height)], |i, j| field.stored(i, j))
                    .plus(|x, y| field.linear_part(x, y))
            }
            Self::Strip(ends) => {
                Raster::new([along_y(STRIP[0]), along_x(ends, STRIP[1])], |j, i| field.stored(i, j))
                    .plus(|y, x| field.linear_part(x, y))
            }
        }
    }
}

fn proportions([x, y]: &[Axis; 2], size: usize) -> [usize; 2] {
    let aspect = (x.length() / y.length()).clamp(1.0 / MOST_OBLONG, MOST_OBLONG).sqrt();
    let scale = size as f64 / (aspect.max(1.0 / aspect) / 1.5).max(1.0);
    [aspect, 1.0 / aspect].map(|side| (scale * side).round() as usize)
}

pub struct Panel<T> {
    pub title: String,
    pub raster: Raster,
    /// What else was taken from the field before it was dropped.
    pub extra: T,
}

impl<T> Panel<T> {
    pub fn map(&self, fill: Option<(&'static str, Colours)>) -> Map<'_> {
        let title = self.title.clone();
        Map { title, raster: &self.raster, fill, lines: Vec::new(), markers: Vec::new() }
    }
}

/// A panel for each run that has the field.
pub fn load<T>(
    runs: &[Run],
    name: &str,
    time: f64,
    view: View,
    extra: impl Fn(&Field) -> T,
) -> Result<Vec<Panel<T>>> {
    let mut panels = Vec::new();
    for run in runs.iter().filter(|run| run.is_magnetised || matches!(name, "phi" | "omega")) {
        let Some(snapshot) = run.nearest_snapshot(time) else { continue };
        let Some(field) = run.field(snapshot, name)? else { continue };
        let field = match name {
            "A" | "Abar" => field.with_mean_field(snapshot.mean_b),
            "phi" => field.with_mean_field(snapshot.mean_v),
            _ => field,
        };
        let time = format!("t = {}", numbers::time(snapshot.time));
        let title = if runs.len() == 1 { time } else { format!("{},  {time}", run.name) };
        panels.push(Panel { title, raster: view.raster(&field), extra: extra(&field) });
    }
    Ok(panels)
}

pub fn rasters<T>(panels: &[Panel<T>]) -> impl Iterator<Item = &Raster> {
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
        (width, _) if width > STRIP[0] => 1,
        (width, height) if 2 * width > 3 * height => 3,
        _ => 4,
    };
    Canvas::tiled(panels, per_row.div_ceil(per_row.div_ceil(most)))
}

/// Evenly spaced values of a potential, the same for all panels. None lies at an extremum or at
/// zero, where a flat field would give a line of noise.
pub fn levels<T>(panels: &[Panel<T>]) -> Vec<f64> {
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
