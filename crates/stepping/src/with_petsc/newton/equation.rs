//! The midpoint equation and its Jacobian, as GMRES sees them: with inertia and diffusion
//! inverted, and in Elsässer's variables.

use imhd_discretisation::Increment;

use super::elsasser::Elsasser;
use crate::corrector::{Corrector, Scales};
use crate::sheet::Sheet;
use crate::stepper::Problem;
use crate::with_petsc::present::add_packed;

pub(super) struct Iterate {
    pub increment: Increment,
    /// What a fixed-point iteration would add, packed.
    pub correction: Vec<f64>,
    pub residual: f64,
}

pub(super) struct Equation<'a> {
    problem: &'a Problem<'a>,
    corrector: &'a mut Corrector<f64>,
    sheet: Option<Sheet<f64>>,
    elsasser: Elsasser,
    evaluations: &'a mut usize,
}

impl<'a> Equation<'a> {
    pub fn new(
        problem: &'a Problem,
        corrector: &'a mut Corrector<f64>,
        elsasser: Elsasser,
        evaluations: &'a mut usize,
    ) -> Self {
        Self { problem, corrector, sheet: Sheet::if_helpful(problem), elsasser, evaluations }
    }

    pub fn has_sheet(&self) -> bool {
        self.sheet.is_some()
    }

    pub fn evaluate(&mut self, increment: Increment) -> Iterate {
        *self.evaluations += 1;
        let domain = &self.problem.scheme.domain;
        let mut correction = vec![0.0; 2 * domain.rows().len() * domain.grid.ny];
        let mut square = [self.add_correction(&increment, 1.0, &mut correction)];
        domain.team.sum(&mut square);
        Iterate { increment, correction, residual: square[0].sqrt() }
    }

    /// How much the correction falls along a direction. The equation is quadratic, so a central
    /// difference is exact, and one as long as the state is large has the least round-off.
    pub fn jacobian(&mut self, at: &Increment, direction: &[f64], product: &mut [f64]) {
        *self.evaluations += 1;
        let Problem { scheme, norm, .. } = self.problem;
        let mut largest = [direction.iter().fold(0.0, |largest, z| z.abs().max(largest))];
        scheme.domain.team.max(&mut largest);
        product.fill(0.0);
        if largest[0] > 0.0 {
            // The direction may be as rough as the grid.
            let length = norm / Scales::new(scheme).highest / largest[0];
            for length in [length, -length] {
                self.add_correction(&self.moved(at, direction, length), -0.5 / length, product);
            }
        }
    }

    pub fn moved(&self, from: &Increment, direction: &[f64], length: f64) -> Increment {
        let mut moved = from.clone();
        let change = |z: [f64; 2]| self.elsasser.potentials(z.map(|z| length * z));
        add_packed(self.problem.scheme, &mut moved, direction, change);
        moved
    }

    /// Returns this rank's share of the squared residual.
    fn add_correction(&mut self, increment: &Increment, weight: f64, packed: &mut [f64]) -> f64 {
        let (weight, elsasser) = (weight * self.corrector.unit(self.problem), self.elsasser);
        let pairs = packed.as_chunks_mut().0;
        self.corrector.evaluate(self.problem, increment, None);
        self.corrector.correct(self.problem, self.sheet.as_ref(), |i, row| {
            for ([plus, minus], change) in pairs[i as usize * row.len()..].iter_mut().zip(row) {
                let z = elsasser.variables([change.re, change.im]);
                (*plus, *minus) = (*plus + weight * z[0], *minus + weight * z[1]);
            }
        })
    }
}
