#!/bin/bash
# One run that requeues itself until it is done. The time limit must be well above the signal's lead.
#
#     sbatch --ntasks=64 jobscripts/requeue.sbatch reconnection runs/fine --set grid.nx=8192 --set grid.ny=4096
#
#SBATCH --job-name=imhd-requeue
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append

# shellcheck source=common.sh
source "${IMHD_JOBSCRIPTS:-jobscripts}/common.sh" || exit 2
require_arguments "requeue.sbatch CASE DIR [OPTION...]" 2 "$@"

run_until_done "$@"
