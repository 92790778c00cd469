import pytest

import kalmark

LAG = {"family": "step-response", "G": "2s/(s+3)"}  # y = 2exp(-3t)
WAVE = {"family": "step-response", "G": "2s/(s^2+4)"}  # y = sin(2t)
GAIN = {"family": "step-response", "G": "2500/(s+1)"}
PAIR = {"family": "stability", "A": "[-1 0; 0 -2]"}


@pytest.mark.parametrize(
    ("givens", "part", "text", "in_doubt"),
    [
        (LAG, "y", "2e-3t", True),
        (LAG, "y", "2*e^-3*t", True),
        (LAG, "y", "2e(-3t)", True),
        (LAG, "y", "2*e^-4*t", False),
        (WAVE, "y", "sin 2*t", True),
        (GAIN, "final_value", "2.500", True),
        (GAIN, "final_value", "2.400", False),
        (PAIR, "eigenvalues", "-1 / -2", True),
    ],
)
def test_what_may_have_meant_the_key_goes_to_a_person(givens, part, text, in_doubt):
    mark = kalmark.mark(kalmark.solve(**givens), {part: text})[part]
    expected = ("review", "loosely-typed") if in_doubt else ("incorrect", "")
    assert (mark.verdict, mark.code, mark.credit) == (*expected, 0)
