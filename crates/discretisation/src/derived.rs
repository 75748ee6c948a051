//! What users see of a state, beside the fields that it holds.

use imhd_domain::{Field, Mirror};

use crate::{Axis, Equations, Form, Half, Increment, Model, Scheme, State};

impl Scheme {
    /// φ with zero mean, or zero on the walls.
    pub fn stream_function(&self, state: &State) -> Field {
        let mut phi = state.phi.clone();
        if !self.domain.grid.walls {
            let mean = self.domain.mean(&phi);
            phi.apply(|value| value - mean);
        }
        phi
    }

    /// Ā, with its constant.
    pub fn generalised_potential(&self, state: &State) -> Field {
        let mut abar = state.abar.clone();
        abar.apply(|abar| abar + state.scalars.abar_constant);
        abar
    }

    /// A = Ā − de² J, with its constant.
    pub fn vector_potential(&self, state: &State) -> Field {
        let mut a = self.stored_vector_potential(state);
        a.apply(|a| a + state.scalars.abar_constant);
        a
    }

    /// A without the constant that is kept apart. Its differences have more digits.
    pub fn stored_vector_potential(&self, state: &State) -> Field {
        let mut a = state.abar.clone();
        a.combine(&state.current, |abar, current| abar - self.de2() * current);
        a
    }

    /// P = p + ½|V|² of state + increment, at the centres and with zero mean: the gradient that
    /// takes the divergence out of the force (⟨flux_y⟩y, −⟨flux_x⟩x).
    pub fn pressure(&self, state: &State, increment: Increment) -> Field {
        // The flux that ρs adds is a gradient, of the electrons' own pressure.
        let model = Model { form: Form::Staggered, rho_s: 0.0, ..self.model };
        let [mut flux_x, mut flux_y] =
            Equations::new(&Scheme { model, ..self.clone() }).fluxes(state, &increment);
        flux_x.mirror = Mirror { half: false, odd: false };
        drop(increment);
        self.domain.exchange(&mut [&mut flux_x, &mut flux_y]);
        let term = |flux: Field, mean_along: Axis, difference_along: Axis| {
            let force = self.interpolate(&flux, mean_along, Half::Ahead);
            drop(flux);
            self.difference(&force, difference_along, Half::Ahead)
        };
        let mut source = term(flux_x, Axis::X, Axis::Y);
        source.combine(&term(flux_y, Axis::Y, Axis::X), |a, b| a - b);
        self.solve_poisson(source)
    }
}
