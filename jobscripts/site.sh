# shellcheck shell=bash
# Every job reads this file. Source it in your own shell too, before you submit: sbatch then knows
# the account and the partition, and jobs find these scripts from any folder.

IMHD_JOBSCRIPTS=$(cd "$(dirname "${BASH_SOURCE[0]:-$0}")" && pwd)

# ================================ SITE SETTINGS: edit these ================================

# export SBATCH_ACCOUNT=my_project SBATCH_PARTITION=compute

# The modules that the binary was built with.
# module load gcc openmpi hdf5 petsc

# The binary: by default the archive's, the checkout's, or the one on PATH.
# IMHD_MPI=$HOME/.cargo/bin/imhd-mpi

# What starts the ranks: the "mpirun" of the binary's MPI, or srun with the plugin for that MPI.
# `srun --mpi=list` shows them: usually pmix for Open MPI, and pmi2 for MPICH and Intel MPI.
IMHD_LAUNCHER=${IMHD_LAUNCHER:-srun --mpi=pmix}

# ================================== END OF SITE SETTINGS ===================================

export IMHD_JOBSCRIPTS IMHD_LAUNCHER
