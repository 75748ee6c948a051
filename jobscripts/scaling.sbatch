#!/bin/bash
# Strong scaling: times a case on 1, 2, 4, ... and all of the job's ranks, and leaves the table in
# DIR/scaling.txt and the figure in DIR/scaling.png. The options are those of `imhd-mpi bench`.
#
#     sbatch --ntasks=128 jobscripts/scaling.sbatch reconnection runs/scaling --steps 200
#
#SBATCH --job-name=imhd-scaling
#SBATCH --exclusive
#SBATCH --time=00:30:00
#SBATCH --output=%x-%j.log

# shellcheck source=common.sh
source "${IMHD_JOBSCRIPTS:-jobscripts}/common.sh" || exit 2
require_arguments "scaling.sbatch CASE DIR [OPTION...]" 2 "$@"

counts=() results=()
for ((ranks = 1; ranks < job_ranks; ranks *= 2)); do counts+=("$ranks"); done

mkdir -p "$2"
for ranks in "${counts[@]}" "$job_ranks"; do
    result=$2/ranks-$ranks.json
    launch "$ranks" bench "$1" "${@:3}" >"$result.partial"
    wait $!
    mv "$result.partial" "$result"
    results+=("$result")
done
"$IMHD_MPI" scaling "${results[@]}" --out "$2"
