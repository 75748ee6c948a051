"""Timing imhd-mpi."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

from runs import ROOT, Run, Settings, grid, imhd_mpi, overrides, run

OUT = ROOT / "runs/bench"
ITERATION_PHASES = ["residual", "correction", "communication"]

VORTEX = str(ROOT / "bench/vortex.json")
EXPLICIT: Settings = {"scheme.integrator": "explicit"}
TENTH: Settings = {"scheme.advection_order": 10}
GROWING: Settings = {"grid.adapt": "true"}

# What is measured, and the result.
Row = tuple[str, str]


def bench(case: str, steps: int, settings: Settings, ranks: int = 1) -> Any:
    return json.loads(imhd_mpi(["bench", case, "--steps", steps, *overrides(settings)], ranks))


def fresh(case: str, name: str, settings: Settings, ranks: int = 1) -> Run:
    return run(case, OUT / name, settings, overwrite=True, ranks=ranks)


def iteration_nanoseconds(result: Any) -> float:
    """The cost of one iteration a cell, without what is done once a step."""
    seconds = sum(result["phase_seconds"][phase] for phase in ITERATION_PHASES)
    return float(1e9 * seconds / (result["iterations"] * result["nx"] * result["ny"]))


def side_by_side(
    first: Callable[[], float], second: Callable[[], float], repeats: int
) -> tuple[float, float]:
    """The median of each. They take turns, so that a busy spell of the machine slows both."""
    pairs = [(first(), second()) for _ in range(repeats)]
    return median(pair[0] for pair in pairs), median(pair[1] for pair in pairs)


def ratio(numerator: float, denominator: float, unit: str = "s") -> str:
    return f"{numerator / denominator:.3g}× ({numerator:.3g} / {denominator:.3g} {unit})"


def two_rank_gain(name: str, case: str, steps: int, settings: Settings) -> Iterator[Row]:
    """Beside what the machine itself gains from its second core."""

    def seconds(ranks: int) -> float:
        return float(bench(case, steps, settings, ranks)["step_seconds"])

    def unrelated_pair() -> float:
        with ThreadPoolExecutor() as pool:
            return max(pool.map(seconds, [1, 1])) / 2

    rounds = [(seconds(1), seconds(2), unrelated_pair()) for _ in range(7)]
    one, two, unrelated = map(median, zip(*rounds, strict=True))
    yield f"{name}: one rank / two", ratio(one, two)
    yield "The same gain from two unrelated runs at once", ratio(one, unrelated)


def memory_and_diagnostics(
    name: str, case: str, nx: int, ny: int, settings: Settings
) -> Iterator[Row]:
    """Memory beyond that of a run with next to no cells, and the share of each phase."""
    tiny = fresh(case, "tiny", {**settings, **grid(8, 8)}).summary()
    full = fresh(case, "overheads", {**settings, **grid(nx, ny)}).summary()
    memory = (full["peak_memory_bytes"] - tiny["peak_memory_bytes"]) / (nx * ny)
    yield f"Memory with snapshots and checkpoints, {name}", f"{memory:.0f} bytes a cell"
    shares = {phase: time / full["step_seconds"] for phase, time in full["phase_seconds"].items()}
    yield "Its phases", ", ".join(f"{phase} {share:.1%}" for phase, share in shares.items())


def path(name: str) -> Path:
    OUT.mkdir(parents=True, exist_ok=True)
    return OUT / name
