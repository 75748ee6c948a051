//! The right-hand side. With Φ = φ + ρs² ω and K = −L:
//!
//! ```text
//!          ideal                        damping                         force
//! Δt ω  =  {Φ, ω} − {Ā, J}            − (α + μ K + μ₂ K²) (ω − ω0)    + K fφ
//! Δt Ā  =  {Φ, Ā} − ρs² de² {ω, J}    − (η + η₂ K) (J − J0)           + fA
//! ```
//!
//! The staggered form has fluxes of its own in place of the brackets with Φ and Ā. It is all
//! evaluated row by row, from the last down, with stencils alone. The uniform V0 × B0 in the rate
//! of Ā is left to [`Scheme::advance`].
//!
//! For an explicit stage, the flow's damping and force are better added to the rate of φ, as
//! −α φ − (μ + μ₂ K) ω + fφ. That is the same number, and it spares a Laplacian and its halo.

mod arakawa;
mod budget;
mod damping;
mod forcing;
mod rates;
mod staggered;
mod window;

use imhd_domain::{Buffer, FIELD, FLOW, Field, buffer};
use imhd_elliptic::Operator;

use self::arakawa::Brackets;
use self::arakawa::Operand::{Abar, Current, Omega, Phi};
pub use self::budget::Budget;
use self::budget::{BudgetSums, Weights};
use self::damping::Damper;
pub use self::damping::Damping;
pub use self::forcing::{Forcing, Source};
pub use self::rates::Rates;
use self::staggered::Staggered;
use self::window::Window;
use crate::ring::{Cursor, Ring};
use crate::stencil::Rows;
use crate::{Form, Increment, Model, Potentials, Scheme, State};

/// Where the rates are wanted.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub state: &'a State,
    pub change: Departure<'a>,
    pub forcing: &'a Forcing,
}

