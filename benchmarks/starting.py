"""`--help` and `--version` against importing sympy."""

import subprocess
import sys
from timeit import repeat

from benchmarks.measuring import KALMARK


def best_of_seven(*command: str) -> float:
    """The shortest time, in seconds, of seven runs of the command."""
    return min(
        repeat(lambda: subprocess.run(command, check=True, capture_output=True), number=1, repeat=7)
    )


def main() -> None:
    """Print the time of `--help` and `--version`, as a share of importing sympy."""
    baseline = best_of_seven(sys.executable, "-c", "import sympy")
    for flag in ("--help", "--version"):
        seconds = best_of_seven(*KALMARK, flag)
        print(f"{flag}: {seconds:.3f} s, {seconds / baseline:.2f} of importing sympy (target 0.5)")


if __name__ == "__main__":
    main()
