//! The divergence of the components that a snapshot would hold. It is zero but for round-off.

use imhd_domain::{Field, Phase, kernel};

use crate::reduce::larger;
use crate::ring::Ring;
use crate::stencil::{Stencil, with_stencil};
use crate::{Axis, Scheme, State};

impl Scheme {
    /// Of V and B̄. Collective.
    pub fn largest_divergences(&self, state: &State) -> [f64; 2] {
        let _timer = self.domain.timers.start(Phase::Diagnostics);
        let vectors = [(&state.phi, state.mean_v), (&state.abar, state.mean_b)];
        let mut largest = vectors.map(|(potential, mean)| {
            let mut divergence = Divergence::new(self);
            let rows = potential.own_rows().map(|i| divergence.largest(self, potential, mean, i));
            rows.fold(0.0, f64::max)
        });
        let _timer = self.domain.timers.start(Phase::Communication);
        self.domain.comm.max(&mut largest);
        largest
    }
}

/// The components F = mean + (δy, −δx) of a potential, around one row of cells.
struct Divergence {
    x: Ring,
    y: Ring,
}

impl Divergence {
    fn new(scheme: &Scheme) -> Self {
        let ny = scheme.domain.grid.ny;
        Self { x: Ring::new(scheme.difference_reach(), ny), y: Ring::new(0, ny) }
    }

    /// The largest δx Fx + δy Fy in row i. Call it for each own row in turn, from the first up.
    fn largest(&mut self, scheme: &Scheme, potential: &Field, mean: [f64; 2], i: isize) -> f64 {
        let reach = scheme.difference_reach() as isize;
        let n = scheme.domain.grid.ny;
        with_stencil!(scheme, |s| {
            for new in if i == 0 { 1 - reach } else { i + reach }..=i + reach {
                self.x.write_row(new, |row| component(s, potential, mean, Axis::X, new, row));
            }
            self.y.write_row(i, |row| component(s, potential, mean, Axis::Y, i, row));
            largest_divergence(s, self, i, n)
        })
    }
}

#[kernel]
fn component<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    potential: &Field,
    mean: [f64; 2],
    axis: Axis,
    i: isize,
    row: &mut [f64],
) {
    let stencil = stencil.on_row(FMA, i, row.len());
    let (delta, sign) = match axis {
        Axis::X => (stencil.delta_y(potential), 1.0),
        Axis::Y => (stencil.delta_x(potential), -1.0),
    };
    for j in 0..row.len() {
        row[j] = mean[axis] + sign * delta.at(j);
    }
}

#[kernel]
fn largest_divergence<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    field: &Divergence,
    i: isize,
    n: usize,
) -> f64 {
    let stencil = stencil.on_row(FMA, i, n);
    let along_x = stencil.delta_x(&field.x);
    let along_y = stencil.delta_y(&field.y);
    let mut most = 0;
    for j in 0..n {
        most = larger(most, along_x.at(j) + along_y.at(j));
    }
    f64::from_bits(most as u64)
}
