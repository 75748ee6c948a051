"""The paper's cases on one and two ranks, each figure as a ratio of runs made side by side."""

from collections.abc import Iterator
from functools import partial

import peers
from ours import (
    EXPLICIT,
    GROWING,
    OUT,
    Row,
    bench,
    fresh,
    iteration_nanoseconds,
    memory_and_diagnostics,
    ratio,
    side_by_side,
    two_rank_gain,
)
from runs import Settings, grid, run


def reconnection() -> Iterator[Row]:
    """The paper's case on one rank, against the baseline."""

    def ours(end: float) -> float:
        """A run to t = 22 starts anew, and a longer one goes on from it."""
        done = run("reconnection", OUT / "paper", {"time.end": end}, overwrite=end == 22, ranks=1)
        return float(done.summary()["step_seconds"])

    early = side_by_side(
        lambda: peers.baseline(1024, 512, 0.2, 0.1, 22)[22], lambda: ours(22), repeats=5
    )
    yield "Reconnection to t = 22: baseline / ours", ratio(*early)

    def their_late() -> float:
        seconds_at = peers.baseline(1024, 512, 0.2, 0.1, 22, 0.01, 30)
        return seconds_at[30] - seconds_at[22]

    def our_late() -> float:
        before = ours(22)
        return ours(30) - before

    late = side_by_side(their_late, our_late, repeats=2)
    yield "From t = 22 to 30: baseline / ours", ratio(*late)


def growing_grid() -> Iterator[Row]:
    def seconds(settings: Settings, of: str = "step_seconds") -> float:
        return float(fresh("reconnection", "growing", settings).summary()[of])

    paper = side_by_side(
        lambda: peers.baseline(1024, 512, 0.2, 0.1, 22)[22],
        lambda: seconds({**GROWING, "time.end": 22}),
        repeats=3,
    )
    yield "Reconnection to t = 22: baseline / ours on a growing grid", ratio(*paper)
    fast = {**EXPLICIT, "scheme.space_order": 6, "time.dt": "auto", "time.end": 26}
    for name, of in [("its steps", "step_seconds"), ("the whole run", "wall_seconds")]:
        fixed, growing = partial(seconds, fast, of), partial(seconds, {**fast, **GROWING}, of)
        times = side_by_side(fixed, growing, repeats=3)
        yield f"Explicit reconnection at order 6 to t = 26, {name}: fixed / growing", ratio(*times)


def ideal_sheet() -> Iterator[Row]:
    theirs = peers.baseline(1024, 512, 0, 0.1, 20)[20]
    ours = bench("current_sheet", 200, {})["step_seconds"]
    yield "Ideal sheet to t = 20: baseline / ours", ratio(theirs, ours)


def large_grid() -> Iterator[Row]:
    def cost(nx: int, ny: int, steps: int) -> float:
        return iteration_nanoseconds(bench("reconnection", steps, grid(nx, ny)))

    large = side_by_side(lambda: cost(4096, 2048, 10), lambda: cost(1024, 512, 60), repeats=3)
    yield "One iteration: 4096×2048 / 1024×512", ratio(*large, "ns a cell")


def overheads() -> Iterator[Row]:
    yield from two_rank_gain("Reconnection to t = 22", "reconnection", 220, {})
    yield from memory_and_diagnostics("variational", "reconnection", 1024, 512, {"time.end": 22})


def automatic_steps() -> Iterator[Row]:
    """The whole case, with the paper's schedule and without."""
    paper = fresh("reconnection", "schedule", {}).summary()
    for name, scheme in [("variational", {}), ("explicit", EXPLICIT)]:
        automatic = fresh("reconnection", "automatic", {**scheme, "time.dt": "auto"})
        ours = automatic.summary()
        seconds = paper["step_seconds"], ours["step_seconds"]
        yield f'Reconnection to t = 32: the schedule / `"auto"`, {name}', ratio(*seconds)
        counts = (f"{each['steps']} and {each['iterations']}" for each in (paper, ours))
        yield "Their steps and evaluations", " / ".join(counts)
        yield "The error of its flux at t = 28", f"{automatic.flux(28) / 3.028862e-1 - 1:.1e}"


def petsc() -> Iterator[Row]:
    """50 steps at 256×128."""
    theirs = peers.baseline(256, 128, 0.2, 0.1, 5)[5]
    solvers = [
        ("Picard with SuperLU_DIST", "picard", "superlu_dist"),
        ("Picard with GMRES", "picard", "gmres"),
        ("Newton", "newton", "gmres"),
    ]
    for name, method, linear in solvers:
        solver = {"solver.method": method, "solver.linear": linear, "time.end": 5}
        ours = fresh("reconnection", "petsc", {**grid(256, 128), **solver}).summary()
        memory = f"{ours['peak_memory_bytes'] / 1e9:.2f} GB"
        result = f"{ratio(ours['step_seconds'], theirs)}, {memory}"
        yield f"{name} / baseline, 256×128", result
