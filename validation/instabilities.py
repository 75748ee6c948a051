"""Checks of growth rates: the stated ones, and the measured ones, against eigenvalues."""

import math

import numpy as np
from eigenvalues import COSINE, harris_sheet, paper_sheet, shear_rate, tearing_rate
from measures import (
    Results,
    above,
    below,
    budget,
    conservation,
    field,
    growth_rate,
    largest,
    near,
    resolved,
    rounds_to,
)
from paper import Studies
from runs import Run, Settings, grid, report

# How close a measured rate must come to the eigenvalue.
AGREEMENT = 1e-3
# The same at order 2, or where the linear phase is short.
ROUGHLY = 1e-2


def agree(
    name: str, stated: str, eigenvalue: float, measured: float, within: float = AGREEMENT
) -> Results:
    yield rounds_to(f"the eigenvalue of {name}", eigenvalue, stated)
    yield near(f"the growth rate of {name}", measured, eigenvalue, within)


def late_rate(run: Run) -> float:
    """Over the last fifth, when the seed's waves no longer count."""
    end = run.summary()["time"]
    return growth_rate(run, 0.8 * end, end)


def keys(physics: dict[str, float]) -> Settings:
    return {f"physics.{key}": value for key, value in physics.items()}


def linear_phase(rate: float) -> Settings:
    """Twelve e-foldings of a tiny seed, in steps whose error in the rate is 3e-5."""
    return {
        "parameters.amplitude": 1e-12,
        "time.dt": 0.02 / rate,
        "time.end": 12 / rate,
        "output.snapshot_every": "null",
    }


def tearing(studies: Studies) -> Results:
    modes: list[tuple[str, str, dict[str, float], Settings, str]] = [
        ("tearing", "tearing", {"de": 0.2}, {}, "0.2041"),
        ("tearing_thin", "tearing", {"de": 0.1}, {"physics.de": 0.1, "time.end": 200}, "0.0641"),
        ("tearing_resistive", "tearing_resistive", {"resistivity": 1e-3}, {}, "0.078"),
    ]
    for name, case, physics, settings, stated in modes:
        run = studies.run(name, case, settings)
        end = run.summary()["time"]
        eigenvalue = tearing_rate(paper_sheet(), 1, **physics)
        yield from agree(name, stated, eigenvalue, growth_rate(run, end - 20, end), ROUGHLY)


def harris(studies: Studies) -> Results:
    sheet = harris_sheet(wall=10)
    run = studies.run("harris", "harris", {})
    yield from budget(run)
    yield from agree(
        "harris", "9.706e-4", tearing_rate(sheet, 0.5, resistivity=1e-5), late_rate(run)
    )
    for name, stated, physics in (
        ("harris_resistive", "1.31229e-2", {"resistivity": 1e-3}),
        ("harris_inertial", "9.39281e-4", {"resistivity": 0, "de": 0.1}),
        ("harris_rho_s", "9.59317e-3", {"resistivity": 0, "de": 0.1, "rho_s": 0.2}),
    ):
        eigenvalue = tearing_rate(sheet, 0.5, **physics)
        run = studies.run(name, "harris", {**keys(physics), **linear_phase(float(stated))})
        yield from agree(name, stated, eigenvalue, late_rate(run))


def sound_radius(studies: Studies) -> Results:
    """In the form and with the integrator that the case itself does not take."""
    scheme = {"scheme.form": "staggered", "scheme.integrator": "variational"}
    for stated, de, rho_s in (
        ("0.045709", 0.25, 0),
        ("0.071238", 0.25, 0.25),
        ("0.136773", 0.25, 0.75),
        ("0.01444", 0.1, 0.1),
    ):
        name, physics = f"de_{de}_rho_s_{rho_s}", {"de": de, "rho_s": rho_s}
        eigenvalue = tearing_rate(COSINE, 0.5, **physics)
        settings = {**grid(512, 16), **scheme, **keys(physics), **linear_phase(float(stated))}
        run = studies.run(name, "reconnection_rho_s", settings)
        yield from agree(name, stated, eigenvalue, late_rate(run))


def reconnection_rho_s(studies: Studies) -> Results:
    run = studies.run("reconnection_rho_s", "reconnection_rho_s", {})
    yield from conservation(run, run.case()["time"]["end"])
    (diagnostics,) = report([run], run.folder / "report")
    eigenvalue = tearing_rate(COSINE, 0.5, de=0.25, rho_s=0.75)
    yield from agree("the case", "0.136773", eigenvalue, diagnostics["growth"]["rate"], ROUGHLY)

    # The X-point is at the box's centre. Look outwards from the sheet, half way to the O-point.
    flux, current, vorticity = (field(run.snapshots()[-1], name) for name in ("A", "J", "omega"))
    ny, nx = flux.shape
    line = np.s_[3 * ny // 4, nx // 2 : 3 * nx // 4]
    separatrix = np.abs(flux[line] - flux[ny // 2, nx // 2]).argmin()
    yield above("the separatrix's distance from the sheet, in cells,", int(separatrix), 4)
    for name, values in (("J", current), ("omega", vorticity)):
        peak = np.abs(values[line]).argmax()
        yield near(f"that of the peak of {name}", int(peak), int(separatrix), 0.25)
    yield resolved(run)


def plasmoids(studies: Studies) -> Results:
    # In units of the sheet's half-width a, both diffusivities are a too.
    a, sheet = 1 / math.sqrt(1e5), harris_sheet(wall=16)
    rates = {
        mode: tearing_rate(sheet, 2 * math.pi * mode * a, resistivity=a, viscosity=a) / a
        for mode in range(5, 21)
    }
    run = studies.run("plasmoids", "plasmoids", {})
    yield from budget(run)
    (diagnostics,) = report([run], run.folder / "report")
    measured = {round(each["k"] / (2 * math.pi)): each["rate"] for each in diagnostics["modes"]}
    yield near("the mode with the largest eigenvalue", max(rates, key=rates.__getitem__), 10, 0)
    yield from agree("mode 10", "7.11", rates[10], measured.get(10, math.nan), ROUGHLY)
    errors = np.array([measured.get(mode, math.nan) / rate - 1 for mode, rate in rates.items()])
    yield below("the largest error of the modes 5 to 20", largest(errors), ROUGHLY)
    yield near("the number of plasmoids", diagnostics["snapshots"][-1]["island_count"], 11, 0)
    yield resolved(run)


def shear_layer(studies: Studies) -> Results:
    """The fastest Kelvin–Helmholtz mode of a flow without a magnetic field."""
    k, wall = 0.4446, 15
    settings = {
        "grid.x": [-wall, wall],
        "grid.y": [0, 2 * math.pi / k],
        "grid.x_spacing": "sqrt(1 + x^2)",
        "physics": {},
        "initial": f'{{"phi": "-ln(cosh(x)) + 1e-10 * exp(-x^2) * cos({k} * y)"}}',
        "time.dt": 0.1,
        "time.end": 80,
        "output.snapshot_every": 8,
    }
    run = studies.run("shear_layer", "harris", settings)
    (diagnostics,) = report([run], run.folder / "report")
    yield from agree("shear_layer", "0.1897", shear_rate(k, wall), diagnostics["growth"]["rate"])


CHECKS = (tearing, harris, sound_radius, reconnection_rho_s, plasmoids, shear_layer)
