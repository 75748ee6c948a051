"""The tearing mode of a Harris sheet with Dedalus 3's eigenvalue solver. One core.

    OMP_NUM_THREADS=1 python dedalus_modes.py dense|sparse SIZE RESISTIVITY K,K,...

It gets the help that an expert would give it. The mode's parity halves the box, and the map
x = CORE sinh(rate s) crowds the Chebyshev points at the sheet. The sparse solver is told the growth
rate of the last wavenumber, and at first a rough guess. Start-up is not timed.
"""

import json
import logging
import sys
import time

import dedalus.public as d3
import numpy as np

WALL = 10
CORE = 0.05
FIRST_GUESS = 3e-3

logging.disable(logging.INFO)
solver_name = sys.argv[1]
size = int(sys.argv[2])
resistivity = float(sys.argv[3])
wavenumbers = [float(word) for word in sys.argv[4].split(",")]

start = time.process_time()
coordinate = d3.Coordinate("s")
distributor = d3.Distributor(coordinate, dtype=np.float64)
basis = d3.Chebyshev(coordinate, size=size, bounds=(0, 1))
rate = np.arcsinh(WALL / CORE)
s = distributor.local_grid(basis)
x = CORE * np.sinh(rate * s)

# With A = a exp(iky) and φ = i f exp(iky), the problem is real.
a, f, metric, skew, slope, current_slope = (distributor.Field(bases=basis) for _ in range(6))
taus = [distributor.Field() for _ in range(4)]
growth, k, k_squared = (distributor.Field() for _ in range(3))
metric["g"] = (CORE * rate * np.cosh(rate * s)) ** 2
skew["g"] = rate * np.tanh(rate * s)
slope["g"] = -np.tanh(x)
current_slope["g"] = -2 * np.tanh(x) / np.cosh(x) ** 2


def ds(field: d3.Field) -> d3.Field:
    return d3.Differentiate(field, coordinate)


def curl(field: d3.Field) -> d3.Field:
    """k² − ∂x², times the metric."""
    return k_squared * (metric * field) - ds(ds(field)) + skew * ds(field)


def lifted(first: d3.Field, second: d3.Field) -> d3.Field:
    target = basis.derivative_basis(2)
    return d3.Lift(first, target, -1) + d3.Lift(second, target, -2)


force = k * (current_slope * metric * a - slope * curl(a))
induction = k * (slope * metric * f) - resistivity * curl(a)
problem = d3.EVP([a, f, *taus], eigenvalue=growth)
problem.add_equation((growth * curl(f) - force + lifted(*taus[:2]), 0))
problem.add_equation((growth * (metric * a) - induction + lifted(*taus[2:]), 0))
for condition in (ds(a)(s=0), a(s=1), f(s=0), f(s=1)):
    problem.add_equation((condition, 0))
solver = problem.build_solver()

rates: list[float] = []
solve_seconds = 0.0
for wavenumber in wavenumbers:
    k["g"] = wavenumber
    k_squared["g"] = wavenumber**2
    solver.build_matrices(solver.subproblems, ["M", "L"])
    built = time.process_time()
    if solver_name == "dense":
        solver.solve_dense(solver.subproblems[0])
    else:
        target = rates[-1] if rates else FIRST_GUESS
        solver.solve_sparse(solver.subproblems[0], 1, target)
    solve_seconds += time.process_time() - built
    # Boundary conditions and truncation add eigenvalues that are infinite, or far too large.
    values = solver.eigenvalues
    rates.append(float(values[np.abs(values) < 1].real.max()))
seconds = time.process_time() - start
print(json.dumps({"seconds": seconds, "solve_seconds": solve_seconds, "rates": rates}))
