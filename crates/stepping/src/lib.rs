//! Internal to imhd-mpi: the solution of one time step.
