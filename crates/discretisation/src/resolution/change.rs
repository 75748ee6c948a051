//! How much of a step's change lies at the scale of the grid.
//!
//! A thin layer can grow from a seed that is far too weak to show in the state. It shows in the
//! change, or, if the background changes too, in the part of that which varies along one axis.

use std::array::from_fn;

use imhd_domain::{Axis, Field, Phase, X, Y, buffer, kernel};

use super::measure_weights;
use super::variation::{Ranges, Variation};
use crate::ring::{Cursor, Ring};
use crate::stencil::{Rows, Stencil, add_curl, with_stencil};
use crate::{Diagnostics, Increment, Scheme, State};

/// An increment of less than this part of its potential is round-off. A step leaves about one last
/// digit in twice the increment.
const ROUND_OFF: f64 = 8.0 * f64::EPSILON;

/// An increment of a potential, and of its curl.
struct Changed {
    potential: Variation,
    curl: Variation,
    /// The curl's differences along x and along y.
    differences: [Variation; 2],
}

/// `grid_scale` for the change that a step has made, along x and y.
pub struct GridScaleOfChange {
    /// Relative to the change itself.
    pub beside_change: [f64; 2],
    /// Relative to the state. It is about the error that the grid has made in the step.
    pub beside_state: [f64; 2],
    /// The whole, and the parts that vary along x and along y.
    pub parts: [[Part; 3]; 2],
}

/// A part of an increment, as one axis resolves it. Each number is the larger of the flow's and the
/// field's, since a wave goes from one to the other.
#[derive(Clone, Copy, Default)]
pub struct Part {
    /// The size of its potential.
    pub size: f64,
    /// That of its curl's differences, beyond what round-off could have made.
    pub roughness: f64,
    /// The same, relative to its curl.
    pub grid_scale: f64,
    with_round_off: f64,
}

impl Scheme {
    /// `increment` is half the change that has led to the state. Collective.
    pub fn grid_scale_of_change(
        &self,
        increment: &Increment,
        state: &State,
        diagnostics: &Diagnostics,
    ) -> GridScaleOfChange {
        let _timer = self.domain.timers.start(Phase::Diagnostics);
        let flow = self.changed(&increment.phi);
        let field = self.changed(&increment.a);
        let [phi, abar] =
            [&state.phi, &state.abar].map(|potential| self.variation(potential).whole);
        let gain = self.largest_wavenumber_squared();
        let part = |axis: Axis, k: usize| {
            let mut part = Part::default();
            for (changed, noise) in [(&flow, ROUND_OFF * (phi + abar)), (&field, ROUND_OFF * abar)]
            {
                let [x, y] = changed.potential.along;
                let size = [x.max(y), x, y][k];
                if size > noise {
                    let of = |it: Variation| [it.whole, it.along[X], it.along[Y]][k];
                    // As in `curl_scales`, a weak field counts by itself and a weak flow does not.
                    let curl = of(changed.curl).max(of(field.curl)).max(f64::MIN_POSITIVE);
                    let difference = of(changed.differences[axis]);
                    let roughness = difference - gain * noise;
                    part.size = part.size.max(size);
                    part.roughness = part.roughness.max(roughness);
                    part.grid_scale = part.grid_scale.max(roughness / curl);
                    part.with_round_off = part.with_round_off.max(difference / curl);
                }
            }
            part
        };
        let parts = Axis::BOTH.map(|axis| from_fn(|k| part(axis, k)));
        let [omega, current] = self.curl_scales(state, diagnostics);
        let beside_state = |axis: Axis| {
            2.0 * (flow.differences[axis].whole / omega)
                .max(field.differences[axis].whole / current)
        };
        GridScaleOfChange {
            beside_change: parts
                .map(|all| all.iter().map(|it| it.with_round_off).fold(0.0, f64::max)),
            beside_state: Axis::BOTH.map(beside_state),
            parts,
        }
    }

    fn changed(&self, increment: &Field) -> Changed {
        let domain = &self.domain;
        let ny = domain.grid.ny;
        let [mut potential, mut curl, mut along_x, mut along_y] =
            [(); 4].map(|()| Ranges::new(domain));
        let mut ring = Ring::new(self.difference_reach(), ny);
        let mut row = buffer(ny);
        let mut other_row = buffer(ny);
        let rows = increment.own_rows();
        for i in rows.clone().rev() {
            potential.add(increment.row(i));
            for i in (Cursor { i, rows: rows.end }).entering(self.difference_reach()) {
                ring.write_row(i, |row| {
                    with_stencil!(self, |s| add_curl(s, (0.0, increment), (1.0, increment), i, row))
                });
            }
            curl.add(ring.line(i, 0, ny));
            with_stencil!(self, |s| differences(s, &ring, i, &mut row, &mut other_row));
            along_x.add(&row);
            along_y.add(&other_row);
        }
        Changed {
            potential: potential.finish(domain),
            curl: curl.finish(domain),
            differences: [along_x.finish(domain), along_y.finish(domain)],
        }
    }
}

#[kernel]
fn differences<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    field: &Ring,
    i: isize,
    along_x: &mut [f64],
    along_y: &mut [f64],
) {
    let n = along_x.len();
    let along_y = &mut along_y[..n];
    let (own, pairs) = measure_weights();
    let stencil = stencil.on_row(FMA, i, n);
    let centre = stencil.values(field);
    let x = stencil.dx(field);
    let y = stencil.dy(field);
    for j in 0..n {
        along_x[j] = FMA.of(own, centre[j], x.sum_at(pairs, j));
        along_y[j] = FMA.of(own, centre[j], y.sum_at(pairs, j));
    }
}
