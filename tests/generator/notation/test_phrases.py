import pytest

import kalmark

FORMS = "transfer-function-forms", {"G": "(3s + 1)/((2s + 1)(5s + 1)(s^2 + 2s + 9))"}
RAMP = "step-response", {"G": "1/s"}
PAIR = "controllability", {"A": "[1 0; 0 1]", "B": "[1; 1]"}
DEFECTIVE = "matrix-exponential", {"A": "[1 1; 0 1]"}


@pytest.mark.parametrize(
    ("question", "part", "typed", "verdict"),
    [
        (FORMS, "zero_time_constants", "3 s", "correct"),
        (FORMS, "zero_time_constants", "4 s", "incorrect"),
        (FORMS, "pole_time_constants", "T1 = 2 s, T2 = 5 sec", "correct"),
        (FORMS, "natural_frequency", "3 rad/s", "correct"),
        (FORMS, "type", "type 0", "correct"),
        (RAMP, "final_value", "it diverges", "correct"),
        (RAMP, "final_value", "none (unstable)", "correct"),
        (RAMP, "initial_value", "unbounded", "incorrect"),
        (DEFECTIVE, "T", "not diagonalizable", "correct"),
        (DEFECTIVE, "T", "none, A is defective", "correct"),
        (PAIR, "controllable", "No, rank 1 < 2", "correct"),
        (PAIR, "controllable", "no (det Kc = 0)", "correct"),
        (PAIR, "controllable", "yes, rank = 2", "incorrect"),
        (PAIR, "controllable", "no, if k = 2", "review"),
    ],
)
def test_a_unit_or_a_reason_beside_the_answer(question, part, typed, verdict):
    family, givens = question
    assert kalmark.mark(kalmark.solve(family, **givens), {part: typed})[part].verdict == verdict
