//! The paper's Picard iteration: momentum with divergence, induction, and the constraint for B.
//!
//! Each system is solved for the correction that its residual asks for. The iterates are the
//! paper's, but the linear solves need only a few digits, and their round-off shrinks with them.

mod inverses;
mod subsystem;

use imhd_discretisation::{Increment, Midpoint, Scheme};
use imhd_domain::{Field, Phase};

use self::inverses::Inverses;
use self::subsystem::{Equation, Subsystem};
use super::anderson::Anderson;
use super::packed::add_packed;
use crate::preconditioners::Unpreconditioned;
use crate::problem::{Problem, Work};
use crate::solvers::convergence::{ConvergenceMonitor, Residual};
use crate::solvers::corrector::Corrector;
use crate::solvers::stepper::{SolverHistory, Stepper};
use crate::tuning::picard::{PATIENCE, SETTLED};
use crate::{Failure, LinearSolver};

pub(super) struct Picard {
    momentum: Subsystem,
    induction: Subsystem,
    constraint: Subsystem,
    anderson_depth: usize,
    inverses: Option<Inverses>,
    /// Measures the residual, so that the tolerance means the same for all solvers.
    corrector: Option<Corrector<f64>>,
}

impl Picard {
    pub fn new(scheme: &Scheme, linear: LinearSolver, depth: usize) -> Result<Self, Failure> {
        Ok(Self {
            momentum: Subsystem::new(scheme, Equation::Momentum, linear)?,
            induction: Subsystem::new(scheme, Equation::Induction, linear)?,
            constraint: Subsystem::new(scheme, Equation::Constraint, linear)?,
            anderson_depth: depth,
            inverses: None,
            corrector: None,
        })
    }

    /// The correction of φ and A.
    fn sweep(
        &mut self,
        problem: &Problem,
        increment: &Increment,
        linearise: bool,
    ) -> Result<[Field; 2], Failure> {
        let scheme = problem.scheme;
        let dt = problem.dt;
        // Without diffusion, neither these nor the constraint ever change.
        let inverses = match &mut self.inverses {
            Some(inverses) if inverses.suit(problem) => inverses,
            slot => {
                scheme.assemble_constraint(&mut self.constraint.matrix, dt)?;
                slot.insert(Inverses::new(problem))
            }
        };
        let Inverses { viscosity, pressure, constraint, potentials, .. } = inverses;
        let mut midpoint = Midpoint::new(scheme, problem.state, increment, dt);

        if linearise {
            scheme.assemble_momentum(&mut self.momentum.matrix, &midpoint.v, dt)?;
        }
        let flow = self.momentum.solve(midpoint.momentum_residual(), &mut [viscosity, pressure])?;
        let [vx, vy, _pressure] = scheme.unpack(&flow);
        let flow = [vx, vy];
        midpoint.correct_flow(&flow);

        if linearise {
            scheme.assemble_induction(&mut self.induction.matrix, &midpoint.v, dt)?;
        }
        let (residual, constant) = midpoint.induction_residual();
        let generalised_field = self.induction.solve(residual, &mut [])?;
        let field = scheme.unpack(&self.constraint.solve(generalised_field, &mut [constraint])?);

        let [mut phi, mut a] = [flow, field].map(|edges| scheme.curl(edges.each_ref()));
        potentials.solve([&mut phi, &mut a]);
        for (field, mean) in [(&mut phi, 0.0), (&mut a, constant)] {
            let shift = mean - scheme.domain.mean(field);
            field.apply(|value| value + shift);
        }
        scheme.domain.exchange(&mut [&mut phi, &mut a]);
        Ok([phi, a])
    }

    fn residual(&mut self, problem: &Problem, increment: &Increment, work: &mut Work) -> Residual {
        let corrector = Corrector::reuse(&mut self.corrector, problem);
        corrector.evaluate(problem, increment, &mut Unpreconditioned);
        corrector.correct(problem, &mut Unpreconditioned, &mut |_, _| ());
        corrector.residual(problem, work)
    }
}

impl Stepper for Picard {
    fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        _: &mut SolverHistory,
        work: &mut Work,
    ) -> Result<(), Failure> {
        let _timer = problem.scheme.domain.timers.start(Phase::Petsc);
        let mut monitor = ConvergenceMonitor::new("Picard", PATIENCE, problem.allowance);
        let mut anderson = Anderson::new(self.anderson_depth, [1.0; 2]);
        let mut linearise = true;
        loop {
            work.iterations += 1;
            let correction = self.sweep(problem, increment, linearise)?;
            for system in [&mut self.momentum, &mut self.induction, &mut self.constraint] {
                work.factorisations += std::mem::take(&mut system.factorisations);
            }
            let update = anderson.update(problem.scheme, &correction);
            add_packed(problem.scheme, increment, &update, |change| change);
            let residual = self.residual(problem, increment, work);
            if monitor.has_converged(residual, work)? {
                return Ok(());
            }
            linearise = residual.relative > SETTLED;
        }
    }
}
