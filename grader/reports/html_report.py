"""The class report, report.html: totals, item analysis and the commonest mistakes on one page."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import ceil
from pathlib import Path

import numpy as np

from generator.exam.variants import Item
from generator.sheets.markup import to_text
from generator.utils.formatting import decimal, printable
from generator.utils.templating import reporting_template_errors
from grader.batch.manual_parts import manual_parts_waiting, other_doubts
from grader.batch.model import GradedClass, PartResult, Status, StudentResult
from grader.marking import Verdict
from grader.reports import item_analysis
from grader.reports.item_analysis import AskedQuestion, Scores, exam_reliability, item_figures

WRONG = (Verdict.PARTIAL, Verdict.INCORRECT)

_EARLIER_SLIP = "not-carried"  # such a slip is counted on the part where it was made
_MOST_BARS = 16
_TEMPLATE = "report/report.html.j2"


@dataclass(frozen=True)
class Bar:
    """A bar of the histogram: totals from `low` up to but excluding `high`.

    The last bar also includes full marks.
    """

    low: Fraction
    high: Fraction
    final: int
    provisional: int

    @property
    def students(self) -> int:
        """The number of students in the bar, whether final or provisional."""
        return self.final + self.provisional


@dataclass(frozen=True)
class Totals:
    """The distribution of the class's totals: summary statistics and a histogram."""

    most: Fraction
    mean: float
    deviation: float | None
    quartiles: tuple[float, ...]  # five, from the lowest total to the highest
    bars: tuple[Bar, ...]

    @property
    def tallest(self) -> int:
        """The number of students in the tallest bar."""
        return max(bar.students for bar in self.bars)


def totals_of(students: Sequence[StudentResult]) -> Totals | None:
    """The distribution of these students' totals, or None if no points could be earned."""
    most = max((x.max for x in students), default=Fraction(0))
    if not most:
        return None
    exact = [x.total or Fraction(0) for x in students]
    step = _bar_width(most)
    last = ceil(most / step) - 1
    counts = Counter(
        (min(total // step, last), student.status is Status.FINAL)
        for total, student in zip(exact, students, strict=True)
    )
    totals = np.array(list(map(float, exact)))
    return Totals(
        most,
        float(totals.mean()),
        float(totals.std(ddof=1)) if len(totals) > 1 else None,
        tuple(map(float, np.quantile(totals, [0, 0.25, 0.5, 0.75, 1]))),
        tuple(
            Bar(n * step, min((n + 1) * step, most), counts[n, True], counts[n, False])
            for n in range(last + 1)
        ),
    )


def _bar_width(most: Fraction) -> Fraction:
    """The smallest round width that covers 0 to `most` in at most `_MOST_BARS` bars."""
    steps = (digit * Fraction(10) ** power for power in count(-1) for digit in (1, 2, 5))
    return next(step for step in steps if most / step <= _MOST_BARS)


@dataclass(frozen=True)
class CommonMistake:
    """A named mistake or a wrong option on one part, and how many students made it."""

    label: str
    title: str  # of its question
    code: str  # empty for a wrong option that has no code
    option: str
    sentence: str  # the one that most of them were given
    students: int
    out_of: int


def common_mistakes(scores: Scores) -> list[CommonMistake]:
    """The mistakes that the class made on every part, the commonest first."""
    found = (
        x for asked in scores.asked for n in asked.columns for x in _part_mistakes(scores, asked, n)
    )
    return sorted(found, key=lambda x: -x.students)


def _part_mistakes(scores: Scores, asked: AskedQuestion, column: int) -> Iterator[CommonMistake]:
    made: dict[tuple[str, str, str], list[PartResult]] = defaultdict(list)
    had: Counter[str] = Counter()
    for row in asked.rows:
        student = scores.students[row]
        part, item = student.parts[column], student.variant.questions[asked.index]
        # A concept question that is drawn is a different one from student to student.
        text = str(item.givens.get("text", "")) if item.level else ""
        had[text] += 1
        if part.verdict in WRONG and (code := part.mark.code) != _EARLIER_SLIP:
            option = "" if code else _chosen_option(item, part)
            if code or option:
                made[code, option, text].append(part)
    for (code, option, text), parts in sorted(made.items()):
        direct = [x for x in parts if not x.mark.carried] or parts
        sentence = Counter(x.mark.feedback for x in direct).most_common(1)[0][0]
        title = to_text(text, inline=True) if text else asked.title
        yield CommonMistake(parts[0].label, title, code, option, sentence, len(parts), had[text])


def _chosen_option(item: Item, part: PartResult) -> str:
    """The option that the student chose, or "" if the part is not a choice.

    It is given by its words or its ID, because its letter differs between shuffled papers.
    """
    ids = next(x.options for x in item.parts if x.label == part.label)
    chosen, words = part.mark.read_as, item.givens.get("options")
    if chosen in ids and isinstance(words, list) and len(words) == len(ids):
        return to_text(str(words[ids.index(chosen)]), inline=True)
    return chosen if ids else ""


def report_page(graded: GradedClass) -> bytes:
    """Render the class report as HTML.

    The template may be a colleague's, so it is given only plain figures and text, and no path.
    """
    exam, scores = graded.lock.exam, Scores.of(graded)
    items = list(item_figures(scores))
    review = graded.review_file or Path("review.csv")
    environment = exam.templates.environment()
    environment.autoescape = True
    environment.filters.update(number=_number, fixed=_fixed, printable=printable)
    values = {
        "exam": {"title": exam.title, "course": exam.course, "date": exam.date},
        "students": len(graded.students),
        "unmarked": len(graded.unmarked),
        "alarms": graded.alarms,
        "notices": graded.notices,
        "doubts": graded.doubts,
        "other_doubts": other_doubts(graded),
        "manual": list(manual_parts_waiting(graded)),
        "review_file": review.name,
        "review_workbook": review.with_suffix(".xlsx").name,
        "statuses": Counter(str(x.status) for x in graded.students),
        "sat": len(scores.students),
        "uneven": len({x.max for x in scores.students}) > 1,
        "totals": totals_of(scores.students),
        "items": items,
        "reliability": exam_reliability(scores),
        "mistakes": common_mistakes(scores),
        "wrong": sum(question.verdicts[x] for question, _ in items for x in WRONG),
        "cases": item_analysis.compare_cases(scores),
        "fewest": item_analysis.FEWEST,
        "waiting": Counter(x.part for x in graded.doubts).most_common(),
    }
    with reporting_template_errors(_TEMPLATE):
        return environment.get_template(_TEMPLATE).render(values).encode(errors="replace")


def _number(x: float | Fraction, places: int = 2) -> str:
    return decimal(Fraction(x), places)


def _fixed(x: float | None, places: int = 2, sign: str = "") -> str:
    """The number to fixed decimal places with a true minus sign. `sign="+"` also shows a plus."""
    return "–" if x is None else f"{x:{sign}z.{places}f}".replace("-", "−")
