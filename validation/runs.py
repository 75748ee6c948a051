"""Running imhd-mpi, and reading what it wrote.

The environment gives the binary (IMHD_MPI) and the number of ranks (RANKS, by default 1).
"""

import json
import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("IMHD_MPI") or str(ROOT / "target/release/imhd-mpi")
RANKS = int(os.environ.get("RANKS") or 1)

Array = NDArray[np.float64]
# Keys of a case by their dotted paths, as for --set.
Settings = Mapping[str, object]


class RunError(Exception):
    """The binary could not start, or did not finish."""


def imhd_mpi(arguments: Sequence[object], ranks: int = 1) -> str:
    """Run the binary and return its stdout. Its progress and errors go to our stderr."""
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, BINARY, *map(str, arguments)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, check=False
        )
    except OSError as error:
        raise RunError(f"cannot start {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise RunError(f"exit code {done.returncode} from: {shlex.join(command)}")
    return done.stdout


def overrides(settings: Settings) -> list[str]:
    """The --set arguments for these settings."""
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def grid(nx: int, ny: int) -> Settings:
    return {"grid.nx": nx, "grid.ny": ny}


@dataclass(frozen=True)
class Run:
    """A run's folder."""

    folder: Path

    def case(self) -> Any:
        return json.loads((self.folder / "case.json").read_text())

    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    def history(self) -> dict[str, Array]:
        """The columns of the history, by name."""
        with (self.folder / "history.csv").open() as file:
            names = file.readline().strip().split(",")
            return dict(zip(names, np.loadtxt(file, delimiter=",", ndmin=2).T, strict=True))

    def snapshots(self) -> list[Path]:
        return sorted((self.folder / "snapshots").glob("[0-9]*.h5"))

    def flux(self, time: float) -> float:
        """The reconnected flux at a time that the history has."""
        history = self.history()
        (row,) = np.flatnonzero(np.isclose(history["time"], time, rtol=1e-12, atol=0))
        return float(history["A_x_point"][0] - history["A_x_point"][row])


def run(
    case: str, folder: Path, settings: Settings, *, overwrite: bool = False, ranks: int = RANKS
) -> Run:
    """Run a case to its end. Unless overwritten, a run in the folder is resumed or reused."""
    mode = "--overwrite" if overwrite else "--resume"
    imhd_mpi(["run", case, "--out", folder, mode, *overrides(settings)], ranks)
    return Run(folder)


def modes(case: str, wavenumbers: Sequence[float], settings: Settings) -> dict[str, Array]:
    """The columns of the table of the fastest modes, by name."""
    listed = ",".join(map(str, wavenumbers))
    header, *rows = imhd_mpi(["modes", case, "--k", listed, *overrides(settings)]).splitlines()
    return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",", ndmin=2).T, strict=True))


def report(runs: Sequence[Run], out: Path, *options: str) -> Any:
    """Draw a report into `out`, and return its diagnostics: a list with an entry for each run."""
    imhd_mpi(["report", *(each.folder for each in runs), "--out", out, *options])
    return json.loads((out / "diagnostics.json").read_text())["runs"]
