"""Error against time to solution: the reconnected flux at t = 20, on one core."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import peers
from matplotlib.figure import Figure
from ours import Row, bench, fresh, path, ratio
from runs import RunError, Settings, grid

# The limit of fine grids and short steps, and the same rounded, which is the mark to hit.
CONVERGED_FLUX = 3.58843e-2
FLUX, TOLERANCE = 3.588e-2, 1e-3

# The sheet turned by a right angle. Its many points then lie along the contiguous axis.
TURNED: Settings = {
    "initial.A": "1.29/cosh(y)^2",
    "initial.phi": "-2e-3*sin(x)*sin(y)",
    "initial.max_mode_x": "null",
    "initial.max_mode_y": 11,
    "output.probes.x_point": '["pi",0]',
}

# Each series: space order, time order, then points across and along the sheet, and dt.
SERIES = [
    (2, 2, [(128, 16, 0.2), (256, 32, 0.1), (512, 64, 0.1), (1024, 128, 0.1), (2048, 512, 0.05)]),
    (4, 2, [(64, 16, 0.2), (96, 16, 0.2), (128, 24, 0.1), (192, 32, 0.1), (512, 64, 0.05)]),
    (6, 2, [(48, 8, 0.2), (64, 12, 0.2), (96, 12, 0.2), (128, 16, 0.1), (384, 24, 0.05)]),
    (6, 4, [(64, 12, 1.0), (96, 12, 1.0), (128, 16, 0.5), (512, 24, 0.5)]),
]
# The points across and along the sheet, and the steps, that each code may choose from.
Choices = tuple[Sequence[int], Sequence[int], Sequence[float]]
OUR_CHOICES: Choices = ((48, 64, 80, 96, 128), (4, 6, 8, 10, 12, 16), (0.2, 0.25, 0.4, 0.5, 1.0))
DEDALUS_CHOICES: Choices = ((24, 32, 40, 48, 64, 96), (2, 4, 6, 8, 12), (0.25, 0.5, 1.0, 2.0))


@dataclass(frozen=True)
class Point:
    seconds: float
    flux: float
    label: str

    def is_accurate(self) -> bool:
        return abs(self.flux / FLUX - 1) <= TOLERANCE


def ours(across: int, along: int, dt: float, scheme: Settings) -> Point:
    settings = {**TURNED, **grid(along, across), **scheme, "time.dt": dt, "time.end": 20}
    flux = fresh("reconnection", "accuracy", {**settings, "output.snapshot_every": 20}).flux(20)
    # The shortest runs take milliseconds, and one interruption would swamp them.
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        times.append(bench("reconnection", round(20 / dt), settings)["step_seconds"])
    return Point(min(times), flux, f"{across}×{along}, dt = {dt}")


def dedalus(across: int, along: int, dt: float) -> Point:
    result = peers.dedalus(across, along, dt, 20)
    return Point(result["step_seconds"], result["flux"], f"{across}×{along}, dt = {dt}")


def orders() -> Iterator[Row]:
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    for space, time, runs in SERIES:
        scheme = {"scheme.space_order": space, "scheme.time_order": time}
        points = [ours(*each, scheme) for each in runs]
        errors = [abs(point.flux / CONVERGED_FLUX - 1) for point in points]
        label = f"order {space} in space, {time} in time"
        axes.loglog([point.seconds for point in points], errors, "o-", label=label)
        for point, error in zip(points, errors, strict=True):
            at, size = (point.seconds, error), point.label.split(",")[0]
            axes.annotate(size, at, xytext=(4, 4), textcoords="offset points", fontsize=7)
    axes.set(xlabel="Stepping time on one core (s)", ylabel="Relative error of the flux at t = 20")
    axes.margins(x=0.1)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path("orders.png"), dpi=110)
    yield "Error against time to solution", "runs/bench/orders.png"


def cheapest(solve: Callable[[int, int, float], Point], choices: Choices) -> tuple[int, int, float]:
    """The fastest accurate run. It must lie inside the lists, or a cheaper one might pass."""
    points = {candidate: solve(*candidate) for candidate in product(*choices)}
    accurate = (candidate for candidate, point in points.items() if point.is_accurate())
    across, along, dt = min(accurate, key=lambda candidate: points[candidate].seconds)
    if across == min(choices[0]) or along == min(choices[1]) or dt == max(choices[2]):
        raise RunError(f"{points[across, along, dt].label} is at the cheap end of a list")
    return across, along, dt


def time_to_accuracy() -> Iterator[Row]:
    """Each code on the cheapest of its choices that is accurate, timed again side by side."""
    their_best = cheapest(dedalus, DEDALUS_CHOICES)
    for tolerance in (1e-13, 1e-6):
        scheme: Settings = {"scheme.space_order": 6, "solver.tolerance": tolerance}
        our_best = cheapest(partial(ours, scheme=scheme), OUR_CHOICES)
        pairs = [(dedalus(*their_best), ours(*our_best, scheme)) for _ in range(5)]
        theirs, mine = (
            min(side, key=lambda point: point.seconds) for side in zip(*pairs, strict=True)
        )
        name = f"Flux to 1e-3: Dedalus ({theirs.label}) / ours ({mine.label}, {tolerance=})"
        yield name, ratio(theirs.seconds, mine.seconds)
