//! A small sample of the grid, on which changes, the predictor and the step size are judged.

use imhd_discretisation::{Increment, Scheme, dot};
use imhd_domain::{Domain, Field, Grid, kernel};

use crate::tuning::sample::*;

/// The steps of the two-dimensional sequence of lowest discrepancy: 1/ρ and 1/ρ², ρ³ = ρ + 1.
const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// Consecutive points of one row.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub row: isize,
    start: usize,
    pub points: usize,
}

impl Segment {
    /// The field at these points, moved by (di, dj).
    #[inline(always)]
    pub fn of(self, field: &Field, di: isize, dj: isize) -> &[f64] {
        &field.shifted_row(self.row + di, dj)[self.start..][..self.points]
    }
}

/// This rank's share of segments that are spread evenly over the rows, so that no rank waits for
/// another, and fall in with no symmetry. They are the same on any number of ranks.
pub(crate) fn segments(domain: &Domain) -> impl Iterator<Item = Segment> {
    let grid = &domain.grid;
    let rows = domain.rows();
    let (count, points) = shape(grid);
    (0..count).filter_map(move |k| {
        let [x, y] = STEPS.map(|step| (0.5 + k as f64 * step).fract());
        let row = (k * grid.nx + (x * grid.nx as f64) as usize) / count;
        // A segment that would overhang an end is moved inside.
        let start =
            ((y * grid.ny as f64) as usize).saturating_sub(points / 2).min(grid.ny - points);
        rows.contains(&row).then(|| Segment { row: (row - rows.start) as isize, start, points })
    })
}

/// The number of segments, and the points of each.
fn shape(grid: &Grid) -> (usize, usize) {
    let points = grid.ny.min(SEGMENT_POINTS);
    ((grid.cells() / (THINNING * points)).clamp(SEGMENTS[0], SEGMENTS[1]), points)
}

/// On all ranks.
pub(crate) fn sampled_points(grid: &Grid) -> usize {
    shape(grid).0 * shape(grid).1
}

/// The indices, out of so many `points` along an axis, of a lattice that treats both axes alike.
/// They are spread evenly, and fall in with no symmetry.
pub(crate) fn lattice(points: usize) -> impl ExactSizeIterator<Item = usize> {
    let lines = (points / POINTS_PER_LINE).clamp(LINES[0], LINES[1]).min(points);
    (0..lines).map(move |k| {
        let offset = (0.5 + k as f64 * STEPS[0]).fract();
        (k * points + (offset * points as f64) as usize) / lines
    })
}

/// The mean squares of a correction of the flow, and of one of the field.
pub(crate) type Squares = [f64; 2];

/// The energy of an increment of one potential: the mean squares of its slopes along x and along y,
/// and of de times its curl.
#[derive(Clone, Copy, Default)]
pub(crate) struct Change(pub [f64; 3]);

impl Change {
    /// This rank's share, for φ and A, relative to `unit`.
    pub fn of(scheme: &Scheme, increment: &Increment, unit: f64) -> [Self; 2] {
        let grid = &scheme.domain.grid;
        let mut squares = [0.0; FEATURES];
        let points = shape(grid).1;
        let count = sampled_points(grid) as f64;
        let terms = &mut [0.0; FEATURES * SEGMENT_POINTS][..FEATURES * points];
        let per_unit = unit.recip();
        for segment in segments(&scheme.domain) {
            features(scheme, increment, segment, terms);
            terms.iter_mut().for_each(|value| *value *= per_unit);
            for (square, term) in squares.iter_mut().zip(terms.chunks_exact(points)) {
                *square += dot(term, term) / count;
            }
        }
        let [phi_x, phi_y, a_x, a_y, inertia] = squares;
        [Self([phi_x, phi_y, 0.0]), Self([a_x, a_y, inertia])]
    }

    pub fn size(self) -> f64 {
        self.0.iter().sum::<f64>().sqrt()
    }

    /// The size that it would have if both components changed as much as this one does.
    pub fn components(self) -> [f64; 2] {
        let [x, y, _] = self.0;
        [x, y].map(|square| self.size() * (2.0 * square / (x + y).max(f64::MIN_POSITIVE)).sqrt())
    }
}

pub(crate) const FEATURES: usize = 5;

/// The terms along a segment whose squares add up to the energy of an increment: the slopes of φ
/// and of A, and de times the curl of A.
#[kernel]
pub(crate) fn features(
    scheme: &Scheme,
    Increment { phi, a }: &Increment,
    at: Segment,
    terms: &mut [f64],
) {
    let n = at.points;
    let grid = &scheme.domain.grid;
    let i = scheme.domain.rows().start as isize + at.row;
    let widths = [grid.half_weight(i), grid.half_weight(i - 1), grid.weight(i), grid.hy];
    let [per_east, per_west, per_hx, per_hy] = widths.map(f64::recip);
    let de = scheme.model.de;
    let share = (widths[2] / grid.hx).sqrt();
    let (gradients, curl) = terms.split_at_mut(4 * n);
    let neighbours =
        [(phi, 1, 0, per_east), (phi, 0, 1, per_hy), (a, 1, 0, per_east), (a, 0, 1, per_hy)];
    for (slopes, (field, di, dj, per_h)) in gradients.chunks_exact_mut(n).zip(neighbours) {
        let here = at.of(field, 0, 0);
        let ahead = at.of(field, di, dj);
        (0..n).for_each(|j| slopes[j] = (ahead[j] - here[j]) * (share * per_h));
    }
    let here = at.of(a, 0, 0);
    let west = at.of(a, -1, 0);
    let south = at.of(a, 0, -1);
    let curl = &mut curl[..n];
    let east_slope = &gradients[2 * n..][..n];
    let north_slope = &gradients[3 * n..][..n];
    for j in 0..n {
        let along_x = (east_slope[j] - (here[j] - west[j]) * (share * per_west)) * per_hx;
        curl[j] =
            de * (along_x + (north_slope[j] - (here[j] - south[j]) * (share * per_hy)) * per_hy);
    }
}
