# shellcheck shell=bash
# Shared by the tests that are shell scripts.

# shellcheck source=ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../ci/common.sh"

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# There are more ranks than cores.
export OMPI_MCA_pml=ob1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none

# shellcheck disable=SC2034 # The tests use it.
endless=10000

# write_case FILE END: nonlinear, so that a restart that is slightly wrong shows.
write_case() {
    cat >"$1" <<CASE
{
  "grid": { "nx": 64, "ny": 64, "x": [0, "2 * pi"], "y": [0, "2 * pi"] },
  "physics": { "de": 0.2 },
  "initial": { "A": "cos(2 * y) - 2 * cos(x)", "phi": "2 * sin(y) - 2 * cos(x + 0.3)" },
  "time": { "end": $2, "dt": 0.0009765625 },
  "output": { "history_every": 1 }
}
CASE
}

# value FILE KEY: of a key that stands once in a JSON file that imhd-mpi wrote.
value() {
    grep -sPo -m 1 "\"$2\": ?\"?\K[^\",}]*" "$1"
}

is_running() {
    [[ $(value "$1/summary.json" status) == running ]]
}

expect_stop() {
    expect "why $1 stopped" "$2" "$(value "$1/summary.json" reason)"
    expect "$1's checkpoint" "$(value "$1/summary.json" steps)" "$(value "$1/summary.json" checkpoint_step)"
}

# end_soon FILE DIR: rewrites the case to end a little after the run in DIR has stopped.
end_soon() {
    write_case "$1" "\"$(value "$2/summary.json" time) + 1 / 16\""
}

# expect_same DIR DIR: bit for bit.
expect_same() {
    expect "$1's status" finished "$(value "$1/summary.json" status)"
    "$IMHD_MPI" diff "$1" "$2" --tolerance 0 >diff.log
    cmp "$1/history.csv" "$2/history.csv"
}

# expect WHAT EXPECTED FOUND
expect() {
    [[ $2 == "$3" ]] || fail "$1: expected \"$2\", found \"$3\""
}

# expect_exit CODE COMMAND...: leaves what it prints in last.log.
expect_exit() {
    local status=0
    "${@:2}" >last.log 2>&1 || status=$?
    expect "the exit code of ${*:2}" "$1" $status
}

# await WHAT COMMAND...
await() {
    local deadline=$((SECONDS + 120))
    until "${@:2}"; do
        ((SECONDS < deadline)) || fail "waited in vain for $1"
        sleep 0.2
    done
}

# Under ci/isolate. The logs are shown if the test fails.
enter_memory() {
    (($$ == 1)) || fail "start this through ci/isolate"
    # So that nothing that belongs to root is left behind.
    mount -t tmpfs -o mode=755 tmpfs "$PWD"
    mount -t tmpfs tmpfs /dev/shm
    cd "$PWD" || exit
    trap 'status=$?; ((status == 0)) || tail -n 25 ./*.log >&2' EXIT
}

passed=0
check() {
    "$@"
    echo "ok after $SECONDS s: ${*//_/ }"
    passed=$((passed + 1))
}
