//! Magnetic islands: each an O-point, with the X-point whose separatrix bounds it.

mod flood;
pub mod x_point;

use imhd_plot::union;
use serde::Serialize;

use self::flood::{Hill, Landscape, Vertex};
use crate::input::{Axis, Field, X, Y};
use crate::numbers::largest;

/// An island with less flux than this fraction of the largest |A| is round-off,
const ROUND_OFF: f64 = 1e-11;
/// and one with less than this fraction of the main island's is a ripple.
const RIPPLE: f64 = 0.01;
/// Where A varies by less than this fraction of the main island's flux, space is free of field.
const FIELD_FREE: f64 = 0.05;
/// A plateau is a level at which more than this fraction of the box lies.
const PLATEAU: f64 = 0.5;
/// Values of A that differ by less than this fraction of their island's flux are equal.
const EQUAL: f64 = 1e-6;
/// The quadratic through a vertex's neighbours says nothing further than this many cells away.
const REACH: f64 = 1.5;

#[derive(Debug, Serialize)]
pub struct Island {
    /// The extremum of A. A symmetric island may have several that are equal.
    pub o_points: Vec<[f64; 2]>,
    pub x_point: [f64; 2],
    /// |A(O) − A(X)|.
    pub flux: f64,
    /// The separatrix's extent in x or in y, whichever is less.
    pub width: f64,
    /// A on the separatrix, and at the O-point.
    #[serde(skip)]
    pub levels: [f64; 2],
    /// A and J at the X-point itself, between the vertices.
    #[serde(skip)]
    pub x_level: f64,
    #[serde(skip)]
    pub x_current: f64,
}

impl Island {
    pub fn is_maximum(&self) -> bool {
        self.levels[1] > self.levels[0]
    }
}

/// The islands of a flux function, the one with the most flux first.
pub fn find_islands(a: &Field) -> Vec<Island> {
    let floor = ROUND_OFF * largest(a.values.iter().copied());
    let mut islands = Vec::new();
    for sign in [1.0, -1.0] {
        let mut landscape = Landscape::new(a, sign);
        for peak in landscape.peaks() {
            let hill = landscape.descend(peak);
            let levels = [hill.saddle, peak].map(|[i, j]| a.at(i, j));
            let flux = (levels[1] - levels[0]).abs();
            if flux > floor {
                let is_summit = |&&[i, j]: &&Vertex| {
                    (a.at(i, j) - levels[1]).abs() <= EQUAL * flux && landscape.is_peak([i, j])
                };
                let summits = hill.inside.iter().filter(is_summit);
                let saddle = Null::near(a, hill.saddle);
                islands.push(Island {
                    o_points: summits.map(|&summit| Null::near(a, summit).position).collect(),
                    x_point: saddle.position,
                    flux,
                    width: width(a, &hill, levels),
                    levels,
                    x_level: saddle.level,
                    x_current: saddle.current,
                });
            }
        }
    }
    islands.sort_by(|a, b| b.flux.total_cmp(&a.flux));
    let Some(&Island { flux, levels: [level, _], .. }) = islands.first() else { return islands };
    islands.retain(|island| island.flux >= RIPPLE * flux);
    if is_plateau(a, level, FIELD_FREE * flux) {
        islands.retain(|island| (island.levels[0] - level).abs() >= FIELD_FREE * flux);
    }
    islands
}

/// Whether most of the box lies at this level. A loop in field-free space has no separatrix: what
/// passes for one follows the noise.
fn is_plateau(a: &Field, level: f64, tolerance: f64) -> bool {
    let ([x, _], [nx, ny]) = (&a.axes, a.shape());
    let row = |row: &[f64]| -> f64 {
        let level_with = (0..).zip(row).filter(|(_, value)| (*value - level).abs() < tolerance);
        level_with.map(|(i, _)| x.width(i)).sum()
    };
    let covered = a.values.chunks(nx).map(row).sum::<f64>() / (x.length() * ny as f64);
    a.slope == [0.0; 2] && covered > PLATEAU
}

/// A point at which the gradient of A vanishes.
struct Null {
    /// Within the box.
    position: [f64; 2],
    level: f64,
    current: f64,
}

