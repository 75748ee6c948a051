//! O-points and X-points, at which the gradient of A vanishes.

use crate::input::{Axis, X, Y};
use crate::interpolation::{Interpolant, Point};

#[derive(Clone, Copy, Debug)]
pub struct Null {
    /// In the unbounded plane.
    pub position: Point,
    /// A there.
    pub level: f64,
}

impl Null {
    pub fn near(a: &Interpolant, start: Point) -> Self {
        let first = a.patch_around(start).null_near(start);
        // The interpolant is most accurate around the vertex that is nearest to the null itself.
        let patch = a.patch_around(first);
        let position = patch.null_near(first);
        Self { position, level: patch.value(position) }
    }

    /// Its periodic image at a displacement. A mean field makes A differ there.
    pub fn shifted(self, a: &Interpolant, shift: [f64; 2]) -> Self {
        let slope = a.field.slope;
        Self {
            position: [X, Y].map(|along| self.position[along] + shift[along]),
            level: self.level + slope[X] * shift[X] + slope[Y] * shift[Y],
        }
    }

    /// The displacement that brings it into the box.
    pub fn shift_into_box(&self, axes: &[Axis; 2]) -> [f64; 2] {
        [X, Y].map(|along| axes[along].folded(self.position[along]) - self.position[along])
    }

    pub fn in_box(self, a: &Interpolant) -> Self {
        self.shifted(a, self.shift_into_box(&a.field.axes))
    }
}
