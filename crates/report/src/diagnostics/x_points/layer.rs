//! The current layer around an X-point, measured along two straight lines through it.

use serde::Serialize;

use crate::input::{Axis, X, Y};
use crate::interpolation::{Interpolant, Point};

/// These place an edge to 10⁻⁴ of a cell.
const BISECTIONS: usize = 13;

#[derive(Debug, Serialize)]
pub struct Layer {
    /// The full widths at which J has half of its value at the X-point: in the direction in which
    /// A is most curved, and at right angles to that. Neither is longer than the box.
    pub thickness: f64,
    pub length: f64,
    /// The mean magnitude of the field along the layer, one thickness to either side.
    pub upstream_field: f64,
}

impl Layer {
    pub fn around(x_point: Point, a: &Interpolant, current: impl Fn(Point) -> f64) -> Self {
        let axes = &a.field.axes;
        let across = a.patch_around(x_point).most_curved_direction(x_point);
        let peak = current(x_point);
        let width = |direction: [f64; 2]| {
            let edge = |sign: f64| {
                let ray = Ray { start: x_point, direction: direction.map(|it| sign * it), axes };
                ray.distance_while(|point| current(point) / peak > 0.5)
            };
            edge(1.0) + edge(-1.0)
        };
        let thickness = width(across);
        let field = |sign: f64| {
            let ray = Ray { start: x_point, direction: across.map(|it| sign * it), axes };
            let point = ray.at(thickness.min(ray.reach()));
            let gradient = a.patch_around(point).gradient(point);
            (gradient[X] * across[X] + gradient[Y] * across[Y]).abs()
        };
        Self {
            thickness,
            length: width([-across[Y], across[X]]),
            upstream_field: 0.5 * (field(1.0) + field(-1.0)),
        }
    }
}

struct Ray<'a> {
    start: Point,
    direction: [f64; 2],
    axes: &'a [Axis; 2],
}

impl Ray<'_> {
    fn at(&self, distance: f64) -> Point {
        [X, Y].map(|along| self.start[along] + distance * self.direction[along])
    }

    /// The distance at which it has first covered one of these lengths along x and y.
    fn covering(&self, lengths: [f64; 2]) -> f64 {
        (lengths[X] / self.direction[X].abs()).min(lengths[Y] / self.direction[Y].abs())
    }

    /// To a wall, or through half a period.
    fn reach(&self) -> f64 {
        self.covering([X, Y].map(|along| {
            let axis = &self.axes[along];
            let wall = axis.ends()[usize::from(self.direction[along] > 0.0)];
            if axis.walls { (wall - self.start[along]).abs() } else { 0.5 * axis.length() }
        }))
    }

    /// How far it goes before the condition first fails.
    fn distance_while(&self, holds: impl Fn(Point) -> bool) -> f64 {
        let mut inside = 0.0;
        while inside < self.reach() {
            let point = self.at(inside);
            let cell = [X, Y].map(|k| self.axes[k].width(self.axes[k].nearest(point[k])));
            let mut next = (inside + self.covering(cell)).min(self.reach());
            if !holds(self.at(next)) {
                for _ in 0..BISECTIONS {
                    let middle = 0.5 * (inside + next);
                    *(if holds(self.at(middle)) { &mut inside } else { &mut next }) = middle;
                }
                return next;
            }
            inside = next;
        }
        inside
    }
}
