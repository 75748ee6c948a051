//! Magnetic islands: each an O-point, with the X-point whose separatrix bounds it.

mod crests;
mod flood;
mod hills;
mod nesting;
mod nulls;
mod tracks;
mod width;

use serde::Serialize;
pub use tracks::Tracker;

use self::hills::{Expected, Hill, find_hills};
use self::nesting::Nesting;
use self::nulls::Null;
use self::width::Interior;
use crate::input::{Field, X, Y};
use crate::interpolation::{Interpolant, Point};

/// Where A varies by less than this fraction of the main island's flux, space is free of field.
const FIELD_FREE: f64 = 0.05;
/// A plateau is a level at which more than this fraction of the box lies.
const PLATEAU: f64 = 0.5;
/// Values of A that differ by less than this fraction of their island's flux are equal.
const EQUAL: f64 = 1e-6;

/// The largest region of closed field lines in which an O-point is the most extreme point. It may
/// enclose weaker islands.
#[derive(Debug, Serialize)]
pub struct Island {
    /// The same in each snapshot that has this island, once a [`Tracker`] has followed it.
    pub number: usize,
    /// The extremum of A. A symmetric island may have several that are equal.
    pub o_points: Vec<Point>,
    pub x_point: Point,
    /// |A(O) − A(X)|.
    pub flux: f64,
    /// The longest chord along x or that along y, whichever is less.
    pub width: f64,
    /// The field lines that enclose no other island.
    pub private: Private,
    /// The flux from the private separatrix to the next one out, which it shares with a neighbour.
    pub merged_flux: f64,
    #[serde(skip)]
    pub is_maximum: bool,
    /// A at the X-point. With a mean field, that may belong to a periodic image of the island.
    #[serde(skip)]
    pub x_level: f64,
    /// The longest chords along x and y, in cells.
    #[serde(skip)]
    pub cells: [f64; 2],
    /// Twice the distance from the O-point to the X-point of the private separatrix.
    #[serde(skip)]
    pub length: f64,
}

#[derive(Debug, Serialize)]
pub struct Private {
    pub flux: f64,
    pub width: f64,
}

#[cfg(test)]
pub fn find_islands(field: &Field) -> Vec<Island> {
    find_islands_after(field, &[], [0.0; 2])
}

/// The islands of a flux function, the one with the most flux first. `drift` is how far the mean
/// flow has moved since those `before`.
pub fn find_islands_after(field: &Field, before: &[Island], drift: [f64; 2]) -> Vec<Island> {
    let a = Interpolant::new(field);
    let expect = |island: &Island| Expected {
        position: [X, Y].map(|along| island.o_points[0][along] + drift[along]),
        reach: 0.5 * island.length,
        is_maximum: island.is_maximum,
    };
    let mut hills = find_hills(&a, &Vec::from_iter(before.iter().map(expect)));
    let Some(main) = hills.first() else { return Vec::new() };
    let level = main.saddle.level;
    let tolerance = FIELD_FREE * main.flux();
    if is_plateau(field, level, tolerance) {
        hills.retain(|hill| (hill.saddle.level - level).abs() >= tolerance);
    }
    let nesting = Nesting::of(&a, &hills);
    (0..hills.len()).map(|index| Island::new(&a, &hills[index], &nesting, index)).collect()
}

impl Island {
    fn new(a: &Interpolant, hill: &Hill, nesting: &Nesting, index: usize) -> Self {
        let Hill { summit, saddle, .. } = *hill;
        let diameters = |x_point: Null| {
            let o_point = summit.position;
            Interior { a, o_point, o_level: summit.level, separatrix: x_point.level }.diameters()
        };
        let private = nesting.private_x_point(index);
        let whole = diameters(saddle);
        let own = if private.level == saddle.level { whole } else { diameters(private) };
        let summits = hill.peaks.iter().filter(|peak| peak.depth <= EQUAL * hill.flux());
        let x_point = saddle.in_box(a);
        let vertex = a.nearest_vertex(summit.position);
        let [dx, dy] = [X, Y].map(|along| private.position[along] - summit.position[along]);
        Self {
            number: 0,
            o_points: summits.map(|peak| Null::near(a, peak.position).in_box(a).position).collect(),
            x_point: x_point.position,
            flux: hill.flux(),
            width: whole[X].min(whole[Y]),
            private: Private {
                flux: (summit.level - private.level).abs(),
                width: own[X].min(own[Y]),
            },
            merged_flux: nesting.merged_flux(index),
            is_maximum: summit.level > saddle.level,
            x_level: x_point.level,
            cells: [X, Y].map(|along| whole[along] / a.field.axes[along].width(vertex[along])),
            length: 2.0 * dx.hypot(dy),
        }
    }
}

