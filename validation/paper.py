"""Repeat the studies of M. Kraus, "Variational Integrators for Inertial Magnetohydrodynamics".

Starting it again resumes the runs that were interrupted, and reuses those that finished.
"""

import argparse
import sys
from dataclasses import dataclass, field
from pathlib import Path

from runs import ROOT, Run, RunError, Settings, grid, report, run

FULL_SIZE = 1024
SMALL_SIZE = 128


@dataclass
class Studies:
    """The paper's runs, each made when it is first asked for. All grids have ny = nx / 2."""

    folder: Path
    overwrite: bool
    size: int = FULL_SIZE
    done: dict[str, Run] = field(default_factory=dict)

    def run(self, name: str, case: str, settings: Settings) -> Run:
        if name not in self.done:
            self.done[name] = run(case, self.folder / name, settings, overwrite=self.overwrite)
        return self.done[name]

    def ideal_sheet(self) -> Run:
        return self.run("ideal_sheet", "current_sheet", grid(self.size, self.size // 2))

    def staggered(self, nx: int) -> Run:
        end = 32 if nx == self.size else 30
        settings = {**grid(nx, nx // 2), "time.end": end}
        return self.run(f"staggered_{nx}x{nx // 2}", "reconnection", settings)

    def arakawa(self) -> Run:
        nx = self.size
        # The paper keeps dt = 0.01 to the end with this integrator.
        settings = {**grid(nx, nx // 2), "scheme.form": "arakawa", "time.dt.2.dt": 0.01}
        return self.run(f"arakawa_{nx}x{nx // 2}", "reconnection", settings)

    def resolutions(self) -> list[Run]:
        return [self.staggered(self.size // factor) for factor in (8, 4, 2, 1)]

    def draw(self, name: str, runs: list[Run], *options: str) -> None:
        out = self.folder / "figures" / name
        report(runs, out, *options)
        print(out / "report.html", flush=True)


def arguments(description: str | None) -> argparse.ArgumentParser:
    """The options that say where runs are kept."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, help="the folder for the runs (default: runs/paper)")
    parser.add_argument("--overwrite", action="store_true", help="start the runs anew")
    return parser


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument(
        "--small", action="store_true", help="an eighth of the size, anew, in runs/paper-small"
    )
    options = parser.parse_args()
    if options.small:
        studies = Studies(options.out or ROOT / "runs/paper-small", True, SMALL_SIZE)
    else:
        studies = Studies(options.out or ROOT / "runs/paper", options.overwrite)

    linear_phase = ("--fit", "6,12")
    studies.draw("ideal_sheet", [studies.ideal_sheet()], "--times", "0,50,100")
    studies.draw("resolution", studies.resolutions(), "--times", "30", *linear_phase)
    both = [studies.staggered(studies.size), studies.arakawa()]
    studies.draw("reconnection", both, "--times", "28,30,32", *linear_phase)


if __name__ == "__main__":
    try:
        main()
    except RunError as error:
        sys.exit(f"error: {error}")
