//! A solver's default options, which give way to the user's.

use std::ffi::CString;
use std::ptr::{null, null_mut};

use crate::error::{Error, c_string, call};
use crate::sys::PetscBool;

/// Names and values, with prefix and dash, that the user has not given.
pub(crate) struct Defaults(Vec<[CString; 2]>);

impl Defaults {
    pub fn new(prefix: &str, options: &[(&str, &str)]) -> Result<Self, Error> {
        let mut defaults = Vec::new();
        for (name, value) in options {
            if !is_given(prefix, name)? {
                defaults.push([c_string(&format!("-{prefix}{name}"))?, c_string(value)?]);
            }
        }
        Ok(Self(defaults))
    }

    /// Inner solvers read their options as late as their first use. The defaults leave PETSc's
    /// one database afterwards, or the next solver would take them for the user's.
    pub fn during<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        for [name, value] in &self.0 {
            // SAFETY: PETSc copies both strings.
            unsafe { call!(PetscOptionsSetValue(null_mut(), name.as_ptr(), value.as_ptr())) };
        }
        let result = work();
        for [name, _] in &self.0 {
            // SAFETY: the name is a C string.
            unsafe { call!(PetscOptionsClearValue(null_mut(), name.as_ptr())) };
        }
        result
    }
}

/// A `ksp_` option without a prefix is for every solver.
pub(crate) fn is_given(prefix: &str, name: &str) -> Result<bool, Error> {
    let has = |prefix: &str| -> Result<bool, Error> {
        let (name, mut found) = (c_string(&format!("-{prefix}{name}"))?, PetscBool::default());
        // SAFETY: the name is a C string.
        unsafe { call!(PetscOptionsHasName(null_mut(), null(), name.as_ptr(), &mut found)) };
        Ok(found != PetscBool::default())
    };
    Ok(has(prefix)? || name.starts_with("ksp_") && has("")?)
}
