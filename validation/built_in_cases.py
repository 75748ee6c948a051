"""Checks of the answers that the built-in cases promise, growth rates aside."""

import math

import numpy as np
from measures import (
    Results,
    above,
    below,
    budget,
    conservation,
    drift,
    field,
    largest,
    near,
    resolved,
)
from paper import Studies
from runs import grid, report

BOX_AREA = (2 * math.pi) ** 2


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
    counts = [each["island_count"] for each in diagnostics["snapshots"]]
    yield near("the most islands", max(counts), 0, 0)


def coalescence(studies: Studies) -> Results:
    run = studies.run("coalescence", "coalescence", {})
    yield from conservation(run, 2)
    yield below("the ideal flux", drift(run.history()["A_x_point"]), 1e-12)
    for key, value in (("de", 0.02), ("resistivity", 1e-3)):
        run = studies.run(f"coalescence_{key}", "coalescence", {f"physics.{key}": value})
        # An island starts with a flux of 0.1.
        yield above(f"the merged flux with {key}", -run.flux(2), 0.01)


def saturation(studies: Studies) -> Results:
    """Militello and Porcelli (2004) give the width 1.22 Δ′. The case's own grid is 4% off."""
    run = studies.run("saturation_144x32", "saturation", grid(144, 32))
    yield from budget(run)
    summary = run.summary()
    yield below("the evaluations a step", summary["iterations"] / summary["steps"], 20)
    (diagnostics,) = report([run], run.folder / "report")
    yield near("the final width", diagnostics["snapshots"][-1]["island_width"], 0.244, 0.01)


def decaying_turbulence(studies: Studies) -> Results:
    run = studies.run("decaying_turbulence", "decaying_turbulence", {})
    yield from budget(run)
    history = run.history()
    energy, squares = history["energy"], history["A_squared"]
    yield near("the first energy", energy[0], BOX_AREA, 1e-6)
    yield near("the share of it that is left", energy[-1] / energy[0], 0.41, 0.05)
    yield near("the magnetic part of that", history["magnetic_energy"][-1] / energy[-1], 0.75, 0.05)
    yield below("the change of A_squared", drift(squares) / squares[0], 0.01)
    yield resolved(run)


def forced_turbulence(studies: Studies) -> Results:
    run = studies.run("forced_turbulence", "forced_turbulence", {})
    yield from budget(run)
    history = run.history()
    time, injected = history["time"], history["injected_energy"]
    # Each force injects rms² τ per unit of area and time.
    power = (1**2 + 0.5**2) * 0.05 * BOX_AREA
    yield near("the mean power of the forces", injected[-1] / time[-1], power, 0.15)
    late = np.searchsorted(time, 10)
    gained, lost = (each[-1] - each[late] for each in (injected, history["dissipated_energy"]))
    yield near("the dissipation over the injection after t = 10", lost / gained, 1, 0.25)
    yield resolved(run)


def biskamp_welter(studies: Studies) -> Results:
    """The values are those of bench/spectral.c on 320² cells."""
    run = studies.run("biskamp_welter", "biskamp_welter", {})
    yield from budget(run)
    history = run.history()
    yield near("the final kinetic energy", history["kinetic_energy"][-1], 8.38329, 2e-4)
    yield near("the final magnetic energy", history["magnetic_energy"][-1], 41.27797, 2e-4)
    yield near("the final J_squared", history["J_squared"][-1], 1798.24, 1e-3)
    yield resolved(run)


CHECKS = (
    alfven_wave,
    orszag_tang,
    loop_advection,
    sharp_sheets,
    coalescence,
    saturation,
    decaying_turbulence,
    forced_turbulence,
    biskamp_welter,
)
