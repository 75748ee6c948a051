"""What an evaluation costs one of many ranks, counted in instructions under Valgrind.

A count does not depend on the number of cores. Only the program's own instructions count, not those
of MPI or the C library. Set-up drops out as the difference of a shorter and a longer run.
"""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

from ours import path
from runs import BINARY, RunError

STEPS = (2, 5)


def own_instructions(log: Path) -> int:
    total, is_own, is_call = 0, False, False
    for line in log.read_text().splitlines():
        if line.startswith("ob="):
            is_own = Path(line[3:]).name == Path(BINARY).name
        elif line.startswith("calls="):
            is_call = True
        elif line[:1].isdigit():
            # The line after a call has the callee's cost, which is listed there too.
            if is_own and not is_call:
                total += sum(map(int, line.split()[1:2]))
            is_call = False
    return total


def count(arguments: list[str], ranks: int) -> tuple[int, Any]:
    """The instructions of the last rank, and the result of `bench`."""
    cores = sorted(os.sched_getaffinity(0))
    log = path("work.log")
    program = [BINARY, "bench", *arguments]
    options = ["--compress-strings=no", "--compress-pos=no", f"--callgrind-out-file={log}"]
    valgrind = ["valgrind", "-q", "--tool=callgrind", *options]
    command = ["taskset", "-c", str(cores[0]), *valgrind, *program]
    if ranks > 1:
        # The others spin while they wait, so keep them off the counted rank's core.
        others = ["-n", str(ranks - 1), "taskset", "-c", str(cores[-1]), *program]
        launcher = ["mpirun", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
        command = [*launcher, *others, ":", "-n", "1", *command]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RunError(done.stderr)
    return own_instructions(log), json.loads(done.stdout)


def per_evaluation(arguments: list[str], ranks: int) -> float:
    (few, short), (many, long) = (count([*arguments, "--steps", str(n)], ranks) for n in STEPS)
    return float((many - few) / (long["iterations"] - short["iterations"]))


def work_ratio(arguments: list[str], ranks: int) -> float:
    """The work of all ranks together, over that of one alone. 1 would be perfect."""
    return ranks * per_evaluation(arguments, ranks) / per_evaluation(arguments, 1)
