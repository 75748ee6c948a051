//! The factors of the linearised step. The modes along y are dealt out among the ranks.

use std::ops::Range;

use imhd_discretisation::{Background, Linearised, Profile, Scheme};
use imhd_domain::{Domain, Partition};
use imhd_elliptic::{Block, LANES, Real};

use super::banded::ModeStep;
use crate::problem::Problem;

/// The cosine and sine of two fields.
const PER_MODE: usize = 4;

pub(super) struct Factors {
    pub dt: f64,
    /// For each of this rank's modes.
    steps: Vec<ModeStep>,
}

/// What one rank's factors take.
pub fn factor_bytes(scheme: &Scheme) -> usize {
    let vectors = scheme.domain.grid.nx * 4 * 8 * PER_MODE;
    own_modes(&scheme.domain).len() * (Linearised::matrix_bytes(scheme) + vectors)
}

fn own_modes(domain: &Domain) -> Range<usize> {
    Partition::new(domain.grid.ny / 2 + 1, domain.comm.size()).range(domain.comm.rank())
}

impl Factors {
    /// None if they are not finite. Collective.
    pub fn new(problem: &Problem, profile: &Profile) -> Option<Self> {
        let scheme = problem.scheme;
        let background = Background::of_profile(scheme, profile, problem.state);
        let linearised = Linearised::for_grid(scheme, &background);
        let step = |mode| ModeStep::new(problem, &linearised, mode);
        let steps: Option<Vec<_>> = own_modes(&scheme.domain).map(step).collect();
        let mut failures = [f64::from(steps.is_none())];
        scheme.domain.comm.max(&mut failures);
        steps.filter(|_| failures == [0.0]).map(|steps| Self { dt: problem.dt, steps })
    }

    /// Turns the transformed residuals of a slab into the corrections. Collective.
    pub fn solve<T: Real>(&self, problem: &Problem, spectra: [&mut [Block<T>]; 2]) {
        let Domain { grid, comm, .. } = &problem.scheme.domain;
        let modes = grid.ny / 2 + 1;
        let rows = problem.scheme.domain.rows().len();
        let block = |i: usize, mode: usize| i * modes.div_ceil(LANES) + mode / LANES;
        let points =
            || (0..rows).flat_map(|i| (0..modes).map(move |mode| (block(i, mode), mode % LANES)));

        let mut by_row = Vec::with_capacity(rows * modes * PER_MODE);
        for (block, lane) in points() {
            by_row.extend((0..PER_MODE).map(|k| spectra[k / 2][block][k % 2][lane].widen()));
        }
        let mut by_mode = comm.transpose_groups(&by_row, [grid.nx, modes], PER_MODE);
        for (step, line) in self.steps.iter().zip(by_mode.chunks_exact_mut(PER_MODE * grid.nx)) {
            step.solve(problem, line.as_chunks_mut().0);
        }
        let by_row = comm.transpose_groups(&by_mode, [modes, grid.nx], PER_MODE);
        for ((block, lane), values) in points().zip(by_row.chunks_exact(PER_MODE)) {
            (0..PER_MODE).for_each(|k| spectra[k / 2][block][k % 2][lane] = T::narrow(values[k]));
        }
    }
}
