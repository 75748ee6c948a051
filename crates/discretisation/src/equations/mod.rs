//! The right-hand side. With Φ = φ + ρs² ω and K = −L:
//!
//! ```text
//!          ideal                               damping                   force
//! Δt ω  =  {Φ, ω} − {Ā, J}                   − (α + μ K + μ₂ K²) ω     + K fφ
//! Δt Ā  =  {Φ, Ā} − ρs² de² {ω, J}           − (η + η₂ K) (J − J0)     + fA
//! ```
//!
//! The staggered form has fluxes of its own in place of the brackets with Φ and Ā. It is all
//! evaluated row by row, from the last down, with stencils alone.

mod arakawa;
mod budget;
mod damping;
mod forcing;
mod rates;
mod staggered;
mod window;

use imhd_domain::{Buffer, Field, buffer};

use self::arakawa::Brackets;
use self::arakawa::Operand::{Abar, Current, Omega, Phi};
pub use self::budget::Budget;
use self::damping::Damper;
pub use self::damping::Damping;
pub use self::forcing::{Forcing, Source};
pub use self::rates::Rates;
use self::staggered::Staggered;
use self::window::Window;
use crate::ring::Cursor;
use crate::stencil::Rows;
use crate::{Form, Increment, Scheme, State};

/// Where the rates are wanted: at state + increment.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub state: &'a State,
    pub increment: Option<&'a Increment>,
    pub forcing: &'a Forcing,
}

pub struct Equations {
    scheme: Scheme,
    fields: Window,
    staggered: Option<Staggered>,
    brackets: [Brackets; 2],
    dampers: [Option<Damper>; 2],
    /// One row of the terms of ω and Ā.
    ideal: [Buffer<f64>; 2],
    damping: [Buffer<f64>; 2],
    zeros: Buffer<f64>,
    /// Of the rows evaluated so far.
    pub budget: Budget,
    /// Whether the budget is to have more than energy.
    pub tracks_cross_helicity: bool,
}

impl Equations {
    pub fn new(scheme: &Scheme) -> Self {
        let (model, row) = (scheme.model, || buffer(scheme.domain.grid.ny));
        let (of_omega, mut of_abar) = match model.form {
            Form::Staggered => (vec![], vec![]),
            Form::Arakawa => {
                (vec![(1.0, Phi, Omega), (-1.0, Abar, Current)], vec![(1.0, Phi, Abar)])
            }
        };
        of_abar.push((-(model.rho_s * model.de).powi(2), Omega, Current));
        Self {
            scheme: scheme.clone(),
            fields: Window::new(scheme),
            staggered: (model.form == Form::Staggered).then(|| Staggered::new(scheme)),
            brackets: [of_omega, of_abar].map(|terms| Brackets::new(scheme, terms)),
            dampers: model.damping().map(|damping| Damper::new(scheme, damping)),
            ideal: [row(), row()],
            damping: [row(), row()],
            zeros: row(),
            budget: Budget::default(),
            tracks_cross_helicity: false,
        }
    }

    /// The rates in row i. Call it for each own row in turn, from the last down.
    pub fn rates<'a>(&'a mut self, trial: Trial<'a>, i: isize) -> Rates<'a> {
        let Self { scheme, fields, ideal, damping, .. } = self;
        let at = Cursor { i, is_first: i + 1 == trial.state.phi.own_rows().end };
        fields.load(scheme, trial.state, trial.increment, at);
        match &mut self.staggered {
            Some(form) => form.write(scheme, fields, at, ideal.each_mut().map(|row| &mut row[..])),
            None => ideal.iter_mut().for_each(|row| row.fill(0.0)),
        }
        for k in 0..2 {
            self.brackets[k].add(scheme, fields, at, &mut ideal[k]);
            if let Some(damper) = &mut self.dampers[k] {
                damper.write(scheme, fields.damped()[k], at, &mut damping[k]);
            }
        }
        self.add_to_budget(trial.forcing, at);

        let is_wall = i == 0 && self.scheme.has_wall_row();
        let [damping, force] = [self.damping_rows(), trial.forcing.rows(i)];
        let terms = [0, 1].map(|k| {
            let terms = [Some(&self.ideal[k][..]), damping[k], force[k]];
            terms.map(|term| term.filter(|_| !is_wall).unwrap_or(&self.zeros))
        });
        Rates { terms, fields: &self.fields, trial, i, de2: self.scheme.de2() }
    }

    fn damping_rows(&self) -> budget::Terms<'_> {
        [0, 1].map(|k| self.dampers[k].as_ref().map(|_| &self.damping[k][..]))
    }

    fn add_to_budget(&mut self, forcing: &Forcing, Cursor { i, is_first }: Cursor) {
        let mut sum = if is_first { Budget::default() } else { self.budget };
        let [damping, force] = [self.damping_rows(), forcing.rows(i)];
        let area = self.scheme.vertex_area(i);
        sum.dissipation -= area * budget::power(&self.fields, i, damping);
        sum.injection += area * budget::power(&self.fields, i, force);
        for terms in [damping, force].into_iter().filter(|_| self.tracks_cross_helicity) {
            let [cross_helicity, circulation] = budget::cross_rates(&self.fields, i, terms);
            sum.cross_helicity += area * cross_helicity;
            sum.circulation += area * circulation;
        }
        self.budget = sum;
    }

    /// The staggered form's flux of vorticity at the vertices, without halos.
    pub(crate) fn fluxes(&mut self, state: &State, increment: &Increment) -> [Field; 2] {
        let trial = Trial { state, increment: Some(increment), forcing: &Forcing::default() };
        let mut fluxes = [(); 2].map(|()| self.scheme.zeros());
        for i in state.phi.own_rows().rev() {
            self.rates(trial, i);
            let Staggered { flux_x, flux_y } = self.staggered.as_ref().expect("the staggered form");
            for (field, ring) in fluxes.iter_mut().zip([flux_x, flux_y]) {
                field.write_row(i, |row| row.copy_from_slice(ring.line(i, 0, row.len())));
            }
        }
        fluxes
    }
}