/// Whether most of the box lies at this level. A loop in field-free space has no separatrix: what
/// passes for one follows the noise.
fn is_plateau(a: &Field, level: f64, tolerance: f64) -> bool {
    let [x, _] = &a.axes;
    let [nx, ny] = a.shape();
    let row = |row: &[f64]| -> f64 {
        let level_with = (0..).zip(row).filter(|(_, value)| (*value - level).abs() < tolerance);
        level_with.map(|(i, _)| x.width(i)).sum()
    };
    let covered = a.values.chunks(nx).map(row).sum::<f64>() / (x.length() * ny as f64);
    a.slope == [0.0; 2] && covered > PLATEAU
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
        let island = islands.iter().find(|island| island.is_maximum).unwrap();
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
    fn an_oblique_island_that_winds_around_the_box_is_as_wide_as_its_chord() {
        let ridge = |x: f64, y: f64| (3.0 * x - 2.0 * y).cos() + 1e-3 * (x - y).cos();
        let islands = find_islands(&Field::sampled(square(192, 192), ridge));
        assert!(
            (islands[0].width / (4.0 * 1e-3f64.sqrt() / 3.0) - 1.0).abs() < 1e-3,
            "{islands:?}"
        );
    }

    #[test]
    fn a_bent_sheet_has_no_island_on_any_grid_however_sharp_it_is() {
        let profiles: [fn(f64) -> f64; 4] =
            [|x| -x.cosh().ln(), |x| -0.1 * (x / 0.1).cosh().ln(), |x| x.abs(), |x| (-x * x).exp()];
        for (kind, profile) in profiles.into_iter().enumerate() {
            for (nx, ny) in [(16, 16), (33, 12), (64, 64), (128, 16), (40, 200), (256, 128)] {
                for bend in [1e-4, 0.03, 0.3, 1.0] {
                    let sheet =
                        |x: f64, y: f64| profile(2.0 * (x - 0.2 - bend * (y + 0.3).sin()).sin());
                    let islands = find_islands(&Field::sampled(square(nx, ny), sheet));
                    assert!(islands.is_empty(), "{kind} on {nx}×{ny}, bent {bend}: {islands:?}");
                }
            }
        }
    }

    #[test]
    fn noise_around_a_large_island_does_not_hide_it() {
        let noise = |x: f64, y: f64| {
            0.1 * (29.0 * x + 23.0 * y).sin() * (-8.0 * (x.hypot(y) - 2.2).powi(2)).exp()
        };
        let islands =
            find_islands(&Field::sampled(square(64, 64), |x, y| x.cos() + y.cos() + noise(x, y)));
        assert_eq!(islands.len(), 2, "{islands:?}");
    }

    #[test]
    fn a_thin_island_on_a_bent_sheet_has_its_flux_and_width() {
        let sheet = |x: f64, y: f64| (x - 0.5 * y.sin()).cos() + 1e-5 * (y - 1.0).cos();
        let islands = find_islands(&Field::sampled(square(128, 96), sheet));
        assert_eq!(islands.len(), 2);
        for island in islands {
            assert!((island.flux / 2e-5 - 1.0).abs() < 1e-4, "{island:?}");
            assert!((island.width / (4.0 * 1e-5f64.sqrt()) - 1.0).abs() < 1e-3, "{island:?}");
        }
    }

    #[test]
    fn a_thin_island_has_its_width_wherever_the_vertices_fall() {
        for shift in (0..=20).map(|k| 0.05 * f64::from(k)) {
            let sheet = |x: f64, y: f64| {
                let x = x - shift * PI / 32.0;
                // The sheet is not symmetric, and has A″ = −1.
                x.cos() + 0.1 * x.sin().powi(3) + 1e-9 * (y - 3.0 * shift).cos()
            };
            for axes in [square(64, 12), stretched(65, 8, 0.0)] {
                let islands = find_islands(&Field::sampled(axes, sheet));
                let island = islands.iter().find(|island| island.is_maximum).unwrap();
                assert!((island.flux / 2e-9 - 1.0).abs() < 1e-3, "{shift}: {island:?}");
                assert!((island.width / (4.0 * 1e-9f64.sqrt()) - 1.0).abs() < 1e-3, "{island:?}");
            }
        }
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
        let island = islands.iter().find(|island| island.is_maximum).unwrap();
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
        let island = islands.iter().find(|island| island.is_maximum).unwrap();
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
