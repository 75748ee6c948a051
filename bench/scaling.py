"""What ranks send, counted, and the parallel efficiency projected from it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ours import EXPLICIT, VORTEX, Row, bench, side_by_side
from runs import grid

LATENCY = 1.5e-6
BANDWIDTH = 12.5e9
COUNTED_RANKS = 64
STEPS = 30
# A slab is quick, so it takes more. These keep reconnection in its linear phase.
SLAB_STEPS = 200

# Benchmarks one of some equal parts of a grid along x: from the parts, the steps and the ranks.
Problem = Callable[[int, int, int], Any]


def reconnection(parts: int, steps: int, ranks: int) -> Any:
    """A part has as many cells as it should, but they span the whole box."""
    return bench("reconnection", steps, grid(1024 // parts, 512), ranks)


def vortex(nx: int, ny: int, parts: int, steps: int, ranks: int) -> Any:
    """A part has the same cells as the whole, and about the same speeds."""
    settings = {
        **grid(nx // parts, ny),
        "grid.x": f'[0, "2 * pi / {parts}"]',
        "initial.A": f"cos({parts} * x) / {parts} + cos(2 * y) / 2",
        "initial.phi": f"cos({parts} * x) / {parts} + cos(y)",
        "time.dt": 0.01 / nx / parts,
    }
    return bench(VORTEX, steps, {**EXPLICIT, **settings}, ranks)


def rounds(ranks: int) -> int:
    return (ranks - 1).bit_length()


def projection(name: str, problem: Problem, ranks: int, parts: int = 1) -> Row:
    """One rank is timed on one of `parts`, which must be too large for the cache as well."""

    def seconds(parts: int, steps: int) -> float:
        """Of an evaluation, with its share of what is done once a step."""
        result = problem(parts, steps, 1)
        return float(result["step_seconds"] / result["iterations"])

    whole, slab = side_by_side(
        partial(seconds, parts, STEPS), partial(seconds, ranks, SLAB_STEPS), repeats=5
    )
    # Slabs of the same size are counted on fewer ranks. Each further round of the scan adds two
    # messages, which are no larger than the average so far.
    sent = problem(ranks // COUNTED_RANKS, STEPS, COUNTED_RANKS)
    growth = rounds(ranks) / rounds(COUNTED_RANKS)
    waits = growth * sent["messages_per_iteration"]
    waits += rounds(ranks) * sent["collectives_per_iteration"]
    communicating = waits * LATENCY + growth * sent["bytes_per_iteration"] / BANDWIDTH
    # No gain from the cache is credited.
    ideal = parts * whole / ranks
    computing = max(ideal, slab)
    split = f"{1e6 * computing:.0f} µs computing and {1e6 * communicating:.0f} µs communicating"
    efficiency = f"{ideal / (computing + communicating):.0%} ({split} an evaluation)"
    return f"Projected, {name}, on {ranks} ranks", efficiency


def traffic() -> Iterator[Row]:
    problems: dict[str, Problem] = {
        "reconnection at 1024×512": reconnection,
        "the explicit vortex at 1024×512": partial(vortex, 1024, 512),
    }
    for name, problem in problems.items():
        for ranks in (2, 8, COUNTED_RANKS):
            sent = problem(1, STEPS, ranks)
            counts = (
                f"{sent['messages_per_iteration']:.0f} messages, "
                f"{sent['bytes_per_iteration'] / 1e3:.0f} kB, "
                f"{sent['collectives_per_iteration']:.2f} collectives"
            )
            yield f"A rank's share of an evaluation on {ranks} ranks, {name}", counts
        yield projection(name, problem, COUNTED_RANKS)
    yield projection("the explicit vortex at 4096²", partial(vortex, 4096, 4096), 256, parts=4)
