//! Figures of fields over the box: a panel for each run and time.

use colorous::Color;

use super::Figure;
use super::times::spread_times;
use crate::diagnostics::{Island, find_islands};
use crate::error::Result;
use crate::input::{Field, Run};
use crate::numbers::{self, range, union};
use crate::plot::{Animation, Canvas, Colours, INK, Map, Marker, Pen, Raster};

/// The side of a square panel, in pixels.
const STILL: usize = 620;
const MOVING: usize = 480;
/// The film's frames, and its panels in all frames together.
const MOST_FRAMES: usize = 60;
const MOST_FILM_PANELS: usize = 160;

const FIELD_LINES: f64 = 18.0;
const RED: Color = Color { r: 200, g: 30, b: 45 };
const BLUE: Color = Color { r: 20, g: 100, b: 190 };

/// One run's field at one time.
struct Panel<T> {
    title: String,
    raster: Raster,
    /// What else was taken from the field before it was dropped.
    extra: T,
}

/// A panel for each run that has the field.
fn load<T>(
    runs: &[Run],
    name: &str,
    time: f64,
    size: usize,
    extra: impl Fn(&Field) -> T,
) -> Result<Vec<Panel<T>>> {
    let mut panels = Vec::new();
    for run in runs {
        let Some(snapshot) = run.nearest_snapshot(time) else { continue };
        let Some(mut field) = snapshot.field(name, run.grid)? else { continue };
        if matches!(name, "A" | "Abar") {
            field = field.with_mean_field(snapshot.mean_b);
        }
        let time = format!("t = {}", numbers::time(snapshot.time));
        let title = if runs.len() == 1 { time } else { format!("{},  {time}", run.name) };
        panels.push(Panel { title, raster: Raster::new(&field, size), extra: extra(&field) });
    }
    Ok(panels)
}

