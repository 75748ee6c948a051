//! The midpoint equation and its Jacobian, as GMRES sees them: with inertia and damping inverted,
//! in Elsässer's variables, and relative to the state, so that the units do not matter.

use imhd_discretisation::{Budget, Increment};
use imhd_domain::{FIELD, FLOW};

use super::elsasser::Elsasser;
use crate::preconditioners::{AlfvenFilter, Preconditioner, Unpreconditioned};
use crate::problem::{Problem, Work};
use crate::solvers::convergence::Residual;
use crate::solvers::corrector::Corrector;
use crate::solvers::with_petsc::packed::add_packed;

pub(super) struct Iterate {
    pub increment: Increment,
    /// What a fixed-point iteration would add, packed.
    pub correction: Vec<f64>,
    pub residual: Residual,
    pub budget: Budget,
}

pub(super) struct Equation<'a> {
    problem: &'a Problem<'a>,
    corrector: &'a mut Corrector<f64>,
    preconditioner: Box<dyn Preconditioner<f64>>,
    pub is_preconditioned: bool,
    elsasser: Elsasser,
    /// What a 1 stands for in a packed vector.
    unit: f64,
    pub work: &'a mut Work,
}

impl<'a> Equation<'a> {
    pub fn new(
        problem: &'a Problem,
        corrector: &'a mut Corrector<f64>,
        elsasser: Elsasser,
        work: &'a mut Work,
    ) -> Self {
        let filter = AlfvenFilter::if_helpful(problem);
        let is_preconditioned = filter.is_some();
        let preconditioner: Box<dyn Preconditioner<f64>> = match filter {
            Some(filter) => Box::new(filter),
            None => Box::new(Unpreconditioned),
        };
        let unit = problem.correction_units().into_iter().fold(0.0, f64::max);
        Self { problem, corrector, preconditioner, is_preconditioned, elsasser, unit, work }
    }

    pub fn evaluate(&mut self, increment: Increment) -> Iterate {
        self.work.iterations += 1;
        let domain = &self.problem.scheme.domain;
        let mut correction = vec![0.0; 2 * domain.rows().len() * domain.grid.ny];
        self.add_correction(&increment, 1.0, &mut correction);
        let residual = self.corrector.residual(self.problem, self.work);
        Iterate { increment, correction, residual, budget: self.work.budget }
    }

    /// How much the correction falls along a direction. The equation is quadratic, so a central
    /// difference is exact, and one as long as the state is large has the least round-off.
    pub fn jacobian(&mut self, at: &Increment, direction: &[f64], product: &mut [f64]) {
        self.work.iterations += 1;
        let Problem { scheme, sizes, host, .. } = self.problem;
        let largest = direction.iter().fold(0.0, |largest, z| z.abs().max(largest));
        let mut shared = [largest, f64::from(host.is_due())];
        scheme.domain.comm.max(&mut shared);
        let [largest, due] = shared;
        self.work.ask_host(self.problem, due);
        // A product of zero makes GMRES break down, which is how an interruption ends it.
        product.fill(0.0);
        if largest > 0.0 && !self.work.is_interrupted {
            // The direction may be as rough as the grid.
            let length =
                sizes.state / scheme.domain.grid.highest_wavenumber() / self.unit / largest;
            for length in [length, -length] {
                self.add_correction(&self.moved(at, direction, length), -0.5 / length, product);
            }
        }
    }

    pub fn moved(&self, from: &Increment, direction: &[f64], length: f64) -> Increment {
        let mut moved = from.clone();
        let length = length * self.unit;
        let change = |z: [f64; 2]| self.elsasser.potentials(z.map(|z| length * z));
        add_packed(self.problem.scheme, &mut moved, direction, change);
        moved
    }

    fn add_correction(&mut self, increment: &Increment, weight: f64, packed: &mut [f64]) {
        let Self { problem, corrector, preconditioner, elsasser, unit, .. } = self;
        let weights = problem.correction_units().map(|own| weight * (own / *unit));
        let pairs = packed.as_chunks_mut().0;
        corrector.evaluate(problem, increment, &mut **preconditioner);
        corrector.correct(problem, &mut **preconditioner, &mut |i, [phi, a]| {
            let changes = phi.iter().zip(a);
            for ([plus, minus], (phi, a)) in pairs[i as usize * phi.len()..].iter_mut().zip(changes)
            {
                let z = elsasser.variables([weights[FLOW] * phi, weights[FIELD] * a]);
                (*plus, *minus) = (*plus + z[0], *minus + z[1]);
            }
        })
    }
}
