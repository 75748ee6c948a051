//! The invariants and the other numbers that are watched at every step.
//!
//! Summing by parts turns the sums over edges into sums over vertices, as in
//! Σ B·B̄ = Σ (|B0|² + Ā J).

use std::ops::Range;

use imhd_domain::{Field, Phase, Sum};
use multiversion::multiversion;

use crate::stencil::{Rows, Stencil, weighted, with_stencil};
use crate::{Scheme, State};

/// Sums are over the whole grid, times hx hy. A NaN in the state makes the energy NaN.
#[derive(Clone, Copy, Debug)]
pub struct Diagnostics {
    pub kinetic_energy: f64,
    pub magnetic_energy: f64,
    pub cross_helicity: f64,
    pub magnetic_helicity: f64,
    /// Σ Ā², which the Arakawa form conserves.
    pub abar_squared: f64,
    /// The largest divergences of V and B̄, from their values on the edges.
    pub max_div_v: f64,
    pub max_div_b: f64,
    pub max_current: f64,
}

impl Diagnostics {
    pub fn energy(&self) -> f64 {
        self.kinetic_energy + self.magnetic_energy
    }
}

impl Scheme {
    pub fn diagnose(&self, state: &State) -> Diagnostics {
        let mut tally = Tally::default();
        tally.add(self, state, state.phi.own_rows());
        tally.finish(self, state)
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    sums: [Sum; 5],
    largest: [f64; 3],
}

impl Tally {
    pub fn add(&mut self, scheme: &Scheme, state: &State, rows: Range<isize>) {
        let _timer = scheme.domain.timers.start(Phase::Diagnostics);
        for i in rows {
            let [phi, omega, abar, current] =
                [&state.phi, &state.omega, &state.abar, &state.current].map(|f| f.row(i));
            let sums = [
                dot(phi, omega),
                dot(abar, current),
                dot(omega, abar),
                total(abar),
                dot(abar, abar),
            ];
            self.sums.iter_mut().zip(sums).for_each(|(sum, term)| sum.add(term));
            let largest = [
                with_stencil!(scheme, |s| largest_divergence(s, &state.phi, state.mean_v, i)),
                with_stencil!(scheme, |s| largest_divergence(s, &state.abar, state.mean_b, i)),
                largest_magnitude(current),
            ];
            self.largest.iter_mut().zip(largest).for_each(|(most, value)| *most = most.max(value));
        }
    }

    pub fn finish(mut self, scheme: &Scheme, state: &State) -> Diagnostics {
        let (domain, mut sums) = (&scheme.domain, self.sums.map(Sum::value));
        let _timer = domain.timers.start(Phase::Communication);
        domain.team.sum(&mut sums);
        domain.team.max(&mut self.largest);
        let [flow, field, cross, helicity, abar_squared] =
            sums.map(|sum| sum * domain.grid.cell_area());
        let uniform = |a: [f64; 2], b: [f64; 2]| (a[0] * b[0] + a[1] * b[1]) * domain.grid.area();
        let [max_div_v, max_div_b, max_current] = self.largest;
        Diagnostics {
            kinetic_energy: (flow + uniform(state.mean_v, state.mean_v)) / 2.0,
            magnetic_energy: (field + uniform(state.mean_b, state.mean_b)) / 2.0,
            cross_helicity: cross + uniform(state.mean_v, state.mean_b),
            magnetic_helicity: helicity,
            abar_squared,
            max_div_v,
            max_div_b,
            max_current,
        }
    }
}

/// Σ term(a, b) in separate lanes, added pairwise at the end: fast, accurate, and the same bits
/// with any instruction set.
#[inline(always)]
fn sum_in_lanes(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|l| lanes[l] += term(a[l], b[l]));
    }
    // Without this the compiler narrows the loop above to suit the sums below.
    let mut lanes = std::hint::black_box(lanes);
    for half in [8, 4, 2, 1] {
        (0..half).for_each(|l| lanes[l] += lanes[l + half]);
    }
    lanes[0] + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

#[multiversion(targets = "simd")]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_in_lanes(a, b, |a, b| a * b)
}

#[multiversion(targets = "simd")]
pub(crate) fn total(values: &[f64]) -> f64 {
    sum_in_lanes(values, values, |value, _| value)
}

/// Magnitudes are ordered like their bits, and a maximum of integers vectorises.
#[inline(always)]
pub(crate) fn larger(most: i64, value: f64) -> i64 {
    most.max(value.abs().to_bits() as i64)
}

#[multiversion(targets = "simd")]
fn largest_magnitude(values: &[f64]) -> f64 {
    f64::from_bits(values.iter().copied().fold(0, larger) as u64)
}

/// The largest δx Fx + δy Fy in the cells of a row, with F = mean + (δy, −δx) of the potential.
#[multiversion(targets = "simd")]
fn largest_divergence<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    potential: &Field,
    mean: [f64; 2],
    i: isize,
) -> f64 {
    let n = potential.row(i).len();
    let mut patch: [[&[f64]; 6]; 6] = [[&[]; 6]; 6];
    for a in 0..2 * R {
        for b in 0..2 * R {
            patch[a][b] =
                potential.line(i + (a + 1) as isize - R as isize, (b + 1) as isize - R as isize, n);
        }
    }
    let (dx, dy) = (stencil.x.staggered, stencil.y.staggered);
    let mut most = 0;
    for j in 0..n {
        let (mut fx, mut fy) = ([0.0; 6], [0.0; 6]);
        for at in 0..2 * R {
            fx[at] = mean[0] + weighted(dy, |k| patch[at][R + k][j] - patch[at][R - 1 - k][j]);
            fy[at] = mean[1] - weighted(dx, |k| patch[R + k][at][j] - patch[R - 1 - k][at][j]);
        }
        let along_x = weighted(dx, |k| fx[R + k] - fx[R - 1 - k]);
        most = larger(most, along_x + weighted(dy, |k| fy[R + k] - fy[R - 1 - k]));
    }
    f64::from_bits(most as u64)
}
