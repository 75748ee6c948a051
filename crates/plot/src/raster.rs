//! Samples on a rectilinear grid, at the resolution of the picture.

use crate::canvas::Point;

/// Pixels beyond each edge. The contour library closes its lines around the outside, unseen.
const RIM: usize = 4;

/// One side of a picture, and where the samples lie along it.
pub struct Direction<'a> {
    pub label: &'static str,
    pub ends: [f64; 2],
    pub pixels: usize,
    /// The fractional index of the samples at a position, also a little beyond the ends.
    pub index_of: &'a dyn Fn(f64) -> f64,
}

/// One side of a picture whose owner knows how to interpolate the samples.
pub struct Interpolation<'a> {
    pub label: &'static str,
    pub ends: [f64; 2],
    pub pixels: usize,
    /// What gives the value at a position, also a little beyond the ends.
    pub filter_at: &'a dyn Fn(f64) -> Filter,
}

/// A field's values at the centres of a map's pixels.
pub struct Raster {
    /// The label and the ends of the horizontal and the vertical side.
    pub(crate) sides: [(&'static str, [f64; 2]); 2],
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// From the top left, with the rim.
    values: Vec<f64>,
}

impl Raster {
    /// Resamples `sample(i, j)`, where i counts along the horizontal and j along the vertical.
    pub fn new(directions: [Direction; 2], sample: impl Fn(i64, i64) -> f64) -> Self {
        let sides = directions.each_ref().map(|side| (side.label, side.ends));
        Self::filtered(sides, directions.each_ref().map(Direction::filters), sample)
    }

    /// The same, with the caller's interpolation.
    pub fn interpolated(directions: [Interpolation; 2], sample: impl Fn(i64, i64) -> f64) -> Self {
        let filters = |side: &Interpolation| {
            let centre = |pixel: usize| position(side.ends, side.pixels, pixel as f64 + 0.5);
            (0..side.pixels + 2 * RIM).map(centre).map(side.filter_at).collect()
        };
        let sides = directions.each_ref().map(|side| (side.label, side.ends));
        Self::filtered(sides, directions.each_ref().map(filters), sample)
    }

    fn filtered(
        sides: [(&'static str, [f64; 2]); 2],
        [columns, rows]: [Vec<Filter>; 2],
        sample: impl Fn(i64, i64) -> f64,
    ) -> Self {
        let last = &columns[columns.len() - 1];
        let first = columns[0].first;
        let end = last.first + last.weights.len() as i64;
        let mut values = Vec::with_capacity(columns.len() * rows.len());
        let mut line = vec![0.0; (end - first) as usize];
        for row in rows.iter().rev() {
            line.fill(0.0);
            for (j, weight) in (row.first..).zip(&row.weights) {
                (first..).zip(&mut line).for_each(|(i, sum)| *sum += weight * sample(i, j));
            }
            values.extend(columns.iter().map(|column| {
                let samples = &line[(column.first - first) as usize..];
                column.weights.iter().zip(samples).map(|(a, b)| a * b).sum::<f64>()
            }));
        }
        Self { sides, width: columns.len() - 2 * RIM, height: rows.len() - 2 * RIM, values }
    }

    /// Adds a function of the position, which is then exact at every pixel.
    pub fn plus(mut self, function: impl Fn(f64, f64) -> f64) -> Self {
        let [(_, across), (_, up)] = self.sides;
        for (row, line) in self.values.chunks_mut(self.width + 2 * RIM).rev().enumerate() {
            let y = position(up, self.height, row as f64 + 0.5);
            for (column, value) in line.iter_mut().enumerate() {
                *value += function(position(across, self.width, column as f64 + 0.5), y);
            }
        }
        self
    }

    pub(crate) fn at(&self, column: usize, row: usize) -> f64 {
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

    /// Those lines of one value that are joined to one of these places, also across the edges.
    pub fn contour_through(
        &self,
        level: f64,
        places: impl Iterator<Item = [f64; 2]>,
    ) -> Vec<Vec<Point>> {
        let [(_, [left, right]), (_, [bottom, top])] = self.sides;
        let pixel =
            |x: f64, y: f64| [(x as usize).min(self.width - 1), (y as usize).min(self.height - 1)];
        let place = |[x, y]: [f64; 2]| {
            let across = (x - left) / (right - left) * self.width as f64;
            pixel(across, (top - y) / (top - bottom) * self.height as f64)
        };
        let band = self.band(level, places.map(place).collect());
        let is_apart = |&(x, y): &Point| {
            let [column, row] = pixel(x.into(), y.into());
            !band[row * self.width + column]
        };
        let lines = self.contours(&[level]);
        let pieces = lines.iter().flat_map(|line| line.split(is_apart));
        pieces.filter(|piece| piece.len() > 1).map(<[Point]>::to_vec).collect()
    }

    /// Marks the pixels that are joined to these, and are within a pixel's variation of a level.
    /// Unlike the lines themselves, they have no gaps along a ridge that is thinner than a pixel.
    fn band(&self, level: f64, mut unvisited: Vec<[usize; 2]>) -> Vec<bool> {
        let stride = self.width + 2 * RIM;
        let is_level = |[column, row]: [usize; 2]| {
            let index = (row + RIM) * stride + column + RIM;
            let value = self.values[index];
            let others = [index - 1, index + 1, index - stride, index + stride];
            others.iter().any(|&other| (self.values[other] - value).abs() >= (value - level).abs())
        };
        let mut band = vec![false; self.width * self.height];
        while let Some([column, row]) = unvisited.pop() {
            for row in [row + self.height - 1, row, row + 1].map(|row| row % self.height) {
                for column in [column + self.width - 1, column, column + 1] {
                    let column = column % self.width;
                    if !band[row * self.width + column] && is_level([column, row]) {
                        band[row * self.width + column] = true;
                        unvisited.push([column, row]);
                    }
                }
            }
        }
        band
    }
}

/// The position that lies `at` pixels from the rim's outer edge.
fn position([start, end]: [f64; 2], pixels: usize, at: f64) -> f64 {
    start + (end - start) * (at - RIM as f64) / pixels as f64
}

/// The consecutive samples that make up one pixel along one direction.
pub struct Filter {
    pub first: i64,
    pub weights: Vec<f64>,
}

impl Direction<'_> {
    /// Tent filters, from the centre of the pixel before to that of the pixel after, and over at
    /// least a cell: they interpolate a coarse grid linearly, and average a fine one without
    /// aliasing.
    fn filters(&self) -> Vec<Filter> {
        let filter = |pixel: usize| {
            let [before, centre, after] = [-0.5, 0.5, 1.5].map(|shift| {
                (self.index_of)(position(self.ends, self.pixels, pixel as f64 + shift))
            });
            let before = before.min(centre - 1.0);
            let after = after.max(centre + 1.0);
            let tent = |index: i64| {
                let index = index as f64;
                ((index - before) / (centre - before)).min((after - index) / (after - centre))
            };
            let samples = before.ceil() as i64..=after.floor() as i64;
            let total: f64 = samples.clone().map(tent).sum();
            Filter { first: *samples.start(), weights: samples.map(|k| tent(k) / total).collect() }
        };
        (0..self.pixels + 2 * RIM).map(filter).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 200 × 100 pixels over [−2, 2] × [−1, 1], from samples at x = sinh(i / 20) and y = j / 150.
    fn raster(formula: impl Fn(f64, f64) -> f64) -> Raster {
        let index_of = &|x: f64| 20.0 * x.asinh();
        let across = Direction { label: "x", ends: [-2.0, 2.0], pixels: 200, index_of };
        let up = Direction { label: "y", ends: [-1.0, 1.0], pixels: 100, index_of: &|y| 150.0 * y };
        Raster::new([across, up], |i, j| formula((i as f64 / 20.0).sinh(), j as f64 / 150.0))
    }

    #[test]
    fn a_circle_stays_round_and_in_place_on_a_stretched_grid() {
        let rings = raster(|x, y| -(x - 1.0).hypot(y - 0.25)).contours(&[-0.5]);
        assert_eq!(rings.len(), 1);
        for (x, y) in &rings[0] {
            assert!(((x - 150.0).hypot(y - 37.5) - 25.0).abs() < 0.3, "{x}, {y}");
        }
    }

    #[test]
    fn a_contour_through_a_place_leaves_out_the_other_lines_of_its_level() {
        let circles = raster(|x, y| -(x.abs() - 1.0).hypot(y));
        let lines = circles.contour_through(-0.5, [[1.0, 0.5]].into_iter());
        assert!(lines.len() == 1 && lines[0].iter().all(|&(x, _)| x > 100.0));
        assert_eq!(lines[0].len(), circles.contours(&[-0.5])[0].len());
    }

    #[test]
    fn an_added_function_is_exact() {
        let raster = raster(|_, _| 0.0).plus(|x, y| x + 3.0 * y);
        assert!((raster.at(0, 0) - (3.0 * 0.99 - 1.99)).abs() < 1e-12);
    }
}