/// How a trial differs from its state.
#[derive(Clone, Copy)]
pub enum Departure<'a> {
    None,
    /// The curls of a small increment have far less round-off than those of whole potentials. An
    /// iteration needs that to converge.
    By(&'a Increment),
    /// The cheapest, where [`Equations::takes_whole_potentials`].
    To(&'a Potentials),
}

pub struct Equations {
    scheme: Scheme,
    fields: Window,
    staggered: Option<Staggered>,
    omega_brackets: Brackets,
    abar_brackets: Brackets,
    flow_damper: Option<Damper>,
    field_damper: Option<Damper>,
    /// Whether the flow's damping and force go into the rate of φ.
    drives_stream_function: bool,
    omega_rate: Buffer<f64>,
    phi_rate: Buffer<f64>,
    abar_rate: Ring,
    budget: BudgetSums,
}

impl Equations {
    /// With all of the flow's terms in the rate of ω.
    pub fn new(scheme: &Scheme) -> Self {
        Self::with_flow_damping(scheme, scheme.model.damping()[FLOW].coefficients, false)
    }

    /// With the flow's damping and force in the rate of φ. That gains nothing with de or ρs, where
    /// their budget needs the Laplacian after all. And drag would need the φ of a held flow.
    pub fn for_stages(scheme: &Scheme, state: &State, forcing: &mut Forcing) -> Self {
        let Model { de, rho_s, drag, .. } = scheme.model;
        if de > 0.0 || rho_s > 0.0 || (drag > 0.0 && state.held_vorticity.is_some()) {
            return Self::new(scheme);
        }
        forcing.drive_stream_function();
        let [_drag, viscosity, hyperviscosity] = scheme.model.damping()[FLOW].coefficients.0;
        Self::with_flow_damping(scheme, Operator([viscosity, hyperviscosity, 0.0]), true)
    }

    fn with_flow_damping(
        scheme: &Scheme,
        of_omega: Operator,
        drives_stream_function: bool,
    ) -> Self {
        let model = scheme.model;
        let (omega_brackets, mut abar_brackets) = match model.form {
            Form::Staggered => (vec![], vec![]),
            Form::Arakawa => {
                (vec![(1.0, Phi, Omega), (-1.0, Abar, Current)], vec![(1.0, Phi, Abar)])
            }
        };
        abar_brackets.push((-(model.rho_s * model.de).powi(2), Omega, Current));
        let flow_damper = Damper::new(scheme, of_omega);
        let field_damper = Damper::new(scheme, model.damping()[FIELD].coefficients);
        let dampers = flow_damper.iter().chain(&field_damper);
        let reach = dampers.map(|it| it.reach(scheme)).fold(scheme.difference_reach(), usize::max);

        // With this lead, no row of a potential is read once the cursor has passed it.
        let flux_lead = scheme.laplacian_reach();
        let window_lead = reach.max(flux_lead + scheme.difference_reach());
        let ny = scheme.domain.grid.ny;
        Self {
            scheme: scheme.clone(),
            fields: Window::new(scheme, window_lead, reach),
            staggered: (model.form == Form::Staggered).then(|| Staggered::new(scheme, flux_lead)),
            omega_brackets: Brackets::new(scheme, omega_brackets),
            abar_brackets: Brackets::new(scheme, abar_brackets),
            flow_damper,
            field_damper,
            drives_stream_function,
            omega_rate: buffer(ny),
            phi_rate: buffer(ny),
            abar_rate: Ring::of_depth(flux_lead + 1, ny),
            budget: BudgetSums::default(),
        }
    }

    /// Of the rows evaluated so far.
    pub fn budget(&self) -> Budget {
        self.budget.total()
    }

    pub fn takes_whole_potentials(&self) -> bool {
        self.drives_stream_function && self.staggered.is_some()
    }

    /// The halo that the potentials of a [`Departure`] need.
    pub fn halo(&self) -> usize {
        self.fields.reach + self.scheme.laplacian_reach()
    }

    /// The rates in row i. Call it for each own row in turn, from the last down. Row i of the
    /// trial's change is then free to be overwritten.
    pub fn rates<'t>(&mut self, trial: Trial<'t>, i: isize) -> Rates<'_, 't> {
        let at = Cursor { i, rows: trial.state.phi.own_rows().end };
        if at.is_first() {
            self.budget = BudgetSums::default();
        }
        self.write_ideal_terms(trial, at);
        let has_phi_rate = self.add_to_flow(trial, at) && self.drives_stream_function;
        self.add_to_field(trial, at);

        let abar = self.abar_rate.row_mut(i, self.omega_rate.len());
        if i == 0 && self.scheme.has_wall_row() {
            self.omega_rate.fill(0.0);
            self.phi_rate.fill(0.0);
            abar.fill(0.0);
        }
        Rates {
            omega: &self.omega_rate,
            phi: has_phi_rate.then_some(&self.phi_rate),
            abar,
            fields: &self.fields,
            trial,
            i,
            de2: self.scheme.de2(),
        }
    }

    fn write_ideal_terms(&mut self, Trial { state, change, .. }: Trial, at: Cursor) {
        let Self { scheme, fields, omega_rate, abar_rate, .. } = self;
        fields.mean_v = state.mean_v;
        fields.mean_b = state.mean_b;
        match change {
            Departure::None => fields.load(scheme, state, None, at),
            Departure::By(increment) => fields.load(scheme, state, Some(increment), at),
            Departure::To(_) => {}
        }
        if let Some(form) = &mut self.staggered {
            match change {
                Departure::To(whole) => form.differentiate(scheme, whole, fields, at, abar_rate),
                _ => form.read(scheme, fields, at, abar_rate),
            }
            form.write_omega_rate(scheme, at.i, omega_rate);
        } else {
            omega_rate.fill(0.0);
            abar_rate.next_row(at.i).fill(0.0);
        }
        self.omega_brackets.add(scheme, fields, at, omega_rate);
        self.abar_brackets.add(scheme, fields, at, abar_rate.row_mut(at.i, omega_rate.len()));
    }

    /// Adds the flow's damping and force, and returns whether it has any.
    fn add_to_flow(&mut self, trial: Trial, at: Cursor) -> bool {
        let Self { scheme, fields, budget, .. } = self;
        let force = trial.forcing.on_flow(at.i);
        let drag = if self.drives_stream_function { scheme.model.drag } else { 0.0 };
        if self.flow_damper.is_none() && force.is_none() && drag == 0.0 {
            return false;
        }
        let ny = self.omega_rate.len();
        let (rate, energy, cross_helicity) = if self.drives_stream_function {
            self.phi_rate.fill(0.0);
            (&mut self.phi_rate, &fields.omega, &fields.current)
        } else {
            (&mut self.omega_rate, &fields.phi, &fields.abar)
        };
        let weights = Weights {
            energy: energy.line(at.i, 0, ny),
            cross_helicity: cross_helicity.line(at.i, 0, ny),
            area: scheme.vertex_area(at.i),
            is_of_vorticity: !self.drives_stream_function,
        };
        if drag > 0.0 {
            let phi = match trial.change {
                Departure::To(whole) => whole.phi.row(at.i),
                _ => fields.phi.line(at.i, 0, ny),
            };
            budget.add_damping((-drag, phi), rate, &weights);
        }
        if let Some(damper) = &mut self.flow_damper {
            let damping =
                damper.term(scheme, &fields.omega, trial.state.held_vorticity.as_ref(), at);
            budget.add_damping(damping, rate, &weights);
        }
        if let Some(force) = force {
            budget.add_force(force, rate, &weights);
        }
        true
    }

    fn add_to_field(&mut self, trial: Trial, at: Cursor) {
        let Self { scheme, fields, budget, .. } = self;
        let force = trial.forcing.on_field(at.i);
        if self.field_damper.is_none() && force.is_none() {
            return;
        }
        let ny = self.omega_rate.len();
        let rate = self.abar_rate.row_mut(at.i, ny);
        let weights = Weights {
            energy: fields.current.line(at.i, 0, ny),
            cross_helicity: fields.omega.line(at.i, 0, ny),
            area: scheme.vertex_area(at.i),
            is_of_vorticity: false,
        };
        if let Some(damper) = &mut self.field_damper {
            let damping =
                damper.term(scheme, &fields.current, trial.state.held_current.as_ref(), at);
            budget.add_damping(damping, rate, &weights);
        }
        if let Some(force) = force {
            budget.add_force(force, rate, &weights);
        }
    }

    /// The staggered form's flux of vorticity at the vertices, without halos.
    pub(crate) fn fluxes(&mut self, state: &State, increment: &Increment) -> [Field; 2] {
        let trial = Trial { state, change: Departure::By(increment), forcing: &Forcing::default() };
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
