//! Internal to imhd-mpi: the discrete equations and their invariants.
