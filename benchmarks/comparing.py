"""Whole commands against the release, at the default `--jobs`: `generate`, `grade` and start-up.

The two take turns, and each figure is the best of its runs.
"""

import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import release
from benchmarks.classes import write_answers, write_roster
from benchmarks.measuring import KALMARK, Run, measured, verdict
from benchmarks.starting import best_of_seven
from generator.exam import banks

STUDENTS, ROUNDS = 200, 2
NOISE = 1.05  # a ratio of times up to this counts as no slower


def best_runs(
    programs: Sequence[list[str]], arguments: Callable[[str], list[str]]
) -> tuple[Run, ...]:
    """Each program's quickest run. `arguments` gets a name such as "1-0": program, then round."""
    rounds = [
        [measured([*program, *arguments(f"{i}-{n}")]) for i, program in enumerate(programs)]
        for n in range(ROUNDS)
    ]
    return tuple(min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))


def generating(folder: Path, old: list[str], engine: str) -> None:
    """Print the speed of a whole run, of one that adds a student, and the size of a sheet."""

    def arguments(name: str, students: int = STUDENTS) -> list[str]:
        roster = write_roster(folder / "roster.csv", students)
        options = [f"--roster={roster}", f"--out={folder / engine / name}", f"--engine={engine}"]
        return ["generate", str(banks.find("sample")), *options]

    before, now = best_runs([old, KALMARK], arguments)
    ratio = before.seconds / now.seconds
    print(
        f"generate, {STUDENTS} students, {engine}: {now}; the release: {before}; "
        f"{ratio:.2f} times as fast {verdict(ratio >= 1.5, '1.5')}"
    )
    again = min(
        measured([*KALMARK, *arguments(f"1-{n}", STUDENTS + 1)]).seconds for n in range(ROUNDS)
    )
    share = again / now.seconds
    print(f"  a late student: {again:.1f} s, {share:.2f} of that {verdict(share <= 0.25, '0.25')}")
    was, size = (
        max(pdf.stat().st_size for pdf in (folder / engine / name).glob("sheets/*.pdf")) / 1000
        for name in ("0-0", "1-0")
    )
    target = verdict(size <= was / 2, "0.5") if engine == "latex" else ""
    print(f"  the largest sheet: {size:.0f} kB, {size / was:.2f} of {was:.0f} kB {target}")


def grading(folder: Path, old: list[str], exam: Path) -> None:
    """Print the speed of marking one class, for an exam that the release made."""
    answers = write_answers(folder / "answers.csv", exam, each=1, on_roster=True)
    before, now = best_runs(
        [old, KALMARK],
        lambda name: ["grade", str(exam), str(answers), f"--out={folder / 'marks' / name}"],
    )
    ratio = now.seconds / before.seconds
    print(
        f"grade, {STUDENTS} students: {now}; the release: {before}; "
        f"{ratio:.2f} of its time {verdict(ratio <= NOISE, 'no slower')}"
    )


def starting(old: list[str]) -> None:
    """Print the time of the shortest command, and of one that loads the mathematics.

    The start of each one's Python is taken off, since an editable installation slows that.
    """
    pythons = (str(shutil.which("python", path=Path(old[0]).parent)), sys.executable)
    bare = [best_of_seven(python, "-c", "") for python in pythons]
    for arguments in (["--help"], ["check", "expression", "1/(s+1)", "2/(2s+2)"]):
        before, now = (
            best_of_seven(python, "-P", "-m", "kalmark", *arguments) - start
            for python, start in zip(pythons, bare, strict=True)
        )
        print(
            f"{arguments[0]}: {now:.3f} s, {now / before:.2f} of the release's time "
            f"{verdict(now / before <= NOISE, 'no slower')}"
        )


def main() -> None:
    """Install the release, and run each comparison."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        old = release.installed(folder)
        for engine in ("latex", "typst"):
            generating(folder, old, engine)
        grading(folder, old, folder / "typst" / "0-0")
        starting(old)


if __name__ == "__main__":
    main()
