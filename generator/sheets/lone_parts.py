"""Saves a page that holds a single part, by making the boxes on the page before it a little lower.

The lengths, in millimetres, are those of the built-in page templates.
"""

from dataclasses import replace
from fractions import Fraction
from math import floor

from generator.sheets.geometry import Geometry
from generator.sheets.paper import Paper

_TOP_MARGIN, _BOTTOM_MARGIN = 24.0, 23.0
_LEAST_GAP, _MOST_GAP = 10.0, 12.0  # between two questions; it depends on the engine and the text
_BOX_PADDING, _LINE, _LOWEST_LINE = 4.0, 5.0, 3.5  # a box is its padding and its lines


def squeezed(paper: Paper, geometry: Geometry) -> Paper:
    """The sheet with shorter answer boxes, where that fits a page's only part on the page before.

    `geometry` is that of the sheet as it stands.
    """
    parts = {part.label: part for question in paper.questions for part in question.parts}
    lines: dict[str, Fraction] = {}
    for page in range(2, geometry.pages + 1):
        before, own = ([x for x in geometry.boxes if x.page == n] for n in (page - 1, page))
        if not before or len({box.label for box in own}) != 1:
            continue
        end_before, end = (max(x.top + x.height for x in boxes) for boxes in (before, own))
        excess = end_before + end - _TOP_MARGIN - (geometry.height - _BOTTOM_MARGIN)
        # A manual part's box keeps the height that the instructor chose.
        boxes = [
            x for x in before + own if x.label in parts and not (x.option or parts[x.label].manual)
        ]
        count = sum(parts[box.label].lines for box in boxes)
        room = sum(box.height - _BOX_PADDING for box in boxes) - excess
        if count and room - _LEAST_GAP >= count * _LOWEST_LINE:
            line = min(max((room - _MOST_GAP) / count, _LOWEST_LINE), _LINE)
            share = Fraction(floor(line / _LINE * 100), 100)
            lines |= {box.label: parts[box.label].lines * share for box in boxes}
    questions = (
        replace(q, parts=tuple(replace(x, lines=lines.get(x.label, x.lines)) for x in q.parts))
        for q in paper.questions
    )
    return replace(paper, questions=tuple(questions)) if lines else paper
