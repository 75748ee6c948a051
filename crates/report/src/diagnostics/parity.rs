//! How far a field is from being even about the box's centre.

use crate::input::Field;
use crate::numbers::{largest, relative};

/// Fractional indices that differ by less than this differ by round-off.
const SAME_VERTEX: f64 = 1e-6;

/// The largest |A(x, y) − A(−x, y)| and |A(x, y) − A(x, −y)|, relative to the largest |A|.
pub fn errors(a: &Field) -> [f64; 2] {
    let [nx, ny] = a.shape();
    let [x, _] = &a.axes;
    let row = |j: usize| &a.values[j % ny * nx..][..nx];
    // On a grid that is not symmetric itself, a vertex's mirror image lies between two others.
    let mirror = |i: i64| {
        let index = x.index_of(2.0 * x.centre() - x.vertex(i));
        if (index - index.round()).abs() < SAME_VERTEX { index.round() } else { index }
    };
    let mirrors: Vec<f64> = (0..nx as i64).map(mirror).collect();
    let between = |index: f64, j: usize| {
        let [left, right] = [0, 1].map(|step| a.stored(index.floor() as i64 + step, j as i64));
        left + (index - index.floor()) * (right - left)
    };
    let in_x = |j| largest(row(j).iter().zip(&mirrors).map(|(a, &index)| a - between(index, j)));
    let in_y = |j| largest(row(j).iter().zip(row(ny - j)).map(|(a, b)| a - b));
    let size = largest(a.values.iter().copied());
    [largest((0..ny).map(in_x)), largest((0..ny).map(in_y))].map(|error| relative(error, size))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{square, stretched};

    #[test]
    fn an_even_field_is_even_on_a_stretched_grid() {
        let error = |centre| errors(&Field::sampled(stretched(200, 4, centre), |x, _| x.cos()))[0];
        assert!(error(0.0) < 1e-14 && error(1.0) < 3e-3, "{} {}", error(0.0), error(1.0));
    }

    #[test]
    fn an_odd_part_shows_in_its_own_direction() {
        let [x, y] = errors(&Field::sampled(square(16, 9), |x, y| 2.0 * y.cos() + 1e-6 * x.sin()));
        assert!((x / 1e-6 - 1.0).abs() < 1e-5 && y < 1e-15, "{x} {y}");
        let [x, y] = errors(&Field::sampled(square(9, 16), |x, y| 2.0 * x.cos() + 1e-6 * y.sin()));
        assert!((y / 1e-6 - 1.0).abs() < 1e-5 && x < 1e-15, "{x} {y}");
    }
}
