#!/bin/bash
# Strong scaling: times a case on 1, 2, 4, ... and all of the job's ranks, and leaves the table in
# DIR/scaling.txt and the figure in DIR/scaling.png. The options are those of `imhd-mpi bench`.
#
#     sbatch --ntasks=128 jobscripts/scaling.sbatch reconnection runs/scaling --steps 200
#
#SBATCH --job-name=imhd-scaling
#SBATCH --ntasks=64
#SBATCH --exclusive
#SBATCH --time=00:30:00
#SBATCH --output=%x-%j.log

# shellcheck source=common.sh
source "${IMHD_JOBSCRIPTS:-jobscripts}/common.sh" || exit 2
require_arguments "scaling.sbatch CASE DIR [OPTION...]" 2 "$@"

counts=() results=()
for ((ranks = 1; ranks < SLURM_NTASKS; ranks *= 2)); do counts+=("$ranks"); done

mkdir -p "$2"
for ranks in "${counts[@]}" "$SLURM_NTASKS"; do
    result=$2/ranks-$ranks.json
    launch "$ranks" bench "$1" "${@:3}" >"$result.partial"
    mv "$result.partial" "$result"
    results+=("$result")
done
"$IMHD_MPI" scaling "${results[@]}" --out "$2"
