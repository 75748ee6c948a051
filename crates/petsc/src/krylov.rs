//! Linear solvers, configured through PETSc's options.

use std::ffi::c_void;
use std::ptr::null_mut;

use mpi::ffi::MPI_Comm;
use mpi::topology::SimpleCommunicator;

use crate::callback::{self, Action};
use crate::error::{Error, c_string, index};
use crate::handle::Handle;
use crate::library::{call, library};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::session::join;
use crate::sys::{_p_KSP, KSP, MATOP_MULT, Mat, PC, PetscBool};
use crate::vector::{DETERMINE, Vector};

/// For a tolerance or a limit: leave it as it is.
const KEEP: i8 = -2;

/// The same on all ranks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solved {
    pub converged: bool,
    pub iterations: usize,
}

/// A KSP. Each solve starts from zero.
pub struct Krylov {
    handle: Handle<_p_KSP>,
    communicator: MPI_Comm,
    options: Options,
}

impl Krylov {
    /// `defaults` are options without dash and prefix, such as `("ksp_type", "cg")`.
    pub fn new(
        communicator: &SimpleCommunicator,
        prefix: &str,
        defaults: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let raw = join(communicator)?;
        let mut handle = Handle::null();
        let options = Options::new(prefix, defaults)?;
        // SAFETY: the solver is made before it is used, and PETSc copies the prefix.
        options.during(|| unsafe {
            call!(KSPCreate(raw, &mut handle.0));
            call!(KSPSetOptionsPrefix(handle.0, c_string(prefix)?.as_ptr()));
            call!(KSPSetFromOptions(handle.0));
            Ok(())
        })?;
        Ok(Self { handle, communicator: raw, options })
    }

    /// Whether the user has set this option, named as in the defaults.
    pub fn is_given(&self, option: &str) -> Result<bool, Error> {
        self.options.is_given(option)
    }

    /// Sets the factor by which to reduce the residual, unless the user has.
    pub fn suggest_tolerance(&mut self, relative: f64) -> Result<(), Error> {
        if !self.is_given("ksp_rtol")? {
            let ksp = self.handle.0;
            // SAFETY: the solver lives.
            unsafe {
                call!(KSPSetTolerances(ksp, relative, KEEP.into(), KEEP.into(), KEEP.into()))
            };
        }
        Ok(())
    }

    /// Sets the most iterations of a solve, unless the user has.
    pub fn suggest_limit(&mut self, iterations: usize) -> Result<(), Error> {
        if !self.is_given("ksp_max_it")? {
            let limit = index(iterations.max(1))?;
            let keep = KEEP.into();
            // SAFETY: the solver lives.
            unsafe { call!(KSPSetTolerances(self.handle.0, keep, keep, keep, limit)) };
        }
        Ok(())
    }

    /// Whether to go on with the preconditioner of an earlier matrix.
    pub fn keep_preconditioner(&mut self, keep: bool) -> Result<(), Error> {
        // SAFETY: the solver lives.
        unsafe { call!(KSPSetReusePreconditioner(self.handle.0, keep.into())) };
        Ok(())
    }

    /// `inverses` serve the preconditioners of type `shell`: the solver's own, or one for each
    /// field of a field split.
    pub fn solve(
        &mut self,
        matrix: &Matrix,
        inverses: &mut [Action],
        source: &mut [f64],
        solution: &mut [f64],
    ) -> Result<Solved, Error> {
        // SAFETY: the matrix lives.
        unsafe { self.run([matrix.handle.0; 2], inverses, source, solution) }
    }

    /// Solves for an operator known by its `product`. The preconditioner is built from the
    /// `approximation`.
    pub fn solve_matrix_free(
        &mut self,
        mut product: Action,
        approximation: Option<&Matrix>,
        source: &mut [f64],
        solution: &mut [f64],
    ) -> Result<Solved, Error> {
        let raw = self.communicator;
        let size = index(source.len())?;
        let mut shell = Handle::null();
        let context = (&raw mut product).cast();
        // SAFETY: PETSc casts the function back to its type. The solver keeps the shell beyond
        // the life of `product`, but every solve replaces it first.
        unsafe {
            call!(MatCreateShell(raw, size, size, DETERMINE, DETERMINE, context, &mut shell.0));
            #[allow(clippy::missing_transmute_annotations, reason = "PETSc's releases differ")]
            let multiply = std::mem::transmute(callback::multiply as *const c_void);
            call!(MatShellSetOperation(shell.0, MATOP_MULT, multiply));
            let approximation = approximation.map_or(shell.0, |matrix| matrix.handle.0);
            self.run([shell.0, approximation], &mut [], source, solution)
        }
    }

    /// Both matrices must live.
    unsafe fn run(
        &self,
        [operator, approximation]: [Mat; 2],
        inverses: &mut [Action],
        source: &mut [f64],
        solution: &mut [f64],
    ) -> Result<Solved, Error> {
        let ksp = self.handle.0;
        let raw = self.communicator;
        let source = Vector::new(raw, source)?;
        let solution = Vector::new(raw, solution)?;
        let mut reason = 0;
        let mut iterations = 0;
        // SAFETY: all objects live, and each shell's context is replaced before it is used. The
        // shell functions leave preconditioners of other types alone.
        let result = self.options.during(|| unsafe {
            call!(KSPSetOperators(ksp, operator, approximation));
            call!(KSPSetUp(ksp));
            let mut contexts = inverses.iter_mut().map(|inverse| (&raw mut *inverse).cast());
            for leaf in preconditioners(ksp)? {
                call!(PCShellSetContext(leaf, contexts.next().unwrap_or(null_mut())));
                call!(PCShellSetApply(leaf, Some(callback::precondition)));
            }
            call!(KSPSolve(ksp, source.handle.0, solution.handle.0));
            call!(KSPGetConvergedReason(ksp, &mut reason));
            call!(KSPGetIterationNumber(ksp, &mut iterations));
            Ok(())
        });
        callback::resume_panic();
        result.map(|()| Solved { converged: reason > 0, iterations: iterations as usize })
    }
}

/// The preconditioner of a live solver that is set up, or those of its fields.
unsafe fn preconditioners(ksp: KSP) -> Result<Vec<PC>, Error> {
    let mut own = null_mut();
    let mut is_split = PetscBool::default();
    let mut count = 0;
    let mut fields = null_mut();
    // SAFETY: PETSc hands over an array of `count` solvers, to be freed with its own function.
    unsafe {
        call!(KSPGetPC(ksp, &mut own));
        call!(PetscObjectTypeCompare(own.cast(), c"fieldsplit".as_ptr(), &mut is_split));
        if is_split == PetscBool::default() {
            return Ok(vec![own]);
        }
        call!(PCFieldSplitGetSubKSP(own, &mut count, &mut fields));
        let mut leaves = vec![null_mut(); count as usize];
        for (field, leaf) in leaves.iter_mut().enumerate() {
            call!(KSPGetPC(*fields.add(field), leaf));
        }
        if let Some(free) = *library()?.PetscTrFree() {
            free(fields.cast(), 0, c"preconditioners".as_ptr(), c"krylov.rs".as_ptr());
        }
        Ok(leaves)
    }
}
