"""Timing imhd-mpi."""

import json
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from runs import ROOT, Run, Settings, imhd_mpi, overrides, run

OUT = ROOT / "runs/bench"
ITERATION_PHASES = ["residual", "correction", "communication"]

# What is measured, the result, and the target if there is one.
Row = tuple[str, str, str]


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


def path(name: str) -> Path:
    OUT.mkdir(parents=True, exist_ok=True)
    return OUT / name
