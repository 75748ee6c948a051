# shellcheck shell=bash
# host1, host2 and host3, which are network namespaces on a bridge. The test itself is on `login`.

source "$(dirname "${BASH_SOURCE[0]}")/../checks.sh"

# shellcheck disable=SC2034 # The tests use it.
enter=$root/tests/hosts/enter
network=192.0.2
# HAN, the default of Open MPI 5, adds within each host first.
export OMPI_MCA_btl=self,vader,tcp OMPI_MCA_coll_han_priority=100

make_hosts() {
    local number host
    enter_memory
    export HOME=$PWD TMPDIR=$PWD/temporary
    mkdir -p /run/netns run temporary
    mount -t tmpfs tmpfs /run/netns
    touch run/.imhd-mpi.lock
    hostname login
    printf '127.0.0.1 localhost\n%s login\n' $network.9 >hosts
    mount --bind hosts /etc/hosts
    ip link set lo up
    ip link add switch up type bridge
    ip address add $network.9/24 dev switch
    for number in 1 2 3; do
        host=host$number
        ip netns add $host
        ip link add $host up master switch type veth peer name eth0 netns $host
        ip -n $host address add $network.$number/24 dev eth0
        ip -n $host link set eth0 up
        ip -n $host link set lo up
        echo "$network.$number $host" >>hosts
        mkdir -p $host/{shm,temporary}
        touch $host/lock
    done
}
