import pytest

from generator import families
from generator.exam import banks
from generator.exam.allocation import deal
from generator.exam.config import load
from generator.exam.output import solve
from generator.exam.solutions import work_out
from generator.exam.variants import Variant
from grader.key_check import require_full_marks
from grader.marking import Marker


@pytest.mark.parametrize("name", banks.built_in())
def test_every_bank_deals_and_its_keys_earn_full_marks(name):
    exam = load(name)
    for sheet in deal(exam, ("test",), 2).sheets:
        variant, _ = solve(Variant("", sheet), exam.setup, require_full_marks)
        for item in variant.questions:
            problem = item.wording(exam.setup).problem
            assert all(part.key or problem.part(part.name).manual for part in item.parts)


def test_the_practice_sets_cover_every_family_under_its_topic():
    practised = {
        (name, question.family)
        for name in banks.built_in()
        if name.startswith("practice-")
        for entry in load(name).entries
        for question in entry.candidates
    }
    # The discrete-time set also has the families that take `time`, whatever their topic.
    in_discrete_time = {f for f in families.names() if "time" in families.get(f).givens}
    practised -= {("practice-discrete", f) for f in in_discrete_time}
    assert practised == {(f"practice-{families.get(f).topic}", f) for f in families.names()}


LECTURE = {
    "mass-spring-damper": {"A": "[0 1; -K/M -D/M]", "B": "[0; 1/M]", "equilibrium": "(u/K, 0)"},
    "pendulum-hanging": {"f2": "-(g/l) sin(x1) + u/(m l^2)", "verdict": "inconclusive"},
    "pendulum-upright": {"equilibrium": "(0, 0), (pi, 0)", "verdict": "unstable"},
    "tank-with-valve": {"f1": "-k (A_v/A_s) sqrt(x) + u/A_s"},
    "double-integrator": {"geometric_multiplicity": "1", "stability": "unstable"},
    "negative-coefficient": {"by_coefficients": "not asymptotically stable"},
    "missing-power": {"by_coefficients": "not asymptotically stable"},
    "signs-say-nothing": {"by_coefficients": "nothing can be concluded"},
    "routh-table": {"first_column": "1, 4, 9/2, 2", "asymptotically_stable": "yes"},
    "stable-range": {"first_column": "1, 2, 1/2, 1-4a, a", "stable_range": "0 < a < 1/4"},
    "uncontrollable": {"G": "3/(s+1)", "Ko": "[2 -1; 3 -3]", "controllable": "no"},
    "unobservable": {"G": "1/(s+1)", "Kc": "[1 0; 1 -1]", "observable": "no"},
    "to-controllable-form": {"T": "[1 0 0; -1 1 0; 0 -1 1]"},
}


def test_the_lecture_bank_gives_the_lectures_values():
    worked = work_out(load("lecture"))
    assert [item.name for item in worked.items] == list(LECTURE)
    for wording, answers in zip(worked.wordings, LECTURE.values(), strict=True):
        marks = Marker(wording).mark(answers)
        assert {part: marks[part].verdict for part in answers} == dict.fromkeys(answers, "correct")
