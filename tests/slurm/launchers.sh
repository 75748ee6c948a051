# shellcheck shell=bash
# What must hold under every launcher. Each check takes the value of IMHD_LAUNCHER.

source "$(dirname "${BASH_SOURCE[0]}")/cluster.sh"

# The run is endless until the signal has come, so the test does not depend on the machine's speed.
a_signalled_job_is_requeued_and_ends_like_an_unbroken_one() {
    local -x IMHD_LAUNCHER=$1
    local name=run$passed job
    write_case "$name.json" $endless
    job=$(submit "$scripts/requeue.sbatch" "$name.json" "$name")
    await "the run" is_running "$name"
    scancel --batch --signal=USR1 "$job"
    expect_job "$job" "PENDING 1"
    expect_stop "$name" SIGUSR1

    end_soon "$name.json" "$name"
    expect_job "$(submit "$scripts/run.sbatch" "$name.json" "$name-unbroken")" "COMPLETED 0"
    restart "$job"
    restarts=1 expect_job "$job" "COMPLETED 1"
    grep "^Resuming from step [1-9]" "imhd-requeue-$job.log"
    expect_same "$name" "$name-unbroken"
}

# LAUNCHER SIGNAL. Under proctrack/cgroup, the TERM of a cancelled job reaches the script alone too.
a_signal_to_the_script_ends_the_job_with_a_checkpoint() {
    local -x IMHD_LAUNCHER=$1
    local name=run$passed job
    job=$(submit "$scripts/requeue.sbatch" endless.json "$name")
    await "the run" is_running "$name"
    scancel --batch --signal="$2" "$job"
    expect_job "$job" "FAILED 0" 75
    expect_stop "$name" "SIG$2"
}
