"""The Orszag–Tang vortex: the race against a spectral code, and what each option costs."""

from collections.abc import Callable, Iterator
from functools import partial

import h5py
import numpy as np
import peers
from ours import (
    EXPLICIT,
    VORTEX,
    Row,
    bench,
    fresh,
    iteration_nanoseconds,
    memory_and_diagnostics,
    ratio,
    side_by_side,
    two_rank_gain,
)
from runs import Array, Settings, grid

TOLERANCE = 1e-3
# The sizes between 384 and 576 that are even and have no prime factor above 5.
SIZES = [384, 400, 432, 450, 480, 486, 500, 512, 540, 576]
REFERENCE_SIZE = 864

SHORT_STEPS: Settings = {"time.dt": 1e-3}
RANDOM_FORCE = '{"rms": 0.1, "k": [2, 4], "correlation_time": 0.05, "seed": 1}'
FORCED: Settings = {"forcing.random_V": RANDOM_FORCE}


def error(current: Array, reference: Array) -> float:
    """The relative difference in L2 from a finer field, with the modes that only that one has."""
    modes, exact = (np.fft.fft2(field) / field.size for field in (current, reference))
    kept = np.fft.fftfreq(len(current), 1 / len(current)).round().astype(int)
    difference = exact.copy()
    difference[np.ix_(kept, kept)] -= modes
    return float(np.linalg.norm(difference) / np.linalg.norm(exact))


def ours(size: int, settings: Settings) -> peers.Vortex:
    done = fresh(VORTEX, "vortex", {**grid(size, size), **settings})
    with h5py.File(done.snapshots()[-1]) as file:
        current = file["J"][:]
    return peers.Vortex(done.summary()["step_seconds"], done.summary()["iterations"], current)


def race() -> Iterator[Row]:
    """Each code on the smallest grid that gets J right, timed again side by side."""
    reference = peers.spectral(REFERENCE_SIZE).current

    def smallest(name: str, solve: Callable[[int], peers.Vortex]) -> tuple[int, Row]:
        for size in SIZES:
            result = solve(size)
            if (miss := error(result.current, reference)) <= TOLERANCE:
                return size, (name, f"{size}², {result.evaluations} evaluations, J to {miss:.1e}")
        raise ValueError(f"{name} misses J on every grid")

    def seconds(size: int, settings: Settings) -> float:
        return ours(size, settings).seconds

    their_size, row = smallest("spectral.c", peers.spectral)
    yield row
    for name, settings in [("explicit", EXPLICIT), ("variational", {})]:
        our_size, row = smallest(f"Ours, {name}", partial(ours, settings=settings))
        yield row
        times = side_by_side(
            lambda: peers.spectral(their_size).seconds, partial(seconds, our_size, settings), 5
        )
        yield f"The vortex to t = 2: spectral.c / ours, {name}", ratio(*times)


def options() -> Iterator[Row]:
    def iteration(first: Settings, second: Settings) -> str:
        def cost(settings: Settings) -> float:
            return iteration_nanoseconds(bench(VORTEX, 40, {**SHORT_STEPS, **settings}))

        return ratio(*side_by_side(lambda: cost(first), lambda: cost(second), 5), "ns a cell")

    square, paper = grid(512, 512), grid(1024, 512)
    second_order = {**square, "scheme.space_order": 2}
    yield "An iteration at 512²: order 6 / order 2", iteration(square, second_order)
    yield "An iteration: 1024×16 / 512²", iteration(grid(1024, 16), square)
    stretched = {**paper, "grid.x_spacing": "1.5 + cos(x)"}
    yield "An iteration at 1024×512: stretched / uniform", iteration(stretched, paper)


def forcing() -> Iterator[Row]:
    def step(settings: Settings) -> float:
        """Of about the size that `"auto"` takes."""
        result = bench(VORTEX, 100, {**grid(512, 512), "time.dt": 3e-3, **settings})
        return float(1e3 * result["step_seconds"] / result["steps"])

    for name, scheme in [("An explicit", EXPLICIT), ("A variational", {})]:
        times = side_by_side(partial(step, {**scheme, **FORCED}), partial(step, scheme), 5)
        yield f"{name} step at 512²: with a random force / without", ratio(*times, "ms")


def explicit_steps() -> Iterator[Row]:
    settings = {**EXPLICIT, **grid(1024, 1024), **SHORT_STEPS}
    yield from two_rank_gain("Explicit steps at 1024²", VORTEX, 60, settings)
    yield from memory_and_diagnostics("explicit", VORTEX, 1024, 1024, {**settings, "time.end": 0.2})
