//! Figures of fields over the box: a panel for each run and time.

use imhd_format::HELD_CURRENT;
use imhd_plot::{Animation, BLUE, Canvas, Colours, INK, Map, Marker, Pen, RED};

use super::panels::{Mapped, Panel, View, arranged, levels, load, rasters, tile};
use super::times::spread_times;
use super::{Figure, TWINS, zoom};
use crate::diagnostics::{Diagnostics, Topology, XPoint};
use crate::error::Result;
use crate::input::{Axis, Field, Run, X, Y};
use crate::numbers::largest;

const STILL: View = View::Whole(620);
const MOVING: View = View::Whole(480);
/// The film's frames, and its panels in all frames together.
const MOST_FRAMES: usize = 60;
const MOST_FILM_PANELS: usize = 160;
/// The marks of more islands than this would hide the field lines.
const MOST_MARKED: usize = 48;
/// A point within this part of the box from its edge is a pixel or so from it.
const ON_EDGE: f64 = 0.002;
/// A held current hides a change that stays below this part of it.
const HIDDEN: f64 = 0.5;

pub fn figures(
    runs: &[Run],
    measured: &[Diagnostics],
    times: &[f64],
    asked: Option<[f64; 2]>,
) -> Result<Vec<Option<Figure>>> {
    let Some(last) = times.iter().copied().reduce(f64::max) else { return Ok(Vec::new()) };
    let all = |view| vec![view; runs.len()];
    let asked = asked.map(|ends| all(View::Strip(ends)));
    let sheets = measured.iter().map(|d| zoom::around_sheet(d, times)).collect();
    let sheets = asked.clone().or_else(|| zoom::strips(measured, sheets));
    let layers = runs.iter().map(|run| zoom::around_layer(run, last)).collect::<Result<_>>()?;
    let layers = asked.clone().or_else(|| zoom::strips(measured, layers)).unwrap_or(all(STILL));
    let is_film_magnified =
        asked.is_some() || runs.iter().any(|run| zoom::finest_part(run).is_some());
    let film = sheets.clone().filter(|_| is_film_magnified).unwrap_or(all(MOVING));
    let background = background(runs, last)?;

    let coloured =
        |views: &[View], mapped| tile(times, |time| coloured(measured, views, mapped, time));
    let sheet = |views: Vec<View>| {
        tile(times, |time| Ok(overlaid(measured, &views, background, time, Marks::Islands)?.0))
    };
    let named = |file, title, caption, picture: Option<Vec<u8>>| {
        picture.map(|contents| Figure { file, title, caption, contents })
    };
    Ok(vec![
        named(
            "sheet.png",
            "The sheet, magnified",
            "Field lines over the current, or streamlines over ω, with y along the page. The thick \
             lines are separatrices. --zoom chooses the interval of x.",
            sheets.map_or(Ok(None), sheet)?,
        ),
        named(
            "J_change.png",
            "Change of the current",
            "J less the current J₀ of the held equilibrium. Each time has its own colour scale.",
            coloured(&layers, Mapped::JChange)?,
        ),
        named(
            "field_lines.png",
            "Field lines",
            "Contours of A, with the mean field. Rings mark O-points and crosses X-points. The red \
             lines are the separatrices of the main island and of the dominant X-point.",
            tile(times, |time| field_lines(measured, &all(STILL), time))?,
        ),
        named(
            "J.png",
            "Current density",
            "Each time has its own colour scale. A pointed end means that a few values lie beyond it.",
            coloured(&all(STILL), Mapped::J)?,
        ),
        named(
            "omega.png",
            "Vorticity",
            "Red turns anticlockwise.",
            coloured(&all(STILL), Mapped::Omega)?,
        ),
        named(
            "Abar.png",
            "Generalised flux",
            "Ā = A + de² J, with the mean field. Without resistivity it is carried with the flow.",
            coloured(&all(STILL), Mapped::Abar)?,
        ),
        named(
            "animation.gif",
            "Animation",
            "Field lines over the current; without a field, streamlines over the vorticity.",
            animation(runs, measured, &film, background)?,
        ),
    ])
}

/// What to colour beneath the lines: J − J0 if J0 hides it in every run even at the last time.
fn background(runs: &[Run], last: f64) -> Result<Mapped> {
    if !runs.iter().any(|run| run.is_magnetised) {
        return Ok(Mapped::Omega);
    }
    let peak = |field: Field| largest(field.values);
    for run in runs {
        let Some(snapshot) = run.nearest_snapshot(last) else { continue };
        let change = Mapped::JChange.read(run, snapshot)?.map(peak);
        let held = run.field(snapshot, HELD_CURRENT.name)?.map(peak);
        if change.zip(held).is_none_or(|(change, held)| change > HIDDEN * held) {
            return Ok(Mapped::J);
        }
    }
    Ok(Mapped::JChange)
}

fn field_lines(measured: &[Diagnostics], views: &[View], time: f64) -> Result<Vec<Canvas>> {
    let panels = load(measured, views, Mapped::A, time)?;
    let levels = levels(&panels);
    let draw = |panel: &Panel| {
        let mut map = panel.map(None);
        map.lines.push((panel.raster.contours(&levels), Pen::solid(INK, 1.8)));
        mark_islands(&mut map, panel, Pen::solid(RED, 3.0), Pen::solid(BLUE, 3.0));
        map.draw()
    };
    Ok(panels.iter().map(draw).collect())
}

