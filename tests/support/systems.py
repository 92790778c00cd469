"""Seeded random systems, and marks in brief, for the tests of families."""

from itertools import product

import numpy as np

import kalmark
from generator.core.conventions import CHOICES, Conventions
from generator.families.framework import Matrix
from generator.families.framework.family import CONVENTIONS
from generator.notation.printer import plain
from generator.sheets.wording import Wording

EVERY_CONVENTION = [
    Conventions(**dict(zip(CONVENTIONS, values, strict=True)))
    for values in product(*(CHOICES[name] for name in CONVENTIONS))
]


def random_system(seed, n, inputs=1, outputs=1):
    """A, B, C as lists, sparse enough that a good share lose rank."""
    rng = np.random.default_rng(seed)
    shapes = {"A": (n, n), "B": (n, inputs), "C": (outputs, n)}
    return {
        name: (rng.integers(-2, 3, shape) * (rng.random(shape) < 0.65)).tolist()
        for name, shape in shapes.items()
    }


def marked(problem, **answers):
    """Each answered part's code, or its verdict if it has none. Matrices may be values."""
    typed = {part: plain(x) if isinstance(x, Matrix) else x for part, x in answers.items()}
    marks = kalmark.mark(problem, typed)
    right = ("correct", "follow-through")
    return {
        part: str(m.verdict) if m.verdict in right or not m.code else m.code
        for part, m in marks.items()
        if part in answers
    }


def worked(problem):
    """All the wording: the parts together, and then each alone."""
    sheets = [Wording(problem), *(Wording(problem, [part]) for part in problem.answers)]
    return "\n".join(
        text
        for w in sheets
        for text in (w.statement(), *(f(p) for p in w.parts for f in (w.ask, w.hint, w.solution)))
    )
