"""Checks of the paper's two cases at full size. docs/validation.md credits the expected values."""

from pathlib import Path

import numpy as np
from measures import (
    CONSERVED,
    Results,
    above,
    below,
    conservation,
    drift,
    field,
    growth_rate,
    largest,
    log_flux,
    near,
    six_digits,
)
from paper import FULL_SIZE, Studies
from runs import Run, grid, report

TIMES = (10, 20, 26, 28)
# By nx.
FLUX = {
    256: (3.972520e-3, 3.520032e-2, 1.683814e-1, 2.867457e-1),
    512: (3.992122e-3, 3.571176e-2, 1.742194e-1, 2.995073e-1),
    1024: (3.997054e-3, 3.584213e-2, 1.757382e-1, 3.028862e-1),
}
ENERGY = {256: 6.212928393418, 512: 6.213795763341, 1024: 6.214012647623}


def snapshot(run: Run, time: int) -> Path:
    """The reconnection case writes one every 2 units of time."""
    return run.snapshots()[time // 2]


def ideal_sheet(studies: Studies) -> Results:
    run = studies.ideal_sheet()
    yield from conservation(run, 100)
    history = run.history()
    yield below("the X-point's flux", drift(history["A_x_point"]), 1e-12)
    yield below("the most evaluations in a step", largest(history["iterations"]), 6)


def flux_table(studies: Studies) -> Results:
    for nx, fluxes in FLUX.items():
        run = studies.staggered(nx)
        yield near(f"the energy for nx = {nx}", run.history()["energy"][0], ENERGY[nx], 1e-12)
        for time, flux in zip(TIMES, fluxes, strict=True):
            yield six_digits(f"the flux for nx = {nx} at t = {time}", run.flux(time), flux)


def reconnection(studies: Studies) -> Results:
    yield from conservation(studies.staggered(FULL_SIZE), 32)


def arakawa(studies: Studies) -> Results:
    run = studies.arakawa()
    yield from conservation(run, 32)
    squares = run.history()["abar_squared"]
    yield below("the error of abar_squared", drift(squares) / squares[0], CONSERVED)


def growth(studies: Studies) -> Results:
    """The linear phase has one rate, with both integrators and on coarser grids."""
    full = studies.staggered(FULL_SIZE)
    rate = growth_rate(full, 6, 12)
    yield near("the rate from t = 6 to 12", rate, 0.2041, 0.01)
    times, logarithms = log_flux(full, 6, 12)
    yield below("its variation", largest(np.diff(logarithms) / np.diff(times) / rate - 1), 0.03)
    for run in (studies.arakawa(), studies.staggered(256), studies.staggered(512)):
        yield near(f"the rate of {run.folder.name}", growth_rate(run, 6, 12), rate, 0.005)


def late_island(studies: Studies) -> Results:
    """The integrators agree on the island, and both lose their parity in the turbulence."""
    both = [studies.staggered(FULL_SIZE), studies.arakawa()]
    for time, limit in ((28, 0.002), (30, 0.02), (32, 0.1)):
        staggered, reduced = (field(snapshot(run, time), "A") for run in both)
        difference = largest(staggered - reduced) / largest(reduced)
        yield below(f"the difference in A at t = {time}", difference, limit)
    for run in report(both, studies.folder / "figures/late_island"):
        errors = {
            each["time"]: max(each["parity_error_x"], each["parity_error_y"])
            for each in run["snapshots"]
        }
        yield below(f"the parity error of {run['name']} at t = 28", errors[28], 1e-9)
        yield above(f"the parity error of {run['name']} at t = 32", errors[32], 1e-3)


def picard(studies: Studies) -> Results:
    """The paper's solver at the paper's tolerance, through the linear phase."""
    solver = {"solver.method": "picard", "solver.anderson_depth": 0, "solver.tolerance": 1e-10}
    run = studies.run("picard", "reconnection", {**grid(128, 64), **solver, "time.end": 12})
    yield below("the most sweeps in a step", largest(run.history()["iterations"]), 5)
    yield near("the flux at t = 12", run.flux(12), studies.staggered(128).flux(12), 1e-5)


def long_steps(studies: Studies) -> Results:
    """The full run has dt = 0.01 from t = 22 to 30, so this one starts from its snapshot there."""
    settings = {
        "initial.file": snapshot(studies.staggered(FULL_SIZE), 30),
        "time.dt": 0.01,
        # Only "auto" may take substeps.
        "solver.method": "chebyshev",
    }
    run = studies.run("long_steps", "reconnection", settings)
    yield near("the number of steps", run.summary()["steps"], 200, 0)
    yield from conservation(run, 32)


def automatic_steps(studies: Studies) -> Results:
    run = studies.run("automatic_steps", "reconnection", {"time.dt": "auto"})
    yield from conservation(run, 32)
    yield near("the flux at t = 28", run.flux(28), FLUX[FULL_SIZE][-1], 1e-3)


CHECKS = (
    ideal_sheet,
    flux_table,
    reconnection,
    arakawa,
    growth,
    late_island,
    picard,
    long_steps,
    automatic_steps,
)
