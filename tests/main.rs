//! End-to-end tests, through the `imhd-mpi` binary. One module for each topic.

mod bad_input;
mod commands;
mod faults;
mod folders;
mod initial;
mod manual;
mod outputs;
mod physics;
mod ranks;
mod resume;
#[cfg(feature = "petsc")]
mod solvers;
mod stopping;
mod stored;
mod support;
