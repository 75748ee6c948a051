//! Restoring the invariants after an explicit step.
//!
//! φ and A are each changed by a small mix of both, which needs no solve, since their curls mix
//! alike. A third shape keeps the magnetic helicity, where the scheme does: a constant, or between
//! walls half a sine.

mod least_change;

use std::array::from_fn;
use std::f64::consts::PI;

use imhd_domain::{FIELD, Field, Phase, Sum, X, kernel};

use self::least_change::{Mix, Products};
use crate::diagnostics::{Moment, Moments, Tally};
use crate::{Increment, Measurements, Scheme, State};

pub struct Projection {
    scheme: Scheme,
    /// The third shape and its curl, in each row of a state from the first of its halo on.
    shape: Vec<[f64; 2]>,
    /// Σ of the shape g, of its curl, of their product and of the curl's square.
    shape_sums: [f64; 4],
}

/// What is known of a state that is yet to be projected.
pub struct Unprojected {
    products: Products,
    /// The constant that is left out of A.
    level: f64,
}

impl Unprojected {
    /// Without that of the uniform fields.
    pub fn energy(&self) -> f64 {
        self.products.energy()
    }

    /// Without that of the uniform fields.
    pub fn cross_helicity(&self) -> f64 {
        self.products.metrics[FIELD][0][1]
    }

    /// For a projection that need not keep the magnetic helicity.
    pub(crate) fn with_free_helicity(mut self) -> Self {
        self.products.helicities = [0.0, 0.0, 1.0];
        self
    }
}

impl Projection {
    /// Collective.
    pub fn new(scheme: &Scheme) -> Self {
        // The shape does not vary along y.
        let grid = &scheme.domain.grid;
        let mut line = scheme.clone();
        line.domain.grid.ny = 1;
        let domain = &line.domain;
        let sine = |i: usize| (PI * (grid.x(i as f64) - grid.x0) / grid.lengths()[X]).sin();
        let mut shape =
            domain.sample(scheme.reach(), |i, _| if grid.walls { sine(i) } else { 1.0 });
        domain.exchange(&mut [&mut shape]);
        let curl = line.minus_laplacian(&shape);
        let mut shape_sums = from_fn(|k| {
            let term = |i: isize| {
                let g = shape.row(i)[0];
                let curl = curl.row(i)[0];
                scheme.vertex_area(i) * grid.ny as f64 * [g, curl, g * curl, curl * curl][k]
            };
            shape.own_rows().map(term).sum::<Sum>().value()
        });
        domain.comm.sum(&mut shape_sums);
        let shape = shape.all_rows().map(|i| [shape.row(i)[0], curl.row(i)[0]]).collect();
        Self { scheme: scheme.clone(), shape, shape_sums }
    }

    /// Takes back `advance`, up to round-off.
    pub fn retreat(&self, state: &mut State, increment: &Increment, dt: f64) {
        state.add_uniform_emf(-dt);
        self.scheme.change_rows(state, Tally::without_profile(), |state, i| {
            self.scheme.add_to_row(state, -2.0, increment, i)
        });
    }

    /// Ends a step without a projection. Collective.
    pub fn leave(&self, state: &mut State) -> Measurements {
        self.scheme.change_rows(state, Tally::without_profile(), |_, _| ())
    }

    /// Ends a step by restoring the energy and the cross helicity of `Measurements`. Collective.
    pub fn restore(
        &self,
        state: &mut State,
        Unprojected { products, level }: &Unprojected,
        energy: f64,
        cross_helicity: f64,
    ) -> Measurements {
        let mix = products.least_change([energy, cross_helicity]);
        let halo = state.phi.halo() as isize;
        self.scheme.change_rows(state, Tally::without_profile(), |state, i| {
            let shape = self.shape[(i + halo) as usize];
            let [phi, omega, abar, current] = state.fields().map(|field| field.row_mut(i));
            mix_row(&mix, shape, [*level, self.scheme.de2()], phi, omega, abar, current);
            state.fields().into_iter().for_each(|field: &mut Field| field.renew_ghosts(i));
        })
    }

