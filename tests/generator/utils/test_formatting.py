from fractions import Fraction

import pytest

from generator.sheets.typeset import latex_source
from generator.utils.formatting import decimal
from tests.support.papers import paper, part, question


@pytest.mark.parametrize(
    ("points", "shown"),
    [("1/8", "0.13"), ("2/3", "0.67"), ("10", "10"), ("5/2", "2.5"), ("-1/1000", "0")],
)
def test_points_are_rounded_half_up(points, shown):
    assert decimal(Fraction(points), 2) == shown


def test_a_paper_rounds_as_the_tables_do():
    assert "0.13" in latex_source(paper(question(parts=[part(points=Fraction(1, 8))])))
    assert "0.13" not in latex_source(paper())
