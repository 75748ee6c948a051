# shellcheck shell=bash
# Shared by the scripts that set up, check and pack the project.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
: "${PYTHON:=/usr/bin/python3}" "${IMHD_MPI:=$root/target/release/imhd-mpi}"

# The bindings' generator does not look for libclang in a conda environment.
if [[ -z ${LIBCLANG_PATH:-} && ${CONDA_PREFIX:-} && -e $CONDA_PREFIX/lib/libclang.so ]]; then
    export LIBCLANG_PATH=$CONDA_PREFIX/lib
fi

fail() {
    echo "error: $*" >&2
    exit 1
}

has() {
    command -v "$1" >/dev/null
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

can_install_packages() {
    has apt-get && { ((EUID == 0)) || has sudo; }
}

# Asks nothing, removes nothing, and waits for an unattended upgrade to end.
apt_get() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes --no-remove \
        --no-install-recommends -o DPkg::Lock::Timeout=600 -o Acquire::Retries=3 "$@" >&2
}

# One unreachable source does not keep the others' packages from us.
update_package_lists() {
    apt_get update || echo "warning: not all package lists could be updated" >&2
}

# Goes to an empty folder outside the checkout, which is removed when the script ends.
enter_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cd "$scratch" || exit
}
