"""Each figure against scipy, or against another formula for it."""

import numpy as np
import pytest
from scipy import linalg, stats

from grader.reports.html_report import totals_of
from grader.reports.item_analysis import Scores, compare_cases, exam_reliability, item_figures
from grader.reports.statistics import (
    correlation,
    difference,
    f_quantile,
    holm,
    reliability,
    t_tails,
)
from tests.support.classes import REVIEW, VOID, absent, lock, marked, of_credits, student

QUESTIONS = ([0, 1], [2, 3, 4], [5])
WORTH = np.array([float(part.points) for part in lock().variants[0].parts])


def credits(n, seed=1, ability=None):
    """In quarters."""
    rng = np.random.default_rng(seed)
    ability = rng.uniform(0.2, 0.95, n) if ability is None else ability
    return rng.binomial(4, ability[:, None], (n, 6)) / 4


def parts_of(graded):
    return [part for _, parts in item_figures(Scores.of(graded)) for part in parts]


@pytest.mark.parametrize("freedom", [1, 2, 7, 30, 999, 50_000])
def test_the_distributions(freedom):
    for t in (0, 0.01, -1, 2.5, 9, 30):
        assert t_tails(t, freedom) == pytest.approx(2 * stats.t.sf(abs(t), freedom), rel=1e-7)
    for share in (0.025, 0.95):
        for top in (1, freedom):
            expected = stats.f.ppf(share, top, 3 * freedom)
            assert f_quantile(share, top, 3 * freedom) == pytest.approx(expected, rel=1e-7)


def test_difficulty_and_discrimination():
    table = credits(80)
    points = table * WORTH
    for n, part in enumerate(parts_of(of_credits(table))):
        rest = points.sum(axis=1) - points[:, n]
        assert part.facility == pytest.approx(table[:, n].mean())
        assert part.discrimination == pytest.approx(stats.pearsonr(points[:, n], rest)[0])
    figures = item_figures(Scores.of(of_credits(table)))
    for columns, (question, _) in zip(QUESTIONS, figures, strict=True):
        own = points[:, columns].sum(axis=1)
        assert question.facility == pytest.approx(own.mean() / WORTH[columns].sum())
        assert question.discrimination == pytest.approx(stats.pearsonr(own, points.sum(1) - own)[0])


def test_alpha_is_that_of_whole_questions_by_hoyts_analysis_of_variance():
    table = credits(60)
    x = np.column_stack([(table * WORTH)[:, columns].sum(axis=1) for columns in QUESTIONS])
    between = 3 * x.mean(axis=1).var(ddof=1)
    residual = ((x - x.mean(1, keepdims=True) - x.mean(0) + x.mean()) ** 2).sum() / (59 * 2)
    found = exam_reliability(Scores.of(of_credits(table)))
    assert found.alpha == pytest.approx(1 - residual / between)
    ends = 1 - residual / between * stats.f.ppf([0.975, 0.025], 59, 118)
    assert (found.low, found.high) == pytest.approx(tuple(ends))
    assert found.error == pytest.approx(np.sqrt(3 * residual))


def test_parts_that_merely_repeat_each_other_do_not_raise_alpha():
    chance = np.random.default_rng(2).integers(0, 2, (400, 3))
    table = chance[:, [0, 0, 1, 1, 1, 2]].astype(float)
    assert reliability(table * WORTH).alpha > 0.45
    assert abs(exam_reliability(Scores.of(of_credits(table))).alpha) < 0.15


def test_the_totals():
    table = credits(75)
    table[0], table[1] = 1, 0
    found, totals = totals_of(of_credits(table).students), (table * WORTH).sum(axis=1)
    assert (found.mean, found.deviation) == pytest.approx((stats.tmean(totals), stats.tstd(totals)))
    assert found.quartiles == pytest.approx(stats.scoreatpercentile(totals, [0, 25, 50, 75, 100]))
    edges = [*(float(bar.low) for bar in found.bars), WORTH.sum()]
    assert [bar.students for bar in found.bars] == list(np.histogram(totals, edges)[0])


def test_absentees_reviews_and_void_parts_count_for_nothing():
    table = credits(40)
    rows = [[*row[:5], VOID] for row in table]
    rows[0][0] = REVIEW
    graded = marked([*(student(n, row) for n, row in enumerate(rows)), absent(99)])
    first, *_, last = parts_of(graded)
    points = (table * WORTH)[1:]
    assert (first.students, first.facility) == (39, pytest.approx(table[1:, 0].mean()))
    expected = stats.pearsonr(points[:, 0], points[:, 1:5].sum(axis=1))[0]
    assert first.discrimination == pytest.approx(expected)
    assert (last.points, last.facility, last.discrimination) == (0, None, None)
    covariance = np.cov(points[:, :2].sum(axis=1), points[:, 2:5].sum(axis=1))
    found = exam_reliability(Scores.of(graded))
    assert found.students == 39
    assert found.alpha == pytest.approx(4 * covariance[0, 1] / covariance.sum())


def test_what_the_data_do_not_define_is_none():
    same, rising = np.full(9, 0.1) + np.arange(9) * 1e-17, np.arange(9.0)
    assert correlation(same, rising) is None
    assert correlation(rising[:2], rising[:2]) is None
    assert reliability(np.ones((9, 3))) is None
    assert reliability(rising[:, None]) is None
    assert difference(same, rising < 4, rising) is None
    assert difference(rising, rising < 4, 1.0 * (rising < 4)) is None


