//! Internal to imhd-mpi: case files, their formulas and their validation.
