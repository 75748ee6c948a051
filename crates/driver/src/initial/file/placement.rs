//! Where the points of a file lie in the box.

use imhd_case::Readable;
use imhd_discretisation::{Axis, Ends, Line};
use imhd_domain::Grid;
use imhd_format::staggering;
use imhd_storage::{Coordinate, Variable};

use super::Verdict;
use crate::console;

/// Lengths that differ by less than this part are one, written with few digits.
pub const SAME_LENGTH: f64 = 1e-4;

/// How far from a wall the points may end, in their last cells. A snapshot's end one cell short,
/// and the cells of a stretched grid may still grow there.
const FARTHEST_FROM_END: f64 = 1.5;

/// A last point within this part of a cell of the period's end repeats the first.
const SAME_POINT: f64 = 0.1;

pub fn letter(axis: Axis) -> &'static str {
    match axis {
        Axis::X => "x",
        Axis::Y => "y",
    }
}

fn coordinate(variable: &Variable, axis: Axis) -> &Coordinate {
    &variable.coordinates()[axis]
}

pub fn is_same_length(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() <= SAME_LENGTH
}

pub fn span(grid: &Grid, axis: Axis) -> [f64; 2] {
    let [width, length] = grid.lengths();
    match axis {
        Axis::X => [grid.x0, grid.x0 + width],
        Axis::Y => [grid.y0, grid.y0 + length],
    }
}

/// The lines of each variable. One that repeats its first point at the end has a point less.
pub fn place(variables: &[Variable], grid: &Grid, is_ours: bool) -> Verdict<Vec<[Line; 2]>> {
    // In a snapshot the shape is no slip.
    if !is_ours {
        require_plausible_shapes(variables, grid)?;
    }
    let [x_units, y_units] = variables[0].coordinates().each_ref().map(|it| it.units.as_ref());
    if let Some((x, y)) = x_units.zip(y_units).filter(|(x, y)| x != y) {
        return Err(format!("x is in {x}, but y in {y}"));
    }
    note_assumptions(variables, grid);
    let along = |axis| Side { grid, axis }.place(variables);
    Ok(along(Axis::X)?.into_iter().zip(along(Axis::Y)?).map(<[Line; 2]>::from).collect())
}

/// Of arrays without coordinates, whose shape is all that is known.
fn require_plausible_shapes(variables: &[Variable], grid: &Grid) -> Verdict<()> {
    let lengths = |variable: &Variable| variable.coordinates().each_ref().map(|it| it.length);
    let mut bare =
        variables.iter().filter(|it| it.coordinates().iter().any(|it| it.points.is_none()));
    let Some(first) = bare.next() else { return Ok(()) };
    let [columns, rows] = lengths(first);
    let nx = grid.nx;
    let ny = grid.ny;
    let shape = first.shape();
    if let Some(other) = bare.find(|it| lengths(it) != [columns, rows]) {
        let name = &other.name;
        let own = other.shape();
        return Err(format!("{name} has shape {own:?}, but {} has {shape:?}", first.name));
    }
    let is_inverse = rows as u128 * ny as u128 == columns as u128 * nx as u128;
    let (problem, remedy) = if !first.tells_its_axes() && nx != ny && is_inverse {
        ("are transposed", ". MATLAB and Julia store the first index last: make it x")
    } else if [rows, columns] == [ny + 1, nx + 1] {
        ("seem to repeat the periodic boundary", "")
    } else {
        return Ok(());
    };
    Err(format!(
        "the arrays {problem}: their shape is {shape:?}, and (ny, nx) is [{ny}, {nx}]{remedy}. With \
         coordinates x and y in the file, any layout will do"
    ))
}

fn note_assumptions(variables: &[Variable], grid: &Grid) {
    let is_ambiguous = |it: &&Variable| {
        let lengths @ [x, y] = it.coordinates().each_ref().map(|it| it.length);
        !it.tells_its_axes() && (x == y || lengths != [grid.nx, grid.ny])
    };
    match variables.iter().find(is_ambiguous) {
        Some(it) if it.text("MATLAB_class").is_some() => console::warn(
            "initial.file does not tell the axes of its MATLAB arrays: their first index is taken \
             as x, as from ndgrid. If they are from meshgrid, save its X and Y with them",
        ),
        Some(_) => console::note(
            "initial.file does not tell the axes of its arrays; x is taken as the last index \
             (the first in MATLAB and Julia)",
        ),
        None => {}
    }
    let points =
        |name| coordinate(variables.iter().find(|it| it.name == name)?, Axis::X).points.as_ref();
    let mut pairs = [["Vx", "Vy"], ["Bx", "By"]].into_iter().map(|pair| pair.map(points));
    if pairs.any(|[x, y]| x.is_some() && x == y) {
        console::note(
            "initial.file has both components at the same points; they are interpolated to the edges",
        );
    }
}

pub fn note_wrapping(lines: &[Line; 2], grid: &Grid) {
    for (axis, line) in Axis::BOTH.into_iter().zip(lines) {
        let [from, to] = span(grid, axis);
        let points = line.points();
        let slack = (to - from) / points.len() as f64;
        let is_periodic = axis == Axis::Y || !grid.walls;
        if is_periodic && (points[0] < from - slack || points[points.len() - 1] > to + slack) {
            console::note(format!(
                "initial.file lies elsewhere in {0} than grid.{0}; its values keep their \
                 coordinates, up to whole periods",
                letter(axis)
            ));
        }
    }
}

