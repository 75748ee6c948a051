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
    /// One row of the rates of ω and Ā.
    rows: [Buffer<f64>; 2],
    /// Of the rows evaluated so far.
    pub budget: Budget,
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
            rows: [row(), row()],
            budget: Budget::default(),
        }
    }

    /// The rates in row i. Call it for each own row in turn, from the last down. Row i of
    /// the increment is then free to change.
    pub fn rates<'t>(&mut self, trial: Trial<'t>, i: isize) -> Rates<'_, 't> {
        let Self { scheme, fields, rows, budget, .. } = self;
        let at = Cursor { i, is_first: i + 1 == trial.state.phi.own_rows().end };
        if at.is_first {
            *budget = Budget::default();
        }
        fields.load(scheme, trial.state, trial.increment, at);
        match &mut self.staggered {
            Some(form) => form.write(scheme, fields, at, rows.each_mut().map(|row| &mut row[..])),
            None => rows.iter_mut().for_each(|row| row.fill(0.0)),
        }
        let area = scheme.vertex_area(i);
        for (k, row) in rows.iter_mut().enumerate() {
            self.brackets[k].add(scheme, fields, at, row);
            if let Some(damper) = &mut self.dampers[k] {
                let damping = damper.term(scheme, fields.damped()[k], at);
                budget.dissipation -= budget.add_term(damping, (k, row), (fields, i), area);
            }
            if let Some(force) = trial.forcing.row(k, i) {
                budget.injection += budget.add_term((1.0, force), (k, row), (fields, i), area);
            }
            if i == 0 && scheme.has_wall_row() {
                row.fill(0.0);
            }
        }
        Rates { rows: [&rows[0], &rows[1]], fields, trial, i, de2: scheme.de2() }
    }

    /// The staggered form's flux of vorticity at the vertices, without halos.
    pub(crate) fn fluxes(&mut self, state: &State, increment: &Increment) -> [Field; 2] {
        let trial = Trial { state, increment: Some(increment), forcing: &Forcing::default() };
        let mut fluxes = [(); 2].map(|()| self.scheme.zeros());
        for i in state.phi.own_rows().rev() {
            self.rates(trial, i);
            let Staggered { flux_x, flux_y, .. } =
                self.staggered.as_ref().expect("the staggered form");
            for (field, ring) in fluxes.iter_mut().zip([flux_x, flux_y]) {
                field.write_row(i, |row| row.copy_from_slice(ring.line(i, 0, row.len())));
            }
        }
        fluxes
    }
}
