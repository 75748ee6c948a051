//! Internal to imhd-mpi: the periodic grid, its partition, and fields with halos.
