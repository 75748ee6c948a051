"""The programs that we race against: a plain C and FFTW baseline, and a Dedalus script.

They are not part of this project. PEERS names the folder that holds baseline.c and
dedalus_sheet.py, and DEDALUS_PYTHON a Python that has Dedalus.
"""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from runs import ROOT

FOLDER = Path(os.environ.get("PEERS") or ROOT.parent / "shared/bench")
DEDALUS_PYTHON = os.environ.get("DEDALUS_PYTHON") or "python3"


class Absent(Exception):
    """A peer is not on this machine."""


def output(*command: object) -> str:
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, text=True, check=True, env=environment).stdout


@dataclass(frozen=True)
class Baseline:
    # Processor seconds up to each even time, and up to the end of each part of the schedule.
    seconds_at: dict[float, float]
    # A transform along y and back, of two fields, in nanoseconds a cell.
    fft_floor: float


@cache
def baseline_binary() -> Path:
    binary = ROOT / "target/baseline"
    flags = ["-O3", "-march=native", "-ffast-math"]
    try:
        output("cc", *flags, FOLDER / "baseline.c", "-lfftw3", "-lm", "-o", binary)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Absent(f"cannot compile {FOLDER / 'baseline.c'} with FFTW") from error
    return binary


def baseline(nx: int, ny: int, de: float, *schedule: float) -> Baseline:
    """Run the current sheet. The schedule is a step size and its end, then the next, and so on."""
    text = output(baseline_binary(), nx, ny, de, 1e-13, *schedule)
    lines = re.findall(r"^t +(\S+) .* cpu (\S+) s$", text, re.MULTILINE)
    seconds_at = {float(time): float(seconds) for time, seconds in lines}
    total = text.splitlines()[-1].split()
    return Baseline({**seconds_at, schedule[-1]: float(total[1])}, float(total[-1]))


@cache
def dedalus_script() -> Path:
    script = FOLDER / "dedalus_sheet.py"
    try:
        script.stat()
        output(DEDALUS_PYTHON, "-c", "import dedalus")
    except (OSError, subprocess.CalledProcessError) as error:
        raise Absent(f"needs {script} and Dedalus in {DEDALUS_PYTHON}") from error
    return script


def dedalus(nx: int, ny: int, dt: float, end: float) -> dict[str, float]:
    """Run the reconnection case; gives step_seconds, flux and energy_error."""
    result: dict[str, float] = json.loads(output(DEDALUS_PYTHON, dedalus_script(), nx, ny, dt, end))
    return result
