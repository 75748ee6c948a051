//! What can go wrong, also before a value reaches PETSc.

use std::ffi::CString;

use crate::sys::PetscInt;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

pub(crate) fn c_string(text: &str) -> Result<CString, Error> {
    CString::new(text).map_err(|_| Error(format!("{text:?} holds a null character")))
}

pub(crate) fn index(value: usize) -> Result<PetscInt, Error> {
    let advice = "build against a PETSc configured with --with-64-bit-indices";
    value.try_into().map_err(|_| Error(format!("{value} does not fit its indices: {advice}")))
}
