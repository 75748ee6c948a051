//! The points at which a field is known along one axis.

use imhd_domain::Grid;

use crate::Axis;

/// Points closer than this part of a cell are the same. Single precision misplaces them by less on
/// up to 16,000 cells, and so do six decimals on 6,000.
const SAME_POINT: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Line {
    points: Vec<f64>,
    ends: Ends,
}

/// How a line goes on beyond its points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ends {
    /// With this period.
    Periodic(f64),
    /// The first point is on a wall, and the other wall is at this coordinate. The field has the
    /// same value on both, and is odd about them.
    Walls(f64),
    Open,
}

impl Line {
    /// The points ascend, and there are at least two unless the line has a period or walls.
    pub fn new(points: Vec<f64>, ends: Ends) -> Self {
        Self { points, ends }
    }

    pub fn of(grid: &Grid, axis: Axis, is_staggered: bool) -> Self {
        let ahead = 0.5 * f64::from(is_staggered);
        let [width, length] = grid.lengths();
        let indices = |cells| (0..cells).map(|i| i as f64 + ahead);
        if axis == Axis::Y {
            return Self::new(
                indices(grid.ny).map(|j| grid.y(j)).collect(),
                Ends::Periodic(length),
            );
        }
        let ends = match (grid.walls, is_staggered) {
            (true, false) => Ends::Walls(grid.x(grid.nx as f64)),
            (true, true) if grid.nx > 1 => Ends::Open,
            _ => Ends::Periodic(width),
        };
        Self::new(indices(grid.nx).map(|i| grid.x(i)).collect(), ends)
    }

    pub fn points(&self) -> &[f64] {
        &self.points
    }

    pub fn ends(&self) -> Ends {
        self.ends
    }

    pub fn first(&self) -> f64 {
        self.points[0]
    }

    /// Whether the points are evenly spaced, also across the end of a period.
    pub fn is_even(&self) -> bool {
        let cells = (self.points.len() - usize::from(self.ends == Ends::Open)) as isize;
        let width = (self.node(cells).x - self.first()) / cells as f64;
        let mut errors =
            (0..).zip(&self.points).map(|(i, x)| x - self.first() - f64::from(i) * width);
        errors.all(|error| error.abs() <= SAME_POINT * width)
    }

    /// Whether these are its points.
    pub fn has(&self, points: &[f64]) -> bool {
        let is_own = |(i, &x): (usize, &f64)| self.nearest(x) == Some(i as isize);
        points.len() == self.points.len() && points.iter().enumerate().all(is_own)
    }

    /// The index of the value at x, if there is one.
    pub(super) fn index_at(&self, x: f64) -> Option<usize> {
        let node = self.node(self.nearest(x)?);
        (!node.is_mirrored || node.index == 0).then_some(node.index)
    }

    fn nearest(&self, x: f64) -> Option<isize> {
        let cell = self.cell(x);
        let tolerance = SAME_POINT * (self.node(cell + 1).x - self.node(cell).x);
        [cell, cell + 1].into_iter().find(|&i| (self.node(i).x - x).abs() <= tolerance)
    }

    /// The node below x. On an open line, the first or last cell reaches beyond its end.
    pub(super) fn cell(&self, x: f64) -> isize {
        let n = self.points.len() as isize;
        let (mut low, mut high) = match self.repeat() {
            Some((nodes, length)) => {
                let turns = ((x - self.first()) / length).floor().clamp(-1e9, 1e9) as isize;
                (turns * nodes, (turns + 1) * nodes)
            }
            None => (0, n - 1),
        };
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            *(if self.node(middle).x <= x { &mut low } else { &mut high }) = middle;
        }
        low
    }

    /// The i-th point of the line as it goes on.
    pub(super) fn node(&self, i: isize) -> Node {
        let (nodes, length) = self.repeat().unwrap_or((isize::MAX, 0.0));
        let start = i.div_euclid(nodes) as f64 * length;
        let i = i.rem_euclid(nodes) as usize;
        let n = self.points.len();
        match self.ends {
            Ends::Walls(upper) if i == n => Node { x: start + upper, index: 0, is_mirrored: false },
            Ends::Walls(upper) if i > n => {
                let index = 2 * n - i;
                Node { x: start + 2.0 * upper - self.points[index], index, is_mirrored: true }
            }
            _ => Node { x: start + self.points[i], index: i, is_mirrored: false },
        }
    }

    /// After how many nodes, and what length, the line repeats.
    fn repeat(&self) -> Option<(isize, f64)> {
        let n = self.points.len() as isize;
        match self.ends {
            Ends::Periodic(period) => Some((n, period)),
            Ends::Walls(upper) => Some((2 * n, 2.0 * (upper - self.first()))),
            Ends::Open => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub x: f64,
    pub index: usize,
    /// Its value is twice that on the walls, less that at `index`.
    pub is_mirrored: bool,
}
