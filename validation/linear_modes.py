"""Checks of `imhd-mpi modes`, against eigenvalues that share no code with it."""

import numpy as np
from eigenvalues import COSINE, Sheet, harris_sheet, paper_sheet, shear_rate, tearing_rate
from instabilities import keys
from measures import Results, below, largest, near
from paper import Studies
from runs import Settings, grid, modes

# How close a rate must come to the continuum's at order 6, and on the paper's grid at order 2.
AGREEMENT = 1e-4
AT_ORDER_TWO = 1e-3


def sheet_rates(
    case: str,
    settings: Settings,
    sheet: Sheet,
    wavenumbers: list[float],
    physics: dict[str, float],
    within: float = AGREEMENT,
) -> Results:
    table = modes(case, wavenumbers, {**settings, **keys(physics)})
    exact = np.array([tearing_rate(sheet, k, **physics) for k in wavenumbers])
    misses = table["growth_rate"] - exact
    yield below(f"the largest miss of {case} with {physics}", largest(misses / exact), within)
    yield below("the largest miss over its stated error", largest(misses / table["error"]), 1)


def modes_of_sheets(_: Studies) -> Results:
    on_harris: list[dict[str, float]] = [
        {"resistivity": 1e-5},
        {"resistivity": 1e-3},
        {"resistivity": 1e-4, "viscosity": 1e-3},
        {"resistivity": 0, "de": 0.1},
        {"resistivity": 0, "de": 0.1, "rho_s": 0.2},
        {"resistivity": 1e-4, "viscosity": 1e-4, "de": 0.1, "rho_s": 0.2},
    ]
    for form in ("staggered", "arakawa"):
        for physics in on_harris:
            wavenumbers = [0.1, 0.3, 0.5, 0.7]
            scheme = {"scheme.form": form, "grid.nx": 160}
            yield from sheet_rates("harris", scheme, harris_sheet(wall=10), wavenumbers, physics)
    inertia = {"de": 0.25, "rho_s": 0.75}
    yield from sheet_rates("reconnection_rho_s", grid(512, 16), COSINE, [0.25, 0.5], inertia)
    yield from sheet_rates("tearing", {}, paper_sheet(), [1], {"de": 0.2}, AT_ORDER_TWO)


def modes_of_a_shear_layer(_: Studies) -> Results:
    """Michalke (1964) has the rate 0.0949 at k = 0.4446 for (1 + tanh x) / 2, at most."""
    wall = 15
    layer = {
        "grid.x": [-wall, wall],
        "grid.x_spacing": "sqrt(1 + x^2)",
        "physics": {},
        "initial": '{"Vy": "(1 + tanh(x)) / 2"}',
    }
    wavenumbers = [0.1, 0.2, 0.3, 0.44, 0.4446, 0.45, 0.6, 0.7]
    table = modes("harris", wavenumbers, layer)
    exact = np.array([shear_rate(k, wall) / 2 for k in wavenumbers])
    yield below("the largest miss", largest(table["growth_rate"] / exact - 1), AGREEMENT)
    speeds = table["frequency"] / table["k"]
    yield below("the largest miss of the phase speed 1/2", largest(speeds - 0.5), 1e-6)
    fastest = table["growth_rate"].argmax()
    yield near("the fastest wavenumber", table["k"][fastest], 0.4446, 0)
    yield near("its growth rate", table["growth_rate"][fastest], 0.0949, 1e-3)


CHECKS = (modes_of_sheets, modes_of_a_shear_layer)
