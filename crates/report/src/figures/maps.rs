//! Figures of fields over the box: a panel for each run and time.

use imhd_plot::{Animation, BLUE, Canvas, Colours, INK, Map, Marker, Pen, RED, union};

use super::Figure;
use super::panels::{Panel, View, arranged, levels, load, rasters, tile};
use super::times::spread_times;
use crate::diagnostics::{Island, find_islands};
use crate::error::Result;
use crate::input::{Axis, Run, X, Y};

const STILL: View = View::Whole(620);
const MOVING: View = View::Whole(480);
/// The film's frames, and its panels in all frames together.
const MOST_FRAMES: usize = 60;
const MOST_FILM_PANELS: usize = 160;
/// The marks of more islands than this would hide the field lines.
const MOST_MARKED: usize = 48;
/// A point within this part of the box from its edge is a pixel or so from it.
const ON_EDGE: f64 = 0.002;
/// The part of a stretched grid's cells that its sheet is taken to hold.
const CELLS_IN_SHEET: f64 = 0.75;
/// A sheet that fills more of the box than this gains little from being magnified.
const WIDEST_SHEET: f64 = 0.5;

pub fn figures(runs: &[Run], times: &[f64], zoom: Option<[f64; 2]>) -> Result<Vec<Option<Figure>>> {
    let named = |file, title, caption, picture: Option<Vec<u8>>| {
        picture.map(|contents| Figure { file, title, caption, contents })
    };
    let strip = zoom.or_else(|| finest_part(runs)).map(View::Strip);
    Ok(vec![
        named(
            "sheet.png",
            "The sheet, magnified",
            "Field lines over J, or streamlines over ω, in the interval of x that --zoom chooses. \
             y runs along the page.",
            strip.map_or(Ok(None), |view| tile(times, |time| Ok(overlaid(runs, time, view)?.0)))?,
        ),
        named(
            "field_lines.png",
            "Field lines",
            "Contours of A, with the mean field. Rings mark O-points and crosses X-points; \
             the red line is the separatrix of the island with the most flux.",
            tile(times, |time| field_lines(runs, time))?,
        ),
        named(
            "J.png",
            "Current density",
            "Each time has its own colour scale. A pointed end means that a few values lie beyond it.",
            tile(times, |time| coloured(runs, time, "J", "J"))?,
        ),
        named(
            "omega.png",
            "Vorticity",
            "Red turns anticlockwise.",
            tile(times, |time| coloured(runs, time, "omega", "ω"))?,
        ),
        named(
            "Abar.png",
            "Generalised flux",
            "Ā = A + de² J, with the mean field. Without resistivity it is carried with the flow.",
            tile(times, |time| coloured(runs, time, "Abar", "Ā"))?,
        ),
        named(
            "animation.gif",
            "Animation",
            "Field lines over the current density; without a field, streamlines over the vorticity.",
            if times.is_empty() { None } else { animation(runs, strip.unwrap_or(MOVING))? },
        ),
    ])
}

/// The shortest interval of x that holds most of the cells of each stretched grid. A grid with
/// several sheets has none that is worth magnifying.
fn finest_part(runs: &[Run]) -> Option<[f64; 2]> {
    let of_run = |run: &Run| {
        let x = Some(&run.axes[X]).filter(|x| x.is_stretched)?;
        let cells = 2 * (0.5 * CELLS_IN_SHEET * x.cells() as f64).ceil() as i64;
        let intervals = (0..=x.cells() as i64 - cells).map(|i| (x.vertex(i), x.vertex(i + cells)));
        let shortest = intervals.min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
        shortest.filter(|(start, end)| end - start < WIDEST_SHEET * x.length())
    };
    runs.iter().filter_map(of_run).reduce(union).map(Into::into)
}

