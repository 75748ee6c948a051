//! How stiff a step is: the frequencies of advection and of Alfvén waves.

use std::f64::consts::PI;

use imhd_domain::{FIELD, FLOW, Field, Unknown, X, Y, kernel};

use crate::reduce::{larger, total};
use crate::stencil::{Stencil, with_stencil};
use crate::{Form, Scheme, State};

#[derive(Clone)]
pub struct Waves {
    /// A bound on the frequencies of the linearised equations, anywhere on the grid.
    pub fastest: f64,
    /// The same for waves that vary along one axis only.
    pub fastest_along_axis: f64,
    /// `fastest` without the part that `profile` accounts for.
    pub fastest_beside_profile: f64,
    /// The part of Alfvén waves alone.
    pub fastest_alfven: f64,
    /// The largest |vx| + |bx| over the largest |vy| + |by| of `profile`: small on a sheet.
    pub tilt: f64,
    /// vy and by, averaged along y, in each own row.
    pub profile: Vec<[f64; 2]>,
}

/// Gathers the waves of this rank's rows, from the last down.
#[derive(Default)]
pub(super) struct WaveTally {
    /// Without it the profile is taken as zero, which spares a third of the work.
    finds_profile: bool,
    /// φ and Ā averaged along y, from the last row that a difference reaches on.
    means: Vec<[f64; 2]>,
    profile: Vec<[f64; 2]>,
    /// That of the last row.
    weight: f64,
    /// The highest frequency there per unit of v and of b, along x and y.
    wavenumbers: [[f64; 2]; 2],
    /// The four frequencies of `Waves`, and the speed across the profile.
    pub largest: [f64; 5],
    /// The speed along it.
    pub along: f64,
}

impl WaveTally {
    pub fn new(finds_profile: bool) -> Self {
        Self { finds_profile, ..Self::default() }
    }

    pub fn add(&mut self, scheme: &Scheme, state: &State, i: isize) {
        let weight = scheme.domain.grid.weight(scheme.domain.rows().start as isize + i);
        if self.weight != weight {
            self.weight = weight;
            self.wavenumbers = wavenumbers(scheme, weight);
        }
        let profile =
            if self.finds_profile { self.next_profile(scheme, state, i) } else { [0.0; 2] };
        let wavenumbers = self.wavenumbers;
        let mut found = with_stencil!(scheme, |s| match self.finds_profile {
            true => fastest_in_row::<_, _, true>(s, state, wavenumbers, profile, i),
            false => fastest_in_row::<_, _, false>(s, state, wavenumbers, profile, i),
        });
        if scheme.model.rho_s > 0.0 {
            let drift = |curl, k| with_stencil!(scheme, |s| fastest_drift(s, curl, k, i));
            let mut rate = scheme.model.rho_s.powi(2) * drift(&state.omega, wavenumbers[FLOW]);
            if scheme.model.form == Form::Staggered && scheme.model.de > 0.0 {
                // On a zigzag its fluxes miss Leibniz's rule by this factor, from 1 to 3. The
                // waves then feel the field √(b (b + miss de² ∇J)).
                let miss = scheme
                    .model
                    .order
                    .central()
                    .iter()
                    .zip(1..)
                    .map(|(w, k)| 2.0 * f64::from(k) * w.abs());
                rate += miss.sum::<f64>() / 2.0
                    * scheme.de2()
                    * drift(&state.current, wavenumbers[FIELD]);
            }
            found[..3].iter_mut().for_each(|sum| *sum += rate);
        }
        self.largest.iter_mut().zip(found).for_each(|(most, value)| *most = most.max(value));
        self.along = self.along.max(profile[FLOW].abs() + profile[FIELD].abs());
        self.profile.push(profile);
    }

    fn next_profile(&mut self, scheme: &Scheme, state: &State, i: isize) -> [f64; 2] {
        let ny = scheme.domain.grid.ny;
        let reach = scheme.difference_reach() as isize;
        let mean = |field: &Field, i: isize| total(field.row(i)) / ny as f64;
        let top = state.phi.own_rows().end - 1 + reach;
        let new_rows = (i - reach..=top - self.means.len() as isize).rev();
        self.means.extend(new_rows.map(|i| [mean(&state.phi, i), mean(&state.abar, i)]));
        let slope = |field: Unknown| {
            let at = |k: isize| self.means[(top - i - k) as usize][field];
            let weights = (1..).zip(scheme.model.order.central());
            weights.map(|(k, weight)| weight * (at(k) - at(-k))).sum::<f64>() / self.weight
        };
        [state.mean_v[Y] - slope(FLOW), state.mean_b[Y] - slope(FIELD)]
    }

