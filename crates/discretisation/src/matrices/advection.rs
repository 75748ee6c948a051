//! Implicit advection of two fields at the vertices, each by a flow of its own.

use imhd_domain::Field;
use imhd_petsc::{Error, Matrix};

use super::rows::{HERE, Offset};
use crate::stencil::central_weights;
use crate::{Form, Scheme};

impl Scheme {
    /// z + (dt/2) ½ (u·Dz + D·(u z)) for each field z and its flow u. This form is antisymmetric
    /// whatever the flow, so the matrix can be factored without pivoting.
    pub fn assemble_advection(
        &self,
        matrix: &mut Matrix,
        flows: &[[Field; 2]; 2],
        dt: f64,
    ) -> Result<(), Error> {
        let derivatives = self.derivatives();
        self.assemble(matrix, 2, |rows| {
            for (field, flow) in flows.iter().enumerate() {
                rows.add(field, (field, HERE, 1.0));
                for &(axis, offset, weight) in &derivatives {
                    let speed = rows.value(&flow[axis], HERE) + rows.value(&flow[axis], offset);
                    rows.add(field, (field, offset, dt / 4.0 * speed * weight));
                }
            }
        })
    }

    /// The weights, by axis and offset, with which the scheme lets a uniform flow advect.
    fn derivatives(&self) -> Vec<(usize, Offset, f64)> {
        let across: &[(isize, f64)] = match self.model.form {
            Form::Staggered => &[(0, 1.0)],
            Form::Arakawa => &[(-1, 1.0 / 6.0), (0, 2.0 / 3.0), (1, 1.0 / 6.0)],
        };
        let mut terms = Vec::new();
        for (distance, weight) in (1..).zip(central_weights(self.model.order)) {
            for (along, weight) in [(distance, *weight), (-distance, -weight)] {
                for &(aside, share) in across {
                    terms.push((0, [along, aside], share * weight / self.domain.grid.hx));
                    terms.push((1, [aside, along], share * weight / self.domain.grid.hy));
                }
            }
        }
        terms
    }
}