impl<T> Panel<T> {
    fn map(&self, fill: Option<(&'static str, Colours)>) -> Map<'_> {
        let title = self.title.clone();
        Map { title, raster: &self.raster, fill, lines: Vec::new(), markers: Vec::new() }
    }
}

fn rasters<T>(panels: &[Panel<T>]) -> impl Iterator<Item = &Raster> {
    panels.iter().map(|panel| &panel.raster)
}

/// One run's times make a row, or a block. Several runs have a column each and a row per time.
fn tile(times: &[f64], draw: impl Fn(f64) -> Result<Vec<Canvas>>) -> Result<Option<Vec<u8>>> {
    let rows: Vec<Vec<Canvas>> = times.iter().map(|&time| draw(time)).collect::<Result<_>>()?;
    let runs = rows.iter().map(Vec::len).max().unwrap_or(0);
    let panels: Vec<Canvas> = rows.into_iter().flatten().collect();
    Ok((runs > 0).then(|| arranged(&panels, if runs > 1 { runs } else { panels.len() }).png()))
}

/// Sets the panels in rows of `per_row`, or of fewer if that would be too wide for a slide.
fn arranged(panels: &[Canvas], per_row: usize) -> Canvas {
    let most = if 2 * panels[0].width() > 3 * panels[0].height() { 3 } else { 4 };
    Canvas::tiled(panels, per_row.div_ceil(per_row.div_ceil(most)))
}

/// Evenly spaced values of A, the same for all panels. None lies at an extremum or at zero, where
/// a flat field would give a line of noise.
fn levels<T>(panels: &[Panel<T>]) -> Vec<f64> {
    let ranges = rasters(panels).map(|raster| range(raster.values()));
    let (low, high) = ranges.reduce(union).unwrap_or_default();
    if high - low <= 1e-12 * low.abs().max(high.abs()) {
        return Vec::new();
    }
    // A rounded spacing stays the same from frame to frame, so that lines move with the flux.
    let spacing = ((2.0 * ((high - low) / FIELD_LINES).log2()).round() / 2.0).exp2();
    let first = (low / spacing - 0.5).ceil();
    (0..).map(|k| (first + f64::from(k) + 0.5) * spacing).take_while(|&a| a < high).collect()
}

pub fn field_lines(runs: &[Run], times: &[f64]) -> Result<Option<Figure>> {
    let picture = tile(times, |time| {
        let panels = load(runs, "A", time, STILL, find_islands)?;
        let levels = levels(&panels);
        let draw = |panel: &Panel<Vec<Island>>| {
            let mut map = panel.map(None);
            map.lines.push((panel.raster.contours(&levels), Pen::solid(INK, 1.8)));
            let islands = &panel.extra;
            if let Some(main) = islands.first() {
                map.lines.push((panel.raster.contours(&main.levels[..1]), Pen::solid(RED, 3.0)));
            }
            for island in islands {
                map.markers.push((island.x_point, Marker::Cross, RED));
                map.markers.extend(island.o_points.iter().map(|&o| (o, Marker::Ring, BLUE)));
            }
            map.draw()
        };
        Ok(panels.iter().map(draw).collect())
    })?;
    let caption = "Contours of A, with the mean field. Rings mark O-points and crosses X-points; \
                   the red line is the separatrix of the island with the most flux.";
    Ok(picture.map(|contents| Figure {
        file: "field_lines.png",
        title: "Field lines",
        caption,
        contents,
    }))
}

fn coloured(
    runs: &[Run],
    times: &[f64],
    name: &str,
    symbol: &'static str,
) -> Result<Option<Vec<u8>>> {
    tile(times, |time| {
        let panels = load(runs, name, time, STILL, |_| ())?;
        let colours = match name {
            "Abar" => Colours::sequential(rasters(&panels)),
            _ => Colours::diverging(rasters(&panels)),
        };
        Ok(panels.iter().map(|panel| panel.map(Some((symbol, colours))).draw()).collect())
    })
}

pub fn current(runs: &[Run], times: &[f64]) -> Result<Option<Figure>> {
    Ok(coloured(runs, times, "J", "J")?.map(|contents| Figure {
        file: "J.png",
        title: "Current density",
        caption: "Each time has its own colour scale. A pointed end means that a few values lie beyond it.",
        contents,
    }))
}

pub fn vorticity(runs: &[Run], times: &[f64]) -> Result<Option<Figure>> {
    Ok(coloured(runs, times, "omega", "ω")?.map(|contents| Figure {
        file: "omega.png",
        title: "Vorticity",
        caption: "Red turns anticlockwise.",
        contents,
    }))
}

pub fn generalised_flux(runs: &[Run], times: &[f64]) -> Result<Option<Figure>> {
    Ok(coloured(runs, times, "Abar", "Ā")?.map(|contents| Figure {
        file: "Abar.png",
        title: "Generalised flux",
        caption: "Ā = A + de² J, with the mean field. Without resistivity it is carried with the flow.",
        contents,
    }))
}

/// J under the field lines, or whichever of the two the runs have.
pub fn animation(runs: &[Run]) -> Result<Option<Figure>> {
    let frames = (MOST_FILM_PANELS / runs.len()).clamp(2, MOST_FRAMES);
    let times =
        spread_times(runs, runs.iter().map(Run::affordable_snapshots).fold(frames, usize::min));
    if times.len() < 2 {
        return Ok(None);
    }
    let mut film = None;
    for &time in &times {
        let currents = load(runs, "J", time, MOVING, |_| ())?;
        let fluxes = load(runs, "A", time, MOVING, |_| ())?;
        let (colours, levels) = (Colours::diverging(rasters(&currents)), levels(&fluxes));
        let mut maps: Vec<Map> = currents.iter().map(|j| j.map(Some(("J", colours)))).collect();
        for a in &fluxes {
            let lines = (a.raster.contours(&levels), Pen::solid(INK, 1.1));
            match maps.iter_mut().find(|map| map.title == a.title) {
                Some(map) => map.lines.push(lines),
                None => maps.push(Map { lines: vec![lines], ..a.map(None) }),
            }
        }
        let panels: Vec<Canvas> = maps.iter().map(Map::draw).collect();
        if !panels.is_empty() {
            let frame = arranged(&panels, panels.len());
            film.get_or_insert_with(|| Animation::new(&frame, times.len(), colours)).add(&frame);
        }
    }
    Ok(film.map(|film| Figure {
        file: "animation.gif",
        title: "Animation",
        caption: "Field lines over the current density.",
        contents: film.finish(),
    }))
}
