"""The programs that we race against: three in C with FFTW, and a Dedalus script.

DEDALUS_PYTHON names a Python that has Dedalus.
"""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from functools import cache
from math import isqrt
from pathlib import Path

import numpy as np
from ours import path
from runs import ROOT, Array

FOLDER = ROOT / "bench"
DEDALUS_PYTHON = os.environ.get("DEDALUS_PYTHON") or "python3"


class Absent(Exception):
    """A peer is not on this machine."""


def output(*command: object) -> str:
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, text=True, check=True, env=environment).stdout


@cache
def compiled(name: str) -> Path:
    source, binary = FOLDER / f"{name}.c", path(name)
    try:
        output("cc", "-O3", "-march=native", "-ffast-math", source, "-lfftw3", "-lm", "-o", binary)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Absent(f"cannot compile {source} with FFTW") from error
    return binary


def baseline(nx: int, ny: int, de: float, *schedule: float) -> dict[float, float]:
    """Run the current sheet. The schedule is a step size and its end, then the next, and so on.

    Gives the processor seconds up to each even time, and up to the end.
    """
    text = output(compiled("baseline"), nx, ny, de, 1e-13, *schedule)
    lines = re.findall(r"^t +(\S+) .* cpu (\S+) s$", text, re.MULTILINE)
    seconds_at = {float(time): float(seconds) for time, seconds in lines}
    return {**seconds_at, schedule[-1]: float(text.splitlines()[-1].split()[1])}


@dataclass(frozen=True)
class Vortex:
    seconds: float
    evaluations: int
    # At the end, indexed [y, x].
    current: Array


def vortex(stages: int, name: str, *arguments: object) -> Vortex:
    file = path("current.bin")
    words = output(compiled(name), *arguments, file).splitlines()[-1].split()
    current = np.fromfile(file)
    return Vortex(float(words[1]), stages * int(words[3]), current.reshape(-1, isqrt(current.size)))


# By default each takes the longest step that leaves its error unchanged.
def spectral_smooth(size: int, courant: float = 3.2) -> Vortex:
    """Run the case of vortex.json."""
    return vortex(4, "spectral", size, 2e-3, 2, courant)


def spectral_turbulent(size: int, courant: float = 4.2) -> Vortex:
    """Run biskamp_welter."""
    return vortex(4, "spectral", "-t", size, 4e-6, 4, courant)


def plain_c(size: int) -> Vortex:
    """Run biskamp_welter with our own split steps."""
    return vortex(8, "turbulence", size, 4e-6, 4)


@cache
def dedalus_script() -> Path:
    script = FOLDER / "dedalus_sheet.py"
    try:
        output(DEDALUS_PYTHON, "-c", "import dedalus")
    except (OSError, subprocess.CalledProcessError) as error:
        raise Absent(f"needs Dedalus in {DEDALUS_PYTHON}") from error
    return script


def dedalus(nx: int, ny: int, dt: float, end: float) -> dict[str, float]:
    """Run the reconnection case; gives step_seconds, flux and energy_error."""
    result: dict[str, float] = json.loads(output(DEDALUS_PYTHON, dedalus_script(), nx, ny, dt, end))
    return result
