//! Implicit advection of two fields at the vertices, each by a flow of its own.

use imhd_domain::Field;
use imhd_petsc::{Error, Matrix};

use super::rows::{HERE, Offset};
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
        let grid = &self.domain.grid;
        self.assemble(matrix, 2, |rows| {
            let i = rows.row();
            for (field, flow) in flows.iter().enumerate() {
                rows.add(field, (field, HERE, 1.0));
                for &(axis, [di, dj], weight) in derivatives.iter().filter(|_| !grid.is_wall(i)) {
                    let speed = rows.value(&flow[axis], HERE) + rows.value(&flow[axis], [di, dj]);
                    let entry = dt / 4.0 * speed * weight / [grid.weight(i), grid.hy][axis];
                    match grid.fold(2 * (i + di)) {
                        _ if grid.is_wall(i + di) => {}
                        (at, true) => rows.add(field, (field, [at as isize / 2 - i, dj], -entry)),
                        (_, false) => rows.add(field, (field, [di, dj], entry)),
                    }
                }
            }
        })
    }

    /// The weights, by axis and offset, with which the scheme lets a uniform flow advect.
    fn derivatives(&self) -> Vec<(usize, Offset, f64)> {
        let spread: &[f64] = match self.model.form {
            Form::Staggered => &[1.0],
            Form::Arakawa => &self.spread_of_uniform_advection(),
        };
        let reach = spread.len() as isize - 1;
        let across = (-reach..=reach).map(|aside| (aside, spread[aside.unsigned_abs()]));
        let mut terms = Vec::new();
        for (distance, weight) in (1..).zip(self.model.order.central()) {
            for (along, weight) in [(distance, *weight), (-distance, -weight)] {
                for (aside, share) in across.clone().filter(|&(_, share)| share != 0.0) {
                    terms.push((0, [along, aside], share * weight));
                    terms.push((1, [aside, along], share * weight));
                }
            }
        }
        terms
    }
}
