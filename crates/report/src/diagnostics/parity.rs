//! How far a field is from being even about the box's centre.

use crate::input::Field;
use crate::numbers::{largest, relative};

/// The largest |A(x, y) − A(−x, y)| and |A(x, y) − A(x, −y)|, relative to the largest |A|.
pub fn errors(a: &Field) -> [f64; 2] {
    let (nx, ny) = (a.grid.nx, a.grid.ny);
    let row = |j: usize| &a.values[j % ny * nx..][..nx];
    // Vertex i mirrors to n − i, and vertex 0 to its own periodic image.
    let in_x = |j| largest(row(j)[1..].iter().zip(row(j).iter().rev()).map(|(a, b)| a - b));
    let in_y = |j| largest(row(j).iter().zip(row(ny - j)).map(|(a, b)| a - b));
    let size = largest(a.values.iter().copied());
    [largest((0..ny).map(in_x)), largest((0..ny).map(in_y))].map(|error| relative(error, size))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::square;

    #[test]
    fn an_odd_part_shows_in_its_own_direction() {
        let [x, y] = errors(&Field::sampled(square(16, 9), |x, y| 2.0 * y.cos() + 1e-6 * x.sin()));
        assert!((x / 1e-6 - 1.0).abs() < 1e-5 && y < 1e-15, "{x} {y}");
        let [x, y] = errors(&Field::sampled(square(9, 16), |x, y| 2.0 * x.cos() + 1e-6 * y.sin()));
        assert!((y / 1e-6 - 1.0).abs() < 1e-5 && x < 1e-15, "{x} {y}");
    }
}
