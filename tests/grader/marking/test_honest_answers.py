"""Right answers to long questions, typed as students type them, and their wrong neighbours."""

import pytest

import kalmark

SPRING = {"A": "[0 1; -k/M -d/M]", "B": "[0; 1/M]", "C": "[1 0]", "constants": ["M", "d", "k"]}


def own_mark(typed, **part):
    problem = kalmark.compose([{"name": "x", "ask": "Find it.", **part}])
    return kalmark.mark(problem, {"x": typed})["x"]


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("(1/M)/(s^2 + (d/M)s + k/M)", ""),
        ("(s + d)/((s + d)(M s^2 + d s + k))", "not-lowest-terms"),
    ],
)
def test_only_a_common_factor_in_s_is_against_lowest_terms(typed, code):
    problem = kalmark.compose(["transfer-function.G"], **SPRING)
    assert kalmark.mark(problem, {"G": typed})["G"].code == code


@pytest.mark.parametrize(
    ("answer", "unit", "typed", "verdict"),
    [
        ("-20", "dB", "-20 dB (0.1)", "correct"),
        ("-20", "dB", "0.1 (-20 dB)", "correct"),
        ("-20", "dB", "-20 dB (-40 dB)", "review"),
        ("-20", "dB", "-40 dB (0.01)", "incorrect"),
        ("-190", "deg", "-190° (= 170°)", "correct"),
        ("45", "deg", "45° (π/4)", "correct"),
        ("16.3", "%", "16.3% (0.163)", "correct"),
        ("2", "s", "2 s (2000 ms)", "correct"),
        ("2", "s", "2 s (the slow pole)", "correct"),
        ("6", "s", "2 (3) s", "correct"),
    ],
)
def test_a_number_given_again_in_brackets_is_no_factor(answer, unit, typed, verdict):
    assert own_mark(typed, answer=answer, unit=unit).verdict == verdict


@pytest.mark.parametrize(
    ("typed", "verdict"),
    [
        ("k < 3 if h < -9, k < -h/3 if h >= -9", "correct"),
        ("k < 3 für h <= -9; k < -h/3 für h > -9", "correct"),
        ("for k < 3 and h < -3k", "correct"),
        ("k < 3 if h < 0, k < -h/3 if h >= 0", "review"),
    ],
)
def test_a_region_may_be_given_case_by_case(typed, verdict):
    assert kalmark.check("range", "k < 3 and k < -h/3", typed).verdict == verdict


def test_an_equation_that_is_not_solved_goes_to_review_unless_its_right_side_is_the_key():
    assert kalmark.check("expression", "2*sqrt(k*M)", "d^2 = 4kM").verdict == "review"
    assert kalmark.check("expression", "4*k*M", "d^2 = 4kM").verdict == "correct"
    assert kalmark.check("expression", "2*sqrt(k*M)", "d = 4kM").verdict == "incorrect"


@pytest.mark.parametrize("remark", ["twice that", "doubled", "il doppio", "die Hälfte"])
def test_a_remark_that_scales_the_number_goes_to_review(remark):
    assert kalmark.check("number", "2", f"2 ({remark})").verdict == "review"


@pytest.mark.parametrize(
    ("kind", "typed", "read_as"),
    [
        ("number", "0,37", "0.37"),
        ("number", "37/100", "37/100"),
        ("expression", "1/(s + 0.37)", "1/(s + 0.37)"),
        ("multiset", "-0.37, 1/3", "{-0.37, 1/3}"),
    ],
)
def test_a_typed_decimal_is_shown_as_one(kind, typed, read_as):
    assert kalmark.check(kind, "1", typed).read_as == read_as
