"""What follow-through gives to a copier, and how much of an honest class it sends to review."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from generator import families
from generator.families.framework import LEVELS, Stream, pose
from generator.sheets.wording import Wording
from grader import simulation
from grader.batch.signatures import signature
from grader.marking import Mark, Marker, Verdict
from grader.simulation import StudentType

VARIANTS = 20
# A careful student gets two questions in three right, and else works on rightly from one error.
CAREFUL = (*[StudentType.RIGHT] * 4, StudentType.SLIP, StudentType.MISTAKE)


def main() -> None:
    """Print the three shares, over every family at every level."""
    total: Counter[str] = Counter()
    for name in families.names():
        for level in LEVELS:
            total.update(_counts(name, level))
    for what, whole in (("copied", "points"), ("copied alone", "points"), ("review", "answers")):
        print(f"{what}: {float(total[what] / total[whole]):.2%} of {total[whole]} {whole}")


def _counts(name: str, level: str) -> dict[str, Fraction]:
    family = families.get(name)
    draws = (family.draw(Stream("fair", name, level, n), level) for n in range(VARIANTS))
    wordings = [Wording(pose(family, x), family.level(level).parts) for x in draws]
    counts = dict.fromkeys(("points", "copied", "copied alone", "answers", "review"), Fraction(0))
    for n, wording in enumerate(wordings):
        marker, neighbour = Marker(wording), wordings[n - 1].problem
        copied = {part: neighbour.answer(part) for part in wording.parts}
        counts["points"] += sum(wording.problem.part(part).points for part in wording.parts)
        counts["copied"] += _carried_points(wording, _in_exam(marker, copied, wordings))
        counts["copied alone"] += _carried_points(wording, marker.mark(copied))
        for turn, student in enumerate(CAREFUL):
            answers = simulation.answers(wording, student, Stream(name, level, n, turn))
            marks = _in_exam(marker, answers, wordings).values()
            counts["answers"] += len(marks)
            counts["review"] += sum(mark.verdict is Verdict.REVIEW for mark in marks)
    return counts


def _in_exam(
    marker: Marker, answers: Mapping[str, str], variants: Sequence[Wording]
) -> dict[str, Mark]:
    """The marks when the other variants' keys are known, as they are to `grade`."""
    other_keys = [
        part
        for part, mark in marker.mark(answers).items()
        if mark.value is not None
        and (found := signature(mark.value))
        and any(signature(x.problem.key(part)) == found for x in variants)
    ]
    return marker.mark(answers, other_keys)


def _carried_points(wording: Wording, marks: Mapping[str, Mark]) -> Fraction:
    carried = (wording.problem.part(x).points * m.credit for x, m in marks.items() if m.carried)
    return sum(carried, Fraction(0))


if __name__ == "__main__":
    main()
