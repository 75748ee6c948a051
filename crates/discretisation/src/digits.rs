//! Keeps a weak field's digits from being taken by a constant, or by what the field once was.

use imhd_domain::{FIELD, FLOW};

use crate::{Measurements, Scheme, Solenoidal, State};

/// A constant is taken out of a potential once it has cost the rest a digit.
const LARGEST_CONSTANT: f64 = 10.0;

/// ω and J are advanced beside their potentials, and differ from their curls by the round-off of
/// earlier times. They are derived anew once decay has made that cost three digits.
const DEEPEST_DECAY: f64 = 1e-6;

impl Scheme {
    /// Call it between steps. It seldom finds anything to do, and changes the state only by
    /// round-off. Collective.
    pub fn keep_digits(&self, state: &mut State, measurements: &mut Measurements) {
        let grid = &self.domain.grid;
        let is_too_large = |constant: f64, energy: f64| {
            let largest_rest = (2.0 * energy.abs() / grid.area()).sqrt() / grid.lowest_wavenumber();
            constant.abs() > LARGEST_CONSTANT * largest_rest
        };
        let shifts_phi = is_too_large(measurements.gauge, measurements.energies[FLOW]);
        let shifts_abar = is_too_large(measurements.level, measurements.energies[FIELD]);
        let has_decayed = measurements.energy().abs() < DEEPEST_DECAY * state.scalars.peak_energy;

        if shifts_phi {
            state.phi.apply(|phi| phi - measurements.gauge);
        }
        if shifts_abar {
            state.abar.apply(|abar| abar - measurements.level);
            state.scalars.abar_constant += measurements.level;
        }
        if has_decayed {
            self.derive_curls(state);
        }
        if shifts_phi || shifts_abar || has_decayed {
            self.domain.exchange(&mut state.fields());
            *measurements = self.measure(state);
        }
        state.scalars.peak_energy = state.scalars.peak_energy.max(measurements.energy());
    }

    fn derive_curls(&self, state: &mut State) {
        let [v, b] = [state.phi.clone(), self.stored_vector_potential(state)]
            .map(|potential| Solenoidal::from_potential(self, potential, [0.0; 2]));
        let State { omega, abar, current, .. } = self.state(v, b, None);
        state.omega = omega;
        state.abar = abar;
        state.current = current;
        state.scalars.peak_energy = 0.0;
    }
}
