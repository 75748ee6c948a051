//! Where the vertices lie along one direction, within the box and beyond it.

use std::ops::{Index, IndexMut};

/// Indexes every pair of an x and a y: points, vectors, axes and counts of cells.
#[derive(Clone, Copy)]
pub enum Along {
    X,
    Y,
}

impl Along {
    pub fn other(self) -> Self {
        match self {
            Self::X => Self::Y,
            Self::Y => Self::X,
        }
    }
}

impl<T> Index<Along> for [T; 2] {
    type Output = T;

    fn index(&self, along: Along) -> &T {
        &self[along as usize]
    }
}

impl<T> IndexMut<Along> for [T; 2] {
    fn index_mut(&mut self, along: Along) -> &mut T {
        &mut self[along as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Axis {
    /// With both ends of the box.
    vertices: Vec<f64>,
    /// Beyond walls lies the box's mirror image, and otherwise its periodic image.
    pub walls: bool,
    pub is_stretched: bool,
}

impl Axis {
    /// Those along x and along y.
    pub fn of(grid: &imhd_case::Grid) -> [Self; 2] {
        let mut x = Self { walls: grid.has_walls(), ..Self::uniform(grid.nx, grid.x) };
        if let Some(points) = grid.x_points() {
            x = Self { vertices: points.into_iter().step_by(2).collect(), is_stretched: true, ..x };
        }
        [x, Self::uniform(grid.ny, grid.y)]
    }

    pub fn uniform(cells: usize, [start, end]: [f64; 2]) -> Self {
        let vertices = (0..=cells).map(|k| start + (end - start) * (k as f64 / cells as f64));
        Self { vertices: vertices.collect(), walls: false, is_stretched: false }
    }

    /// The periodic axis of which one between walls is half.
    pub fn unfolded(&self) -> Self {
        let cells = self.cells() as i64 * if self.walls { 2 } else { 1 };
        Self { vertices: (0..=cells).map(|k| self.vertex(k)).collect(), walls: false, ..*self }
    }

    pub fn cells(&self) -> usize {
        self.vertices.len() - 1
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.vertices[0], self.vertices[self.cells()]]
    }

    pub fn length(&self) -> f64 {
        self.ends()[1] - self.ends()[0]
    }

    pub fn centre(&self) -> f64 {
        self.ends()[0] + 0.5 * self.length()
    }

    pub fn vertex(&self, index: i64) -> f64 {
        let cells = self.cells() as i64;
        if (0..=cells).contains(&index) {
            return self.vertices[index as usize];
        }
        let image = index.div_euclid(cells);
        let within = index.rem_euclid(cells);
        let inside = match self.walls && image % 2 != 0 {
            true => 2.0 * self.centre() - self.vertices[(cells - within) as usize],
            false => self.vertices[within as usize],
        };
        inside + image as f64 * self.length()
    }

    /// The length that a vertex stands for.
    pub fn width(&self, index: i64) -> f64 {
        0.5 * (self.vertex(index + 1) - self.vertex(index - 1))
    }

    pub fn least_width(&self) -> f64 {
        self.vertices.windows(2).map(|cell| cell[1] - cell[0]).fold(f64::INFINITY, f64::min)
    }

    pub fn is_wall(&self, index: i64) -> bool {
        self.walls && (index == 0 || index == self.cells() as i64)
    }

    /// The index of the nearest vertex that is not beyond a wall.
    pub fn nearest(&self, position: f64) -> i64 {
        let index = self.index_of(position).round() as i64;
        if self.walls { index.clamp(0, self.cells() as i64) } else { index }
    }

    /// The distance of a position from a vertex, in units of that vertex's width.
    pub fn offset(&self, index: i64, position: f64) -> f64 {
        (position - self.vertex(index)) / self.width(index)
    }

    /// Brings a position into the box.
    pub fn folded(&self, position: f64) -> f64 {
        let [start, end] = self.ends();
        // Round-off must not send a point on the box's near edge to the far one.
        let periods = ((position - start) / self.length() + 1e-8).floor();
        (position - if self.walls { 0.0 } else { periods * self.length() }).clamp(start, end)
    }

    /// The fractional index at a position, linear between vertices.
    pub fn index_of(&self, position: f64) -> f64 {
        let image = ((position - self.ends()[0]) / self.length()).floor();
        let is_mirrored = self.walls && image % 2.0 != 0.0;
        let inside = position - image * self.length();
        let inside = if is_mirrored { 2.0 * self.centre() - inside } else { inside };
        let cell = self.vertices[1..self.cells()].partition_point(|&vertex| vertex <= inside);
        let left = self.vertices[cell];
        let right = self.vertices[cell + 1];
        let index = cell as f64 + (inside - left) / (right - left);
        let cells = self.cells() as f64;
        image * cells + if is_mirrored { cells - index } else { index }
    }

    /// The shortest of a displacement and its periodic images.
    pub fn shortest(&self, displacement: f64) -> f64 {
        let periods = if self.walls { 0.0 } else { (displacement / self.length()).round() };
        displacement - periods * self.length()
    }
}

/// The paper's box, [−π, π)².
#[cfg(test)]
pub fn square(nx: usize, ny: usize) -> [Axis; 2] {
    use std::f64::consts::PI;
    [nx, ny].map(|cells| Axis::uniform(cells, [-PI, PI]))
}

/// The same between walls, with cells that are finest at x = `centre`.
#[cfg(test)]
pub fn stretched(nx: usize, ny: usize, centre: f64) -> [Axis; 2] {
    let [x, y] = square(nx, ny);
    let even = Axis::uniform(nx, x.ends().map(|end| (5.0 * (end - centre)).asinh()));
    let vertices = even.vertices.iter().map(|xi| centre + 0.2 * xi.sinh()).collect();
    [Axis { vertices, walls: true, is_stretched: true }, y]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_vertex_is_found_again_beyond_walls_and_periods() {
        let [walled, _] = stretched(7, 1, 1.0);
        assert!((walled.vertex(-2) + walled.vertex(2) - 2.0 * walled.vertex(0)).abs() < 1e-14);
        for axis in [Axis { walls: false, ..walled.clone() }, walled] {
            for index in -20..20 {
                assert!((axis.index_of(axis.vertex(index)) - index as f64).abs() < 1e-12);
            }
        }
    }
}