/// One axis of the box.
struct Side<'a> {
    grid: &'a Grid,
    axis: Axis,
}

impl Side<'_> {
    fn place(&self, variables: &[Variable]) -> Verdict<Vec<Line>> {
        let letter = letter(self.axis);
        let [from, to] = span(self.grid, self.axis);
        let firsts =
            variables.iter().filter_map(|it| Some(coordinate(it, self.axis).points.as_ref()?[0]));
        let origin = firsts.fold(f64::INFINITY, f64::min);
        let mut other_length = None;
        let mut line = |variable: &Variable| {
            let coordinate = coordinate(variable, self.axis);
            match coordinate.points.as_deref() {
                _ if coordinate.length == 1 => Ok(Line::new(vec![from], Ends::Periodic(to - from))),
                None => self.unlabelled(coordinate.length, staggering(&variable.name)[self.axis]),
                Some(points) if self.has_walls() => self.between_walls(points),
                Some(points) => {
                    let (points, length) = self.one_period(points)?;
                    if is_same_length(length, to - from) {
                        return Ok(self.periodic(points[0], points));
                    }
                    other_length = Some(length);
                    Ok(self.periodic(from + (points[0] - origin) * (to - from) / length, points))
                }
            }
        };
        let named = |it: &Variable| line(it).map_err(|why| format!("{} {why}", it.name));
        let lines = variables.iter().map(named).collect::<Verdict<_>>()?;
        if let Some(length) = other_length {
            console::warn(format!(
                "initial.file is {:.7} long in {letter}, and is stretched to fit grid.{letter}",
                Readable(length)
            ));
        }
        Ok(lines)
    }

    fn has_walls(&self) -> bool {
        self.axis == Axis::X && self.grid.walls
    }

    /// As in a snapshot, but a point more than the grid's vertices is the upper wall.
    fn unlabelled(&self, count: usize, is_staggered: bool) -> Verdict<Line> {
        if self.axis == Axis::X && !self.grid.is_uniform() {
            return Err("has no x coordinates, which are needed with grid.x_spacing".into());
        }
        let [from, to] = span(self.grid, self.axis);
        let has_both_walls = self.has_walls() && count == self.grid.nx + 1;
        if has_both_walls && is_staggered {
            return Err("has a point more than the grid along x, and needs x coordinates".into());
        }
        let width = (to - from) / (count - usize::from(has_both_walls)) as f64;
        let points = (0..count).map(|i| from + (i as f64 + 0.5 * f64::from(is_staggered)) * width);
        let ends = if self.has_walls() { Ends::Open } else { Ends::Periodic(to - from) };
        Ok(Line::new(points.collect(), ends))
    }

    fn between_walls(&self, points: &[f64]) -> Verdict<Line> {
        let [from, to] = span(self.grid, Axis::X);
        let [first_cell, last_cell] = end_cells(points);
        let first = points[0];
        let last = points[points.len() - 1];
        if first - from > FARTHEST_FROM_END * first_cell
            || to - last > FARTHEST_FROM_END * last_cell
        {
            return Err(self.misfit(points, "which does not reach both walls of"));
        }
        Ok(Line::new(points.to_vec(), Ends::Open))
    }

    /// The points without a repeated end, and the length of their period.
    fn one_period<'a>(&self, points: &'a [f64]) -> Verdict<(&'a [f64], f64)> {
        let [from, to] = span(self.grid, self.axis);
        let n = points.len();
        let extent = points[n - 1] - points[0];
        let [first_cell, last_cell] = end_cells(points);
        let gap = (to - from) - extent;
        if gap.abs() < SAME_POINT * last_cell {
            Ok((&points[..n - 1], to - from))
        } else if is_even(points) {
            Ok((points, extent * n as f64 / (n - 1) as f64))
        } else if gap > 0.0 && gap < FARTHEST_FROM_END * first_cell.max(last_cell) {
            Ok((points, to - from))
        } else {
            Err(self.misfit(points, "unevenly, which is not one period of"))
        }
    }

    /// Even points are made exactly so: their coordinates may have been rounded.
    fn periodic(&self, first: f64, points: &[f64]) -> Line {
        let [from, to] = span(self.grid, self.axis);
        let n = points.len();
        let even = || (0..n).map(|i| first + (to - from) * i as f64 / n as f64).collect();
        Line::new(if is_even(points) { even() } else { points.to_vec() }, Ends::Periodic(to - from))
    }

    fn misfit(&self, points: &[f64], how: &str) -> String {
        let [from, to] = span(self.grid, self.axis).map(Readable);
        let [first, last] = [points[0], points[points.len() - 1]].map(Readable);
        let letter = letter(self.axis);
        format!(
            "lies from {letter} = {first:.6} to {last:.6}, {how} grid.{letter}, [{from:.6}, {to:.6}]"
        )
    }
}

fn is_even(points: &[f64]) -> bool {
    points.len() == 1 || Line::new(points.to_vec(), Ends::Open).is_even()
}

fn end_cells(points: &[f64]) -> [f64; 2] {
    [0, points.len() - 2].map(|i| points[i + 1] - points[i])
}
