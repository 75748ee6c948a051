"""The races against a spectral code, each at equal accuracy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import h5py
import numpy as np
import peers
from ours import EXPLICIT, GROWING, TENTH, VORTEX, Row, fresh, ratio, side_by_side
from runs import Array, RunError, Settings, grid

Solver = Callable[[int], peers.Vortex]

# The limit of Runge–Kutta without damping, for the references.
SAFE_COURANT = 2.8
# A larger grid can be the faster one, if its size suits the transform.
CONTENDERS = 3


def error(current: Array, reference: Array) -> float:
    """The relative difference in L2 from a finer field, with the modes that only that one has."""
    modes, exact = (np.fft.fft2(field) / field.size for field in (current, reference))
    kept = np.fft.fftfreq(len(current), 1 / len(current)).round().astype(int)
    difference = exact.copy()
    difference[np.ix_(kept, kept)] -= modes
    return float(np.linalg.norm(difference) / np.linalg.norm(exact))


def ours(case: str, settings: Settings, size: int) -> peers.Vortex:
    ends_only: Settings = {"output.snapshot_every": "null"}
    done = fresh(case, "race", {**grid(size, size), **ends_only, **settings})
    with h5py.File(done.snapshots()[-1]) as file:
        current = file["J"][:]
    return peers.Vortex(done.summary()["step_seconds"], done.summary()["iterations"], current)


@dataclass(frozen=True)
class Entry:
    """A code on the grid that it races with."""

    name: str
    solve: Callable[[], peers.Vortex]
    description: str

    def seconds(self) -> float:
        return self.solve().seconds


@dataclass(frozen=True)
class Race:
    reference: Array
    tolerance: float
    sizes: list[int]

    def enter(self, name: str, solve: Solver) -> Entry:
        """On the fastest of the smallest grids that get J right."""
        accurate: list[tuple[float, Entry]] = []
        for size in self.sizes:
            result = solve(size)
            if (miss := error(result.current, self.reference)) > self.tolerance:
                continue
            if size == self.sizes[0]:
                raise RunError(f"{name} may need a smaller grid than any on the list")
            description = f"{size}², {result.evaluations} evaluations, J to {miss:.1e}"
            seconds = min(result.seconds, solve(size).seconds)
            accurate.append((seconds, Entry(name, partial(solve, size), description)))
            if len(accurate) == CONTENDERS:
                break
        if not accurate:
            raise RunError(f"{name} misses J on every grid")
        return min(accurate, key=lambda pair: pair[0])[1]

    def run(self, spectral: Solver, case: str, variants: dict[str, Settings]) -> Iterator[Row]:
        theirs = self.enter("spectral.c", spectral)
        yield theirs.name, theirs.description
        for name, settings in variants.items():
            mine = self.enter(f"Ours, {name}", partial(ours, case, settings))
            yield mine.name, mine.description
            yield "spectral.c / that", ratio(*side_by_side(theirs.seconds, mine.seconds, 5))


def turbulence() -> Iterator[Row]:
    yield "Developed turbulence", "biskamp_welter, with J to 1e-2"
    reference = peers.spectral_turbulent(320, SAFE_COURANT).current
    race = Race(reference, 1e-2, [180, 192, 200, 208, 216, 224, 240, 256, 280, 288, 300, 320])
    variants: dict[str, Settings] = {
        "on a fixed grid": {},
        "on a growing grid": GROWING,
        "with advection of order 6": {"scheme.advection_order": 6},
    }
    yield from race.run(peers.spectral_turbulent, "biskamp_welter", variants)


def plain_c() -> Iterator[Row]:
    def mine() -> float:
        return ours("biskamp_welter", {}, 216).seconds

    times = side_by_side(mine, lambda: peers.plain_c(216).seconds, 9)
    yield "biskamp_welter: ours / turbulence.c", ratio(*times)
    summary = fresh("biskamp_welter", "race", {}).summary()
    yield "The error of its energy budget", f"{summary['energy_error']:.0e}"


def smooth_vortex() -> Iterator[Row]:
    yield "A smooth vortex", "vortex.json, with J to 1e-3"
    reference = peers.spectral_smooth(864, SAFE_COURANT).current
    race = Race(reference, 1e-3, [360, 384, 400, 420, 432, 448, 480, 500, 512])
    variants: dict[str, Settings] = {
        "explicit": {**EXPLICIT, **TENTH},
        "explicit on a growing grid": {**EXPLICIT, **TENTH, **GROWING},
        "variational": TENTH,
    }
    yield from race.run(peers.spectral_smooth, VORTEX, variants)
