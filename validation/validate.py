"""Check the numbers of docs/validation.md. Exits with 1 if one is missed.

The runs are shared with paper.py. Finished ones are reused: after a change to the solver, use
--overwrite.
"""

import sys

import built_in_cases
import instabilities
import linear_modes
import paper_claims
from paper import Studies, arguments
from runs import ROOT, RunError

CHECKS = {
    check.__name__: check
    for module in (built_in_cases, instabilities, linear_modes, paper_claims)
    for check in module.CHECKS
}


def misses(name: str, studies: Studies) -> int:
    """Run one check, print what it measures, and count what it misses."""
    count = 0
    try:
        for result in CHECKS[name](studies):
            verdict = "ok  " if result.met else "MISS"
            print(f"{verdict} {name}: {result.text}", flush=True)
            count += not result.met
    except RunError as error:
        print(f"MISS {name}: {error}", flush=True)
        count += 1
    return count


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument(
        "checks", nargs="*", metavar="CHECK", help=f"by default all of: {', '.join(CHECKS)}"
    )
    options = parser.parse_args()
    for name in options.checks:
        if name not in CHECKS:
            parser.error(f"no check is named {name}; there are: {', '.join(CHECKS)}")
    studies = Studies(options.out or ROOT / "runs/paper", options.overwrite)
    missed = sum(misses(name, studies) for name in options.checks or CHECKS)
    print(f"Missed: {missed}." if missed else "All numbers are met.")
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
