"""What there is to practise: every family, our banks, and perhaps an instructor's own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from generator import families
from generator.errors import InputError
from generator.exam import banks
from generator.exam.config import Exam, load
from generator.exam.schema import Question
from generator.exam.variants import Setup

OWN = "course"  # the instructor's bank, whose file's name stays private

_WRITTEN_BY_HAND = {"givens", "part", "options", "text", "before", "after", "ask", "solution"}


@dataclass(frozen=True)
class Course:
    """It holds no seed, so nothing that is built on it can reach an exam's stream."""

    setup: Setup
    sets: Mapping[str, Exam]
    warnings: tuple[str, ...] = ()


def course_of(bank: str | Path | None = None) -> Course:
    """The conventions, marking, layout and templates of `bank` hold for all practice."""
    sets = {name: load(path) for name, path in banks.built_in().items()}
    setup, warnings = Setup(""), []
    if bank is not None:
        own = load(bank)
        if own.seed not in {None, *(exam.seed for exam in sets.values())}:
            own, warning = _without_secrets(own)
            warnings.append(warning)
        setup = replace(own.setup, title="", date="", instructions="")
        ours = {name: replace(x, setup=under(setup, x.setup.title)) for name, x in sets.items()}
        sets = {OWN: own, **ours}
    seedless = {name: replace(exam, seed=None, fingerprint="") for name, exam in sets.items()}
    return Course(setup, seedless, tuple(warnings))


def under(setup: Setup, title: str) -> Setup:
    return replace(setup, title=title)


def topics() -> dict[str, dict[str, tuple[str, ...]]]:
    """The levels of each family that can be drawn, by topic."""
    found: dict[str, dict[str, tuple[str, ...]]] = {}
    for family in map(families.get, families.names()):
        if family.levels:
            found.setdefault(family.topic, {})[family.name] = tuple(family.levels)
    return found


def _without_secrets(exam: Exam) -> tuple[Exam, str]:
    """A secret seed marks a real exam. Its drawn questions give no sheet away, but its own do."""
    kept = tuple(entry for entry in exam.entries if all(map(_is_drawn, entry.candidates)))
    cause = f"{exam.path} has a secret `seed`, so it is taken for a REAL EXAM"
    cure = "if it is meant for practice, delete its `seed` line"
    if not kept:
        raise InputError(f"{cause}, and serving it would give its questions away; {cure}")
    withheld = len(exam.entries) - len(kept)
    return replace(exam, entries=kept, setup=replace(exam.setup, instructions="")), (
        f"{cause}. Students will see its title, families, levels and points, with other numbers. "
        f"Questions with givens or words of its own are withheld ({withheld} of "
        f"{len(exam.entries)}); {cure}"
    )


def _is_drawn(question: Question) -> bool:
    return not any(getattr(question, key) for key in _WRITTEN_BY_HAND)
