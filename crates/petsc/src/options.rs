//! A solver's default options, which give way to the user's.

use std::ffi::{CStr, CString};
use std::ptr::{null, null_mut};

use crate::error::{Error, c_string};
use crate::library::call;
use crate::sys::PetscBool;

/// Given without a prefix, these are for every solver.
const SHARED: [&str; 7] = [
    "ksp_converged_reason",
    "ksp_max_it",
    "ksp_monitor",
    "ksp_monitor_true_residual",
    "ksp_rtol",
    "ksp_type",
    "ksp_view",
];

pub(crate) struct Options {
    prefix: String,
    /// Names, with dash and prefix, and values.
    defaults: Vec<[CString; 2]>,
}

impl Options {
    pub fn new(prefix: &str, ours: &[(&str, &str)]) -> Result<Self, Error> {
        let mut defaults = Vec::new();
        for name in ours.iter().map(|(name, _)| *name).chain(SHARED) {
            let our_value =
                ours.iter().find(|(own, _)| *own == name).map(|(_, value)| c_string(value));
            let value = shared(name)?.or(our_value.transpose()?);
            if let (None, Some(value)) = (find(prefix, name)?, value) {
                defaults.push([c_string(&format!("-{prefix}{name}"))?, value]);
            }
        }
        Ok(Self { prefix: prefix.into(), defaults })
    }

    pub fn is_given(&self, name: &str) -> Result<bool, Error> {
        Ok(find(&self.prefix, name)?.or(shared(name)?).is_some())
    }

    /// Inner solvers read their options as late as their first use. The defaults leave PETSc's
    /// one database afterwards, or the next solver would take them for the user's.
    pub fn during<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        for [name, value] in &self.defaults {
            // SAFETY: PETSc copies both strings.
            unsafe { call!(PetscOptionsSetValue(null_mut(), name.as_ptr(), value.as_ptr())) };
        }
        let result = work();
        for [name, _] in &self.defaults {
            // SAFETY: the name is a C string.
            unsafe { call!(PetscOptionsClearValue(null_mut(), name.as_ptr())) };
        }
        result
    }
}

fn shared(name: &str) -> Result<Option<CString>, Error> {
    if SHARED.contains(&name) { find("", name) } else { Ok(None) }
}

/// The value of an option in the database: empty for a flag.
fn find(prefix: &str, name: &str) -> Result<Option<CString>, Error> {
    let name = c_string(&format!("-{prefix}{name}"))?;
    let mut value = null();
    let mut found = PetscBool::default();
    // SAFETY: the name is a C string, and so is the value unless it is null.
    let value = unsafe {
        call!(PetscOptionsFindPair(null_mut(), null(), name.as_ptr(), &mut value, &mut found));
        if value.is_null() { c"" } else { CStr::from_ptr(value) }
    };
    Ok((found != PetscBool::default()).then(|| value.into()))
}
