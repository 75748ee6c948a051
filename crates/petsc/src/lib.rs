//! Internal to imhd-mpi: a thin, safe binding to PETSc.