impl Null {
    /// From the quadratic through a vertex's neighbours.
    fn near(a: &Field, [i, j]: Vertex) -> Self {
        let at = |di, dj| a.at(i + di, j + dj);
        let (ax, ay) = (0.5 * (at(1, 0) - at(-1, 0)), 0.5 * (at(0, 1) - at(0, -1)));
        let axx = at(1, 0) - 2.0 * at(0, 0) + at(-1, 0);
        let ayy = at(0, 1) - 2.0 * at(0, 0) + at(0, -1);
        let axy = 0.25 * (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1));
        let newton =
            [axy * ay - ayy * ax, axy * ax - axx * ay].map(|n| n / (axx * ayy - axy * axy));
        // Along a current sheet A may be too flat to place the null, but not across it.
        let across = if axx.abs() > ayy.abs() { [-ax / axx, 0.0] } else { [0.0, -ay / ayy] };
        let [di, dj] =
            [newton, across].into_iter().find(|&shift| largest(shift) <= REACH).unwrap_or_default();
        let (indices, [x, y]) = ([i as f64 + di, j as f64 + dj], &a.axes);
        let found = [X, Y].map(|k| a.axes[k].position(indices[k]));
        let position = [X, Y].map(|k| a.axes[k].position(fold(indices[k], &a.axes[k])));
        let shift = a.linear_part(position[X], position[Y]) - a.linear_part(found[X], found[Y]);
        Self {
            position,
            level: at(0, 0) + 0.5 * (ax * di + ay * dj) + shift,
            current: -axx / x.width(i).powi(2) - ayy / y.width(j).powi(2),
        }
    }
}

/// Brings a fractional index into the box.
fn fold(index: f64, axis: &Axis) -> f64 {
    let cells = axis.cells() as f64;
    // Round-off must not send a point on the box's near edge to the far one.
    let folded = if axis.walls { index } else { (index + 1e-6).rem_euclid(cells) - 1e-6 };
    folded.clamp(0.0, cells)
}

/// Measured between the points where the separatrix crosses the grid's lines.
fn width(a: &Field, hill: &Hill, [separatrix, summit]: [f64; 2]) -> f64 {
    // Just inside the separatrix, round-off cannot join islands that touch at equal X-points.
    let height = |[i, j]: Vertex| (a.at(i, j) - separatrix) / (summit - separatrix) - EQUAL;
    let extent = |axis: usize| {
        let reach = |&vertex: &Vertex| {
            let [before, here, after] = [-1, 0, 1].map(|step| {
                let mut next = vertex;
                next[axis] += step;
                height(next)
            });
            let centre = vertex[axis] as f64;
            (centre - crossing(after, here, before), centre + crossing(before, here, after))
        };
        let inside = hill.inside.iter().take_while(|&&vertex| height(vertex) > 0.0);
        let (first, last) = inside.map(reach).reduce(union).unwrap_or_default();
        // An island that winds through periodic images covers the box, and no more.
        let axis = &a.axes[axis];
        (axis.position(last) - axis.position(first)).min(axis.length())
    };
    extent(0).min(extent(1))
}

