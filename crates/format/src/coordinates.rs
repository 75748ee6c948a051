//! Where the values of a snapshot lie.

/// Points that are within this part of the box's size of equal spacing differ by round-off.
const ROUND_OFF: f64 = 1e-12;

/// The vertices, and the points between each and the next. The box's upper ends are not stored.
#[derive(Clone, Debug, PartialEq)]
pub struct Coordinates {
    pub x: Vec<f64>,
    pub x_half: Vec<f64>,
    pub y: Vec<f64>,
    pub y_half: Vec<f64>,
    pub x_range: [f64; 2],
    pub y_range: [f64; 2],
    /// At both ends of x. Index 0 then stands for both.
    pub walls: bool,
}

impl Coordinates {
    /// Of equal cells in a periodic box.
    pub fn uniform(nx: usize, ny: usize, x_range: [f64; 2], y_range: [f64; 2]) -> Self {
        let points = |cells: usize, [from, to]: [f64; 2], offset: f64| {
            let width = (to - from) / cells as f64;
            (0..cells).map(|index| from + (index as f64 + offset) * width).collect()
        };
        let [x, x_half] = [0.0, 0.5].map(|offset| points(nx, x_range, offset));
        let [y, y_half] = [0.0, 0.5].map(|offset| points(ny, y_range, offset));
        Self { x, x_half, y, y_half, x_range, y_range, walls: false }
    }

    /// Whether the cells are equal, with walls or without.
    pub fn is_uniform(&self) -> bool {
        let even = Self::uniform(self.x.len(), 0, self.x_range, self.y_range);
        let tolerance = ROUND_OFF * self.x_range[0].abs().max(self.x_range[1].abs());
        self.x.iter().zip(even.x).all(|(x, even)| (x - even).abs() <= tolerance)
    }
}
