//! How stiff a step is: the frequencies of advection and of Alfvén waves.

use imhd_domain::Field;
use imhd_domain::kernel;

use crate::reduce::{larger, total};
use crate::stencil::{Stencil, central_weights, with_stencil};
use crate::{Scheme, State};

#[derive(Clone, Default)]
pub struct Waves {
    /// A bound on the frequencies of the linearised equations, anywhere on the grid.
    pub fastest: f64,
    /// The same without the part that `profile` accounts for.
    pub fastest_beside_profile: f64,
    /// The part of Alfvén waves alone.
    pub fastest_alfven: f64,
    /// vy and by, averaged along y, in each own row.
    pub profile: Vec<[f64; 2]>,
}

/// Gathers the waves of this rank's rows, from the first up.
pub(crate) struct WaveTally {
    /// The highest frequency per unit of v and of b, along x and y.
    wavenumbers: [[f64; 2]; 2],
    /// φ and Ā averaged along y, from the first row of the halo on.
    means: Vec<[f64; 2]>,
    pub waves: Waves,
}

impl WaveTally {
    pub fn new(scheme: &Scheme) -> Self {
        // The largest `central_symbol` of each order.
        let peak = [1.0, 1.3723, 1.586][scheme.model.order as usize];
        let advective = [peak / scheme.domain.grid.hx, peak / scheme.domain.grid.hy];
        // Inertia slows the short Alfvén waves.
        let alfven = advective.map(|k| k / (scheme.model.de * k).hypot(1.0));
        Self { wavenumbers: [advective, alfven], means: Vec::new(), waves: Waves::default() }
    }

    pub fn add(&mut self, scheme: &Scheme, state: &State, i: isize) {
        let (grid, reach, means) = (&scheme.domain.grid, scheme.reach() as isize, &mut self.means);
        let mean = |field: &Field, i: isize| total(field.row(i)) / grid.ny as f64;
        let new_rows = means.len() as isize - reach..=i + reach;
        means.extend(new_rows.map(|i| [mean(&state.phi, i), mean(&state.abar, i)]));
        let slope = |field: usize| {
            let across = |k: isize| {
                means[(reach + i + k) as usize][field] - means[(reach + i - k) as usize][field]
            };
            let weights = (1..).zip(central_weights(scheme.model.order));
            weights.map(|(k, weight)| weight * across(k)).sum::<f64>() / grid.hx
        };
        let profile = [state.mean_v[1] - slope(0), state.mean_b[1] - slope(1)];
        let [whole, rest, alfven] =
            with_stencil!(scheme, |s| fastest_in_row(s, state, self.wavenumbers, profile, i));
        self.waves.fastest = self.waves.fastest.max(whole);
        self.waves.fastest_beside_profile = self.waves.fastest_beside_profile.max(rest);
        self.waves.fastest_alfven = self.waves.fastest_alfven.max(alfven);
        self.waves.profile.push(profile);
    }
}

impl Scheme {
    /// h D turns a wave that advances by `angle` per cell into i times this times itself.
    pub fn central_symbol(&self, angle: f64) -> f64 {
        let weights = (1..).zip(central_weights(self.model.order));
        weights.map(|(k, weight)| 2.0 * weight * (f64::from(k) * angle).sin()).sum()
    }
}

#[kernel]
fn fastest_in_row<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    state: &State,
    [advective, alfven]: [[f64; 2]; 2],
    profile: [f64; 2],
    i: isize,
) -> [f64; 3] {
    let n = state.phi.row(i).len();
    let v = stencil.field(&state.phi, state.mean_v, i, n);
    let b = stencil.field(&state.abar, state.mean_b, i, n);
    let (mut whole, mut rest, mut magnetic) = (0, 0, 0);
    for j in 0..n {
        let (v, b) = (v.at(j), b.at(j));
        let across = v.x.abs() * advective[0] + b.x.abs() * alfven[0];
        let along = |vy: f64, by: f64| vy.abs() * advective[1] + by.abs() * alfven[1];
        whole = larger(whole, across + along(v.y, b.y));
        rest = larger(rest, across + along(v.y - profile[0], b.y - profile[1]));
        magnetic = larger(magnetic, b.x.abs() * alfven[0] + b.y.abs() * alfven[1]);
    }
    [whole, rest, magnetic].map(|bits| f64::from_bits(bits as u64))
}
