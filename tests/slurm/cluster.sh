# shellcheck shell=bash
# A SLURM of one node in the current folder, and the means to watch its jobs.

start_cluster() {
    (($$ == 1)) || fail "start this through tests/slurm/run, which isolates it"
    # In memory, so that nothing that belongs to root is left behind.
    mount -t tmpfs -o mode=755 tmpfs "$PWD"
    mount -t tmpfs tmpfs /dev/shm
    cd "$PWD" || exit
    mkdir munge state spool temporary
    trap 'status=$?; ((status == 0)) || tail -n 25 ./*.log >&2' EXIT

    hostname localhost
    ip link set lo up
    # Names resolve only where there is an address other than 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo

    (umask 077 && head -c 1024 /dev/urandom >munge/key)
    munged --force --key-file="$PWD/munge/key" --socket="$PWD/munge/socket" \
        --pid-file="$PWD/munge/pid" --seed-file="$PWD/munge/seed" --log-file="$PWD/munge/log"

    export SLURM_CONF=$PWD/slurm.conf HOME=$PWD TMPDIR=$PWD/temporary
    sed "s|@HERE@|$PWD|g" "$(dirname "${BASH_SOURCE[0]}")/slurm.conf" >"$SLURM_CONF"
    slurmctld -D >slurmctld.log 2>&1 &
    slurmd -D >slurmd.log 2>&1 &
    await "the node" node_is_idle

    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_oob_tcp_if_include=lo
    # The node claims more cores than the machine has.
    export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_mpi_yield_when_idle=1
    export OMPI_MCA_hwloc_base_binding_policy=none
}

node_is_idle() {
    [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]
}

# await WHAT COMMAND...
await() {
    local deadline=$((SECONDS + 120))
    until "${@:2}"; do
        ((SECONDS < deadline)) || fail "waited in vain for $1"
        sleep 0.2
    done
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

# expect_job JOB "STATE RESTARTS" [EXIT_CODE]: waits until the job ends or is requeued.
expect_job() {
    await "job $1" has_left_the_node "$1"
    expect "job $1's state and restarts" "$2" "$(job_field "$1" JobState) $(job_field "$1" Restarts)"
    [[ -z ${3:-} ]] || expect "job $1's exit code" "$3:0" "$(job_field "$1" ExitCode)"
}

# expect WHAT EXPECTED FOUND
expect() {
    [[ $2 == "$3" ]] || fail "$1: expected \"$2\", found \"$3\""
}
