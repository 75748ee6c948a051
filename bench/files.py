"""What a snapshot costs the busiest of many ranks, counted under Valgrind."""

import re
import subprocess
from collections.abc import Iterator

from ours import EXPLICIT, VORTEX, Row, path
from runs import BINARY, RunError, grid, overrides

STEPS = 3
STEP = 1e-4
# One field of 2 MiB, on a grid that Valgrind steps quickly.
SETTINGS = {**grid(256, 1024), "scheme.space_order": 2, "time.dt": STEP, "output.fields": '["A"]'}
CASE = [VORTEX, *overrides({**EXPLICIT, **SETTINGS})]


def under_valgrind(tool: str, options: list[str], arguments: list[str], ranks: int) -> str:
    """The tool's log of the first rank, which always writes a block, and the file's records too."""
    log = path(f"{tool}.log")
    program = [BINARY, *arguments]
    valgrind = ["valgrind", "-q", f"--tool={tool}", f"--{tool}-out-file={log}", *options]
    others = [":", "-n", str(ranks - 1), *program]
    launcher = ["mpirun", "--mca", "mpi_yield_when_idle", "1"]
    command = [*launcher, "-n", "1", *valgrind, *program, *others]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RunError(done.stderr)
    return log.read_text()


def run_with(snapshots: int) -> list[str]:
    """The same steps, with this many snapshots after the first."""
    times = {"time.end": STEPS * STEP, "output.snapshot_every": STEPS * STEP / snapshots}
    return ["run", *CASE, *overrides(times), "--out", str(path("files")), "--overwrite"]


def instructions(arguments: list[str], ranks: int) -> int:
    """With those of HDF5 and Open MPI, except for the polling of a rank that waits."""
    options = ["--toggle-collect=opal_progress", "--collect-atstart=yes"]
    log = under_valgrind("callgrind", options, arguments, ranks)
    return int(re.findall(r"^totals: (\d+)", log, re.MULTILINE)[0])


def peak_heap(arguments: list[str], ranks: int) -> int:
    log = under_valgrind("massif", ["--depth=1"], arguments, ranks)
    return max(map(int, re.findall(r"^mem_heap_B=(\d+)", log, re.MULTILINE)))


def snapshots() -> Iterator[Row]:
    for ranks in (4, 16, 64):
        more = instructions(run_with(STEPS), ranks) - instructions(run_with(1), ranks)
        work = more / (STEPS - 1)
        steps_alone = peak_heap(["bench", *CASE, "--steps", str(STEPS)], ranks)
        memory = peak_heap(run_with(1), ranks) - steps_alone
        counts = f"{work / 1e6:.1f} million instructions, {memory / 1e6:.1f} MB of extra heap"
        yield f"A snapshot of A at 256×1024, on the busiest of {ranks} ranks", counts
