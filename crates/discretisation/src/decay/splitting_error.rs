//! The error of taking the decay apart from what feeds it.
//!
//! Where a force or a cascade balances the decay, a wave u that decays by δ = −z u in a step comes
//! out too large by z²/12. For many waves the typical z is ‖δ‖² / |⟨δ, u⟩| in the energy norm, and
//! the error is (z/12) ‖δ‖ / ‖u‖.

use imhd_domain::{Axis, Field, Phase, Unknown, X, Y, kernel};

use super::Decay;
use crate::reduce::add_lanes;
use crate::{Increment, State};

/// ⟨δ, δ⟩, ⟨δ, u⟩ and ⟨u, u⟩ of the slopes along one axis.
type Products = [f64; 3];

impl Decay {
    /// The largest error of either component of the flow or the field, so that a sheet does not
    /// hide its perturbation. The other unknown counts by `coupling`, and each is known only up to
    /// its `round_off`, a root mean square. Collective.
    pub fn splitting_error(
        &self,
        state: &State,
        increment: &Increment,
        coupling: f64,
        round_off: [f64; 2],
    ) -> f64 {
        let domain = &self.scheme.domain;
        let _timer = domain.timers.start(Phase::Advance);
        let mut sums = [(&increment.phi, &state.phi), (&increment.a, &state.abar)]
            .map(|(change, potential)| self.products(change, potential));
        domain.comm.sum(sums.as_flattened_mut().as_flattened_mut());
        let error = |unknown: Unknown, axis: Axis| {
            // An increment is half the change.
            let [change, mixed, own] = sums[unknown][axis];
            let [.., other] = sums[unknown.other()][axis];
            let size = own + coupling.powi(2) * other + round_off[unknown].powi(2);
            let z = (2.0 * change / mixed.abs()).min(1.0);
            z / 12.0 * 2.0 * (change / size).sqrt()
        };
        let errors = Unknown::BOTH.map(|unknown| Axis::BOTH.map(|axis| error(unknown, axis)));
        errors.into_iter().flatten().fold(0.0, f64::max)
    }

    /// Along x and y: this rank's share of their means over the box.
    fn products(&self, change: &Field, potential: &Field) -> [Products; 2] {
        let domain = &self.scheme.domain;
        let grid = &domain.grid;
        let mut sums = [Products::default(); 2];
        for i in change.own_rows().rev() {
            let global = domain.rows().start as isize + i;
            let weights = [grid.hy / grid.half_weight(global), grid.weight(global) / grid.hy];
            let rows = |di, dj| [change, potential].map(|field| field.shifted_row(i + di, dj));
            for (axis, ahead) in [(X, rows(1, 0)), (Y, rows(0, 1))] {
                for (sum, term) in sums[axis].iter_mut().zip(products(rows(0, 0), ahead)) {
                    *sum += weights[axis] / grid.area() * term;
                }
            }
        }
        sums
    }
}

/// Of the differences of δ and u from one row to another.
#[kernel]
fn products([change, potential]: [&[f64]; 2], ahead: [&[f64]; 2]) -> Products {
    const LANES: usize = 8;
    let mut sums = [[0.0; LANES]; 3];
    let mut add = |l: usize, change: f64, potential: f64| {
        sums[0][l] = FMA.of(change, change, sums[0][l]);
        sums[1][l] = FMA.of(change, potential, sums[1][l]);
        sums[2][l] = FMA.of(potential, potential, sums[2][l]);
    };
    let [a, b, c, d] = [change, ahead[0], potential, ahead[1]].map(|row| row.as_chunks::<LANES>());
    for (((a, b), c), d) in a.0.iter().zip(b.0).zip(c.0).zip(d.0) {
        (0..LANES).for_each(|l| add(l, b[l] - a[l], d[l] - c[l]));
    }
    let mut totals = sums.map(add_lanes);
    for (((a, b), c), d) in a.1.iter().zip(b.1).zip(c.1).zip(d.1) {
        let terms = [(b - a) * (b - a), (b - a) * (d - c), (d - c) * (d - c)];
        totals.iter_mut().zip(terms).for_each(|(total, term)| *total += term);
    }
    totals
}
