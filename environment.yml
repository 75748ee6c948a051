# All that `make demo` and `make test` need, for a user who cannot install system packages:
#
#     conda env create -f environment.yml    # or mamba, or micromamba
#     conda activate imhd-mpi
name: imhd-mpi
channels:
  - conda-forge
  - nodefaults
dependencies:
  - rust>=1.89
  - c-compiler
  - make
  - pkg-config
  # The bindings to MPI and PETSc are generated with libclang, which takes its headers from clang.
  - clang
  - libclang
  - openmpi
  - hdf5=*=mpi_openmpi*
  # This build has SuperLU_DIST.
  - petsc=*=real*
