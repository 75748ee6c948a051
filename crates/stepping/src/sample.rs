//! A small sample of the grid, on which the predictor and the step size are judged.

use imhd_domain::{Domain, Field};

const SEGMENT_POINTS: usize = 64;
const SEGMENTS: [usize; 2] = [8, 64];

/// At most one cell in this many is sampled, on all but the smallest grids.
const THINNING: usize = 32;

/// The steps of the two-dimensional sequence of lowest discrepancy: 1/ρ and 1/ρ², ρ³ = ρ + 1.
const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// Consecutive points of one row.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    row: isize,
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
    let (grid, rows) = (&domain.grid, domain.rows());
    let points = grid.ny.min(SEGMENT_POINTS);
    let count = (grid.cells() / (THINNING * points)).clamp(SEGMENTS[0], SEGMENTS[1]);
    (0..count).filter_map(move |k| {
        let [x, y] = STEPS.map(|step| (0.5 + k as f64 * step).fract());
        let row = (k * grid.nx + (x * grid.nx as f64) as usize) / count;
        // A segment that would overhang an end is moved inside.
        let start =
            ((y * grid.ny as f64) as usize).saturating_sub(points / 2).min(grid.ny - points);
        rows.contains(&row).then(|| Segment { row: (row - rows.start) as isize, start, points })
    })
}
