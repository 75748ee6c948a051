//! The variables in which the stiff part of the equations is two separate advections.
//!
//! In ideal MHD, φ ± A are advected by v ∓ b, up to terms whose size does not grow with the grid.
//! Inertia and diffusion slow the short waves. Here they slow all waves as much as they do those
//! of the grid's scale, which leaves GMRES the longer waves, whose stiffness is bounded too.

use imhd_discretisation::{Damping, Increment, Potentials};
use imhd_domain::Axis;
use imhd_petsc::{Error, Matrix};

use crate::problem::Problem;
use crate::solvers::with_petsc::packed::midpoint;
use crate::tuning::newton::IMBALANCE;

#[derive(Clone, Copy)]
pub(super) struct Elsasser {
    /// The variables are φ ± `weight` A, advected by `flow` v ∓ `field` b.
    weight: f64,
    flow: f64,
    field: f64,
}

impl Elsasser {
    pub fn new(problem: &Problem) -> Self {
        let model = problem.scheme.model;
        let grid = &problem.scheme.domain.grid;
        let square = grid.finest().powi(-2);
        let [inertial, thermal] =
            [model.de, model.rho_s].map(|length| 1.0 + length * length * square);
        let implicit =
            |damping: Damping| damping.implicit_operator(problem.dt.abs() / 2.0).at(square);
        let [viscous, resistive] = model.damping().map(implicit);
        // A far weaker field would drown in the flow's round-off, so it is magnified. It makes next
        // to no waves, and the variables still separate.
        let [flow_size, field_size] = problem.sizes.rounded;
        let magnification = (flow_size / field_size / IMBALANCE).max(1.0);
        Self {
            weight: magnification * (resistive / (viscous * thermal)).sqrt(),
            flow: 1.0 / viscous.max(resistive / inertial),
            field: (thermal / (viscous * resistive)).sqrt() / magnification,
        }
    }

    pub fn variables(self, [phi, a]: [f64; 2]) -> [f64; 2] {
        [phi + self.weight * a, phi - self.weight * a]
    }

    pub fn potentials(self, [plus, minus]: [f64; 2]) -> [f64; 2] {
        [(plus + minus) * 0.5, (plus - minus) * (0.5 / self.weight)]
    }

    /// What diffusion leaves of σ.
    pub fn stiffness(self, problem: &Problem) -> f64 {
        self.flow * problem.stiffness()
    }

    /// Advection by the flows at a trial midpoint.
    pub fn assemble(
        self,
        problem: &Problem,
        increment: &Increment,
        matrix: &mut Matrix,
    ) -> Result<(), Error> {
        let Problem { scheme, state, .. } = problem;
        let Potentials { phi, a } = midpoint(problem, increment);
        let flows = [-self.field, self.field].map(|field| {
            let mix = |v: f64, b: f64| self.flow * v + field * b;
            let mut potential = phi.clone();
            potential.combine(&a, mix);
            let mean = Axis::BOTH.map(|axis| mix(state.mean_v[axis], state.mean_b[axis]));
            scheme.at_vertices(&scheme.on_edges(&potential, mean))
        });
        scheme.assemble_advection(matrix, &flows, problem.dt)
    }
}
