//! Internal to imhd-mpi: figures and comparisons from a run's folder.
