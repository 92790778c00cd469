"""One answer against one expected value, with no problem behind them."""

from fractions import Fraction
from typing import Any

from generator.catalog import DEFAULT_TEMPLATES
from generator.errors import InputError, located, unknown
from generator.exam.settings import DEFAULT_MARKING
from generator.notation.reader import Unreadable, is_blank, options_for, read_given
from generator.notation.units import read_answer, without_units
from generator.notation.values import OPEN_VOCABULARY, Kind, Vocabulary
from grader.marking import feedback
from grader.marking.diagnosis import KeyTest
from grader.marking.findings import Finding, Standing
from grader.marking.marks import Mark, Verdict


def check(
    kind: Kind | str,
    expected: Any,
    given: str,
    tolerance: Fraction | float = DEFAULT_MARKING.tolerance,
) -> Mark:
    """Tests equality only: no form is asked for, and any single letter is a variable."""
    if kind not in set(Kind):
        raise unknown("kind", str(kind), map(str, Kind))
    if not 0 <= tolerance < 1:
        raise InputError(f"the tolerance is {tolerance}, but must be from 0 to 1; 0.005 is 0.5%")
    kind = Kind(kind)
    with located("the expected answer"):
        choice = kind is Kind.CHOICE
        vocabulary = Vocabulary(options=options_for(str(expected))) if choice else OPEN_VOCABULARY
        examiner = KeyTest(kind, read_given(kind, expected, vocabulary), Fraction(str(tolerance)))
    try:
        if is_blank(given):
            return Mark(Verdict.BLANK)
        found = examiner.examine(read_answer(kind, given, vocabulary))
        # No part says which unit is due, so 16% for 16 may be right.
        bare = given if found.is_right else without_units(kind, given, vocabulary)
        if bare != given and examiner.examine(read_answer(kind, bare, vocabulary)).is_right:
            found = Finding(Standing.IN_DOUBT, found.reading, found.credit, "unit-in-doubt")
        return feedback.mark_of(found, feedback.general_feedback(found, DEFAULT_TEMPLATES, kind))
    except Unreadable as error:
        return feedback.unreadable(error, DEFAULT_TEMPLATES)
    except Exception:
        return feedback.unmarked(DEFAULT_TEMPLATES, kind)
