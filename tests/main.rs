//! End-to-end tests, through the `imhd-mpi` binary. One module for each topic.

mod outputs;
mod physics;
#[cfg(feature = "petsc")]
mod solvers;
mod support;
