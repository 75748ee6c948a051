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

[[ ${SLURM_TASKS_PER_NODE:-} ]] || refuse "submit this script with sbatch"
IMHD_MPI=$(command -v "$IMHD_MPI") || refuse "imhd-mpi was not found; set IMHD_MPI in site.sh"

# The scripts have no --ntasks of their own: it would win over the user's --ntasks-per-node.
job_ranks=${SLURM_NTASKS:-}
if [[ -z $job_ranks ]]; then
    # "2(x3),1" stands for 2 * 3 + 1.
    job_ranks=${SLURM_TASKS_PER_NODE//(x/*(}
    job_ranks=$((${job_ranks//,/+}))
    [[ ${SLURM_NTASKS_PER_NODE:-} ]] || echo "note: sbatch had no --ntasks; the number of ranks is $job_ranks" >&2
fi

# One task of an array has the id of the whole array.
job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

requeue() {
    echo "Requeueing job $job."
    scontrol requeue "$job"
}

# A preempted job has its ranks stopped at the start of the GraceTime. Before version 24.05, SLURM
# does not requeue it if the script then ends. A cancelled job is no longer RUNNING.
requeue_if_preempted() {
    local status=$? state
    ((status != 0)) && state=$(scontrol show job "$job") || return 0
    if [[ $state == *\ JobState=RUNNING\ * && $state == *\ Requeue=1\ * && $state == *\ PreemptTime=[0-9]* ]]; then
        requeue
    fi
}
trap requeue_if_preempted EXIT

# require_arguments USAGE COUNT ARGUMENT...: COUNT are there, and CASE and DIR are not options.
require_arguments() {
    local argument
    (($# >= 2 + $2)) || refuse "usage: sbatch $1"
    for argument in "${@:3:2}"; do
        [[ $argument != -* ]] || refuse "usage: sbatch $1"
    done
}

# launch RANKS ARGUMENT...: starts imhd-mpi in the background. It fails at once if the launcher does
# not fit its MPI.
launch() {
    local launcher
    read -ra launcher <<<"$IMHD_LAUNCHER"
    if [[ ${launcher[0]##*/} == srun ]]; then
        # As few nodes as the ranks need. And if one rank dies, the others do not wait for ever.
        launcher+=("--nodes=$((($1 * SLURM_JOB_NUM_NODES - 1) / job_ranks + 1))" --wait=60)
    fi
    IMHD_RANKS=$1 "${launcher[@]}" -n "$1" "$IMHD_MPI" "${@:2}" &
}

# request_stop DIR SIGNAL: many launchers die of a signal, so it reaches the run through its STOP
# file. The file appears whole, and does not replace a user's own.
request_stop() {
    local draft=$1/.STOP.$SLURM_JOB_ID
    mkdir -p "$1" && echo "$2" >"$draft" && mv -n "$draft" "$1/STOP"
    rm -f "$draft"
}

# withdraw_stop DIR: a request that came too late for one job must not stop the next.
withdraw_stop() {
    if grep -Eqsx 'SIG(USR1|USR2|TERM)' "$1/STOP"; then rm -f "$1/STOP"; fi
}

# stopped_for DIR REASON|REASON...: in a scan, the run that stopped is the last that wrote.
stopped_for() {
    local last=$1/summary.json summary
    if [[ -e $1/scan.json ]]; then
        for summary in "$1"/*/summary.json; do
            if [[ $summary -nt $last ]]; then last=$summary; fi
        done
    fi
    grep -Eqs "\"reason\": *\"($2)\"" "$last"
}

# run CASE DIR [OPTION...]: starts or continues a run on all of the job's ranks.
run() {
    local folder=$2 process status interrupted=true
    withdraw_stop "$folder"
    trap 'interrupted=true; request_stop "$folder" SIGUSR1 || true' USR1
    trap 'interrupted=true; request_stop "$folder" SIGUSR2 || true' USR2
    # The job must last until the ranks have their checkpoint.
    trap 'interrupted=true is_ending=true; request_stop "$folder" SIGTERM || true' TERM
    launch "$job_ranks" run "$1" --out "$2" --resume "${@:3}"
    process=$!
    while $interrupted; do
        interrupted=false status=0
        wait $process || status=$?
    done
    trap : USR1 USR2
    trap 'is_ending=true' TERM
    withdraw_stop "$folder"
    # The user's wish to stop counts even during a preemption.
    if ((status == 75)) && stopped_for "$folder" 'STOP file|SIGUSR2'; then trap - EXIT; fi
    return "$status"
}

# Like `run`, and requeues the job if the run stopped for want of time. Any other stop is somebody's
# wish, and a failure would only come again.
run_until_done() {
    local status=0 is_ending=false
    run "$@" || status=$?
    if ((status != 75)) || $is_ending || ! stopped_for "$2" 'wall time|SIGUSR1'; then
        return "$status"
    fi
    requeue
}
