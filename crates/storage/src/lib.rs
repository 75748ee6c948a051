//! Internal to imhd-mpi: the files in a run's folder.
