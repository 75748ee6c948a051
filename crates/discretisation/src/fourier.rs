//! Fourier interpolation and truncation of a distributed field, for initial data.

use std::f64::consts::TAU;

use imhd_domain::{Domain, Field};
use imhd_elliptic::{Complex, Real};
use rustfft::FftDirection::{Forward, Inverse};

/// How the periodic lines along one axis are brought onto the domain's grid.
#[derive(Clone, Copy, Debug)]
pub struct Resampling {
    /// The number of points that a line has now.
    pub points: usize,
    /// Whether its points, now and afterwards, lie half a cell ahead of the vertices.
    pub staggered: bool,
    /// The highest mode to keep.
    pub max_mode: Option<usize>,
}

impl Resampling {
    /// Makes a field from this rank's share of `x.points` rows, as `Partition` deals them, of
    /// `y.points` values each. Collective.
    pub fn apply([x, y]: [Self; 2], domain: &Domain, halo: usize, rows: Vec<f64>) -> Field {
        let (team, grid) = (&domain.team, &domain.grid);
        let mut rows = y.lines(rows, grid.ny);
        if !x.keeps(grid.nx) {
            let columns = x.lines(team.transpose(&rows, x.points, grid.ny), grid.nx);
            rows = team.transpose(&columns, grid.ny, grid.nx);
        }
        let mut field = domain.zeros(halo);
        field.assign(&rows);
        domain.exchange(&mut [&mut field]);
        field
    }

    fn keeps(self, points: usize) -> bool {
        self.points == points && self.max_mode.is_none_or(|mode| mode >= points / 2)
    }

    fn lines(self, values: Vec<f64>, points: usize) -> Vec<f64> {
        if self.keeps(points) {
            return values;
        }
        let (forward, backward) = (f64::plan(self.points, Forward), f64::plan(points, Inverse));
        // The mode at the coarser grid's limit has no phase that both grids could agree on.
        let highest = ((self.points.min(points) - 1) / 2).min(self.max_mode.unwrap_or(usize::MAX));
        let shift =
            if self.staggered { 0.5 / points as f64 - 0.5 / self.points as f64 } else { 0.0 };
        let factor = |mode: usize| {
            let copies = if mode == 0 { 1.0 } else { 2.0 };
            Complex::from_polar(copies / self.points as f64, TAU * mode as f64 * shift)
        };
        let factors: Vec<_> = (0..=highest).map(factor).collect();
        let line = |line: &[f64]| {
            let mut modes: Vec<_> = line.iter().map(Complex::from).collect();
            forward.process(&mut modes);
            modes = modes.iter().zip(&factors).map(|(mode, factor)| mode * factor).collect();
            modes.resize(points, Complex::ZERO);
            backward.process(&mut modes);
            modes.into_iter().map(|value| value.re)
        };
        values.chunks_exact(self.points).flat_map(line).collect()
    }
}