def test_each_question_of_a_pool_has_its_own_figures():
    students = [student(n, [n % 2, n % 2, 1, 1, 1, 1], name="ab"[n % 2]) for n in range(12)]
    scores = Scores.of(marked(students))
    found = [(x.label, x.name[-3:], x.students, x.facility) for x, _ in item_figures(scores)]
    assert found[:2] == [("1", "(a)", 6, 0), ("1", "(b)", 6, 1)]
    assert [(x.question, x.stands_out) for x in compare_cases(scores)] == [(1, True), (1, True)]


def test_the_cases_inside_a_pools_question_are_compared_with_each_other():
    kinds = [("a", "x", 0.25), ("a", "y", 0.75), ("b", "x", 0.5), ("b", "x", 0.5)] * 6
    students = (
        student(n, [credit, credit, 1, 1, 1, 1], name=name, case=case)
        for n, (name, case, credit) in enumerate(kinds)
    )
    found = compare_cases(Scores.of(marked(students)))
    assert [(x.name[x.name.index("(") :], round(x.difference.size, 6)) for x in found] == [
        ("(a)", 0),
        ("(b)", 0),
        ("(a): x", -0.5),
        ("(a): y", 0.5),
    ]


@pytest.mark.parametrize("spread", [0.2, 5])
def test_a_difference_against_the_sandwich_formula(spread):
    rng = np.random.default_rng(3)
    inside, ability = np.arange(50) < 10, rng.random(50)
    y = ability - 0.3 * inside + rng.normal(size=50) * np.where(inside, spread, 1) / 5
    X = np.column_stack([np.ones(50), ability, inside])
    fit, squares, *_ = linalg.lstsq(X, y)
    bread = linalg.inv(X.T @ X)
    meat = X.T @ np.diag(((y - X @ fit) / (1 - np.diag(X @ bread @ X.T))) ** 2) @ X
    error = np.sqrt((bread @ meat @ bread if spread > 1 else bread * squares / 47)[2, 2])
    found = difference(y, inside, ability)
    expected = fit[2], stats.t.ppf(0.975, 47) * error, 2 * stats.t.sf(abs(fit[2]) / error, 47)
    assert (found.size, found.margin, found.p) == pytest.approx(expected)


def test_without_other_questions_it_is_the_t_test():
    y = np.array([0.5, 0.5, 0.6, 0.5, 0.4, *np.linspace(0, 1, 20) ** 0.5])
    found = difference(y, np.arange(25) < 5, np.zeros(25))
    assert found.p == pytest.approx(stats.ttest_ind(y[:5], y[5:]).pvalue)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6, 0.7]) == pytest.approx([0.12, 0.05, 0.12, 1, 1])


def with_cases(table, cases):
    students = (student(n, list(row), case=cases[n]) for n, row in enumerate(table))
    return {x.name: x for x in compare_cases(Scores.of(marked(students)))}


def test_a_harder_case_is_found():
    table, cases = credits(150), ["plain", "other", "nasty"] * 50
    table[2::3, :2] *= 0.5
    found = with_cases(table, cases)
    assert found["nasty"].stands_out
    assert found["nasty"].difference.size == pytest.approx(-0.29, abs=0.06)


def test_a_case_that_fell_to_weaker_students_is_not_called_harder():
    cases = ["weak", "strong"] * 20
    ability = np.random.default_rng(4).uniform(0.05, 0.75, 40) + np.tile([0, 0.25], 20)
    table = np.repeat(ability[:, None], 6, axis=1)
    table[:, :2] += np.random.default_rng(5).normal(0, 0.03, (40, 2))
    assert stats.ttest_ind(table[::2, 0], table[1::2, 0]).pvalue < 0.01
    assert not with_cases(table, cases)["weak"].stands_out


def test_p_values_allow_for_the_number_of_comparisons():
    table = credits(60)
    own = (table * WORTH)[:, :2].sum(axis=1) / WORTH[:2].sum()
    rest = (table * WORTH)[:, 2:].sum(axis=1)
    for names in ("ab", "abc"):
        cases = np.array(list(names) * 30)[:60]
        alone = min(difference(own, cases == name, rest).p for name in names)
        least = min(x.difference.p for x in with_cases(table, list(map(str, cases))).values())
        assert least == pytest.approx(min(1, alone * (1 if names == "ab" else 3)))


def test_a_rare_case_is_not_tested():
    found = with_cases(credits(30), ["rare"] * 4 + ["a", "b"] * 13)
    assert found["rare"].difference is None
    assert found["a"].difference is not None


def test_equal_cases_seldom_raise_a_false_alarm():
    rng, alarms = np.random.default_rng(6), 0
    for _ in range(100):
        ability = rng.uniform(0.2, 1, 36)
        own = np.where(rng.random(36) < ability, 1, rng.random(36))  # bunched at full marks
        rest = ability + rng.normal(0, 0.2, 36)
        found = [difference(own, np.arange(36) % 4 == case, rest).p for case in range(4)]
        alarms += min(holm(found)) < 0.05
    assert alarms <= 5
