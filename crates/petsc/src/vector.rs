//! Slices as PETSc's vectors.

use std::marker::PhantomData;

use mpi::ffi::MPI_Comm;

use crate::error::{Error, index};
use crate::handle::Handle;
use crate::library::call;
use crate::sys::{_p_Vec, PetscInt};

/// For a global size: the sum of the local ones.
pub(crate) const DETERMINE: PetscInt = -1;

pub(crate) struct Vector<'a> {
    pub handle: Handle<_p_Vec>,
    values: PhantomData<&'a mut [f64]>,
}

impl<'a> Vector<'a> {
    /// Even a right-hand side is borrowed mutably: some options make PETSc scale it in place.
    pub fn new(communicator: MPI_Comm, values: &'a mut [f64]) -> Result<Self, Error> {
        let mut handle = Handle::null();
        let size = index(values.len())?;
        let values = values.as_mut_ptr();
        // SAFETY: the values stay borrowed for as long as the vector lives.
        unsafe {
            call!(VecCreateMPIWithArray(communicator, 1, size, DETERMINE, values, &mut handle.0))
        };
        Ok(Self { handle, values: PhantomData })
    }
}
