"""`generate`, `grade` and `scan` at one size and at ten times that, with the default `--jobs`."""

import os
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.classes import write_answers
from benchmarks.generating import generate
from benchmarks.measuring import KALMARK, measured, verdict
from benchmarks.scanning import class_pages
from generator.exam.lock import read_lock
from generator.utils.machine import MEMORY_PER_JOB, default_jobs
from grader.scan.simulation import Faults, scanned, write_pdf

VARIABLE = "KALMARK_SCALE"  # multiplies the smaller sizes
VARIANTS, STUDENTS, PAGES = 100, 500, 24


def compare_sizes(what: str, size: int, arguments: Callable[[int], list[str]]) -> None:
    """Print how the time grows from `size` to ten times that, and the memory of the larger run."""
    small, large = (measured([*KALMARK, *arguments(n)]) for n in (size, 10 * size))
    ratio, most = large.seconds / small.seconds, default_jobs() * MEMORY_PER_JOB / 2e6
    print(
        f"{what}: {small} for {size:,}, {large} for {10 * size:,}; {ratio:.1f} times the time "
        f"{verdict(ratio <= 11, '11')}; memory {verdict(large.megabytes <= most, f'{most:.0f} MB')}"
    )


def generating(folder: Path, engine: str, variants: int) -> None:
    """Measure `generate`, which leaves each exam in a folder such as `latex-100`."""
    compare_sizes(
        f"generate, {engine}, variants",
        variants,
        lambda n: generate(folder / f"{engine}-{n}", "sample", n, engine),
    )


def grading(folder: Path, exam: Path, students: int) -> None:
    """Measure `grade` for two classes, of which each uses every variant."""

    def arguments(n: int) -> list[str]:
        answers = write_answers(folder / f"{n}.csv", exam, n // students * STUDENTS // VARIANTS)
        return ["grade", str(exam), str(answers), f"--out={folder / f'marks-{n}'}"]

    compare_sizes("grade, students", students, arguments)
    review = (folder / f"marks-{10 * students}" / "review.csv").read_text("utf-8")
    print(f"  {review.count('have been swapped')} honest papers flagged as mix-ups")


def scanning(folder: Path, exam: Path, pages: int) -> None:
    """Measure `scan` for two PDFs of different pages, scanned at 200 dpi."""
    rng = Random("speed")
    jpegs = [
        scanned(x.image, x.geometry, Faults(skew=rng.uniform(-2, 2), noise=3, blur=0.05), rng)
        for x in islice(class_pages(exam, read_lock(exam), rng), 10 * pages)
    ]

    def arguments(n: int) -> list[str]:
        write_pdf(pile := folder / f"pile-{n}.pdf", jpegs[:n])
        return ["scan", str(exam), str(pile), f"--out={folder / f'scans-{n}'}"]

    compare_sizes("scan, pages", pages, arguments)


def main() -> None:
    """Measure the three commands."""
    scale = int(os.environ.get(VARIABLE, 1))
    print(f"{default_jobs()} jobs")
    with TemporaryDirectory() as name:
        folder = Path(name)
        for engine in ("latex", "typst"):
            generating(folder, engine, scale * VARIANTS)
        exam = folder / f"latex-{scale * VARIANTS}"
        grading(folder, exam, scale * STUDENTS)
        scanning(folder, exam, scale * PAGES)


if __name__ == "__main__":
    main()