fn field_lines(runs: &[Run], time: f64) -> Result<Vec<Canvas>> {
    let panels = load(runs, "A", time, STILL, |a| (find_islands(a), a.axes.clone()))?;
    let levels = levels(&panels);
    let draw = |panel: &Panel<(Vec<Island>, [Axis; 2])>| {
        let (islands, axes) = &panel.extra;
        let mut map = panel.map(None);
        map.lines.push((panel.raster.contours(&levels), Pen::solid(INK, 1.8)));
        if let Some(main) = islands.first() {
            map.lines.push((panel.raster.contours(&[main.separatrix]), Pen::solid(RED, 3.0)));
        }
        for island in islands.iter().take(MOST_MARKED) {
            let o_points = island.o_points.iter().flat_map(|&point| images(axes, point));
            map.markers.extend(images(axes, island.x_point).map(|at| (at, Marker::Cross, RED)));
            map.markers.extend(o_points.map(|at| (at, Marker::Ring, BLUE)));
        }
        map.draw()
    };
    Ok(panels.iter().map(draw).collect())
}

/// A point on a periodic edge of the box shows on both sides. One on a wall does not.
fn images(axes: &[Axis; 2], [x, y]: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
    let along = |axis: &Axis, position: f64| {
        let periods: &[f64] = if axis.walls { &[0.0] } else { &[-1.0, 0.0, 1.0] };
        let (length, centre) = (axis.length(), axis.centre());
        let images = periods.iter().map(move |periods| position + periods * length);
        images.filter(move |image| (image - centre).abs() <= (0.5 + ON_EDGE) * length)
    };
    along(&axes[X], x).flat_map(move |x| along(&axes[Y], y).map(move |y| [x, y]))
}

fn coloured(runs: &[Run], time: f64, name: &str, symbol: &'static str) -> Result<Vec<Canvas>> {
    let panels = load(runs, name, time, STILL, |_| ())?;
    let colours = match name {
        "Abar" => Colours::sequential(rasters(&panels)),
        _ => Colours::diverging(rasters(&panels)),
    };
    Ok(panels.iter().map(|panel| panel.map(Some((symbol, colours))).draw()).collect())
}

/// A potential's contours over its curl, or whichever of the two the runs have.
fn overlaid(runs: &[Run], time: f64, view: View) -> Result<(Vec<Canvas>, Colours)> {
    let is_magnetised = runs.iter().any(|run| run.is_magnetised);
    let [potential, curl, symbol] =
        if is_magnetised { ["A", "J", "J"] } else { ["phi", "omega", "ω"] };
    let curls = load(runs, curl, time, view, |_| ())?;
    let potentials = load(runs, potential, time, view, |_| ())?;
    let (colours, levels) = (Colours::diverging(rasters(&curls)), levels(&potentials));
    let mut maps: Vec<Map> = curls.iter().map(|curl| curl.map(Some((symbol, colours)))).collect();
    for panel in &potentials {
        // Smoothing rounds a slightly wider pen now up and now down, which mottles straight lines.
        let lines = (panel.raster.contours(&levels), Pen::solid(INK, 1.0));
        match maps.iter_mut().find(|map| map.title == panel.title) {
            Some(map) => map.lines.push(lines),
            None => maps.push(Map { lines: vec![lines], ..panel.map(None) }),
        }
    }
    Ok((maps.iter().map(Map::draw).collect(), colours))
}

fn animation(runs: &[Run], view: View) -> Result<Option<Vec<u8>>> {
    let frames = (MOST_FILM_PANELS / runs.len()).clamp(2, MOST_FRAMES);
    let times =
        spread_times(runs, runs.iter().map(Run::affordable_snapshots).fold(frames, usize::min));
    if times.len() < 2 {
        return Ok(None);
    }
    let mut film = None;
    for &time in &times {
        let (panels, colours) = overlaid(runs, time, view)?;
        if !panels.is_empty() {
            let frame = arranged(&panels, panels.len());
            film.get_or_insert_with(|| Animation::new(&frame, times.len(), colours)).add(&frame);
        }
    }
    Ok(film.map(Animation::finish))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::images;
    use crate::input::{X, square};

    #[test]
    fn a_point_on_a_wall_has_no_image_on_the_other() {
        let mut axes = square(8, 8);
        assert_eq!(images(&axes, [-PI, -PI]).count(), 4);
        axes[X].walls = true;
        assert_eq!(images(&axes, [-PI, -PI]).collect::<Vec<_>>(), [[-PI, -PI], [-PI, PI]]);
    }
}
