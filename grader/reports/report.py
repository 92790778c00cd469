"""report.html: one page, which needs no other file and no script."""

from collections import Counter
from fractions import Fraction
from pathlib import Path

from generator.utils.formatting import decimal, printable
from generator.utils.templating import reporting
from grader.batch.model import GradedClass
from grader.reports import item_analysis
from grader.reports.html_report import WRONG, common_mistakes
from grader.reports.items import exam_reliability, item_figures
from grader.reports.scores import Scores
from grader.reports.totals import totals_of

_TEMPLATE = "report/report.html.j2"


def report_page(graded: GradedClass) -> bytes:
    """The template may be a colleague's, so it sees plain figures and text, and no path."""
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
    with reporting(_TEMPLATE):
        return environment.get_template(_TEMPLATE).render(values).encode(errors="replace")


def _number(x: float | Fraction, places: int = 2) -> str:
    return decimal(Fraction(x), places)


def _fixed(x: float | None, places: int = 2, sign: str = "") -> str:
    """For columns of figures, with a true minus sign. `sign` is "+" to show that too."""
    return "–" if x is None else f"{x:{sign}z.{places}f}".replace("-", "−")
