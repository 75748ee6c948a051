//! How much of a step's change lies at the scale of the grid.
//!
//! A thin layer can grow from a seed that is far too weak to show in the state. It shows in the
//! change, or, if the background changes too, in the part of that which varies along one axis.

use imhd_domain::{Axis, Field, Phase, X, Y, buffer, kernel};

use super::measure_weights;
use super::variation::{Ranges, Variation};
use crate::ring::{Cursor, Ring};
use crate::stencil::{Rows, Stencil, with_stencil};
use crate::{Diagnostics, Scheme, State};

/// A change of a potential by less than this part of it is round-off. A step leaves about one
/// last digit.
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;

/// What a step has done to a potential and its curl.
struct Changed {
    potential: Variation,
    curl: Variation,
    /// The curl's differences along x and along y.
    differences: [Variation; 2],
}

/// `grid_scale` for the change from one state to another, along x and y.
pub struct GridScaleOfChange {
    /// Relative to the change itself.
    pub beside_change: [f64; 2],
    /// Relative to the state. It is about the error that the grid has made in the step.
    pub beside_state: [f64; 2],
}

impl Scheme {
    /// `diagnostics` are those of the state `after` the change. Collective.
    pub fn grid_scale_of_change(
        &self,
        before: &State,
        after: &State,
        diagnostics: &Diagnostics,
    ) -> GridScaleOfChange {
        let _timer = self.domain.timers.start(Phase::Diagnostics);
        let flow = self.changed([&before.phi, &after.phi], [&before.omega, &after.omega]);
        let field = self.changed([&before.abar, &after.abar], [&before.current, &after.current]);
        let [phi, abar] =
            [&after.phi, &after.abar].map(|potential| self.variation(potential).whole);
        // As in `curl_scales`, a weak field counts by itself and a weak flow does not.
        let of_flow = flow.grid_scale(ROUND_OFF * (phi + abar), field.curl);
        let of_field = field.grid_scale(ROUND_OFF * abar, field.curl);
        let [omega, current] = self.curl_scales(after, diagnostics);
        let beside_state = |axis: Axis| {
            (flow.differences[axis].whole / omega).max(field.differences[axis].whole / current)
        };
        GridScaleOfChange {
            beside_change: Axis::BOTH.map(|axis| of_flow[axis].max(of_field[axis])),
            beside_state: Axis::BOTH.map(beside_state),
        }
    }

    fn changed(&self, potentials: [&Field; 2], curls: [&Field; 2]) -> Changed {
        let domain = &self.domain;
        let ny = domain.grid.ny;
        let [mut potential, mut curl, mut along_x, mut along_y] =
            [(); 4].map(|()| Ranges::new(domain));
        let mut ring = Ring::new(self.difference_reach(), ny);
        let mut row = buffer(ny);
        let mut other_row = buffer(ny);
        let rows = potentials[0].own_rows();
        for i in rows.clone().rev() {
            subtract(potentials.map(|it| it.row(i)), &mut row);
            potential.add(&row);
            for i in (Cursor { i, rows: rows.end }).entering(self.difference_reach()) {
                ring.write_row(i, |row| subtract(curls.map(|it| it.row(i)), row));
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

impl Changed {
    /// Along x and y: the largest measure of the whole and of the parts that vary along each axis,
    /// as far as they stand above the `noise` in the potential. A part of the curl is weighed
    /// against itself, or against that of `at_least`.
    fn grid_scale(&self, noise: f64, at_least: Variation) -> [f64; 2] {
        let parts = |it: Variation| [it.whole, it.along[X], it.along[Y]];
        let is_real = self.potential.along.map(|size| size > noise);
        let is_real = [is_real[X] || is_real[Y], is_real[X], is_real[Y]];
        self.differences.map(|difference| {
            let measure =
                |k: usize| parts(difference)[k] / parts(self.curl)[k].max(parts(at_least)[k]);
            (0..3).filter(|&k| is_real[k]).map(measure).fold(0.0, f64::max)
        })
    }
}

#[kernel]
fn subtract([before, after]: [&[f64]; 2], change: &mut [f64]) {
    for ((change, after), before) in change.iter_mut().zip(after).zip(before) {
        *change = after - before;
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
