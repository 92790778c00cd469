"""`generate` as a whole command: against a TeX run for each file, and with figures."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.measuring import KALMARK, Run, measured
from generator.exam import banks

# The same command, with every figure function giving nothing.
_NO_FIGURES = """
import generator.sheets.figures as figures
figures.FIGURES = dict.fromkeys(figures.FIGURES, lambda *_, **__: "")
from kalmark.cli import main
main()
"""

# The same command, which ends by printing the CPU seconds of those two steps and of the whole.
_TIMED_FINISHING = """
import os, time
from generator.sheets import typeset
from generator.sheets.engines import pdf
from kalmark.cli import main
spent = []
def timed(function):
    def call(*arguments):
        start = time.process_time()
        result = function(*arguments)
        spent.append(time.process_time() - start)
        return result
    return call
typeset.finish, pdf.take_measurements = timed(typeset.finish), timed(pdf.take_measurements)
main(standalone_mode=False)
print(sum(spent), sum(os.times()[:4]))
"""


def generate(out: Path, bank: str, variants: int, engine: str, *more: str) -> list[str]:
    """The command line that generates these variants."""
    exam = str(banks.find(bank))
    return ["generate", exam, f"--variants={variants}", f"--out={out}", f"--engine={engine}", *more]


def one_run_each(folder: Path, scratch: Path) -> float:
    """The seconds that pdflatex takes when it is started once for each file."""
    start = perf_counter()
    for source in folder.glob("*/*.tex"):
        command = ["pdflatex", "-interaction=batchmode", f"-output-directory={scratch}", source]
        subprocess.run(command, check=True, capture_output=True)
    return perf_counter() - start


def speed(folder: Path) -> None:
    """Print the speed against pdflatex."""
    runs: dict[str, Run] = {
        engine: measured([*KALMARK, *generate(folder / engine, "sample", 200, engine)])
        for engine in ("latex", "typst")
    }
    baseline = one_run_each(folder / "latex", folder)
    print(f"one pdflatex run for each of the 400 .tex files: {baseline:.1f} s")
    for engine, run in runs.items():
        ratio = baseline / run.seconds
        print(f"200 variants, {engine}: {run}, {ratio:.1f} times faster (target 8)")


def figures(folder: Path) -> None:
    """Print what figures add to the time."""
    for engine in ("latex", "typst"):
        drawn, bare = (
            measured([*start, *generate(folder / f"{engine}-{i}", "final", 50, engine, "--jobs=1")])
            for i, start in enumerate((KALMARK, [sys.executable, "-c", _NO_FIGURES]))
        )
        print(
            f"50 finals, {engine}: {drawn.seconds:.1f} s with figures, {bare.seconds:.1f} s "
            f"without, {drawn.seconds / bare.seconds:.2f} times (target 2)"
        )


def codes_and_fields(folder: Path) -> None:
    """Print the share of the time that goes to measuring sheets and adding codes and fields."""
    for engine in ("latex", "typst"):
        command = generate(folder / f"{engine}-timed", "sample", 100, engine, "--jobs=1")
        run = subprocess.run(
            [sys.executable, "-c", _TIMED_FINISHING, *command], check=True, capture_output=True
        )
        finishing, whole = map(float, run.stdout.split()[-2:])
        print(
            f"page codes and fields, {engine}: {finishing * 10:.1f} ms a variant, "
            f"{finishing / whole:.1%} of the CPU time"
        )


def main() -> None:
    """Run the benchmarks of `generate`."""
    with TemporaryDirectory() as name:
        speed(Path(name))
        figures(Path(name))
        codes_and_fields(Path(name))


if __name__ == "__main__":
    main()
