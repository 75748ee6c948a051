"""Checks of the answers that the smaller built-in cases promise."""

import math

import numpy as np
from measures import (
    Results,
    above,
    below,
    conservation,
    drift,
    field,
    growth_rate,
    largest,
    near,
)
from paper import Studies
from runs import Settings, report


def tearing(studies: Studies) -> Results:
    """The rates are eigenvalues of the linearised equations."""
    modes: list[tuple[str, str, Settings, float]] = [
        ("tearing", "tearing", {}, 0.2041),
        ("tearing_thin", "tearing", {"physics.de": 0.1, "time.end": 200}, 0.0641),
        ("tearing_resistive", "tearing_resistive", {}, 0.078),
    ]
    for name, case, settings, expected in modes:
        run = studies.run(name, case, settings)
        end = run.summary()["time"]
        rate = growth_rate(run, end - 20, end)
        yield near(f"the growth rate of {name}", rate, expected, 0.01)


def alfven_wave(studies: Studies) -> Results:
    run = studies.run("alfven_wave", "alfven_wave", {})
    yield from conservation(run, 2)
    h, dt, steps = 2 / 32, 0.1, 20
    turn = 2 * math.atan(math.sin(math.pi * h) / h * dt / 2)
    exact = np.sin(math.pi * h * (np.arange(32) + 0.5) + steps * turn)
    yield below("the error of By", largest(field(run.snapshots()[-1], "By") - exact), 1e-11)


def orszag_tang(studies: Studies) -> Results:
    run = studies.run("orszag_tang", "orszag_tang", {})
    yield from conservation(run, 1)
    current = run.history()["max_J"]
    yield above("the rise of max_J", current[-1] / current[0], 10)


def loop_advection(studies: Studies) -> Results:
    run = studies.run("loop_advection", "loop_advection", {})
    yield from conservation(run, 1)
    energy = run.history()["magnetic_energy"]
    yield below("the change of magnetic energy", drift(energy) / energy[0], 1e-4)
    first, last = (field(run.snapshots()[index], "A") for index in (0, -1))
    overlap = np.fft.ifft2(np.fft.fft2(last) * np.fft.fft2(first).conj()).real
    shifts = np.unravel_index(overlap.argmax(), overlap.shape)
    cells = max(
        min(int(shift), n - int(shift)) for shift, n in zip(shifts, last.shape, strict=True)
    )
    yield below("the loop's distance from its start, in cells,", cells, 1)


def sharp_sheets(studies: Studies) -> Results:
    run = studies.run("sharp_sheets", "sharp_sheets", {})
    yield from conservation(run, 10)
    (diagnostics,) = report([run], run.folder / "report")
    fluxes = [island["flux"] for each in diagnostics["snapshots"] for island in each["islands"]]
    # The flux between the two sheets is 1.
    yield below("the largest island's flux", max(fluxes, default=0), 0.05)


def coalescence(studies: Studies) -> Results:
    run = studies.run("coalescence", "coalescence", {})
    yield from conservation(run, 2)
    yield below("the ideal flux", drift(run.history()["A_x_point"]), 1e-12)
    for key, value in (("de", 0.02), ("resistivity", 1e-3)):
        run = studies.run(f"coalescence_{key}", "coalescence", {f"physics.{key}": value})
        # An island starts with a flux of 0.1.
        yield above(f"the merged flux with {key}", -run.flux(2), 0.01)


CHECKS = (alfven_wave, orszag_tang, loop_advection, sharp_sheets, coalescence, tearing)
