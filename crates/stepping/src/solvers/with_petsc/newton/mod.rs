//! Newton's method, with PETSc's GMRES on the exact Jacobian, which is never assembled.
//!
//! Nothing is carried from step to step, so a restart repeats a run bit for bit.

mod elsasser;
mod equation;

use imhd_discretisation::{Increment, Scheme};
use imhd_domain::Phase;
use imhd_petsc::{Krylov, Matrix};

use self::elsasser::Elsasser;
use self::equation::{Equation, Iterate};
use crate::problem::{Problem, Work};
use crate::solvers::convergence::{ConvergenceMonitor, Residual};
use crate::solvers::corrector::Corrector;
use crate::solvers::stepper::{SolverHistory, Stepper};
use crate::tuning::newton::*;
use crate::{Failure, Kind};

const GMRES: [(&str, &str); 3] =
    [("ksp_type", "gmres"), ("ksp_pc_side", "right"), ("ksp_gmres_restart", "60")];

/// Each rank factors its slab and some rows around it. Unlike a distributed factorisation, that
/// is in every PETSc, and adds up in the same order each time.
const FACTORS: [(&str, &str); 3] =
    [("pc_type", "asm"), ("pc_asm_overlap", "8"), ("sub_pc_type", "lu")];

pub(in crate::solvers) struct Newton {
    /// For steps so mild that factors would cost more than they save.
    plain: Krylov,
    factored: Krylov,
    advection: Matrix,
    corrector: Option<Corrector<f64>>,
}

impl Newton {
    pub fn new(scheme: &Scheme) -> Result<Self, Failure> {
        let krylov = |preconditioner: &[_]| {
            let options = [&GMRES, preconditioner].concat();
            Krylov::new(scheme.domain.comm.raw(), "newton_", &options)
        };
        Ok(Self {
            plain: krylov(&[("pc_type", "none")])?,
            factored: krylov(&FACTORS)?,
            advection: scheme.matrix(2)?,
            corrector: None,
        })
    }
}

impl Stepper for Newton {
    fn solve(
        &mut self,
        problem: &Problem,
        increment: &mut Increment,
        _: &mut SolverHistory,
        work: &mut Work,
    ) -> Result<(), Failure> {
        let _timer = problem.scheme.domain.timers.start(Phase::Petsc);
        let corrector = Corrector::reuse(&mut self.corrector, problem);
        let elsasser = Elsasser::new(problem);
        let mut equation = Equation::new(problem, corrector, elsasser, work);
        let mut iterate = better_start(&mut equation, increment.clone());
        let mut monitor = ConvergenceMonitor::new("Newton", PATIENCE, problem.allowance);
        let factor = self.factored.is_given("pc_type")?
            || !equation.is_preconditioned && elsasser.stiffness(problem) > WORTH_FACTORING;
        let krylov = if factor { &mut self.factored } else { &mut self.plain };
        let mut factors_are_stale = factor;

        while !monitor.has_converged(iterate.residual, equation.work)? {
            if factors_are_stale {
                elsasser.assemble(problem, &iterate.increment, &mut self.advection)?;
                equation.work.factorisations += 1;
                // The flow will change by about the residual, and the factors miss σ times that.
                factors_are_stale = iterate.residual.relative * elsasser.stiffness(problem) > 1.0;
            }
            krylov.suggest_tolerance(forcing(iterate.residual))?;
            krylov.suggest_limit(LONGEST_SOLVE.min((SOLVE_SHARE * problem.allowance) as usize))?;
            let mut step = vec![0.0; iterate.correction.len()];
            // A solve that falls short may still be a step forward: the residual decides.
            krylov.solve_matrix_free(
                &mut |direction, product| equation.jacobian(&iterate.increment, direction, product),
                factor.then_some(&self.advection),
                &mut iterate.correction,
                &mut step,
            )?;
            iterate = line_search(&mut equation, &iterate, &step);
        }
        let filter = equation.is_preconditioned.then_some(Kind::AlfvenFilter);
        work.preconditioner = factor.then_some(Kind::AdvectionFactors).or(filter);
        (*increment, work.budget) = (iterate.increment, iterate.budget);
        Ok(())
    }
}

/// The guess, or no change at all: extrapolation over long steps can be wild.
fn better_start(equation: &mut Equation, guess: Increment) -> Iterate {
    let guess = equation.evaluate(guess);
    if guess.residual.relative < POOR_GUESS {
        return guess;
    }
    let mut unchanged = guess.increment.clone();
    unchanged.clear();
    let unchanged = equation.evaluate(unchanged);
    if guess.residual.relative < unchanged.residual.relative { guess } else { unchanged }
}

/// The factor by which GMRES should reduce the residual: no further than the quadratic terms or
/// the tolerance let it count.
fn forcing(residual: Residual) -> f64 {
    residual.relative.max(OVERSHOOT / residual.excess).clamp(REDUCTIONS[0], REDUCTIONS[1])
}

fn line_search(equation: &mut Equation, from: &Iterate, step: &[f64]) -> Iterate {
    let mut length = 1.0;
    for _ in 0..HALVINGS {
        let trial = equation.evaluate(equation.moved(&from.increment, step, length));
        if trial.residual.relative < from.residual.relative.max(LINEAR) {
            return trial;
        }
        length /= 2.0;
    }
    equation.evaluate(equation.moved(&from.increment, step, length))
}
