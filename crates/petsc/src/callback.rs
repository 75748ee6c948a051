//! Rust closures as PETSc's shell matrices and preconditioners.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{null, null_mut};
use std::slice;

use crate::error::Error;
use crate::library::call;
use crate::sys::{self, Mat, PC, PetscErrorCode};

/// A linear map, from this rank's entries of a vector to those of the result. Collective.
pub type Action<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]);

/// PETSC_ERR_USER, which is a macro in some releases and an enumerator in others.
const FAILED: PetscErrorCode = 83;

thread_local! {
    /// A panic must not unwind through C, so it waits here until PETSc has returned.
    static PANIC: Cell<Option<Box<dyn Any + Send>>> = const { Cell::new(None) };
}

pub(crate) fn resume_panic() {
    if let Some(panic) = PANIC.take() {
        resume_unwind(panic);
    }
}

/// The shell's context must be null or point to a live `Action`.
pub(crate) unsafe extern "C" fn multiply(shell: Mat, x: sys::Vec, y: sys::Vec) -> PetscErrorCode {
    // SAFETY: PETSc passes live objects, and the context is as required above.
    guard(|| unsafe {
        let mut context: *mut c_void = null_mut();
        call!(MatShellGetContext(shell, (&raw mut context).cast()));
        act(context, x, y)
    })
}

/// The shell's context must be null or point to a live `Action`.
pub(crate) unsafe extern "C" fn precondition(
    shell: PC,
    x: sys::Vec,
    y: sys::Vec,
) -> PetscErrorCode {
    // SAFETY: PETSc passes live objects, and the context is as required above.
    guard(|| unsafe {
        let mut context: *mut c_void = null_mut();
        call!(PCShellGetContext(shell, (&raw mut context).cast()));
        act(context, x, y)
    })
}

fn guard(body: impl FnOnce() -> Result<(), Error>) -> PetscErrorCode {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(result) => result.map_or(FAILED, |()| 0),
        Err(panic) => {
            PANIC.set(Some(panic));
            FAILED
        }
    }
}

unsafe fn act(context: *mut c_void, x: sys::Vec, y: sys::Vec) -> Result<(), Error> {
    let mut size = 0;
    let mut input = null();
    let mut output = null_mut();
    // SAFETY: x and y are distinct vectors of one size, as the operator is square, and their
    // arrays are ours until they are restored.
    unsafe {
        let action = context.cast::<Action>().as_mut().ok_or_else(|| Error::new("no action"))?;
        call!(VecGetLocalSize(x, &mut size));
        call!(VecGetArrayRead(x, &mut input));
        call!(VecGetArray(y, &mut output));
        if let size @ 1.. = size as usize {
            action(slice::from_raw_parts(input, size), slice::from_raw_parts_mut(output, size));
        } else {
            action(&[], &mut []);
        }
        call!(VecRestoreArray(y, &mut output));
        call!(VecRestoreArrayRead(x, &mut input));
    }
    Ok(())
}
