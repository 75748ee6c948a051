//! Ownership of PETSc's objects.

use crate::library::library;

/// One reference to a Vec, Mat or KSP, or null before PETSc has made it.
pub(crate) struct Handle<T>(pub *mut T);

impl<T> Handle<T> {
    pub fn null() -> Self {
        Self(std::ptr::null_mut())
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        if let Ok(library) = library() {
            // SAFETY: PETSc still runs, and this is null or an object that it made.
            unsafe { library.PetscObjectDestroy((&raw mut self.0).cast()) };
        }
    }
}
