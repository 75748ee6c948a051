# shellcheck shell=bash
# A SLURM in the current folder, and the means to watch its jobs.

source "$(dirname "${BASH_SOURCE[0]}")/../checks.sh"

scripts=$root/jobscripts
export IMHD_JOBSCRIPTS=$scripts

# start_controller NODES: on this host.
start_controller() {
    mkdir -p munge state temporary
    (umask 077 && head -c 1024 /dev/urandom >munge/key)
    munged --force --key-file="$PWD/munge/key" --socket="$PWD/munge/socket" \
        --pid-file="$PWD/munge/pid" --seed-file="$PWD/munge/seed" --log-file="$PWD/munge/log"

    export SLURM_CONF=$PWD/slurm.conf HOME=$PWD TMPDIR=$PWD/temporary
    sed "s|@HERE@|$PWD|g; s|@CONTROLLER@|$(hostname)|; s|@NODES@|$1|" "$root/tests/slurm/slurm.conf" >"$SLURM_CONF"
    slurmctld -D >slurmctld.log 2>&1 &
    write_case endless.json $endless
}

# Of one node.
start_cluster() {
    enter_memory
    hostname localhost
    ip link set lo up
    # Names resolve only where there is an address other than 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl=self,vader

    start_controller localhost
    slurmd -D >slurmd.log 2>&1 &
    await "the node" nodes_are_idle
}

nodes_are_idle() {
    [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]
}

# submit [SBATCH_OPTION...] SCRIPT ARGUMENT...: prints the job's id.
submit() {
    sbatch --parsable --ntasks=2 "$@"
}

# job_field JOB NAME
job_field() {
    scontrol show job "$1" | grep -o "\b$2=[^ ]*" | cut -d = -f 2
}

has_left_the_node() {
    [[ $(job_field "$1" JobState) =~ ^(COMPLETED|FAILED|CANCELLED|TIMEOUT)$ ]] || is_requeued "$1"
}

is_requeued() {
    [[ $(job_field "$1" JobState) == PENDING && $(job_field "$1" Restarts) -gt ${restarts:-0} ]]
}

# restart JOB [KEY=VALUE...]: ends the wait of a requeued job. A node refuses a job that it has
# killed within the same second.
restart() {
    sleep 2
    scontrol update JobId="$1" "${@:2}" StartTime=now
}

# expect_job JOB "STATE RESTARTS" [EXIT_CODE]: waits until the job ends or is requeued.
expect_job() {
    await "job $1" has_left_the_node "$1"
    expect "job $1's state and restarts" "$2" "$(job_field "$1" JobState) $(job_field "$1" Restarts)"
    [[ -z ${3:-} ]] || expect "job $1's exit code" "$3:0" "$(job_field "$1" ExitCode)"
}