/// Draws separatrices and X-points with the one pen, and O-points with the other.
fn mark_islands(map: &mut Map, panel: &Panel, x_pen: Pen, o_pen: Pen) {
    let Some(Topology { islands, x_points, .. }) = panel.topology else { return };
    let places = |point| {
        images(panel.axes, point, panel.view).into_iter().map(|image| panel.view.turned(image))
    };
    let main = islands.first().map(|island| (island.x_level, island.x_point));
    let is_dominant = |it: &&XPoint| it.strength() >= (1.0 - TWINS) * x_points[0].strength();
    let dominant = x_points.iter().take_while(is_dominant).map(|it| (it.level, it.position));
    for (level, x_point) in main.into_iter().chain(dominant).take(MOST_MARKED) {
        map.lines.push((panel.raster.contour_through(level, places(x_point)), x_pen));
    }
    for island in islands.iter().take(MOST_MARKED) {
        let o_points = island.o_points.iter().flat_map(|&point| places(point));
        map.markers.extend(places(island.x_point).map(|at| (at, Marker::Cross, x_pen.colour)));
        map.markers.extend(o_points.map(|at| (at, Marker::Ring, o_pen.colour)));
    }
}

/// A point on a periodic edge of the box shows on both sides. One on a wall does not.
fn images(axes: &[Axis; 2], point: [f64; 2], view: View) -> Vec<[f64; 2]> {
    let [xs, ys] = [X, Y].map(|along| {
        let axis = &axes[along];
        let periods: &[f64] = if axis.walls { &[0.0] } else { &[-1.0, 0.0, 1.0] };
        let [start, end] = view.ends(axes)[along];
        let margin = ON_EDGE * (end - start);
        let images = periods.iter().map(|periods| point[along] + periods * axis.length());
        images.filter(|image| (start - margin..=end + margin).contains(image)).collect::<Vec<_>>()
    });
    xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])).collect()
}

fn coloured(
    measured: &[Diagnostics],
    views: &[View],
    mapped: Mapped,
    time: f64,
) -> Result<Vec<Canvas>> {
    let panels = load(measured, views, mapped, time)?;
    let colours = match mapped {
        Mapped::Abar => Colours::sequential(rasters(&panels)),
        _ => Colours::diverging(rasters(&panels)),
    };
    Ok(panels.iter().map(|panel| panel.map(Some((mapped.symbol(), colours))).draw()).collect())
}

/// What is drawn besides a potential's contours. Islands are not measured in every frame of a film.
#[derive(Clone, Copy, PartialEq)]
enum Marks {
    Islands,
    Nothing,
}

/// A potential's contours over its curl, or whichever of the two the runs have.
fn overlaid(
    measured: &[Diagnostics],
    views: &[View],
    curl: Mapped,
    time: f64,
    marks: Marks,
) -> Result<(Vec<Canvas>, Colours)> {
    let potential = if curl == Mapped::Omega { Mapped::Phi } else { Mapped::A };
    let curls = load(measured, views, curl, time)?;
    let potentials = load(measured, views, potential, time)?;
    let colours = Colours::diverging(rasters(&curls)).pale();
    let mut maps: Vec<Map> =
        curls.iter().map(|panel| panel.map(Some((curl.symbol(), colours)))).collect();
    for panel in &potentials {
        let existing = maps.iter().position(|map| map.title == panel.title);
        let index = existing.unwrap_or_else(|| {
            maps.push(panel.map(None));
            maps.len() - 1
        });
        // Each run's strip has its own interval, and so needs its own levels.
        let levels = match panel.view {
            View::Whole(_) => levels(&potentials),
            View::Strip(_) => levels(std::slice::from_ref(panel)),
        };
        // Smoothing rounds a slightly wider pen now up and now down, which mottles straight lines.
        maps[index].lines.push((panel.raster.contours(&levels), Pen::solid(INK, 1.0)));
        if marks == Marks::Islands {
            mark_islands(&mut maps[index], panel, Pen::solid(INK, 3.0), Pen::solid(INK, 3.0));
        }
    }
    Ok((maps.iter().map(Map::draw).collect(), colours))
}

fn animation(
    runs: &[Run],
    measured: &[Diagnostics],
    views: &[View],
    curl: Mapped,
) -> Result<Option<Vec<u8>>> {
    let frames = (MOST_FILM_PANELS / runs.len()).clamp(2, MOST_FRAMES);
    let times =
        spread_times(runs, runs.iter().map(Run::affordable_snapshots).fold(frames, usize::min));
    if times.len() < 2 {
        return Ok(None);
    }
    let mut film = None;
    for &time in &times {
        let (panels, colours) = overlaid(measured, views, curl, time, Marks::Nothing)?;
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

    use super::{STILL, images};
    use crate::input::{X, square};

    #[test]
    fn a_point_on_a_wall_has_no_image_on_the_other() {
        let mut axes = square(8, 8);
        assert_eq!(images(&axes, [-PI, -PI], STILL).len(), 4);
        axes[X].walls = true;
        assert_eq!(images(&axes, [-PI, -PI], STILL), [[-PI, -PI], [-PI, PI]]);
    }
}
