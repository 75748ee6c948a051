"""What each option costs, on the Orszag–Tang vortex."""

from collections.abc import Iterator
from functools import partial

from ours import (
    EXPLICIT,
    GROWING,
    TENTH,
    VORTEX,
    Row,
    bench,
    fresh,
    iteration_nanoseconds,
    memory_and_diagnostics,
    ratio,
    side_by_side,
    two_rank_gain,
)
from runs import Run, Settings, grid

SHORT_STEPS: Settings = {"time.dt": 1e-3}
RANDOM_FORCE = '{"rms": 0.1, "k": [2, 4], "correlation_time": 0.05, "seed": 1}'
FORCED: Settings = {"forcing.random_V": RANDOM_FORCE}


def stages() -> Iterator[Row]:
    """What each option adds to an explicit stage, with its share of what is done once a step."""

    def cost(settings: Settings) -> float:
        result = bench(VORTEX, 40, {**EXPLICIT, **grid(512, 512), "time.dt": 1e-4, **settings})
        return float(result["ns_per_cell_iteration"])

    walls = {"grid.x_boundary": "walls", "initial.A": "sin(x) * cos(y)", "initial.phi": "sin(x)"}
    hyperdiffusion = {"physics.hyperviscosity": 1e-8, "physics.hyperresistivity": 1e-8}
    variants: dict[str, Settings] = {
        "2048×32": grid(2048, 32),
        "a random force": FORCED,
        "Arakawa's form": {"scheme.form": "arakawa"},
        "advection of order 10": TENTH,
        "de": {"physics.de": 0.1},
        "hyperdiffusion": hyperdiffusion,
        "walls": walls,
        "stretching": {"grid.x_spacing": "1.5 + cos(x)"},
        "order 2": {"scheme.space_order": 2},
    }
    for name, settings in variants.items():
        times = side_by_side(partial(cost, settings), partial(cost, {}), 5)
        yield f"An explicit stage: {name} / plain at 512²", ratio(*times, "ns a cell")


def growing_for_little() -> Iterator[Row]:
    """Whole runs, with their start and their output."""

    def run(settings: Settings) -> Run:
        return fresh("decaying_turbulence", "growing", {**TENTH, **settings})

    def seconds(settings: Settings) -> float:
        return float(run(settings).summary()["wall_seconds"])

    history = run(GROWING).history()
    is_finest = (history["nx"] == history["nx"][-1]) & (history["ny"] == history["ny"][-1])
    reached = f"t = {history['time'][is_finest][0]:.2g} of {history['time'][-1]:g}"
    times = side_by_side(partial(seconds, GROWING), partial(seconds, {}), 5)
    yield f"decaying_turbulence, on its finest grid from {reached}: growing / fixed", ratio(*times)


def options() -> Iterator[Row]:
    def iteration(first: Settings, second: Settings) -> str:
        def cost(settings: Settings) -> float:
            return iteration_nanoseconds(bench(VORTEX, 40, {**SHORT_STEPS, **settings}))

        return ratio(*side_by_side(lambda: cost(first), lambda: cost(second), 5), "ns a cell")

    square, paper = grid(512, 512), grid(1024, 512)
    second_order = {**square, "scheme.space_order": 2}
    yield "An iteration at 512²: order 6 / order 2", iteration(square, second_order)
    stretched = {**paper, "grid.x_spacing": "1.5 + cos(x)"}
    yield "An iteration at 1024×512: stretched / uniform", iteration(stretched, paper)


def forcing() -> Iterator[Row]:
    def step(settings: Settings) -> float:
        """Of about the size that `"auto"` takes."""
        result = bench(VORTEX, 100, {**grid(512, 512), "time.dt": 3e-3, **settings})
        return float(1e3 * result["step_seconds"] / result["steps"])

    times = side_by_side(partial(step, FORCED), partial(step, {}), 5)
    yield "A variational step at 512²: with a random force / without", ratio(*times, "ms")


def explicit_steps() -> Iterator[Row]:
    settings = {**EXPLICIT, **grid(1024, 1024), **SHORT_STEPS}
    yield from two_rank_gain("Explicit steps at 1024²", VORTEX, 60, settings)
    yield from memory_and_diagnostics("explicit", VORTEX, 1024, 1024, {**settings, "time.end": 0.2})
    split = {"parameters.diffusion": 1e-7, "time.end": 0.2}
    yield from memory_and_diagnostics("split", "biskamp_welter", 1024, 1024, split)
