#!/bin/bash
# One run. If it stops early, the same command continues it.
#
#     sbatch --ntasks=16 jobscripts/run.sbatch reconnection runs/paper --set physics.de=0.1
#
#SBATCH --job-name=imhd-run
#SBATCH --time=01:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append

# shellcheck source=common.sh
source "${IMHD_JOBSCRIPTS:-jobscripts}/common.sh" || exit 2
require_arguments "run.sbatch CASE DIR [OPTION...]" 2 "$@"

run "$@"
