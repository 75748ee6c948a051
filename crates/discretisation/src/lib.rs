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
mod arakawa;
mod derived;
mod diagnostics;
mod divergence;
mod forcing;
mod initial;
#[cfg(feature = "petsc")]
mod matrices;
mod operators;
mod reduce;
mod resampling;
mod residual;
mod resolution;
mod staggered;
mod state;
mod stencil;
mod transport;
mod waves;
mod window;

use imhd_domain::Domain;
pub use imhd_elliptic::Order;

pub use diagnostics::{Diagnostics, Survey};
pub use forcing::Source;
pub use initial::Solenoidal;
#[cfg(feature = "petsc")]
pub use matrices::Midpoint;
pub use operators::{Axis, Half};
pub use reduce::{dot, total};
pub use resampling::{Ends, Line, Samples};
pub use residual::Residual;
pub use state::{Increment, State};
use stencil::Stencils;
pub use transport::Transport;
pub use waves::Waves;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Staggered,
    /// The reduced-MHD integrator; of second order only.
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

/// A model on a domain. Its methods that take or give whole fields are collective.
#[derive(Clone)]
pub struct Scheme {
    pub domain: Domain,
    pub model: Model,
    stencils: Stencils,
}

impl Scheme {
    pub fn new(domain: Domain, model: Model) -> Self {
        Self { stencils: Stencils::new(model.order, &domain.grid), domain, model }
    }

    /// The halo of a state: the rows that a tendency needs on each side.
    pub fn reach(&self) -> usize {
        if self.model.viscosity > 0.0 { self.laplacian_reach() } else { self.difference_reach() }
    }

    fn difference_reach(&self) -> usize {
        stencil::staggered_weights(self.model.order).len()
    }

    fn laplacian_reach(&self) -> usize {
        2 * self.difference_reach() - 1
    }

    /// The area that each vertex of an own row stands for.
    fn vertex_area(&self, i: isize) -> f64 {
        self.domain.grid.vertex_area(self.domain.rows().start + i as usize)
    }

    fn de2(&self) -> f64 {
        self.model.de * self.model.de
    }
}
