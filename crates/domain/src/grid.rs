//! The periodic box and its points.

/// Vertex (i, j) lies at (x0 + i hx, y0 + j hy).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub nx: usize,
    pub ny: usize,
    pub x0: f64,
    pub y0: f64,
    pub hx: f64,
    pub hy: f64,
}

impl Grid {
    /// `x` and `y` are the ends of the box; the upper ones are the lower ones again.
    pub fn new(nx: usize, ny: usize, x: [f64; 2], y: [f64; 2]) -> Self {
        let (hx, hy) = ((x[1] - x[0]) / nx as f64, (y[1] - y[0]) / ny as f64);
        Self { nx, ny, x0: x[0], y0: y[0], hx, hy }
    }

    /// The coordinate at a whole or half index.
    pub fn x(&self, i: f64) -> f64 {
        self.x0 + i * self.hx
    }

    /// The coordinate at a whole or half index.
    pub fn y(&self, j: f64) -> f64 {
        self.y0 + j * self.hy
    }

    pub fn cells(&self) -> usize {
        self.nx * self.ny
    }

    pub fn cell_area(&self) -> f64 {
        self.hx * self.hy
    }

    pub fn area(&self) -> f64 {
        self.cell_area() * self.cells() as f64
    }
}
