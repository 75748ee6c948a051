//! Fields, whole and in memory.

use super::{Axis, X, Y};

/// Values at the vertices, row by row with x fastest, as the files hold them.
pub struct Field {
    pub axes: [Axis; 2],
    pub values: Vec<f64>,
    /// The gradient of a linear part that comes on top of the stored values. It is zero at the
    /// box's centre.
    pub slope: [f64; 2],
}

impl Field {
    pub fn new(axes: [Axis; 2], value: impl Fn(i64, i64) -> f64) -> Self {
        let [nx, ny] = axes.each_ref().map(|axis| axis.cells() as i64);
        let values = (0..ny).flat_map(|j| (0..nx).map(move |i| (i, j))).map(|(i, j)| value(i, j));
        Self { values: values.collect(), axes, slope: [0.0; 2] }
    }

    /// Adds the linear part that a uniform field contributes to its potential.
    pub fn with_mean_field(self, [bx, by]: [f64; 2]) -> Self {
        Self { slope: [-by, bx], ..self }
    }

    /// The periodic field of which one between walls is half.
    pub fn unfolded(self) -> Self {
        if !self.axes[X].walls {
            return self;
        }
        Self::new(self.axes.each_ref().map(Axis::unfolded), |i, j| self.stored(i, j))
    }

    pub fn shape(&self) -> [usize; 2] {
        self.axes.each_ref().map(Axis::cells)
    }

    /// Where vertex `(i, j)`, or its periodic image, is stored. Both walls have one place.
    pub fn index(&self, i: i64, j: i64) -> usize {
        let [nx, ny] = self.shape().map(|cells| cells as i64);
        // Nearly every look-up is inside the box, and a division would dominate its cost.
        let wrap = |k: i64, n: i64| if (0..n).contains(&k) { k } else { k.rem_euclid(n) };
        (wrap(j, ny) * nx + wrap(i, nx)) as usize
    }

    /// The value less the linear part, at any vertex of the plane. It is odd about a wall's value.
    pub fn stored(&self, i: i64, j: i64) -> f64 {
        let nx = self.axes[X].cells() as i64;
        if self.axes[X].walls && !(0..nx).contains(&i) && i.div_euclid(nx) % 2 != 0 {
            return 2.0 * self.values[self.index(0, j)] - self.values[self.index(-i, j)];
        }
        self.values[self.index(i, j)]
    }

    pub fn linear_part(&self, x: f64, y: f64) -> f64 {
        self.slope[X] * (x - self.axes[X].centre()) + self.slope[Y] * (y - self.axes[Y].centre())
    }

    /// The whole value at any vertex of the plane.
    pub fn at(&self, i: i64, j: i64) -> f64 {
        if self.slope == [0.0; 2] {
            return self.stored(i, j);
        }
        self.stored(i, j) + self.linear_part(self.axes[X].vertex(i), self.axes[Y].vertex(j))
    }

    #[cfg(test)]
    pub fn sampled(axes: [Axis; 2], formula: impl Fn(f64, f64) -> f64) -> Self {
        Self::new(axes.clone(), |i, j| formula(axes[X].vertex(i), axes[Y].vertex(j)))
    }
}
