//! The invariants and the other numbers that are watched at every step.
//!
//! Summing by parts turns the sums over edges into sums over vertices, as in
//! Σ B·B̄ = Σ (|B0|² + Ā J).

mod divergence;
mod moments;
mod waves;

use std::ops::Range;

use imhd_domain::{FIELD, FLOW, Phase, Sum, X, Y};

pub(crate) use self::moments::{Moment, Moments};
use self::waves::WaveTally;
pub use self::waves::Waves;
use crate::reduce::largest_magnitude;
use crate::{Scheme, State};

/// Sums are over the whole grid, times the area of each vertex. A NaN in the state makes the energy
/// NaN.
#[derive(Clone, Copy, Debug)]
pub struct Diagnostics {
    pub kinetic_energy: f64,
    pub magnetic_energy: f64,
    pub cross_helicity: f64,
    pub magnetic_helicity: f64,
    /// Σ Ā², which the Arakawa form conserves.
    pub abar_squared: f64,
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
pub struct Measurements {
    pub diagnostics: Diagnostics,
    pub waves: Waves,
    /// Of the flow, with the thermal energy, and of the field, both without their uniform parts.
    /// A tiny wave keeps its digits in these.
    pub energies: [f64; 2],
    /// Without the uniform parts too.
    pub cross_helicity: f64,
    /// The constant in the stored Ā: its value on the walls, or else its mean.
    pub level: f64,
    /// The same for φ.
    pub gauge: f64,
}

impl Measurements {
    /// Without that of the uniform fields.
    pub fn energy(&self) -> f64 {
        self.energies[FLOW] + self.energies[FIELD]
    }
}

impl Scheme {
    pub fn measure(&self, state: &State) -> Measurements {
        let mut tally = Tally::with_profile();
        tally.add(self, state, state.phi.own_rows());
        tally.finish(self, state)
    }
}

pub(crate) struct Tally {
    moments: Moments<Sum>,
    largest: [f64; 2],
    waves: WaveTally,
}

impl Tally {
    /// With the mean along y in its `Waves`, which only preconditioners need.
    pub fn with_profile() -> Self {
        Self { waves: WaveTally::new(true), ..Self::without_profile() }
    }

    pub fn without_profile() -> Self {
        Self { moments: Moments::zero(), largest: [0.0; 2], waves: WaveTally::new(false) }
    }

    /// Start with the last rows.
    pub fn add(&mut self, scheme: &Scheme, state: &State, rows: Range<isize>) {
        let rows = rows.rev();
        rows.clone().for_each(|i| self.waves.add(scheme, state, i));
        let _timer = scheme.domain.timers.start(Phase::Diagnostics);
        for i in rows {
            self.moments.add(Moments::of_row(scheme, state, i));
            let largest = [&state.omega, &state.current].map(|curl| largest_magnitude(curl.row(i)));
            self.largest.iter_mut().zip(largest).for_each(|(most, value)| *most = most.max(value));
        }
    }

    pub fn finish(self, scheme: &Scheme, state: &State) -> Measurements {
        use Moment::*;
        let domain = &scheme.domain;
        let mut sums = self.moments.rounded();
        let de2 = scheme.de2();
        let _timer = domain.timers.start(Phase::Communication);
        let others = [self.largest[FLOW], self.largest[FIELD], self.waves.along, 0.0, 0.0];
        let mut largest = [self.waves.largest, others];
        domain.comm.sum_and_max(&mut sums.0, largest.as_flattened_mut());
        let [frequencies, [max_omega, max_current, along, ..]] = largest;

        let level = sums.level(scheme);
        // The constants in φ and Ā would meet the round-off in the means of their curls.
        let gauge = if domain.grid.walls { 0.0 } else { sums[Phi] / domain.grid.area() };
        let flow = sums[PhiOmega] - gauge * sums[Omega];
        let field = sums[AbarCurrent] - level * sums[Current];
        let cross_helicity = sums[AbarOmega] - level * sums[Omega];
        let thermal_energy = scheme.model.rho_s.powi(2) * sums[OmegaOmega] / 2.0;
        let uniform = |a: [f64; 2], b: [f64; 2]| (a[X] * b[X] + a[Y] * b[Y]) * domain.grid.area();
        let constant = state.scalars.abar_constant;
        let abar_squared = sums[AbarAbar] + constant * (2.0 * sums[Abar] + constant * sums[Area]);
        let abar_current = sums[AbarCurrent] + constant * sums[Current];
        let diagnostics = Diagnostics {
            kinetic_energy: (flow + uniform(state.mean_v, state.mean_v)) / 2.0,
            magnetic_energy: (field + uniform(state.mean_b, state.mean_b)) / 2.0,
            cross_helicity: cross_helicity + uniform(state.mean_v, state.mean_b),
            magnetic_helicity: sums[Abar] + constant * sums[Area],
            abar_squared,
            max_current,
            max_omega,
            omega_squared: sums[OmegaOmega],
            current_squared: sums[CurrentCurrent],
            thermal_energy,
            a_squared: abar_squared - de2 * (2.0 * abar_current - de2 * sums[CurrentCurrent]),
        };
        let waves = self.waves.finish(frequencies, along);
        let energies = [flow / 2.0 + thermal_energy, field / 2.0];
        Measurements { diagnostics, waves, energies, cross_helicity, level, gauge }
    }
}
