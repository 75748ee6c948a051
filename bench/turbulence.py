"""The Orszag–Tang vortex: the race against a spectral code, and what each option costs."""

from collections.abc import Callable, Iterator
from functools import partial

import h5py
import numpy as np
import peers
from ours import (
    EXPLICIT,
    GROWING,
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
    for name, settings in [
        ("explicit on a growing grid", {**EXPLICIT, **GROWING}),
        ("explicit", EXPLICIT),
        ("variational on a growing grid", GROWING),
        ("variational", {}),
    ]:
        our_size, row = smallest(f"Ours, {name}", partial(ours, settings=settings))
        yield row
        times = side_by_side(
            lambda: peers.spectral(their_size).seconds, partial(seconds, our_size, settings), 5
        )
        yield f"The vortex to t = 2: spectral.c / ours, {name}", ratio(*times)


def plain_c() -> Iterator[Row]:
    times = side_by_side(lambda: ours(480, EXPLICIT).seconds, lambda: peers.stage(480), 9)
    yield "The explicit vortex at 480²: ours / stage.c", ratio(*times)


def stages() -> Iterator[Row]:
    """What each option adds to an explicit stage, with its share of what is done once a step."""

    def cost(settings: Settings) -> float:
        result = bench(VORTEX, 40, {**EXPLICIT, **grid(512, 512), "time.dt": 1e-4, **settings})
        return float(result["ns_per_cell_iteration"])

    walls = {"grid.x_boundary": "walls", "initial.A": "sin(x) * cos(y)", "initial.phi": "sin(x)"}
    hyperdiffusion = {"physics.hyperviscosity": 1e-8, "physics.hyperresistivity": 1e-8}
    variants: dict[str, Settings] = {
        "2048×32": grid(2048, 32),
        "a random force": FORCED,
        "Arakawa's form": {"scheme.form": "arakawa"},
        "de": {"physics.de": 0.1},
        "hyperdiffusion": hyperdiffusion,
        "walls": walls,
        "stretching": {"grid.x_spacing": "1.5 + cos(x)"},
        "order 2": {"scheme.space_order": 2},
    }
    for name, settings in variants.items():
        times = side_by_side(partial(cost, settings), partial(cost, {}), 5)
        yield f"An explicit stage: {name} / plain at 512²", ratio(*times, "ns a cell")


def growing_for_nothing() -> Iterator[Row]:
    noisy = {**EXPLICIT, "initial.random_B": '{"rms": 1e-9, "k": [1, 200]}', "time.end": 0.5}
    times = side_by_side(
        lambda: ours(480, {**noisy, **GROWING}).seconds, lambda: ours(480, noisy).seconds, 7
    )
    yield "A case that needs its finest grid from the start: growing / fixed", ratio(*times)


def options() -> Iterator[Row]:
    def iteration(first: Settings, second: Settings) -> str:
        def cost(settings: Settings) -> float:
            return iteration_nanoseconds(bench(VORTEX, 40, {**SHORT_STEPS, **settings}))

        return ratio(*side_by_side(lambda: cost(first), lambda: cost(second), 5), "ns a cell")

    square, paper = grid(512, 512), grid(1024, 512)
    second_order = {**square, "scheme.space_order": 2}
    yield "An iteration at 512²: order 6 / order 2", iteration(square, second_order)
    stretched = {**paper, "grid.x_spacing": "1.5 + cos(x)"}
    yield "An iteration at 1024×512: stretched / uniform", iteration(stretched, paper)


def forcing() -> Iterator[Row]:
    def step(settings: Settings) -> float:
        """Of about the size that `"auto"` takes."""
        result = bench(VORTEX, 100, {**grid(512, 512), "time.dt": 3e-3, **settings})
        return float(1e3 * result["step_seconds"] / result["steps"])

    times = side_by_side(partial(step, FORCED), partial(step, {}), 5)
    yield "A variational step at 512²: with a random force / without", ratio(*times, "ms")


def explicit_steps() -> Iterator[Row]:
    settings = {**EXPLICIT, **grid(1024, 1024), **SHORT_STEPS}
    yield from two_rank_gain("Explicit steps at 1024²", VORTEX, 60, settings)
    yield from memory_and_diagnostics("explicit", VORTEX, 1024, 1024, {**settings, "time.end": 0.2})
