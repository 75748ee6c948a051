"""Repeats the measurements in docs/performance.md, and prints them as a table."""

import argparse
import sys

import accuracy
import costs
import files
import modes
import peers
import races
import scaling
import sheets
import speed
from runs import RunError

SECTIONS = {
    section.__name__: section
    for section in [
        races.turbulence,
        races.plain_c,
        races.smooth_vortex,
        costs.stages,
        costs.growing_for_little,
        costs.options,
        costs.forcing,
        costs.explicit_steps,
        sheets.harris,
        speed.reconnection,
        speed.growing_grid,
        speed.ideal_sheet,
        speed.large_grid,
        speed.overheads,
        speed.automatic_steps,
        speed.petsc,
        modes.dispersion_curve,
        accuracy.time_to_accuracy,
        accuracy.orders,
        scaling.traffic,
        files.snapshots,
    ]
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default: all")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")

    print("| Measure | Result |\n| --- | --- |")
    for name in names:
        try:
            for row in SECTIONS[name]():
                print(f"| {' | '.join(row)} |", flush=True)
        except peers.Absent as reason:
            print(f"| {name} | skipped: {reason} |", flush=True)
        except RunError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    main()
