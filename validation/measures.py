"""What the checks measure, and how they judge it. A NaN meets nothing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import h5py
import numpy as np
from runs import Array, Run

# What the invariants must hold to, relative to the energy.
CONSERVED = 1e-12


@dataclass(frozen=True)
class Result:
    text: str
    met: bool


Results = Iterator[Result]


def below(what: str, value: float, limit: float) -> Result:
    return Result(f"{what} is {value:.3g}, at most {limit:g}", value <= limit)


def above(what: str, value: float, limit: float) -> Result:
    return Result(f"{what} is {value:.3g}, at least {limit:g}", value >= limit)


def near(what: str, value: float, expected: float, relative: float) -> Result:
    met = abs(value - expected) <= relative * abs(expected)
    return Result(f"{what} is {value:.13g}, within {relative:g} of {expected:.13g}", met)


def six_digits(what: str, value: float, expected: float) -> Result:
    sixth_digit = 10.0 ** (math.floor(math.log10(expected)) - 5)
    met = abs(value - expected) <= sixth_digit / 2
    return Result(f"{what} is {value:.6e}, {expected:.6e} to six digits", met)


def rounds_to(what: str, value: float, stated: str) -> Result:
    """The value has all the digits of a number as it is written."""
    number = Decimal(stated)
    met = math.isfinite(value) and Decimal(value).quantize(number) == number
    return Result(f"{what} is {value:.7g}, stated as {stated}", met)


def largest(values: Array) -> float:
    return float(np.abs(values).max())


def drift(values: Array) -> float:
    return largest(values - values[0])


def field(snapshot: Path, name: str) -> Array:
    with h5py.File(snapshot) as file:
        return np.asarray(file[name], dtype=np.float64)


def log_flux(run: Run, start: float, end: float) -> tuple[Array, Array]:
    """The times in a window, and ln(flux) at them."""
    history = run.history()
    window = (history["time"] >= start) & (history["time"] <= end)
    flux = np.abs(history["A_x_point"] - history["A_x_point"][0])
    return history["time"][window], np.log(flux[window])


def growth_rate(run: Run, start: float, end: float) -> float:
    """The slope of the least-squares line through ln(flux)."""
    return float(np.polyfit(*log_flux(run, start, end), 1)[0])


def conservation(run: Run, end: float) -> Results:
    """The run has reached its end with its invariants, and without divergence."""
    history = run.history()
    yield above("the last time", history["time"][-1], end)
    for name in ("energy", "cross_helicity", "magnetic_helicity"):
        yield below(f"the error of {name}", drift(history[name]) / history["energy"][0], CONSERVED)
    for name in ("max_div_V", "max_div_B"):
        # Two differences magnify a potential's round-off by 1 / (hx hy).
        yield below(name, largest(history[name]), 1e-11)


def budget(run: Run) -> Results:
    """The energy has changed by just what was injected and dissipated."""
    history = run.history()
    energy, injected = history["energy"], history["injected_energy"]
    error = drift(energy + history["dissipated_energy"] - injected)
    yield below("the error of the budget", error / (energy[0] + largest(injected)), CONSERVED)


def resolved(run: Run) -> Result:
    since = run.summary()["unresolved_from"]
    return Result(f"the flow is resolved to {'the end' if since is None else since}", since is None)
