"""What a rank computes and sends, counted, and the parallel efficiency projected from that."""

from collections.abc import Iterator
from statistics import median

from ours import EXPLICIT, VORTEX, Row, bench
from runs import Settings, grid, overrides
from work import work_ratio

LATENCY = 1.5e-6
BANDWIDTH = 12.5e9
RANKS = 64
STEPS = 30

PROBLEMS: dict[str, tuple[str, Settings]] = {
    "reconnection at 1024×512": ("reconnection", {}),
    "the explicit vortex at 1024×512": (VORTEX, {**EXPLICIT, **grid(1024, 512)}),
}


def seconds_per_evaluation(case: str, settings: Settings) -> float:
    """On one rank, with its share of what is done once a step."""
    results = (bench(case, STEPS, settings) for _ in range(5))
    return float(median(result["step_seconds"] / result["iterations"] for result in results))


def traffic() -> Iterator[Row]:
    for name, (case, settings) in PROBLEMS.items():
        for ranks in (2, 8, RANKS):
            sent = bench(case, STEPS, settings, ranks)
            counts = (
                f"{sent['messages_per_iteration']:.0f} messages, "
                f"{sent['bytes_per_iteration'] / 1e3:.0f} kB, "
                f"{sent['collectives_per_iteration']:.2f} collectives"
            )
            yield f"A rank's share of an evaluation on {ranks} ranks, {name}", counts
        work = work_ratio([case, *overrides(settings)], RANKS)
        yield f"The work on {RANKS} ranks / that on one, {name}", f"{work:.2f}"

        rounds = (RANKS - 1).bit_length()
        waits = sent["messages_per_iteration"] + rounds * sent["collectives_per_iteration"]
        communicating = waits * LATENCY + sent["bytes_per_iteration"] / BANDWIDTH
        # No gain from the cache is credited.
        ideal = seconds_per_evaluation(case, settings) / RANKS
        computing = work * ideal
        split = f"{1e6 * computing:.0f} µs computing and {1e6 * communicating:.0f} µs communicating"
        efficiency = f"{ideal / (computing + communicating):.0%} ({split} an evaluation)"
        yield f"Projected, {name}, on {RANKS} ranks", efficiency
