"""What ranks send, counted, and the parallel efficiency projected from it."""

from collections.abc import Iterator
from functools import partial

from ours import EXPLICIT, VORTEX, Row, bench, side_by_side
from runs import Settings, grid

LATENCY = 1.5e-6
BANDWIDTH = 12.5e9
COUNTED_RANKS = 64
STEPS = 30

# The paper's physics and scheme, and the vortex's.
PAPER: Settings = {
    "physics.de": 0.2,
    "physics.viscosity": 0,
    "physics.resistivity": 0,
    "scheme.space_order": 2,
}
SCHEMES = {"variational, order 2": PAPER, "explicit, order 6": EXPLICIT}


def rounds(ranks: int) -> int:
    return (ranks - 1).bit_length()


def part_of(nx: int, ny: int, parts: int) -> Settings:
    """One of some equal parts of a grid along x, with the same cells and about the same speeds."""
    return {
        **grid(nx // parts, ny),
        "grid.x": f'[0, "2 * pi / {parts}"]',
        "initial.A": f"cos({parts} * x) / {parts} + cos(2 * y) / 2",
        "initial.phi": f"cos({parts} * x) / {parts} + cos(y)",
        "time.dt": 0.01 / max(nx, ny) / parts,
    }


def iteration_seconds(settings: Settings, steps: int) -> float:
    """With its share of what is done once a step."""
    result = bench(VORTEX, steps, settings)
    return float(result["step_seconds"] / result["iterations"])


def projection(name: str, nx: int, ny: int, ranks: int, parts: int) -> Row:
    """One rank is timed on one of `parts`, which must be too large for the cache as well."""
    scheme = SCHEMES[name]
    whole, slab = side_by_side(
        partial(iteration_seconds, {**scheme, **part_of(nx, ny, parts)}, STEPS),
        partial(iteration_seconds, {**scheme, **part_of(nx, ny, ranks)}, 10 * STEPS),
        repeats=5,
    )
    # Slabs of the same size are counted on fewer ranks. Each further round of the scan adds two
    # messages, which are no larger than the average so far.
    sent = bench(
        VORTEX, STEPS, {**scheme, **part_of(nx, ny, ranks // COUNTED_RANKS)}, COUNTED_RANKS
    )
    growth = rounds(ranks) / rounds(COUNTED_RANKS)
    waits = (
        growth * sent["messages_per_iteration"] + rounds(ranks) * sent["collectives_per_iteration"]
    )
    communicating = waits * LATENCY + growth * sent["bytes_per_iteration"] / BANDWIDTH
    # No gain from the cache is credited.
    ideal = parts * whole / ranks
    computing = max(ideal, slab)
    split = f"{1e6 * computing:.0f} µs computing and {1e6 * communicating:.0f} µs communicating"
    efficiency = f"{ideal / (computing + communicating):.0%} ({split} an evaluation)"
    return f"Projected, {name}: {ranks} ranks at {nx}×{ny}", efficiency


def traffic() -> Iterator[Row]:
    for name, scheme in SCHEMES.items():
        for ranks in (2, 8, COUNTED_RANKS):
            sent = bench(VORTEX, STEPS, {**scheme, **part_of(1024, 512, 1)}, ranks)
            counts = (
                f"{sent['messages_per_iteration']:.0f} messages, "
                f"{sent['bytes_per_iteration'] / 1e3:.0f} kB, "
                f"{sent['collectives_per_iteration']:.2f} collectives"
            )
            yield f"A rank's share of an evaluation on {ranks} ranks, {name}", counts
        yield projection(name, 1024, 512, 64, parts=1)
        yield projection(name, 8192, 4096, 256, parts=8)
