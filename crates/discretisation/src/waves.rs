//! How stiff a step is: the frequencies of advection and of Alfvén waves.

use std::f64::consts::PI;

use imhd_domain::Field;
use multiversion::multiversion;

use crate::diagnostics::{larger, total};
use crate::stencil::{Stencil, central_weights, with_stencil};
use crate::{Scheme, State};

pub struct Waves {
    /// A bound on the frequencies of the linearised equations, anywhere on the grid.
    pub fastest: f64,
    /// The same without the part that `profile` accounts for.
    pub fastest_beside_profile: f64,
    /// vy and by, averaged along y, in each own row.
    pub profile: Vec<[f64; 2]>,
}

impl Scheme {
    pub fn waves(&self, state: &State) -> Waves {
        let grid = self.domain.grid;
        let peak = (0..=32).map(|k| self.central_symbol(PI * k as f64 / 32.0)).fold(0.0, f64::max);
        let advective = [peak / grid.hx, peak / grid.hy];
        // Inertia slows the short Alfvén waves.
        let alfven = advective.map(|k| k / (self.model.de * k).hypot(1.0));

        let mean = |field: &Field, i: isize| total(field.row(i)) / grid.ny as f64;
        let means: Vec<_> =
            state.phi.all_rows().map(|i| [mean(&state.phi, i), mean(&state.abar, i)]).collect();
        let slope = |at: usize, field: usize| {
            let weights = (1..).zip(central_weights(self.model.order));
            weights.map(|(k, w)| w * (means[at + k][field] - means[at - k][field])).sum::<f64>()
                / grid.hx
        };
        let own = state.phi.own_rows().map(|i| i as usize + self.reach());
        let profile: Vec<_> = own
            .map(|at| [state.mean_v[1] - slope(at, 0), state.mean_b[1] - slope(at, 1)])
            .collect();

        let mut fastest = [0.0_f64; 2];
        for (i, &profile) in (0..).zip(&profile) {
            let row =
                with_stencil!(self, |s| fastest_in_row(s, state, [advective, alfven], profile, i));
            fastest = [fastest[0].max(row[0]), fastest[1].max(row[1])];
        }
        self.domain.team.max(&mut fastest);
        Waves { fastest: fastest[0], fastest_beside_profile: fastest[1], profile }
    }

    /// h D turns a wave that advances by `angle` per cell into i times this times itself.
    pub fn central_symbol(&self, angle: f64) -> f64 {
        let weights = (1..).zip(central_weights(self.model.order));
        weights.map(|(k, weight)| 2.0 * weight * (f64::from(k) * angle).sin()).sum()
    }
}

#[multiversion(targets = "simd")]
fn fastest_in_row<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    state: &State,
    [advective, alfven]: [[f64; 2]; 2],
    profile: [f64; 2],
    i: isize,
) -> [f64; 2] {
    let n = state.phi.row(i).len();
    let v = stencil.field(&state.phi, state.mean_v, i, n);
    let b = stencil.field(&state.abar, state.mean_b, i, n);
    let (mut whole, mut rest) = (0, 0);
    for j in 0..n {
        let (v, b) = (v.at(j), b.at(j));
        let across = v.x.abs() * advective[0] + b.x.abs() * alfven[0];
        let along = |vy: f64, by: f64| vy.abs() * advective[1] + by.abs() * alfven[1];
        whole = larger(whole, across + along(v.y, b.y));
        rest = larger(rest, across + along(v.y - profile[0], b.y - profile[1]));
    }
    [f64::from_bits(whole as u64), f64::from_bits(rest as u64)]
}
