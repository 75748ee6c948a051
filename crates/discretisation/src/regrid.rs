//! Carrying a state over to a grid with other numbers of cells.

use imhd_domain::Field;

use crate::{Projection, Scheme, Solenoidal, State};

pub struct Regridded {
    pub state: State,
    /// About the largest part of the potentials that restoring the invariants has changed.
    pub disturbance: f64,
}

impl Scheme {
    /// Interpolates the potentials, and projects them so that the invariants go on without a jump.
    /// Collective.
    pub fn regrid(&self, from: &Scheme, old: &State) -> Regridded {
        let carry_over = |potential: &Field, mean| {
            let potential = self.interpolate_potential(&from.domain.grid, potential);
            Solenoidal::from_potential(self, potential, mean)
        };
        // What is held must be this grid's own curl of the equilibrium.
        let carry_held =
            |held: &Field| carry_over(&from.solve_poisson(held.clone()), [0.0; 2]).curl;
        let held_current = old.held_current.as_ref().map(carry_held);
        let held_vorticity = old.held_vorticity.as_ref().map(carry_held);
        let v = carry_over(&old.phi, old.mean_v);
        let b = carry_over(&from.stored_vector_potential(old), old.mean_b);
        let State { phi, omega, abar, current, .. } = self.state(v, b, None);
        let mut state = State { phi, omega, abar, current, held_current, held_vorticity, ..*old };

        let before = from.measure(old);
        let projection = Projection::new(self);
        let measured = projection.measure(&mut state).with_free_helicity();
        let after =
            projection.restore(&mut state, &measured, before.energy(), before.cross_helicity);
        let mut disturbance = (1.0 - measured.energy() / before.energy()).abs();

        if self.keeps_magnetic_helicity() {
            let grid = &self.domain.grid;
            let area: f64 = (0..grid.nx).map(|i| grid.vertex_area(i) * grid.ny as f64).sum();
            let missing =
                before.diagnostics.magnetic_helicity - after.diagnostics.magnetic_helicity;
            state.abar_constant += missing / area;
            let size = (before.diagnostics.abar_squared / area).sqrt();
            disturbance = disturbance.max((missing / area).abs() / size);
        }
        // It is NaN for a state at rest.
        Regridded { state, disturbance: disturbance.max(0.0) }
    }
}
