import numpy as np
import pytest
from sympy import Poly

import kalmark
from generator.core.symbols import s
from generator.errors import InputError
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, solved

HIDDEN = "(s^2 + 1)(s^4 + s^3 + s^2 + s + 1)"
REGULAR = "s^4 + 2s^3 + 3s^2 + 5s + 7"  # 1, 2, 1/2, -23, 7


@pytest.mark.parametrize(
    ("polynomial", "column", "stable", "rhp", "axis"),
    [
        ("λ^3 + 4λ^2 + 5λ + 2", "[[1], [4], [9/2], [2]]", "yes", 0, 0),
        ("-s^2 - s - 3", "[[-1], [-1], [-3]]", "yes", 0, 0),
        ("s^3 + s^2 + s + 1", "[[1], [1], [0]]", "no", 0, 2),
        ("2s", "[[2], [0]]", "no", 0, 1),
        ("s^5 + 1", "[[1], [0]]", "no", 2, 0),
        ("(s^2 + 4)^2 (s - 1)", "[[1], [-1], [0]]", "no", 1, 4),
        ("s^2 + sqrt(2)s + pi", "[[1], [sqrt(2)], [pi]]", "yes", 0, 0),
        (HIDDEN, "[[1], [1], [0]]", "no", 2, 2),
    ],
)
def test_keys_and_their_solutions(polynomial, column, stable, rhp, axis):
    problem = solved("routh", polynomial=polynomial)
    assert list(problem.answers.values()) == [column, stable, str(rhp), str(axis)]
    for part in problem.answers:
        solution = to_latex(Wording(problem, [part]).solution(part))
        roots_are_plain = polynomial in ("2s", "(s^2 + 4)^2 (s - 1)")
        assert ("Routh table" in solution) == (part == "first_column" or not roots_are_plain)


def test_draws_agree_with_numpy_and_their_case():
    for _, case, problem in drawn("routh", per_case=4):
        falling = np.array(Poly(problem.values["polynomial"], s).all_coeffs(), dtype=float)
        real = np.roots(falling).real
        rhp, axis = sum(real > 1e-4), sum(abs(real) <= 1e-4)
        assert (problem.key("rhp"), problem.key("axis")) == (rhp, axis)
        assert bool(problem.key("asymptotically_stable")) == (rhp + axis == 0)
        assert axis > 0 or not case.endswith("on-axis")
        assert case not in ("stable", "unstable") or (rhp == 0) == (case == "stable")
        assert (falling[0] < 0) == (case == "negative-leading")


def test_the_solution_finds_the_row_of_zeros_behind_a_zero_pivot():
    solution = Wording(solved("routh", polynomial=HIDDEN), ["axis"]).solution("axis")
    assert solution.index("starts with a zero") < solution.index("is all zeros. The row above")
    assert r"2 - 2 \cdot 0 = 2" in solution


@pytest.mark.parametrize("polynomial", ["3", "0", "1/(s + 1)", "exp(s)", "s^13 + 1", "s + k"])
def test_refusals(polynomial):
    with pytest.raises(InputError, match="polynomial"):
        solved("routh", polynomial=polynomial)


@pytest.mark.parametrize(
    ("polynomial", "part", "typed", "code"),
    [
        (REGULAR, "first_column", "[1 2 1 -23 14]", "rows-rescaled"),
        ("s^4 + 2s^3 + 5s + 7", "first_column", "[1 2 3/2 7]", "not-padded"),
        ("s^3 + 2s^2 + 3s + 6", "first_column", "[1 2 4 6]", "past-the-zero"),
        (REGULAR, "asymptotically_stable", "yes", "coefficient-signs"),
        ("-s^2 - s - 3", "asymptotically_stable", "no", "negative-column"),
        (REGULAR, "rhp", "1", "negative-entries"),
        (HIDDEN, "rhp", "4", "axis-included"),
        (HIDDEN, "axis", "0", "hidden-by-pivot"),
        ("(s^4 - 1)(s + 2)", "axis", "4", "whole-auxiliary"),
        ("(s^2 + 4)^2 (s + 1)", "axis", "2", "repeats-ignored"),
    ],
)
def test_mistakes(polynomial, part, typed, code):
    mark = kalmark.mark(kalmark.solve("routh", polynomial=polynomial), {part: typed})[part]
    assert (mark.code, mark.credit < 1) == (code, True)


def test_a_slip_in_the_column_is_carried_to_the_verdict():
    typed = {"first_column": "[1 2 1/2 23 7]", "asymptotically_stable": "yes"}
    marks = kalmark.mark(kalmark.solve("routh", polynomial=REGULAR), typed)
    assert marks["asymptotically_stable"].verdict == "follow-through"


@pytest.mark.parametrize("listed", [[1, 0, 5, -2], "[1 0 5 -2]", "[1, 0, 5, -2]", "[s^3 + 5s - 2]"])
def test_a_polynomial_may_be_given_by_its_coefficients(listed):
    assert solved("routh", polynomial=listed).givens == {"polynomial": "s^3 + 5*s - 2"}


@pytest.mark.parametrize("listed", ["[1 2; 3 4]", "[s, 1]"])
def test_other_lists_are_no_polynomial(listed):
    with pytest.raises(InputError, match="one row of its coefficients"):
        solved("routh", polynomial=listed)
