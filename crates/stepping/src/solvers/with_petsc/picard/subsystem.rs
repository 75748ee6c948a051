//! One of Picard's linear systems, and how PETSc solves it.

use imhd_discretisation::Scheme;
use imhd_petsc::{Action, Error, Krylov, Matrix};

use super::inverses::Inverse;
use crate::LinearSolver;
use crate::tuning::picard::{STALE, TOLERANCE};

#[derive(Clone, Copy)]
pub(super) enum Equation {
    Momentum,
    Induction,
    Constraint,
}

type Options = &'static [(&'static str, &'static str)];

/// Flexible GMRES makes up for old factors, and needs no extra solve with new ones.
const DIRECT: Options = &[
    ("ksp_type", "fgmres"),
    ("ksp_max_it", "30"),
    ("pc_type", "lu"),
    ("pc_factor_mat_solver_type", "superlu_dist"),
    // Debian's SuperLU_DIST cannot exchange rows. Without that the pressure's pivots may be zero,
    // and GMRES makes up for replacing those as well.
    ("mat_superlu_dist_rowperm", "NOROWPERM"),
    ("mat_superlu_dist_replacetinypivot", "true"),
];

const SCHUR: Options = &[
    ("ksp_type", "fgmres"),
    ("ksp_max_it", "1000"),
    ("pc_type", "fieldsplit"),
    ("pc_fieldsplit_type", "schur"),
    ("pc_fieldsplit_0_fields", "0,1"),
    ("pc_fieldsplit_1_fields", "2"),
    ("fieldsplit_0_ksp_type", "preonly"),
    ("fieldsplit_0_pc_type", "shell"),
    ("fieldsplit_1_ksp_type", "preonly"),
    ("fieldsplit_1_pc_type", "shell"),
];

/// Without a preconditioner, every iterate is free of divergence, as the constraint's needs.
const PLAIN: Options = &[("ksp_type", "gmres"), ("ksp_max_it", "1000"), ("pc_type", "none")];

const CONJUGATE_GRADIENTS: Options = &[
    ("ksp_type", "cg"),
    ("ksp_max_it", "1000"),
    ("ksp_norm_type", "unpreconditioned"),
    ("pc_type", "shell"),
];

pub(super) struct Subsystem {
    pub matrix: Matrix,
    krylov: Krylov,
    direct: bool,
    keep_factors: bool,
    /// Since they were last counted.
    pub factorisations: usize,
}

impl Subsystem {
    pub fn new(scheme: &Scheme, equation: Equation, linear: LinearSolver) -> Result<Self, Error> {
        let (prefix, unknowns, iterative) = match equation {
            Equation::Momentum => ("momentum_", 3, SCHUR),
            Equation::Induction => ("induction_", 2, PLAIN),
            Equation::Constraint => ("constraint_", 2, CONJUGATE_GRADIENTS),
        };
        let direct = linear == LinearSolver::SuperLuDist;
        let options = if direct { DIRECT } else { iterative };
        let mut krylov = Krylov::new(scheme.domain.comm.raw(), prefix, options)?;
        krylov.suggest_tolerance(TOLERANCE)?;
        Ok(Self {
            matrix: scheme.matrix(unknowns)?,
            krylov,
            direct,
            keep_factors: false,
            factorisations: 0,
        })
    }

    /// A solve that falls short only slows the sweeps, whose own residual decides.
    pub fn solve(
        &mut self,
        mut source: Vec<f64>,
        inverses: &mut [&mut Inverse],
    ) -> Result<Vec<f64>, Error> {
        let mut inverses: Vec<_> = inverses.iter_mut().map(|inverse| inverse as Action).collect();
        let mut solution = vec![0.0; source.len()];
        loop {
            let kept = self.keep_factors;
            self.krylov.keep_preconditioner(kept)?;
            self.factorisations += usize::from(self.direct && !kept);
            let solved =
                self.krylov.solve(&self.matrix, &mut inverses, &mut source, &mut solution)?;
            self.keep_factors = self.direct && solved.converged && solved.iterations <= STALE;
            if solved.converged || !kept {
                return Ok(solution);
            }
        }
    }
}
