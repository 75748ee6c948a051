//! Carrying a state over to a grid with other numbers of cells.

use std::borrow::Cow;

use imhd_domain::{Field, Grid};

use crate::{Measurements, Projection, Scheme, Solenoidal, State};

pub struct Regridded {
    pub state: State,
    /// About the largest part of the potentials that restoring the invariants has changed.
    pub disturbance: f64,
}

/// All that another grid needs of a state.
pub struct Portable<'a> {
    old: &'a State,
    before: Measurements,
    /// That of the potentials.
    grid: Grid,
    pub phi: Cow<'a, Field>,
    pub a: Field,
    /// The potentials of the held vorticity and current.
    pub held: [Option<Field>; 2],
}

impl Portable<'_> {
    /// Moves the potentials to a grid that still holds all their waves, from which any other is
    /// cheaper to reach. Collective.
    pub fn thin_to(&mut self, scheme: &Scheme) {
        let thinned = |potential: &Field| scheme.interpolate_potential(&self.grid, potential);
        self.phi = Cow::Owned(thinned(&self.phi));
        self.a = thinned(&self.a);
        self.held = self.held.each_ref().map(|held| held.as_ref().map(thinned));
        self.grid = scheme.domain.grid.clone();
    }
}

impl Scheme {
    /// Collective.
    pub fn portable<'a>(&self, state: &'a State) -> Portable<'a> {
        Portable {
            old: state,
            before: self.measure(state),
            grid: self.domain.grid.clone(),
            phi: Cow::Borrowed(&state.phi),
            a: self.stored_vector_potential(state),
            held: [&state.held_vorticity, &state.held_current]
                .map(|held| held.clone().map(|curl| self.solve_poisson(curl))),
        }
    }

    /// Collective.
    pub fn regrid(&self, from: &Scheme, old: &State) -> Regridded {
        self.receive(&from.portable(old))
    }

    /// Interpolates the potentials, and projects them so that the invariants go on without a jump.
    /// Collective.
    pub fn receive(&self, portable: &Portable) -> Regridded {
        let &Portable { old, ref before, .. } = portable;
        let carry_over = |potential: &Field, mean| {
            let potential = self.interpolate_potential(&portable.grid, potential);
            Solenoidal::from_potential(self, potential, mean)
        };
        // What is held must be this grid's own curl of the equilibrium.
        let [held_vorticity, held_current] =
            portable.held.each_ref().map(|it| it.as_ref().map(|it| carry_over(it, [0.0; 2]).curl));
        let v = carry_over(&portable.phi, old.mean_v);
        let b = carry_over(&portable.a, old.mean_b);
        let State { phi, omega, abar, current, .. } = self.state(v, b, None);
        let mut state = State { phi, omega, abar, current, held_current, held_vorticity, ..*old };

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
            state.scalars.abar_constant += missing / area;
            let size = (before.diagnostics.abar_squared / area).sqrt();
            disturbance = disturbance.max((missing / area).abs() / size);
        }
        // It is NaN for a state at rest.
        Regridded { state, disturbance: disturbance.max(0.0) }
    }
}
