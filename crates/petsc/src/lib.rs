//! Internal to imhd-mpi: a thin, safe binding to PETSc.
//!
//! Vectors are slices of this rank's entries. Whatever takes a communicator, or an object that was
//! made with one, is collective. The first such call loads PETSc and starts it on its
//! communicator, so a program that makes none needs no PETSc and spends nothing on it.

mod callback;
mod error;
mod handle;
mod krylov;
mod library;
mod matrix;
mod options;
mod session;
mod vector;

/// Generated from the installed headers, so `PetscInt` has that installation's width.
#[allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks)]
mod sys {
    use mpi::ffi::MPI_Comm;
    include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
}

pub use callback::Action;
pub use error::Error;
pub use krylov::{Krylov, Solved};
pub use matrix::{Entries, Matrix};
pub use session::Session;
