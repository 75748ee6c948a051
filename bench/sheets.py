"""A thin Harris sheet between walls on a stretched grid, against a uniform periodic box."""

from collections.abc import Iterator

import numpy as np
from ours import Row, bench, fresh, ratio, side_by_side
from runs import Settings, grid

GROWTH_RATE, TOLERANCE = 9.70596e-4, 1e-2
END, DT = 12000, 50

WALLED: Settings = {**grid(64, 8), "time.end": END, "time.dt": DT}
TWO_SHEETS = "x - ln(cosh(x)) + ln(cosh(x - 20))"
PERIODIC: Settings = {
    **WALLED,
    "grid.x": "[-10, 30]",
    "grid.x_boundary": "periodic",
    "grid.x_spacing": "null",
    "physics.equilibrium": TWO_SHEETS,
    "initial.A": f"{TWO_SHEETS} + amplitude * (sech(x) - sech(x - 20)) * cos(y / 2)",
}
SIZES = [1024, 1536, 2048, 2560, 3072, 3584, 4096, 5120, 6144, 8192]


def rate_error(settings: Settings) -> float:
    history = fresh("harris", "harris", settings).history()
    late = history["time"] >= 2 * END / 3
    slope = np.polyfit(history["time"][late], np.log(history["kinetic_energy"][late]), 1)[0]
    return float(abs(slope / 2 / GROWTH_RATE - 1))


def harris() -> Iterator[Row]:
    """Both take the same long steps, so this is the gain from the grid alone."""

    def seconds(settings: Settings) -> float:
        return float(bench("harris", END // DT, settings)["step_seconds"])

    yield "Harris, stretched 64×8", f"growth rate to {rate_error(WALLED):.1e}"
    for size in SIZES:
        uniform = {**PERIODIC, "grid.nx": size}
        if (miss := rate_error(uniform)) <= TOLERANCE:
            break
    else:
        raise ValueError("no uniform grid gets the growth rate")
    yield f"Harris, uniform {size}×8", f"growth rate to {miss:.1e}"
    times = side_by_side(lambda: seconds(uniform), lambda: seconds(WALLED), repeats=5)
    yield f"Harris to t = {END}: uniform periodic / stretched", ratio(*times)
