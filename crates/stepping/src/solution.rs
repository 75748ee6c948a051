//! What a step of any kind changes.

use imhd_discretisation::{Forcing, Measurements, Scheme, State};
use imhd_domain::{FIELD, FLOW, Unknown};

use crate::Failure;
use crate::tuning::convergence::DECAYED;

/// A state, what is known of it, and the forces on it.
pub(crate) struct Solution {
    pub scheme: Scheme,
    pub state: State,
    pub measurements: Measurements,
    pub forcing: Forcing,
}

/// Root mean squares in the energy norm.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    /// Of the whole state. Positive.
    pub state: f64,
    /// Of what the rates of the flow and of the field are made of. Uniform fields do not count:
    /// a wave on one keeps all its digits, however small it is.
    pub fields: [f64; 2],
    /// The same with all else that is rounded along with them. Positive.
    pub rounded: [f64; 2],
}

impl Solution {
    /// Collective.
    pub fn force_at(&mut self, time: f64) -> Result<(), Failure> {
        self.forcing.set_time(&self.scheme, time);
        let field = self.forcing.largest.iter().position(|largest| !largest.is_finite());
        field.map_or(Ok(()), |field| Err(Failure::ForceNotFinite { field, time }))
    }

    pub fn check_finite(&self) -> Result<(), Failure> {
        if self.measurements.diagnostics.energy().is_finite() {
            Ok(())
        } else {
            Err(Failure::NotFinite)
        }
    }

    /// How strongly each of flow and field changes the other: 1 in an Alfvén wave, and nearly 0
    /// where a flow carries a weak field.
    pub fn coupling(&self) -> f64 {
        let waves = &self.measurements.waves;
        (waves.fastest_alfven / waves.fastest.max(f64::MIN_POSITIVE)).min(1.0)
    }

    /// With what the forces add in `dt`.
    pub fn sizes(&self, dt: f64) -> Sizes {
        let Self { scheme, state, measurements, forcing } = self;
        let grid = &scheme.domain.grid;
        let lowest = grid.lowest_wavenumber();
        let norm = |energy: f64| (2.0 * energy.abs() / grid.area()).sqrt();
        let forced = forcing.largest.map(|force| dt.abs() * force * lowest);
        let own = Unknown::BOTH.map(|it| norm(measurements.energies[it]) + forced[it]);
        let fields = Unknown::BOTH.map(|it| own[it] + self.coupling() * own[it.other()]);

        // A state that has all but decayed still carries the round-off of what it was.
        let decayed = DECAYED * norm(state.scalars.dissipated_energy);
        let whole =
            (norm(measurements.diagnostics.energy()) + forced[FLOW] + forced[FIELD]).max(decayed);
        let whole = if whole > 0.0 { whole } else { 1.0 };
        let constants = measurements.level.abs() * lowest;
        let rounded = [
            fields[FLOW] + decayed + self.coupling() * constants,
            fields[FIELD] + decayed + constants,
        ];
        Sizes { state: whole, fields, rounded: rounded.map(|it| if it > 0.0 { it } else { whole }) }
    }
}
