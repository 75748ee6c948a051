"""What ranks send, counted, and the parallel efficiency projected from it."""

from collections.abc import Iterator
from math import log2
from statistics import median
from typing import Any

from ours import Row, bench
from runs import grid

LATENCY = 1.5e-6
BANDWIDTH = 12.5e9
# To t = 22 the paper's case takes this many iterations a step. Later there are more, which
# spreads the collectives of a step more thinly.
ITERATIONS_PER_STEP = 3
# The predictor's fit, the constant in φ, the sums and the maxima of the new state, and the probes.
COLLECTIVES_PER_STEP = 5


def bytes_bound(ny: int, ranks: int) -> float:
    """Two halo rows of two fields each way, and all modes of both carries in every round."""
    return 2 * 2 * 2 * ny * 8 + 2 * log2(ranks) * (2 * (ny + 16) + 6) * 4


def step_seconds(nx: int, ny: int) -> float:
    """The computing in one step on one rank."""

    def once() -> float:
        result: Any = bench("reconnection", 20, {**grid(nx, ny), "time.dt": 0.01})
        phases = result["phase_seconds"]
        each_iteration = phases["residual"] + phases["correction"] + phases["communication"]
        each_step = result["step_seconds"] - each_iteration
        iterations = ITERATIONS_PER_STEP * each_iteration / result["iterations"]
        return float(iterations + each_step / result["steps"])

    return median(once() for _ in range(3))


def projection(nx: int, ny: int, ranks: int, sent: float, whole: float) -> Row:
    """`whole` is a step on one rank. No overlap is credited, and no gain from the cache."""
    rounds = log2(ranks)
    collectives = ITERATIONS_PER_STEP + COLLECTIVES_PER_STEP
    latencies = ITERATIONS_PER_STEP * (rounds + 1) + collectives * rounds
    communication = latencies * LATENCY + ITERATIONS_PER_STEP * sent / BANDWIDTH
    computing = max(whole / ranks, step_seconds(nx // ranks, ny))
    efficiency = whole / ranks / (computing + communication)
    split = f"{1e6 * computing:.0f} µs computing and {1e6 * communication:.0f} µs communicating"
    return f"Projected: {ranks} ranks at {nx}×{ny}", f"{efficiency:.0%} ({split} a step)", "70%"


def traffic() -> Iterator[Row]:
    for ranks in (2, 4, 8, 16, 32, 64):
        result = bench("reconnection", 12, {}, ranks)
        sent = result["bytes_per_iteration"]
        if sent > bytes_bound(512, ranks):
            raise ValueError(f"{ranks} ranks send {sent} bytes, more than the projection assumes")
        counts = (
            f"{result['messages_per_iteration']:.0f} messages, {sent / 1e3:.1f} kB, "
            f"{result['collectives_per_iteration']:.2f} collectives"
        )
        yield f"A rank's share of an iteration on {ranks} ranks", counts, ""
    yield projection(1024, 512, 64, sent, step_seconds(1024, 512))
    # A quarter of the rows: the cost a cell no longer depends on their number.
    yield projection(8192, 4096, 1024, bytes_bound(4096, 1024), 4 * step_seconds(2048, 4096))
