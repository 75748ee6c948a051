//! End-to-end tests, through the `imhd-mpi` binary. One module for each topic.

mod bad_input;
mod clusters;
mod commands;
mod faults;
mod folders;
mod forcing;
mod initial;
mod manual;
mod modes;
mod outputs;
mod physics;
mod ranks;
mod reports;
mod resume;
mod scans;
#[cfg(feature = "petsc")]
mod solvers;
mod stopping;
mod stored;
mod support;
mod tutorial;
mod verify;
mod warnings;
