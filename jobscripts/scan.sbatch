#!/bin/bash
# One run for each value of a key, in DIR/KEY=VALUE. Task n of the array takes the nth value, and
# requeues itself until it is done.
#
#     sbatch --ntasks=16 --array=1-3 jobscripts/scan.sbatch reconnection runs/scan physics.de "0.1 0.2 0.3"
#
#SBATCH --job-name=imhd-scan
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --output=%x-%A_%a.log
#SBATCH --open-mode=append

# shellcheck source=common.sh
source "${IMHD_JOBSCRIPTS:-jobscripts}/common.sh" || exit 2
require_arguments '--array=1-N scan.sbatch CASE DIR KEY "VALUE..." [OPTION...]' 4 "$@"

read -ra values <<<"${4//$'\n'/ }"
task=${SLURM_ARRAY_TASK_ID:-0} count=${#values[@]}
((1 <= task && task <= count)) || refuse "submit with --array=1-$count, one task for each value"
if ((SLURM_ARRAY_TASK_COUNT < count)); then
    echo "note: the array has tasks for $SLURM_ARRAY_TASK_COUNT of the $count values" >&2
fi

setting=$3=${values[task - 1]}
run_until_done "$1" "$2/${setting//\//_over_}" --set "$setting" "${@:5}"
