//! The factors of the Jacobian, and their use as a preconditioner.

use std::rc::Rc;

use imhd_discretisation::{Jacobian, Potentials, Scheme};
use imhd_elliptic::Solver;
use imhd_petsc::{Error, Krylov, Matrix};

use crate::Kind;
use crate::preconditioners::{Preconditioner, Sink, Source};
use crate::problem::{Problem, Work};
use crate::sample::Squares;
use crate::solvers::lag::Lag;

const DIRECT: [(&str, &str); 5] = [
    ("ksp_type", "preonly"),
    ("pc_type", "lu"),
    ("pc_factor_mat_solver_type", "superlu_dist"),
    // Debian's SuperLU_DIST cannot exchange rows. Inertia keeps the pivots away from zero.
    ("mat_superlu_dist_rowperm", "NOROWPERM"),
    // It would keep the scales of the first matrix, which a resumed run does not have.
    ("mat_superlu_dist_equil", "false"),
];

pub(super) struct Factors {
    krylov: Krylov,
    matrix: Matrix,
    /// Where the matrix was assembled.
    midpoint: Option<Rc<Potentials>>,
}

impl Factors {
    pub fn new(scheme: &Scheme) -> Result<Self, Error> {
        let krylov = Krylov::new(scheme.domain.comm.raw(), "jacobian_", &DIRECT)?;
        Ok(Self { krylov, matrix: scheme.matrix(2)?, midpoint: None })
    }

    /// PETSc factors the matrix in the next solve. Collective.
    pub fn move_to(
        &mut self,
        lag: &Lag,
        jacobian: &Jacobian,
        problem: &Problem,
        work: &mut Work,
    ) -> Result<(), Error> {
        let midpoint = lag.midpoint.as_ref().expect("a restart reads it");
        self.midpoint.take_if(|own| !Rc::ptr_eq(own, midpoint));
        if self.midpoint.is_none() {
            jacobian.assemble(&mut self.matrix, problem.state, midpoint, lag.dt, lag.speed)?;
            work.factorisations += 1;
            work.matrix_evaluations += jacobian.evaluations();
            self.midpoint = Some(midpoint.clone());
        }
        Ok(())
    }
}

pub(super) struct Inverse<'a> {
    pub problem: &'a Problem<'a>,
    pub factors: &'a mut Factors,
    /// Inverts nothing: it measures the correction, as for all solvers.
    pub transform: &'a mut Solver<f64, 2>,
    /// Of the last solve.
    pub result: Result<(), Error>,
}

impl Preconditioner<f64> for Inverse<'_> {
    fn kind(&self) -> Option<Kind> {
        None
    }

    fn load(&mut self, _: &mut Solver<f64, 2>, residual: Source<f64>) {
        let domain = &self.problem.scheme.domain;
        let ny = domain.grid.ny;
        let mut source = vec![[0.0; 2]; domain.rows().len() * ny];
        let mut omega = vec![0.0; ny];
        let mut abar = vec![0.0; ny];
        let [omega_unit, abar_unit] = self.problem.residual_units();
        for (i, pairs) in source.chunks_exact_mut(ny).enumerate().rev() {
            residual(i as isize, [&mut omega, &mut abar]);
            for (j, pair) in pairs.iter_mut().enumerate() {
                *pair = [omega_unit * omega[j], abar_unit * abar[j]];
            }
        }

        let mut solution = vec![[0.0; 2]; source.len()];
        let Factors { krylov, matrix, .. } = self.factors;
        let solved =
            krylov.solve(matrix, &mut [], source.as_flattened_mut(), solution.as_flattened_mut());
        self.result = solved.map(drop);

        let [phi_unit, a_unit] = self.problem.correction_units();
        self.transform.load(|i, [phi, a]| {
            for (j, [phi_change, a_change]) in solution[i as usize * ny..][..ny].iter().enumerate()
            {
                phi[j] = phi_change / phi_unit;
                a[j] = a_change / a_unit;
            }
        });
    }

    fn unload(&mut self, _: &mut Solver<f64, 2>, sink: Sink<f64>) -> Squares {
        self.transform.unload(None, sink)
    }
}
