//! A field at the resolution of the picture.

use super::canvas::Point;
use crate::input::{Field, Grid};

/// Pixels beyond each edge. The contour library closes its lines around the outside, unseen.
const RIM: usize = 4;

/// A field's values at the centres of a map's pixels.
pub struct Raster {
    pub grid: Grid,
    pub width: usize,
    pub height: usize,
    /// From the top left, with the rim.
    values: Vec<f64>,
}

impl Raster {
    /// Resamples the field at its true aspect ratio, to about `size`² pixels.
    pub fn new(field: &Field, size: usize) -> Self {
        let Grid { nx, ny, .. } = field.grid;
        let [length_x, length_y] = field.grid.lengths();
        let pixel = (field.grid.area().sqrt()).max(length_x.max(length_y) / 1.5) / size as f64;
        let [width, height] = [length_x, length_y].map(|l| ((l / pixel).round() as usize).max(1));
        let (columns, rows) = (filters(nx, width), filters(ny, height));
        let mut values = Vec::with_capacity(columns.len() * rows.len());
        let mut line = vec![0.0; nx];
        for row in rows.iter().rev() {
            line.fill(0.0);
            for &(j, weight) in &row.weights {
                let source = &field.values[j * nx..][..nx];
                line.iter_mut().zip(source).for_each(|(sum, value)| *sum += weight * value);
            }
            values.extend(columns.iter().map(|column| {
                let mean: f64 = column.weights.iter().map(|&(i, weight)| weight * line[i]).sum();
                mean + field.linear_part(column.centre, row.centre)
            }));
        }
        Self { grid: field.grid, width, height, values }
    }

    pub fn at(&self, column: usize, row: usize) -> f64 {
        self.values[(row + RIM) * (self.width + 2 * RIM) + column + RIM]
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        (0..self.height)
            .flat_map(move |row| (0..self.width).map(move |column| self.at(column, row)))
    }

    /// The lines on which the field takes these values.
    pub fn contours(&self, levels: &[f64]) -> Vec<Vec<Point>> {
        let builder =
            contour::ContourBuilder::new(self.width + 2 * RIM, self.height + 2 * RIM, true);
        let levels = builder.lines(&self.values, levels).expect("the sizes match the values");
        let pixel = |x: f64, y: f64| (x as f32 - RIM as f32, y as f32 - RIM as f32);
        (levels.iter().flat_map(|level| level.geometry()))
            .map(|ring| ring.coords().map(|point| pixel(point.x, point.y)).collect())
            .collect()
    }
}

/// The vertices that make up one pixel along one direction.
struct Filter {
    /// In cells from the box's edge.
    centre: f64,
    weights: Vec<(usize, f64)>,
}

/// Tent filters: they interpolate a coarse grid linearly, and average a fine one without aliasing.
fn filters(cells: usize, pixels: usize) -> Vec<Filter> {
    let cells_per_pixel = cells as f64 / pixels as f64;
    let reach = cells_per_pixel.max(1.0);
    let filter = |pixel: usize| {
        let centre = (pixel as f64 - RIM as f64 + 0.5) * cells_per_pixel;
        let vertices = (centre - reach).ceil() as i64..=(centre + reach).floor() as i64;
        let tent = |vertex: i64| 1.0 - (vertex as f64 - centre).abs() / reach;
        let total: f64 = vertices.clone().map(tent).sum();
        let weight = |vertex: i64| (vertex.rem_euclid(cells as i64) as usize, tent(vertex) / total);
        Filter { centre, weights: vertices.map(weight).collect() }
    };
    (0..pixels + 2 * RIM).map(filter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDE: Grid = Grid { nx: 40, ny: 300, x: [-2.0, 2.0], y: [-1.0, 1.0] };

    #[test]
    fn a_circle_stays_round_and_in_place_on_stretched_cells() {
        let raster = Raster::new(&Field::sampled(WIDE, |x, y| -(x - 1.0).hypot(y - 0.25)), 141);
        assert_eq!((raster.width, raster.height), (199, 100));
        let rings = raster.contours(&[-0.5]);
        assert_eq!(rings.len(), 1);
        for (x, y) in &rings[0] {
            assert!(((x - 149.25).hypot(y - 37.5) - 25.0).abs() < 0.3, "{x}, {y}");
        }
    }

    #[test]
    fn a_mean_field_along_x_makes_the_flux_function_rise_with_y() {
        let raster =
            Raster::new(&Field::sampled(WIDE, |_, _| 0.0).with_mean_field([3.0, 0.0]), 141);
        assert!((raster.at(7, 0) - 3.0 * 0.99).abs() < 1e-12);
        assert_eq!(raster.at(7, 0), raster.at(150, 0));
    }
}
