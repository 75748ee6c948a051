"""Speed on one and two ranks, each figure as a ratio of runs made side by side."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import peers
from ours import OUT, Row, bench, fresh, iteration_nanoseconds, ratio, side_by_side
from runs import grid, run

CELLS = 1024 * 512


def reconnection() -> Iterator[Row]:
    """The paper's case on one rank, against the baseline."""

    def ours(end: float) -> float:
        """A run to t = 22 starts anew, and a longer one goes on from it."""
        done = run("reconnection", OUT / "paper", {"time.end": end}, overwrite=end == 22, ranks=1)
        return float(done.summary()["step_seconds"])

    early = side_by_side(
        lambda: peers.baseline(1024, 512, 0.2, 0.1, 22).seconds_at[22], lambda: ours(22), repeats=5
    )
    yield "Reconnection to t = 22: baseline / ours", ratio(*early), "3×"

    def their_late() -> float:
        seconds_at = peers.baseline(1024, 512, 0.2, 0.1, 22, 0.01, 30).seconds_at
        return seconds_at[30] - seconds_at[22]

    def our_late() -> float:
        before = ours(22)
        return ours(30) - before

    late = side_by_side(their_late, our_late, repeats=2)
    yield "From t = 22 to 30: baseline / ours", ratio(*late), "3×"


def ideal_sheet() -> Iterator[Row]:
    theirs = peers.baseline(1024, 512, 0, 0.1, 20).seconds_at[20]
    ours = bench("current_sheet", 200, {})["step_seconds"]
    yield "Ideal sheet to t = 20: baseline / ours", ratio(theirs, ours), "15×"


def iteration() -> Iterator[Row]:
    def cost(nx: int, ny: int, steps: int) -> float:
        return iteration_nanoseconds(bench("reconnection", steps, grid(nx, ny)))

    large = side_by_side(lambda: cost(4096, 2048, 10), lambda: cost(1024, 512, 60), repeats=3)
    yield "One iteration: 4096×2048 / 1024×512", ratio(*large, "ns a cell"), "at most 1.5×"
    floor = side_by_side(
        lambda: cost(1024, 512, 60),
        lambda: peers.baseline(256, 128, 0.2, 0.1, 2).fft_floor,
        repeats=5,
    )
    yield "One iteration / the FFT floor in cache", ratio(*floor, "ns a cell"), "at most 2.5×"


def two_ranks() -> Iterator[Row]:
    def seconds(ranks: int) -> float:
        return float(bench("reconnection", 220, {}, ranks)["step_seconds"])

    def unrelated_pair() -> float:
        with ThreadPoolExecutor() as pool:
            return max(pool.map(seconds, [1, 1])) / 2

    ranks = side_by_side(lambda: seconds(1), lambda: seconds(2), repeats=7)
    yield "Reconnection to t = 22: one rank / two", ratio(*ranks), "1.8×"
    machine = side_by_side(lambda: seconds(1), unrelated_pair, repeats=3)
    yield "The same gain from two unrelated runs at once", ratio(*machine), ""


def overheads() -> Iterator[Row]:
    """Memory beyond that of a run with next to no cells, and the share of diagnostics."""
    tiny = fresh("reconnection", "tiny", {**grid(8, 8), "time.end": 1}).summary()
    full = fresh("reconnection", "overheads", {"time.end": 22}).summary()
    memory = (full["peak_memory_bytes"] - tiny["peak_memory_bytes"]) / CELLS
    yield "Memory, with snapshots and checkpoints", f"{memory:.0f} bytes a cell", "250"
    shares = {name: time / full["step_seconds"] for name, time in full["phase_seconds"].items()}
    yield "Diagnostics at every step, to t = 22", f"{shares['diagnostics']:.1%}", "under 5%"
    stepping = ["residual", "correction", "predictor", "advance"]
    yield "The rest of a step", ", ".join(f"{name} {shares[name]:.0%}" for name in stepping), ""


def automatic_steps() -> Iterator[Row]:
    """The whole case, with the paper's schedule and without."""
    paper = fresh("reconnection", "schedule", {}).summary()
    automatic = fresh("reconnection", "automatic", {"time.dt": "auto"})
    ours = automatic.summary()
    seconds = paper["step_seconds"], ours["step_seconds"]
    yield 'Reconnection to t = 32: the schedule / `"auto"`', ratio(*seconds), "above 1×"
    counts = (f"{each['steps']} and {each['iterations']}" for each in (paper, ours))
    yield "Their steps and iterations", " / ".join(counts), ""
    error = automatic.flux(28) / 3.028862e-1 - 1
    yield 'Error of the flux at t = 28 with `"auto"`', f"{error:.1e}", "1e-3"


def dedalus() -> Iterator[Row]:
    """The paper's grid to t = 20, with the largest of these steps at which Dedalus is stable."""
    steps = (0.1, 0.08, 0.0625)
    for dt in steps:
        theirs = peers.dedalus(1024, 512, dt, 20)
        if abs(theirs["energy_error"]) < 1e-4:
            seconds = theirs["step_seconds"], bench("reconnection", 200, {})["step_seconds"]
            yield f"Reconnection to t = 20: Dedalus (dt = {dt}) / ours", ratio(*seconds), "25×"
            return
    yield "Reconnection to t = 20: Dedalus / ours", f"Dedalus is unstable at dt = {steps}", "25×"


def petsc() -> Iterator[Row]:
    """50 steps at 256×128."""
    theirs = peers.baseline(256, 128, 0.2, 0.1, 5).seconds_at[5]
    solvers = [
        ("Picard with SuperLU_DIST", "picard", "superlu_dist", "at most 500×, 1 GB"),
        ("Picard with GMRES", "picard", "gmres", "at most 100×, 1 GB"),
        ("Newton", "newton", "gmres", ""),
    ]
    for name, method, linear, target in solvers:
        solver = {"solver.method": method, "solver.linear": linear, "time.end": 5}
        ours = fresh("reconnection", "petsc", {**grid(256, 128), **solver}).summary()
        memory = f"{ours['peak_memory_bytes'] / 1e9:.2f} GB"
        result = f"{ratio(ours['step_seconds'], theirs)}, {memory}"
        yield f"{name} / baseline, 256×128", result, target
