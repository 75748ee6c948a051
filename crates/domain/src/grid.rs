//! The box and its points. It is periodic and uniform along y. Along x it may have walls, and
//! cells of any widths.

use std::sync::Arc;

use crate::{Order, X};

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub nx: usize,
    pub ny: usize,
    pub x0: f64,
    pub y0: f64,
    /// The mean width of a cell.
    pub hx: f64,
    pub hy: f64,
    /// Whether x ends at walls. Row 0 then stands for both.
    pub walls: bool,
    stretching: Option<Arc<Stretching>>,
}

/// The lists have an entry for each half step of the index, from 0 to nx.
#[derive(Debug, PartialEq)]
struct Stretching {
    points: Vec<f64>,
    weights: Vec<f64>,
    finest: f64,
}

impl Grid {
    /// A uniform periodic grid. `x` and `y` are the ends of the box.
    pub fn new(nx: usize, ny: usize, x: [f64; 2], y: [f64; 2]) -> Self {
        let hx = (x[1] - x[0]) / nx as f64;
        let hy = (y[1] - y[0]) / ny as f64;
        Self { nx, ny, x0: x[0], y0: y[0], hx, hy, walls: false, stretching: None }
    }

    /// With or without walls, and with x at these 2 nx + 1 whole and half indices if they are
    /// given. The metric is the scheme's own difference of x, so it depends on the order.
    pub fn shaped(mut self, walls: bool, points: Option<Vec<f64>>, order: Order) -> Self {
        self.walls = walls;
        self.stretching = points.map(|points| {
            assert_eq!(points.len(), 2 * self.nx + 1);
            let weight = |at: isize| {
                let (weights, nearest) =
                    if at % 2 == 0 { (order.central(), 2) } else { (order.staggered(), 1) };
                let x = |at: isize| self.continued(&points, at);
                let distances = (nearest..).step_by(2);
                distances.zip(weights).map(|(by, weight)| weight * (x(at + by) - x(at - by))).sum()
            };
            let weights: Vec<f64> = (0..points.len() as isize).map(weight).collect();
            let finest = weights.iter().copied().fold(f64::INFINITY, f64::min);
            Arc::new(Stretching { points, weights, finest })
        });
        self
    }

    /// Whether all cells are equal. There may be walls.
    pub fn is_uniform(&self) -> bool {
        self.stretching.is_none()
    }

    /// x at the 2 nx + 1 whole and half indices of a stretched grid.
    pub fn points(&self) -> Option<&[f64]> {
        self.stretching.as_ref().map(|stretching| &stretching.points[..])
    }

    /// The coordinate at a whole or half index, continued by the period or by reflection.
    pub fn x(&self, i: f64) -> f64 {
        let continued = |points| self.continued(points, (2.0 * i).round() as isize);
        self.points().map_or(self.x0 + i * self.hx, continued)
    }

    /// The coordinate at a whole or half index.
    pub fn y(&self, j: f64) -> f64 {
        self.y0 + j * self.hy
    }

    /// The index at x in the box: exact at whole and half indices, and linear between them.
    pub fn index_of(&self, x: f64) -> f64 {
        let Some(points) = self.points() else { return (x - self.x0) / self.hx };
        let below = points.partition_point(|&point| point <= x).clamp(1, 2 * self.nx) - 1;
        (below as f64 + (x - points[below]) / (points[below + 1] - points[below])) / 2.0
    }

    /// The distance from vertex i to the next.
    pub fn width(&self, i: usize) -> f64 {
        self.points().map_or(self.hx, |points| points[2 * i + 2] - points[2 * i])
    }

    /// w: what differences along x are divided by at vertex i, which may lie beyond the box.
    pub fn weight(&self, i: isize) -> f64 {
        self.weight_at(2 * i)
    }

    /// w½: the same at i + ½.
    pub fn half_weight(&self, i: isize) -> f64 {
        self.weight_at(2 * i + 1)
    }

    /// The area that a vertex of row i stands for in a sum.
    pub fn vertex_area(&self, i: usize) -> f64 {
        let other_wall = if self.walls && i == 0 { self.nx } else { i };
        (self.weight(i as isize) + self.weight(other_wall as isize)) / 2.0 * self.hy
    }

    /// The least weight: the scale of the finest structure along x.
    pub fn finest(&self) -> f64 {
        self.stretching.as_ref().map_or(self.hx, |stretching| stretching.finest)
    }

    /// About the lowest wavenumber of the box.
    pub fn lowest_wavenumber(&self) -> f64 {
        let [length, height] = self.lengths();
        std::f64::consts::TAU / height.max(if self.walls { 2.0 * length } else { length })
    }

    /// The highest that differences of second order see.
    pub fn highest_wavenumber(&self) -> f64 {
        (2.0 / self.finest()).hypot(2.0 / self.hy)
    }

    /// Whether the row with this index, which may lie beyond the box, is a wall or its image.
    pub fn is_wall(&self, i: isize) -> bool {
        self.walls && i % self.nx as isize == 0
    }

    /// The point in the box that the one at `half_steps` copies, and whether it is a mirror image.
    pub fn fold(&self, half_steps: isize) -> (usize, bool) {
        let box_steps = 2 * self.nx;
        let period = if self.walls { 2 * box_steps } else { box_steps };
        let within = half_steps.rem_euclid(period as isize) as usize;
        if within > box_steps { (period - within, true) } else { (within, false) }
    }

    pub fn cells(&self) -> usize {
        self.nx * self.ny
    }

    pub fn lengths(&self) -> [f64; 2] {
        [self.nx as f64 * self.hx, self.ny as f64 * self.hy]
    }

    pub fn area(&self) -> f64 {
        self.hx * self.hy * self.cells() as f64
    }

    fn weight_at(&self, half_steps: isize) -> f64 {
        let folded = |stretching: &Arc<Stretching>| stretching.weights[self.fold(half_steps).0];
        self.stretching.as_ref().map_or(self.hx, folded)
    }

    fn continued(&self, points: &[f64], half_steps: isize) -> f64 {
        let last = 2 * self.nx as isize;
        let length = self.lengths()[X];
        match half_steps {
            at if (0..=last).contains(&at) => points[at as usize],
            at if self.walls => {
                let wall = at.clamp(0, last);
                2.0 * points[wall as usize] - self.continued(points, 2 * wall - at)
            }
            at => points[at.rem_euclid(last) as usize] + at.div_euclid(last) as f64 * length,
        }
    }
}