/// How many cells ahead the parabola through three heights falls to zero, if it does within one.
/// A straight line would badly shorten an island that is thinner than a cell.
fn crossing(behind: f64, here: f64, ahead: f64) -> f64 {
    if ahead > 0.0 {
        return 0.0;
    }
    let (slope, curvature) = (0.5 * (ahead - behind), 0.5 * (ahead + behind) - here);
    2.0 * here / ((slope * slope - 4.0 * curvature * here).max(0.0).sqrt() - slope)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::input::{square, stretched};

    fn assert_near(point: [f64; 2], expected: [f64; 2]) {
        assert!((point[X] - expected[X]).hypot(point[Y] - expected[Y]) < 2e-3, "{point:?}");
    }

    #[test]
    fn an_island_between_grid_points_has_its_exact_width() {
        let sheet = |x: f64, y: f64| (x - 0.31).cos() + 0.01 * (y - 1.02).cos();
        let islands = find_islands(&Field::sampled(square(256, 100), sheet));
        assert_eq!(islands.len(), 2);
        let island = islands.iter().find(|island| island.levels[1] > 0.0).unwrap();
        assert_near(island.o_points[0], [0.31, 1.02]);
        assert_near(island.x_point, [0.31, 1.02 - PI]);
        assert!((island.flux / 0.02 - 1.0).abs() < 1e-3);
        assert!((island.width / (2.0 * 0.98f64.acos()) - 1.0).abs() < 3e-3, "{}", island.width);
    }

    #[test]
    fn a_chain_on_a_stretched_grid_between_walls_is_counted_and_measured() {
        let bump = |x: f64| (-x.powi(8)).exp();
        let chain = |x: f64, y: f64| -x.cosh().ln() + 1e-3 * bump(x) * (40.0 * y).cos();
        let islands = find_islands(&Field::sampled(stretched(96, 640, 0.05), chain));
        assert_eq!(islands.len(), 40);
        for island in islands {
            assert!(
                (island.width / (2.0 * 2e-3f64.exp().acosh()) - 1.0).abs() < 1e-2,
                "{island:?}"
            );
            assert!(island.x_point[0].abs() < 1e-3, "{island:?}");
        }
    }

    #[test]
    fn an_island_ends_at_a_wall() {
        let cells = |x: f64, y: f64| (0.5 * x).cos() * (2.0 + y.cos());
        let islands = find_islands(&Field::sampled(stretched(64, 32, 0.0), cells));
        let [island] = &islands[..] else { panic!("{islands:?}") };
        assert!((island.flux - 2.0).abs() < 1e-12);

        let tilted = Field::sampled(stretched(64, 32, 0.0), cells).with_mean_field([0.0, 5.0]);
        assert!(find_islands(&tilted).is_empty());
    }

    #[test]
    fn a_long_island_that_winds_around_the_box_is_no_wider_than_the_box() {
        let ridge = |x: f64, y: f64| (3.0 * x - 2.0 * y).cos() + 0.1 * (x - y).cos();
        let islands = find_islands(&Field::sampled(square(192, 192), ridge));
        assert!((islands[0].width - 2.0 * PI).abs() < 1e-12, "{islands:?}");
    }

    #[test]
    fn a_sheet_along_x_is_measured_across_y() {
        let sheet = |x: f64, y: f64| y.cos() + 0.01 * x.cos();
        let width = find_islands(&Field::sampled(square(32, 256), sheet))[0].width;
        assert!((width / (2.0 * 0.98f64.acos()) - 1.0).abs() < 3e-3, "{width}");
    }

    #[test]
    fn an_island_thinner_than_a_cell_has_its_exact_width() {
        let sheet = |x: f64, y: f64| x.cos() + 1e-8 * y.cos();
        let width = find_islands(&Field::sampled(square(128, 16), sheet))[0].width;
        assert!((width / 4e-4 - 1.0).abs() < 1e-3, "{width}");
    }

    #[test]
    fn touching_islands_stay_apart() {
        let cells = |x: f64, y: f64| (2.0 * x).cos() - (2.0 * y).cos() + 1e-13 * (x + y).sin();
        let islands = find_islands(&Field::sampled(square(64, 64), cells));
        assert_eq!(islands.len(), 8);
        assert!(islands.iter().all(|island| (island.width / PI - 1.0).abs() < 3e-3), "{islands:?}");
    }

    #[test]
    fn a_dip_at_the_centre_does_not_split_the_island() {
        let dip = |x: f64, y: f64| 0.1 * (-4.0 * (x * x + y * y)).exp();
        let sheet = |x: f64, y: f64| x.cos() + 0.2 * y.cos() - dip(x, y);
        let islands = find_islands(&Field::sampled(square(128, 128), sheet));
        let island = islands.iter().find(|island| island.levels[1] > 0.0).unwrap();
        assert_near(island.x_point, [0.0, -PI]);
        let [first, second] = island.o_points[..] else { panic!("{island:?}") };
        assert_near(first, second.map(|coordinate| -coordinate));
        assert!((island.width / (2.0 * 0.6f64.acos()) - 1.0).abs() < 1e-2, "{}", island.width);
    }

    #[test]
    fn a_mean_field_moves_the_nulls_and_a_strong_one_removes_them() {
        let with = |by: f64| {
            let a = Field::sampled(square(128, 64), |x, y| x.cos() + 0.01 * y.cos());
            find_islands(&a.with_mean_field([0.0, by]))
        };
        let islands = with(0.5);
        let island = islands.iter().find(|island| island.levels[1] > island.levels[0]).unwrap();
        assert_near(island.o_points[0], [-PI / 6.0, 0.0]);
        assert!(with(1.5).is_empty());
    }

    #[test]
    fn a_loop_in_empty_space_is_no_island() {
        let noisy = |x: f64, y: f64| (1.0 - x.hypot(y)).max(0.0) + 1e-3 * (9.0 * x + y).sin();
        assert!(find_islands(&Field::sampled(square(64, 64), noisy)).is_empty());
    }

    #[test]
    fn straight_field_lines_and_round_off_have_no_islands() {
        let fields: [fn(f64, f64) -> f64; 3] =
            [|_, _| 0.0, |x, _| x.cos(), |x, y| x.cos() + 1e-15 * (7.0 * y).sin()];
        for a in fields {
            for grid in [square(32, 32), square(32, 1), square(2, 2)] {
                assert!(find_islands(&Field::sampled(grid, a)).is_empty());
            }
        }
    }
}