    /// Adds twice the increment to the state, and measures it. Collective.
    pub fn advance(&self, state: &mut State, increment: &Increment, dt: f64) -> Unprojected {
        state.add_uniform_emf(dt);
        self.change_and_measure(state, |state, i| self.scheme.add_to_row(state, 2.0, increment, i))
    }

    /// Collective.
    pub(crate) fn measure(&self, state: &mut State) -> Unprojected {
        self.change_and_measure(state, |_, _| ())
    }

    fn change_and_measure(
        &self,
        state: &mut State,
        change: impl Fn(&mut State, isize),
    ) -> Unprojected {
        use Moment::*;
        let scheme = &self.scheme;
        let de2 = self.scheme.de2();
        let _timer = scheme.domain.timers.start(Phase::Advance);
        let mut sums = Moments::zero();
        let mut with_shape = [0.0; 4];
        for (i, &[g, curl]) in state.phi.all_rows().rev().zip(self.shape.iter().rev()) {
            change(state, i);
            if state.phi.own_rows().contains(&i) {
                let row = Moments::of_row(scheme, state, i);
                let terms =
                    [g * row[Omega], g * row[Current], curl * row[Omega], curl * row[Current]];
                with_shape.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                sums.add(row);
            }
        }
        let mut all = [&sums.rounded().0[..], &with_shape].concat();
        scheme.domain.comm.sum(&mut all);
        let sums = Moments(from_fn(|k| all[k]));
        let with_shape = &all[all.len() - 4..];

        let level = sums.level(scheme);
        let [g, g_curl, gg, gg_curls] = self.shape_sums;
        let phi_a = sums[AbarOmega] - level * sums[Omega] - de2 * sums[OmegaCurrent];
        let a_a = sums[AbarCurrent] - level * sums[Current] - de2 * sums[CurrentCurrent];
        let symmetric =
            |[pp, pa, aa, pg, ag, gg]: [f64; 6]| [[pp, pa, pg], [pa, aa, ag], [pg, ag, gg]];
        let gradients = symmetric([sums[PhiOmega], phi_a, a_a, with_shape[0], with_shape[1], gg]);
        let [pp, pa, aa] = [OmegaOmega, OmegaCurrent, CurrentCurrent].map(|moment| sums[moment]);
        let curls = symmetric([pp, pa, aa, with_shape[2], with_shape[3], gg_curls]);
        let metric =
            |inertia: f64| from_fn(|a| from_fn(|b| gradients[a][b] + inertia * curls[a][b]));
        let helicities =
            [sums[Phi] + de2 * sums[Omega], sums[Abar] - level * sums[Area], g + de2 * g_curl];
        let metrics = [metric(scheme.model.rho_s.powi(2)), metric(de2)];
        let unprojected = Unprojected { products: Products { metrics, helicities }, level };
        if scheme.keeps_magnetic_helicity() {
            unprojected
        } else {
            unprojected.with_free_helicity()
        }
    }
}

#[kernel]
fn mix_row(
    &[of_flow, of_field]: &Mix,
    [shape, shape_curl]: [f64; 2],
    [level, de2]: [f64; 2],
    phi: &mut [f64],
    omega: &mut [f64],
    abar: &mut [f64],
    current: &mut [f64],
) {
    let n = phi.len();
    let omega = &mut omega[..n];
    let abar = &mut abar[..n];
    let current = &mut current[..n];
    let blend =
        |mix: [f64; 3], [p, a, g]: [f64; 3]| FMA.of(mix[0], p, FMA.of(mix[1], a, mix[2] * g));
    for j in 0..n {
        let potentials = [phi[j], (abar[j] - level) - de2 * current[j], shape];
        let curls = [omega[j], current[j], shape_curl];
        phi[j] += blend(of_flow, potentials);
        omega[j] += blend(of_flow, curls);
        abar[j] += FMA.of(de2, blend(of_field, curls), blend(of_field, potentials));
        current[j] += blend(of_field, curls);
    }
}
