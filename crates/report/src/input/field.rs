//! Periodic fields, whole and in memory.

use serde::Deserialize;

/// The periodic box and its cells.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Grid {
    pub nx: usize,
    pub ny: usize,
    pub x: [f64; 2],
    pub y: [f64; 2],
}

impl Grid {
    pub fn cells(&self) -> usize {
        self.nx.saturating_mul(self.ny)
    }

    pub fn lengths(&self) -> [f64; 2] {
        [self.x[1] - self.x[0], self.y[1] - self.y[0]]
    }

    pub fn area(&self) -> f64 {
        self.lengths().iter().product()
    }

    pub fn spacing(&self) -> [f64; 2] {
        let [width, height] = self.lengths();
        [width / self.nx as f64, height / self.ny as f64]
    }
}

/// Values on a grid, row by row with x fastest, as the files hold them.
pub struct Field {
    pub grid: Grid,
    pub values: Vec<f64>,
    /// The gradient of a linear part that comes on top of the periodic values. It is zero at the
    /// box's centre.
    pub slope: [f64; 2],
}

impl Field {
    /// Adds the linear part that a uniform magnetic field contributes to a flux function.
    pub fn with_mean_field(self, [bx, by]: [f64; 2]) -> Self {
        Self { slope: [-by, bx], ..self }
    }

    /// Where vertex `(i, j)`, or its periodic image, is stored.
    pub fn index(&self, i: i64, j: i64) -> usize {
        let (nx, ny) = (self.grid.nx as i64, self.grid.ny as i64);
        // Nearly every look-up is inside the box, and a division would dominate its cost.
        let wrap = |k: i64, n: i64| if (0..n).contains(&k) { k } else { k.rem_euclid(n) };
        (wrap(j, ny) * nx + wrap(i, nx)) as usize
    }

    /// The linear part, at a position counted in cells.
    pub fn linear_part(&self, i: f64, j: f64) -> f64 {
        if self.slope == [0.0; 2] {
            return 0.0;
        }
        let [hx, hy] = self.grid.spacing();
        self.slope[0] * hx * (i - 0.5 * self.grid.nx as f64)
            + self.slope[1] * hy * (j - 0.5 * self.grid.ny as f64)
    }

    /// The whole value at any vertex of the plane.
    pub fn at(&self, i: i64, j: i64) -> f64 {
        self.values[self.index(i, j)] + self.linear_part(i as f64, j as f64)
    }

    #[cfg(test)]
    pub fn sampled(grid: Grid, formula: impl Fn(f64, f64) -> f64) -> Self {
        let [hx, hy] = grid.spacing();
        let at = |k: usize| {
            formula(grid.x[0] + (k % grid.nx) as f64 * hx, grid.y[0] + (k / grid.nx) as f64 * hy)
        };
        Self { grid, values: (0..grid.cells()).map(at).collect(), slope: [0.0; 2] }
    }
}

/// The paper's box, [−π, π)².
#[cfg(test)]
pub fn square(nx: usize, ny: usize) -> Grid {
    use std::f64::consts::PI;
    Grid { nx, ny, x: [-PI, PI], y: [-PI, PI] }
}
