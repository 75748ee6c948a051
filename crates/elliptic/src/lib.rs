//! Internal to imhd-mpi: direct Poisson and Helmholtz solves on a partitioned grid.