    /// From `largest` and `along` over all ranks.
    pub fn finish(self, largest: [f64; 5], along: f64) -> Waves {
        let [fastest, fastest_along_axis, fastest_beside_profile, fastest_alfven, across] = largest;
        let tilt = across / along.max(f64::MIN_POSITIVE);
        let profile = self.profile.into_iter().rev().collect();
        Waves { fastest, fastest_along_axis, fastest_beside_profile, fastest_alfven, tilt, profile }
    }
}

fn wavenumbers(scheme: &Scheme, weight: f64) -> [[f64; 2]; 2] {
    let model = scheme.model;
    let widths = [weight, scheme.domain.grid.hy];
    let advective = widths.map(|width| model.order.central_peak() / width);
    if model.rho_s == model.de {
        return [advective; 2];
    }
    // Inertia slows the short Alfvén waves, and ρs speeds them up, however they are directed.
    let speed =
        |k: f64| ((1.0 + (model.rho_s * k).powi(2)) / (1.0 + (model.de * k).powi(2))).sqrt();
    let shortest = || model.order.staggered_symbol(PI) * (1.0 / widths[X]).hypot(1.0 / widths[Y]);
    [advective, advective.map(|k| k * speed(if model.rho_s > model.de { shortest() } else { k }))]
}

#[kernel]
fn fastest_in_row<const R: usize, const Q: usize, const HAS_PROFILE: bool>(
    stencil: &Stencil<R, Q>,
    state: &State,
    [advective, alfven]: [[f64; 2]; 2],
    profile: [f64; 2],
    i: isize,
) -> [f64; 5] {
    let n = state.phi.row(i).len();
    let stencil = stencil.on_row(FMA, i, n);
    let v = stencil.field(&state.phi);
    let b = stencil.field(&state.abar);
    let profile = [profile[FLOW] * advective[Y], profile[FIELD] * alfven[Y]];
    let [mut whole, mut on_axis, mut rest, mut magnetic, mut across] = [0; 5];
    for j in 0..n {
        let v = v.at(j) + state.mean_v.into();
        let b = b.at(j) + state.mean_b.into();
        let vx = v.x * advective[X];
        let vy = v.y * advective[Y];
        let bx = b.x * alfven[X];
        let by = b.y * alfven[Y];
        // The waves of v + b and of v − b.
        let plus = (vx + bx).abs() + (vy + by).abs();
        let minus = (vx - bx).abs() + (vy - by).abs();
        whole = larger(whole, if plus > minus { plus } else { minus });
        let along_x = vx.abs() + bx.abs();
        let along_y = vy.abs() + by.abs();
        on_axis = larger(on_axis, if along_x > along_y { along_x } else { along_y });
        magnetic = larger(magnetic, bx.abs() + by.abs());
        if HAS_PROFILE {
            across = larger(across, v.x.abs() + b.x.abs());
            let along = (vy - profile[FLOW]).abs() + (by - profile[FIELD]).abs();
            rest = larger(rest, along_x + along);
        }
    }
    if !HAS_PROFILE {
        rest = whole;
        across = larger(0, f64::INFINITY);
    }
    [whole, on_axis, rest, magnetic, across].map(|bits| f64::from_bits(bits as u64))
}

/// The highest frequency of advection by the field of a potential.
#[kernel]
fn fastest_drift<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    potential: &Field,
    [kx, ky]: [f64; 2],
    i: isize,
) -> f64 {
    let n = potential.row(i).len();
    let drift = stencil.on_row(FMA, i, n).field(potential);
    let mut most = 0;
    for j in 0..n {
        let drift = drift.at(j);
        most = larger(most, drift.x.abs() * kx + drift.y.abs() * ky);
    }
    f64::from_bits(most as u64)
}
