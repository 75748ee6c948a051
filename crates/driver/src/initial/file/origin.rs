//! The grid that a snapshot was taken on.
//!
//! Its components are differences on that grid, not values at points. So the potentials are found
//! there, and it is they that are interpolated: probes then go on without a jump.

use imhd_case::Case;
use imhd_discretisation::{Axis, Line};
use imhd_domain::Grid;
use imhd_format::staggering;
use imhd_storage::Variable;

use super::placement::{SAME_LENGTH, is_same_length, span};
use crate::setup;

pub struct Origin {
    pub grid: Grid,
}

impl Origin {
    /// `None` if the fields have left the grid of the case that wrote them, or if their box does
    /// not give that of `target`.
    pub fn of(writer: &Case, variables: &[Variable], target: &Grid) -> Option<Self> {
        let [nx, ny] = variables[0].coordinates().each_ref().map(|it| it.length);
        if [nx, ny] != [writer.grid.nx, writer.grid.ny] {
            return None;
        }
        let origin = Self { grid: setup::grid(writer) };
        let is_in_place = |variable: &Variable| {
            let mut axes = variable.coordinates().iter().zip(origin.lines(&variable.name));
            axes.all(|(axis, line)| axis.points.as_ref().is_some_and(|points| line.has(points)))
        };
        (variables.iter().all(is_in_place) && origin.gives(target)).then_some(origin)
    }

    pub fn lines(&self, field: &str) -> [Line; 2] {
        Axis::BOTH.map(|axis| Line::of(&self.grid, axis, staggering(field)[axis]))
    }

    /// Whether the fields need no check at the ends of the target's x.
    pub fn is_smooth_along_x(&self, target: &Grid) -> bool {
        let [own, _] = self.grid.lengths();
        let [wanted, _] = target.lengths();
        target.walls || !self.grid.walls || is_same_length(2.0 * own, wanted)
    }

    fn gives(&self, target: &Grid) -> bool {
        let [own, own_length] = self.grid.lengths();
        let [wanted, wanted_length] = target.lengths();
        let [lower, upper] = span(&self.grid, Axis::X);
        let [from, to] = span(target, Axis::X);
        let slack = SAME_LENGTH * own;
        let along_x = match (self.grid.walls, target.walls) {
            (false, false) => is_same_length(own, wanted),
            (false, true) => wanted <= own + slack,
            (true, false) => is_same_length(own, wanted) || is_same_length(2.0 * own, wanted),
            (true, true) => lower - slack <= from && to <= upper + slack,
        };
        along_x && is_same_length(own_length, wanted_length)
    }
}
