"""What ranks send, counted, and the parallel efficiency projected from it."""

from collections.abc import Iterator
from math import acosh, ceil, exp, pi, sin

from ours import ITERATION_PHASES, Row, bench, side_by_side
from runs import grid

LATENCY = 1.5e-6
BANDWIDTH = 12.5e9
# To t = 22 the paper's case takes this many iterations a step. Later there are more, which
# spreads the reductions of a step more thinly.
ITERATIONS_PER_STEP = 3
# The predictor's fit, the probes, and the sums and maxima of the new state, which travel together.
REDUCTIONS_PER_STEP = 3
# A carry that has decayed to this is not sent.
NEGLIGIBLE = 2.0**-27


def rounds(ranks: int) -> int:
    return (ranks - 1).bit_length()


def halo_bytes(ny: int) -> int:
    """Two rows of two fields each way."""
    return 2 * 2 * 2 * ny * 8


def scan_bytes(nx: int, ny: int, ranks: int) -> int:
    """Each way and round, six moments and the modes that outlast the slabs already heard of."""
    decay_rates = [acosh(1 + 2 * (ny / nx * sin(pi * k / ny)) ** 2) for k in range(ny // 2 + 1)]

    def message(rows: int) -> int:
        modes = sum(exp(-rate * rows) > NEGLIGIBLE for rate in decay_rates)
        return 4 * (6 + 4 * 8 * ceil(modes / 8))

    return sum(2 * message((2**k - 1) * nx // ranks) for k in range(rounds(ranks)))


def step_seconds(nx: int, ny: int, steps: int) -> float:
    """The computing in one step on one rank."""
    result = bench("reconnection", steps, {**grid(nx, ny), "time.dt": 0.01})
    iterating = sum(result["phase_seconds"][phase] for phase in ITERATION_PHASES)
    the_rest = result["step_seconds"] - iterating
    return float(ITERATIONS_PER_STEP * iterating / result["iterations"] + the_rest / steps)


def projection(nx: int, ny: int, ranks: int, part: int) -> Iterator[Row]:
    """One rank is timed on a `part` of the rows, which must be too large for the cache as well."""
    whole, slab = side_by_side(
        lambda: part * step_seconds(nx // part, ny, 30),
        lambda: step_seconds(nx // ranks, ny, 600),
        repeats=5,
    )
    reduction = rounds(ranks) * LATENCY
    scan = reduction + scan_bytes(nx, ny, ranks) / BANDWIDTH
    halo = LATENCY + halo_bytes(ny) / BANDWIDTH
    # No gain from the cache is credited.
    ideal, computing = whole / ranks, max(whole / ranks, slab)
    overlapped = (
        ITERATIONS_PER_STEP * (scan + max(halo, reduction)) + REDUCTIONS_PER_STEP * reduction
    )
    in_turn = overlapped + ITERATIONS_PER_STEP * min(halo, reduction) + reduction
    split = f"{1e6 * computing:.0f} µs computing and {1e6 * overlapped:.0f} µs communicating"
    efficiency = f"{ideal / (computing + overlapped):.0%} ({split} a step)"
    yield f"Projected: {ranks} ranks at {nx}×{ny}", efficiency, "70%"
    yield "The same if no messages overlap", f"{ideal / (computing + in_turn):.0%}", ""


def traffic() -> Iterator[Row]:
    for ranks in (2, 4, 8, 16, 32, 64):
        result = bench("reconnection", 12, {}, ranks)
        sent = result["bytes_per_iteration"]
        assumed = halo_bytes(512) + scan_bytes(1024, 512, ranks)
        if sent != assumed:
            raise ValueError(f"{ranks} ranks send {sent} bytes; the projection assumes {assumed}")
        counts = (
            f"{result['messages_per_iteration']:.0f} messages, {sent / 1e3:.1f} kB, "
            f"{result['collectives_per_iteration']:.2f} collectives"
        )
        yield f"A rank's share of an iteration on {ranks} ranks", counts, ""
    yield from projection(1024, 512, 64, part=1)
    yield from projection(8192, 4096, 1024, part=4)
