"""Growth rates of the linearised continuum equations. They share no code or grid with imhd-mpi.

About an equilibrium A0(x), take A = a(x) exp(iky + γt) and φ = i f(x) exp(iky + γt). With
K = k² − ∂x², the equations of docs/model.md become

    γ K f           = k (J0' − A0' K) a − μ K² f
    γ (1 + de² K) a = k (A0' + de² J0' + ρs² A0' K) f − η K a

A tearing mode has an even a and an odd f, so they are solved from the sheet at x = 0 outwards, by
Chebyshev collocation.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from runs import Array

# With 300, no rate changes in its seventh digit.
POINTS = 200
# The points crowd towards x = 0 down to this length, a few times the thinnest layer.
CROWDING = 0.05


@dataclass(frozen=True)
class Sheet:
    """An equilibrium from x = 0 to `end`, which is a wall or else another sheet."""

    slope: Callable[[Array], Array]
    current_slope: Callable[[Array], Array]
    end: float
    has_wall: bool


COSINE = Sheet(lambda x: -np.sin(x), lambda x: -np.sin(x), np.pi, has_wall=False)


def harris_sheet(wall: float) -> Sheet:
    """A0 = −ln cosh x."""
    return Sheet(lambda x: -np.tanh(x), lambda x: -2 * np.tanh(x) / np.cosh(x) ** 2, wall, True)


def paper_sheet() -> Sheet:
    """A0 = 1.29 sech² x on [−π, π), cut off after 11 Fourier modes."""
    modes, x = np.arange(1, 12), np.linspace(-np.pi, np.pi, 4096, endpoint=False)
    cosines = 2 * np.cos(np.outer(modes, x)) @ (1.29 / np.cosh(x) ** 2) / len(x)

    def derivative(power: int) -> Callable[[Array], Array]:
        return lambda x: -np.sin(np.outer(x, modes)) @ (modes**power * cosines)

    return Sheet(derivative(1), derivative(3), np.pi, has_wall=False)


def collocation(end: float, crowding: float, points: int) -> tuple[Array, Array]:
    """Points from 0 to `end`, and the matrix of ∂x on them."""
    s = (1 - np.cos(np.pi * np.arange(points + 1) / points)) / 2
    weights = (-1.0) ** np.arange(points + 1)
    weights[[0, -1]] /= 2
    matrix = weights / weights[:, None] / (s[:, None] - s + np.eye(points + 1))
    matrix -= np.diag(matrix.sum(axis=1))
    rate = np.arcsinh(end / crowding)
    return crowding * np.sinh(rate * s), matrix / (crowding * rate * np.cosh(rate * s))[:, None]


def laplacian(derivative: Array, is_flat: tuple[bool, bool]) -> Array:
    """∂x² on the inner points. At each end the function is flat, or else zero."""
    ends, identity = [0, -1], np.eye(len(derivative))
    conditions = np.where(np.array(is_flat)[:, None], derivative[ends], identity[ends])
    extension = identity[:, 1:-1]
    extension[ends] = -np.linalg.solve(conditions[:, ends], conditions[:, 1:-1])
    return np.asarray((derivative @ derivative @ extension)[1:-1])


def tearing_rate(
    sheet: Sheet,
    k: float,
    *,
    de: float = 0,
    rho_s: float = 0,
    resistivity: float = 0,
    viscosity: float = 0,
) -> float:
    x, derivative = collocation(sheet.end, CROWDING, POINTS)
    one = np.eye(POINTS - 1)
    flow = k**2 * one - laplacian(derivative, (False, False))
    field = k**2 * one - laplacian(derivative, (True, not sheet.has_wall))
    slope, current_slope = np.diag(sheet.slope(x[1:-1])), np.diag(sheet.current_slope(x[1:-1]))
    force = k * (current_slope - slope @ field)
    induction = k * (slope + de**2 * current_slope + rho_s**2 * slope @ flow)
    rows = [
        [-viscosity * flow, np.linalg.solve(flow, force)],
        [np.linalg.solve(one + de**2 * field, np.hstack([induction, -resistivity * field]))],
    ]
    return float(np.linalg.eigvals(np.block(rows)).real.max())


def shear_rate(k: float, wall: float) -> float:
    """Of Rayleigh's equation for the flow U = tanh x: γ K φ = −ik (U K + U'') φ."""
    # The layer lies in the middle, where the points are sparse.
    points = 2 * POINTS
    x, derivative = collocation(2 * wall, wall, points)
    flow = np.tanh(x[1:-1] - wall)
    curl = k**2 * np.eye(points - 1) - laplacian(derivative, (False, False))
    advection = flow[:, None] * curl + np.diag(-2 * flow * (1 - flow**2))
    return k * float(np.linalg.eigvals(np.linalg.solve(curl, advection)).imag.max())
