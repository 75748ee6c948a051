//! The factors of the linearised step. The modes along y are dealt out among the ranks.

use std::ops::Range;

use imhd_discretisation::{Linearised, Profile, Scheme};
use imhd_domain::{Domain, Grid, Partition};
use imhd_elliptic::{Block, LANES, Real};

use super::banded::Banded;
use crate::problem::Problem;

/// The cosine and sine of two fields.
const PER_MODE: usize = 4;

pub(super) struct Factors {
    pub dt: f64,
    half_width: usize,
    /// For each of this rank's modes.
    matrices: Vec<Banded>,
}

/// What one rank's factors take.
pub fn factor_bytes(scheme: &Scheme) -> usize {
    let modes = own_modes(&scheme.domain).len();
    modes * scheme.domain.grid.nx * (2 * 16 * (2 * half_width(scheme) + 1) + 4 * 8 * PER_MODE)
}

fn own_modes(domain: &Domain) -> Range<usize> {
    Partition::new(domain.grid.ny / 2 + 1, domain.team.size()).range(domain.team.rank())
}

fn half_width(scheme: &Scheme) -> usize {
    2 * Linearised::reach(scheme) * if scheme.domain.grid.walls { 1 } else { 2 } + 1
}

/// The place of a field's unknown in row i. A periodic box is folded in the middle, so that its
/// ends are neighbours in the band.
fn place(grid: &Grid, [field, i]: [usize; 2]) -> usize {
    2 * if grid.walls { i } else { (2 * i).min(2 * (grid.nx - i) - 1) } + field
}

impl Factors {
    /// None if they are not finite. Collective.
    pub fn new(&Problem { scheme, state, dt, .. }: &Problem, profile: &Profile) -> Option<Self> {
        let (grid, half_width) = (&scheme.domain.grid, half_width(scheme));
        let linearised = Linearised::new(scheme, profile, [state.mean_v[1], state.mean_b[1]]);
        let mut failures = [0.0];
        let factor = |mode| {
            let mut matrix = Banded::zeros(2 * grid.nx, half_width);
            linearised.assemble(mode, dt, |row, column, entry| {
                matrix.add(place(grid, row), place(grid, column), entry)
            });
            failures[0] += f64::from(!matrix.factor());
            matrix
        };
        let matrices = own_modes(&scheme.domain).map(factor).collect();
        scheme.domain.team.max(&mut failures);
        (failures == [0.0]).then_some(Self { dt, half_width, matrices })
    }

    /// Turns the transformed residuals of a slab into the corrections. Collective.
    pub fn solve<T: Real>(&self, problem: &Problem, spectra: [&mut [Block<T>]; 2]) {
        let Domain { grid, team, .. } = &problem.scheme.domain;
        let (modes, rows) = (grid.ny / 2 + 1, problem.scheme.domain.rows().len());
        let block = |i: usize, mode: usize| i * modes.div_ceil(LANES) + mode / LANES;
        let points =
            || (0..rows).flat_map(|i| (0..modes).map(move |mode| (block(i, mode), mode % LANES)));
        let [residual_units, correction_units] =
            [problem.residual_units(), problem.correction_units()];

        let mut by_row = Vec::with_capacity(rows * modes * PER_MODE);
        for (block, lane) in points() {
            by_row.extend((0..PER_MODE).map(|k| spectra[k / 2][block][k % 2][lane].widen()));
        }
        let mut by_mode = team.transpose_groups(&by_row, [grid.nx, modes], PER_MODE);
        let mut vector = [(); 2].map(|()| vec![0.0; 2 * (grid.nx + self.half_width)]);
        for (matrix, line) in self.matrices.iter().zip(by_mode.chunks_exact_mut(PER_MODE * grid.nx))
        {
            // c cos + s sin is the real part of c − i s times the complex wave.
            let (line, at) = (line.as_chunks_mut::<2>().0, |k: usize| {
                self.half_width + place(grid, [k % 2, k / 2])
            });
            for (k, &[cosine, sine]) in line.iter().enumerate() {
                let unit = residual_units[k % 2];
                (vector[0][at(k)], vector[1][at(k)]) = (unit * cosine, -unit * sine);
            }
            matrix.solve(&mut vector);
            for (k, coefficients) in line.iter_mut().enumerate() {
                *coefficients =
                    [vector[0][at(k)], -vector[1][at(k)]].map(|it| it / correction_units[k % 2]);
            }
        }
        let by_row = team.transpose_groups(&by_mode, [modes, grid.nx], PER_MODE);
        for ((block, lane), values) in points().zip(by_row.chunks_exact(PER_MODE)) {
            (0..PER_MODE).for_each(|k| spectra[k / 2][block][k % 2][lane] = T::narrow(values[k]));
        }
    }
}
