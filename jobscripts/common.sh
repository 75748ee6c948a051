# shellcheck shell=bash
# What the job scripts share. The settings of your site belong in site.sh.

# First, because few module systems can bear the strict options.
source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
set -euo pipefail

PATH=$IMHD_JOBSCRIPTS/../bin:$IMHD_JOBSCRIPTS/../target/release:$PATH
: "${IMHD_MPI:=imhd-mpi}"

refuse() {
    echo "error: $*" >&2
    exit 2
}

[[ ${SLURM_NTASKS:-} ]] || refuse "submit this script with sbatch"
IMHD_MPI=$(command -v "$IMHD_MPI") || refuse "imhd-mpi was not found; set IMHD_MPI in site.sh"

# require_arguments USAGE COUNT ARGUMENT...: COUNT are there, and CASE and DIR are not options.
require_arguments() {
    local argument
    (($# >= 2 + $2)) || refuse "usage: sbatch $1"
    for argument in "${@:3:2}"; do
        [[ $argument != -* ]] || refuse "usage: sbatch $1"
    done
}

# launch RANKS ARGUMENT...: runs imhd-mpi, passes signals on to it, and returns its exit code.
launch() {
    local launcher process status interrupted=true
    read -ra launcher <<<"$IMHD_LAUNCHER"
    if [[ ${launcher[0]##*/} == srun ]]; then
        # As few nodes as the ranks need. And if one rank dies, the others do not wait for ever.
        launcher+=("--nodes=$((($1 * SLURM_JOB_NUM_NODES - 1) / SLURM_NTASKS + 1))" --wait=60)
    fi
    "${launcher[@]}" -n "$1" "$IMHD_MPI" "${@:2}" &
    process=$!
    trap 'interrupted=true; kill -USR1 $process || true' USR1
    trap 'interrupted=true; kill -USR2 $process || true' USR2
    # SLURM sends this one to the ranks too. The job must last until they have their checkpoint.
    trap 'interrupted=true; is_ending=true' TERM
    while $interrupted; do
        interrupted=false status=0
        wait $process || status=$?
    done
    return "$status"
}

# run CASE DIR [OPTION...]: starts or continues a run on all of the job's ranks.
run() {
    launch "$SLURM_NTASKS" run "$1" --out "$2" --resume "${@:3}"
}

# Like `run`, and requeues the job if the run stopped for want of time. Any other stop is somebody's
# wish, and a failure would only come again.
run_until_done() {
    local status=0 is_ending=false
    run "$@" || status=$?
    if ((status != 75)) || $is_ending || ! grep -Eq '"reason": *"(wall time|SIGUSR1)"' "$2/summary.json"; then
        return "$status"
    fi
    # One task of an array has the id of the whole array.
    local job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
    echo "Requeueing job $job."
    scontrol requeue "$job"
}
