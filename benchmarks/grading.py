"""`grade` as a whole command: 10,000 simulated students over 500 variants, against 1,000."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import kalmark
from benchmarks.measuring import KALMARK, measured
from generator.exam import banks
from generator.exam.lock import Lock, read_lock
from generator.families.framework import Stream
from generator.tables.writer import csv_bytes
from grader.simulation import answer_row

VARIANTS, SMALL, LARGE = 500, 1_000, 10_000


def simulated(lock: Lock, each: int) -> Iterator[list[str]]:
    """`each` students a variant."""
    for variant in lock.variants:
        wordings = [item.wording(lock.exam) for item in variant.questions]
        for n in range(each):
            rng = Stream("benchmark", variant.code, str(n))
            yield [f"{variant.code}-{n}", variant.code, *answer_row(wordings, rng)]


def main() -> None:
    """Print the time and memory of `grade` for a class and one ten times its size."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        kalmark.generate(banks.find("sample"), folder, variants=VARIANTS, engine="none")
        lock = read_lock(folder)
        rows = list(simulated(lock, LARGE // VARIANTS))
        runs = []
        for size in (SMALL, LARGE):  # both classes use every variant
            file = folder / f"{size}.csv"
            header = ["student", "variant", *lock.labels]
            file.write_bytes(csv_bytes([header, *rows[:: LARGE // size]]))
            out = folder / f"marks-{size}"
            runs.append(measured([*KALMARK, "grade", name, str(file), f"--out={out}"]))
            flagged = (out / "review.csv").read_text("utf-8").count("have been swapped")
            print(f"{size:,} students: {runs[-1]}; {flagged} honest papers flagged as mix-ups")
        ratio = runs[1].seconds / runs[0].seconds
        print(f"{ratio:.1f} times the time (target 11 at most, and under 500 MB)")


if __name__ == "__main__":
    main()
