//! Internal to imhd-mpi: the discrete equations and their invariants.
//!
//! ```text
//!  (i,j+1) o----- Vy -----o        o   vertex (i, j)        A, Ā, φ, ω, J
//!          |              |        Vx  edge   (i, j+½)      Vx, Bx, B̄x
//!          Vx      P      Vx       Vy  edge   (i+½, j)      Vy, By, B̄y
//!          |              |        P   centre (i+½, j+½)    P
//!    (i,j) o----- Vy -----o (i+1,j)
//! ```
//!
//! A field stores the point with half indices under the whole indices below it. The equations are
//! in `docs/model.md`.

mod advance;
mod colouring;
mod decay;
mod derived;
mod diagnostics;
mod digits;
mod equations;
#[cfg(test)]
mod fixtures;
mod initial;
#[cfg(feature = "petsc")]
mod jacobian;
mod linearised;
#[cfg(feature = "petsc")]
mod matrices;
mod operators;
mod probes;
mod projection;
mod reduce;
mod regrid;
mod resampling;
mod resolution;
mod ring;
mod state;
mod stencil;
mod transport;

use std::rc::Rc;

pub use imhd_domain::{Axis, Order};
use imhd_domain::{Domain, FIELD};

pub use decay::{Decay, DecayPlan};
pub use diagnostics::{Diagnostics, Measurements, Waves};
pub use equations::{Budget, Damping, Departure, Equations, Forcing, Rates, Source, Trial};
pub use initial::Solenoidal;
#[cfg(feature = "petsc")]
pub use jacobian::Jacobian;
pub use linearised::{Background, BandFactors, BandMatrix, Linearised, Profile, Shear, Wave};
#[cfg(feature = "petsc")]
pub use matrices::Midpoint;
pub use operators::Half;
pub use probes::Probed;
pub use projection::Projection;
pub use reduce::{dot, total};
pub use regrid::Regridded;
pub use resampling::{Ends, Line, Samples};
pub use resolution::Variation;
pub use state::{Increment, Potentials, Scalars, State};
use stencil::Stencils;
pub use transport::Transport;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Staggered,
    /// The reduced-MHD integrator.
    Arakawa,
}

/// The equations to solve.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub form: Form,
    pub order: Order,
    /// The electron skin depth.
    pub de: f64,
    pub viscosity: f64,
    pub resistivity: f64,
    /// The ion sound radius.
    pub rho_s: f64,
    pub hyperviscosity: f64,
    pub hyperresistivity: f64,
    pub drag: f64,
}

impl Model {
    /// Without inertia, ρs and damping.
    pub fn ideal(form: Form, order: Order) -> Self {
        let [de, viscosity, resistivity, rho_s, hyperviscosity, hyperresistivity, drag] = [0.0; 7];
        Self {
            form,
            order,
            de,
            viscosity,
            resistivity,
            rho_s,
            hyperviscosity,
            hyperresistivity,
            drag,
        }
    }
}

/// A model on a domain. Its methods that take or give whole fields are collective.
#[derive(Clone)]
pub struct Scheme {
    pub domain: Domain,
    pub model: Model,
    stencils: Rc<Stencils>,
}

impl Scheme {
    pub fn new(domain: Domain, model: Model) -> Self {
        Self { stencils: Rc::new(Stencils::new(model.order, &domain)), domain, model }
    }

    /// The same grid and equations, for the stages of a step that takes hyperdiffusion apart.
    pub fn without_hyperdiffusion(&self) -> Self {
        let model = Model { hyperviscosity: 0.0, hyperresistivity: 0.0, ..self.model };
        Self { model, ..self.clone() }
    }

    /// The halo of a state: the rows that a tendency needs on each side.
    pub fn reach(&self) -> usize {
        let damping = self.model.damping().map(|damping| damping.depth() * self.laplacian_reach());
        damping.into_iter().fold(self.difference_reach(), usize::max)
    }

    /// How far along either axis a change of φ or A can alter the rates.
    pub fn coupling_reach(&self) -> usize {
        self.reach() + self.laplacian_reach()
    }

    fn difference_reach(&self) -> usize {
        self.model.order.reach()
    }

    fn laplacian_reach(&self) -> usize {
        self.model.order.laplacian_reach()
    }

    /// The area that each vertex of an own row stands for.
    fn vertex_area(&self, i: isize) -> f64 {
        self.domain.grid.vertex_area(self.domain.rows().start + i as usize)
    }

    /// Whether this rank's first row is the walls'.
    fn has_wall_row(&self) -> bool {
        self.domain.grid.walls && self.domain.comm.is_root()
    }

    /// Whether the scheme lets none through the walls, by diffusion or by a truncation error.
    fn keeps_magnetic_helicity(&self) -> bool {
        let Model { form, order, rho_s, de, .. } = self.model;
        let has_no_error = (form, order) == (Form::Staggered, Order::Second) && rho_s * de == 0.0;
        !self.domain.grid.walls || (has_no_error && self.model.damping()[FIELD].is_none())
    }

    fn de2(&self) -> f64 {
        self.model.de * self.model.de
    }
}
