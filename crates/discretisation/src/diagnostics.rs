//! The invariants and the other numbers that are watched at every step.
//!
//! Summing by parts turns the sums over edges into sums over vertices, as in
//! Σ B·B̄ = Σ (|B0|² + Ā J).

use std::ops::Range;

use imhd_domain::{Phase, Sum};

use crate::divergence::Divergence;
use crate::reduce::{dot, largest_magnitude, total};
use crate::waves::{WaveTally, Waves};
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
    pub max_omega: f64,
    /// ½ ρs² Σ ω².
    pub thermal_energy: f64,
    pub omega_squared: f64,
    pub current_squared: f64,
    pub a_squared: f64,
}

impl Diagnostics {
    pub fn energy(&self) -> f64 {
        self.kinetic_energy + self.magnetic_energy + self.thermal_energy
    }
}

/// All that one pass over a state finds.
#[derive(Clone)]
pub struct Survey {
    pub diagnostics: Diagnostics,
    pub waves: Waves,
}

impl Scheme {
    pub fn survey(&self, state: &State) -> Survey {
        let mut tally = Tally::new(self);
        tally.add(self, state, state.phi.own_rows());
        tally.finish(self, state)
    }
}

pub(crate) struct Tally {
    sums: [Sum; 7],
    largest: [f64; 4],
    divergences: [Divergence; 2],
    waves: WaveTally,
}

impl Tally {
    pub fn new(scheme: &Scheme) -> Self {
        let divergences = [(); 2].map(|()| Divergence::new(scheme));
        Self {
            sums: Default::default(),
            largest: [0.0; 4],
            divergences,
            waves: WaveTally::new(scheme),
        }
    }

    pub fn add(&mut self, scheme: &Scheme, state: &State, rows: Range<isize>) {
        rows.clone().for_each(|i| self.waves.add(scheme, state, i));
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
                dot(omega, omega),
                dot(current, current),
            ];
            let area = scheme.vertex_area(i);
            self.sums.iter_mut().zip(sums).for_each(|(sum, term)| sum.add(area * term));
            let largest = [
                self.divergences[0].largest(scheme, &state.phi, state.mean_v, i),
                self.divergences[1].largest(scheme, &state.abar, state.mean_b, i),
                largest_magnitude(current),
                largest_magnitude(omega),
            ];
            self.largest.iter_mut().zip(largest).for_each(|(most, value)| *most = most.max(value));
        }
    }

    pub fn finish(self, scheme: &Scheme, state: &State) -> Survey {
        let (domain, mut sums) = (&scheme.domain, self.sums.map(Sum::value));
        let _timer = domain.timers.start(Phase::Communication);
        let (mut waves, [div_v, div_b, current, omega]) = (self.waves.waves, self.largest);
        let mut largest = [
            div_v,
            div_b,
            current,
            omega,
            waves.fastest,
            waves.fastest_beside_profile,
            waves.fastest_alfven,
        ];
        domain.team.sum_and_max(&mut sums, &mut largest);
        [.., waves.fastest, waves.fastest_beside_profile, waves.fastest_alfven] = largest;
        let [flow, field, cross, helicity, abar_squared, omega_squared, current_squared] = sums;
        let uniform = |a: [f64; 2], b: [f64; 2]| (a[0] * b[0] + a[1] * b[1]) * domain.grid.area();
        let [max_div_v, max_div_b, max_current, max_omega, ..] = largest;
        let diagnostics = Diagnostics {
            kinetic_energy: (flow + uniform(state.mean_v, state.mean_v)) / 2.0,
            magnetic_energy: (field + uniform(state.mean_b, state.mean_b)) / 2.0,
            cross_helicity: cross + uniform(state.mean_v, state.mean_b),
            magnetic_helicity: helicity,
            abar_squared,
            max_div_v,
            max_div_b,
            max_current,
            max_omega,
            omega_squared,
            current_squared,
            thermal_energy: scheme.model.rho_s.powi(2) * omega_squared / 2.0,
            a_squared: abar_squared - scheme.de2() * (2.0 * field - scheme.de2() * current_squared),
        };
        Survey { diagnostics, waves }
    }
}
