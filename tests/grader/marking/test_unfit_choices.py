import pytest

import kalmark
from generator.families.framework.parts import Rule

DIAGONAL = {"family": "matrix-exponential", "A": "[0 1; -2 -3]"}
CHOICES = [
    (DIAGONAL, "T"),
    ({"family": "kalman", "A": "[-2 0; 1 -1]", "B": "[0; 1]", "C": "[2 3]"}, "T"),
    ({"family": "realization", "G": "(s+5)/(s^2+3s+2)"}, "minimal_realization"),
]


@pytest.mark.parametrize(("givens", "part"), CHOICES)
@pytest.mark.parametrize(
    "text",
    ["7", "[3 6; 2 4]", "[3 5 7]", "[3; 5; 7]", "[3 5 7; 2 8 9]", "[.3 .6; .2 .4]", "eye(4)"],
)
def test_a_singular_or_misshapen_choice_is_plainly_wrong(givens, part, text):
    assert kalmark.mark(kalmark.solve(**givens), {part: text})[part].verdict == "incorrect"


def test_a_fault_in_a_familys_own_test_goes_to_a_person(monkeypatch):
    problem = kalmark.solve(**DIAGONAL)
    monkeypatch.setattr(problem.part("T"), "test", Rule.of(lambda answer: answer.misspelt))
    mark = kalmark.mark(problem, {"T": "[4 2; 3 3]"})["T"]
    assert (mark.verdict, mark.code) == ("review", "not-marked")
