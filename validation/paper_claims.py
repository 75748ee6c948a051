"""Checks of the paper's two cases at full size. docs/validation.md credits the expected values."""

from measures import (
    CONSERVED,
    Results,
    below,
    conservation,
    drift,
    growth_rates,
    largest,
    near,
    six_digits,
)
from paper import FULL_SIZE, Studies
from runs import grid

TIMES = (10, 20, 26, 28)
# By nx.
FLUX = {
    256: (3.972520e-3, 3.520032e-2, 1.683814e-1, 2.867457e-1),
    512: (3.992122e-3, 3.571176e-2, 1.742194e-1, 2.995073e-1),
    1024: (3.997054e-3, 3.584213e-2, 1.757382e-1, 3.028862e-1),
}
ENERGY = {256: 6.212928393418, 512: 6.213795763341, 1024: 6.214012647623}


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
    """Both integrators, and a quarter of the resolution, give one growth rate."""
    rate = float(growth_rates(studies.staggered(FULL_SIZE), 6, 12).mean())
    for name, run in (("Arakawa's bracket", studies.arakawa()), ("256", studies.staggered(256))):
        yield near(f"the rate with {name}", float(growth_rates(run, 6, 12).mean()), rate, 0.01)


def picard(studies: Studies) -> Results:
    """The paper's solver at the paper's tolerance, through the linear phase."""
    solver = {"solver.method": "picard", "solver.anderson_depth": 0, "solver.tolerance": 1e-10}
    run = studies.run("picard", "reconnection", {**grid(128, 64), **solver, "time.end": 12})
    yield below("the most sweeps in a step", largest(run.history()["iterations"]), 5)
    yield near("the flux at t = 12", run.flux(12), studies.staggered(128).flux(12), 1e-5)


def long_steps(studies: Studies) -> Results:
    """The full run has dt = 0.01 from t = 22 to 30, so this one starts from its snapshot there."""
    settings = {
        "initial.file": studies.staggered(FULL_SIZE).snapshots()[15],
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
    picard,
    long_steps,
    automatic_steps,
)
