"""`imhd-mpi modes` beside Dedalus's eigenvalue solvers, at equal accuracy."""

import json
import resource
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import peers
from eigenvalues import harris_sheet, tearing_rate
from ours import Row, ratio
from runs import modes

RESISTIVITY = 1e-5
WAVENUMBERS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
TOLERANCE = 1e-4
SIZES = [32, 40, 48, 64, 80, 96, 128, 160, 192]

# The growth rates, and processor seconds by name.
Curve = tuple[list[float], dict[str, float]]


def ours(size: int) -> Curve:
    """The time is that of the whole process."""

    def seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = seconds()
    table = modes("harris", WAVENUMBERS, {"grid.nx": size, "physics.resistivity": RESISTIVITY})
    return list(table["growth_rate"]), {"seconds": seconds() - start}


def dedalus(solver: str, size: int) -> Curve:
    script = peers.dedalus_script().with_name("dedalus_modes.py")
    listed = ",".join(map(str, WAVENUMBERS))
    text = peers.output(peers.DEDALUS_PYTHON, script, solver, size, RESISTIVITY, listed)
    result = json.loads(text)
    return result.pop("rates"), result


def smallest(curve: Callable[[int], Curve], exact: list[float]) -> tuple[int, dict[str, float]]:
    """The first size that gets every rate, and its times."""
    for size in SIZES:
        rates, times = curve(size)
        if np.allclose(rates, exact, rtol=TOLERANCE, atol=0):
            return size, times
    raise ValueError(f"no size up to {SIZES[-1]} gets the growth rates")


def dispersion_curve() -> Iterator[Row]:
    """Eight growth rates of the Harris sheet at S = 1e5."""
    peers.dedalus_script()
    exact = [tearing_rate(harris_sheet(wall=10), k, resistivity=RESISTIVITY) for k in WAVENUMBERS]
    cells, own = smallest(ours, exact)
    for solver in ("dense", "sparse"):
        size, theirs = smallest(partial(dedalus, solver), exact)
        name = f"Dedalus, {solver} ({size} polynomials) / ours ({cells} cells)"
        yield f"Eight growth rates to {TOLERANCE}: {name}", ratio(theirs["seconds"], own["seconds"])
        without_assembly = ratio(theirs["solve_seconds"], own["seconds"])
        yield "The same, without the time that Dedalus takes for its matrices", without_assembly
