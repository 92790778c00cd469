"""The rubric of a part that a person marks: the points of its items, and its text."""

from fractions import Fraction
from itertools import accumulate, pairwise

from generator.families.framework import Manual
from generator.sheets.paper import Markdown
from generator.utils.formatting import decimal
from generator.utils.templating import Templates


def rubric_points(manual: Manual, points: Fraction) -> list[tuple[Markdown, Fraction]]:
    """Each item of the rubric with its share of the part's `points`.

    The running totals are rounded to hundredths, so that the shares add up to the part's points.
    """
    weights = [weight for _, weight in manual.rubric]
    totals = [round(points * so_far / sum(weights), 2) for so_far in accumulate(weights)]
    shares = (after - before for before, after in pairwise([Fraction(0), *totals]))
    return [(item, share) for (item, _), share in zip(manual.rubric, shares, strict=True)]


def rubric_items(manual: Manual, points: Fraction, templates: Templates) -> list[Markdown]:
    """One line for each item of the rubric, with its points."""
    return [
        templates.sentence("sheet", "rubric-item", item=item, points=decimal(share, 2))
        for item, share in rubric_points(manual, points)
    ]


def rubric_text(manual: Manual | None, points: Fraction, templates: Templates) -> Markdown:
    """The rubric as a list under a heading, or "" if there is none."""
    if not (manual and manual.rubric):
        return ""
    items = "\n".join(f"- {item}" for item in rubric_items(manual, points, templates))
    return f"{templates.sentence('sheet', 'rubric')}\n\n{items}"


def with_rubric(
    solution: Markdown, manual: Manual | None, points: Fraction, templates: Templates
) -> Markdown:
    """A part's solution, followed by its rubric if it has one."""
    return "\n\n".join(filter(None, (solution, rubric_text(manual, points, templates))))
