"""The marker's rules, on a family made for them."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import kalmark
from generator.core import linalg
from generator.core.intervals import where
from generator.core.symbols import s
from generator.exam.settings import MarkingSettings
from generator.families.framework import HALF, Family, Form, Kind, Range, given, pose, yes_no
from generator.notation.printer import plain
from generator.sheets.wording import Wording
from generator.utils.templating import Templates
from grader.marking import Marker

family = Family(
    "chain",
    topic="test",
    givens={"A": given.matrix(), "v": given.matrix(column=True), "parameter": given.name()},
    wording="""
        <% macro mistake_added() %>A is added to itself.<% endmacro %>
        <% macro mistake_same() %>Never said.<% endmacro %>
        <% macro mistake_halved() %>Every entry is halved.<% endmacro %>
        <% macro mistake_denied() %>Look at the rank.<% endmacro %>
        <% macro mistake_other_choice() %>This is for another multiple.<% endmacro %>
        <% macro mistake_singular() %>Never said.<% endmacro %>
    """,
)


@family.part(Kind.MATRIX)
def square(A):
    return A * A


square.mistake("added", credit=HALF)(lambda A: A + A)
square.mistake("same", credit=HALF)(lambda square: square)
square.mistake("singular")(lambda A: linalg.inverse(0 * A))
square.mistake("halved", credit=HALF)(lambda answer, square, same: same(2 * answer, square))


@family.part(Kind.MATRIX)
def w(A, v):
    return A * v


@family.part(Kind.MATRIX)
def image(square, w):
    return square * w


@family.part(Kind.NUMBER)
def total(image):
    return sum(image)


@family.part(Kind.NUMBER)
def reciprocal(total):
    return 1 / total


@family.part(Kind.MATRIX)
def solution(square, v):
    return linalg.inverse(square) * v


@family.part(Kind.NUMBER)
def rank(square):
    return linalg.rank(square)


@family.part(Kind.CHOICE, options=yes_no())
def regular(rank):
    return bool(rank == 3)


regular.mistake("denied", credit=HALF)(lambda regular: not regular)


@family.part(Kind.MATRIX)
def multiple(v):
    return v


@multiple.accepts
def is_parallel(answer, v, same):
    return any(answer) and same(answer * v[0], v * answer[0])


@family.part(Kind.MATRIX)
def sent(A, multiple):
    return A * multiple


sent.mistake("other-choice")(lambda sent: 5 * sent)


@family.part(Kind.MULTISET, distinct=True)
def entries(v):
    return list(v)


@family.part(Kind.EXPRESSION, form=Form.LOWEST_TERMS, variables=[s])
def G(v):
    return v[1] / (s + v[2])


@family.part(Kind.MATRIX, variables=[])
def bounds(v, parameter):
    return [v[1], v[2], parameter - v[0], v[2] - parameter]


@family.part(Kind.RANGE)
def allowed(bounds, parameter):
    a, b, c, d = (where(x, ">", parameter) for x in bounds)
    return Range(parameter, a & b & c & d)


GIVENS = {"A": "[2 1 0; 1 3 1; 2 0 1]", "v": "[1; 2; 3]", "parameter": "k"}
SQUARE, W, IMAGE = "[5 5 1; 7 10 4; 6 2 1]", "[4; 10; 5]", "[75; 148; 49]"
SLIPPED, FROM_SLIP = "[5 5 1; 7 10 4; 6 2 3]", "[75; 148; 59]"
FOREIGN = "[1 2 3; 4 5 6; 7 8 8]"


def marker(asked=None, labels=None, givens=GIVENS, **settings):
    return Marker(Wording(pose(family, givens), asked), MarkingSettings(**settings), labels)


def marks(settings=None, **answers):
    return marker(**settings or {}).mark(answers)


def verdicts(**answers):
    found = marks(**answers)
    return [found[name].verdict for name in answers]


def test_the_key_earns_everything_and_what_is_missing_is_blank():
    key = pose(family, GIVENS).answers
    assert {m.verdict for m in marks(**key).values()} == {"correct"}
    assert {m.verdict for m in marks().values()} == {"blank"}
    assert verdicts(square=SQUARE, w=W, image=IMAGE) == ["correct"] * 3


def test_a_slip_is_carried_along_the_whole_chain():
    found = marks(square=SLIPPED, w=W, image=FROM_SLIP, total="282", reciprocal="1/282")
    assert found["square"].verdict == "partial"
    for name, source in (("image", "square"), ("total", "image"), ("reciprocal", "total")):
        mark = found[name]
        assert (mark.verdict, mark.credit, mark.carried) == ("follow-through", 1, (source,))


def test_parts_may_be_asked_in_any_order_and_feedback_uses_their_labels():
    ask = marker(["total", "square"], {"total": "2a", "square": "2b"})
    found = ask.mark({"square": SLIPPED, "total": "282", "image": "ignored"})
    assert list(found) == ["total", "square"]
    assert found["total"].verdict == "follow-through"
    assert "2b" in found["total"].feedback


def test_a_slip_is_carried_past_a_blank():
    assert verdicts(square=SLIPPED, total="282") == ["partial", "follow-through"]


def test_the_true_key_comes_first():
    assert verdicts(square=SLIPPED, image=IMAGE, total="272") == ["partial", "correct", "correct"]


def test_two_slips_are_carried_together_or_either_alone():
    both = marks(square=SLIPPED, w="[4 10 6]", image="[76; 152; 62]")["image"]
    assert (both.verdict, both.carried) == ("follow-through", ("square", "w"))
    one = marks(square=SLIPPED, w="[4 10 6]", image="[76; 152; 50]")["image"]
    assert (one.verdict, one.carried) == ("follow-through", ("w",))


def test_a_second_slip_costs_only_itself():
    found = marks(square=SLIPPED, image="[75; 149; 59]", total="283")
    assert (found["image"].credit, found["image"].carried) == (Fraction(1, 3), ("square",))
    assert found["total"].verdict == "follow-through"


def test_a_named_mistake_has_its_code_credit_and_sentence_and_is_carried():
    found = marks(square="[4 2 0; 2 6 2; 4 0 2]", image="[36; 78; 26]")
    mark = found["square"]
    assert (mark.code, mark.credit, mark.feedback) == ("added", HALF, "A is added to itself.")
    assert found["image"].verdict == "follow-through"


def test_a_mistake_may_be_known_by_inspecting_the_answer():
    assert marks(square="[2.5 2.5 0.5; 3.5 5 2; 3 1 0.5]")["square"].code == "halved"


def test_a_mistake_that_gives_the_key_is_not_reported():
    mark = marks(square=SQUARE)["square"]
    assert (mark.verdict, mark.code, mark.feedback) == ("correct", "", "")


def test_a_wrong_choice_is_explained_but_earns_nothing():
    mark = marks(regular="no")["regular"]
    assert (mark.verdict, mark.credit, mark.code) == ("incorrect", 0, "denied")


FROM_FOREIGN = "[39; 96; 148]"


@pytest.mark.parametrize(
    "answers",
    [
        {"square": "[1 0 0; 0 1 0; 0 0 1]", "w": W, "image": W},
        {"square": "[0 0 0; 0 0 0; 0 0 0]", "w": W, "image": "[0; 0; 0]"},
        {"square": SQUARE, "rank": "0", "regular": "no"},
    ],
)
def test_a_guess_is_not_carried_even_beside_right_work(answers):
    assert verdicts(**answers)[-1] == "incorrect"


@pytest.mark.parametrize(
    ("answers", "verdict"),
    [
        ({"square": FOREIGN, "image": FROM_FOREIGN}, "incorrect"),
        ({"square": SLIPPED, "image": "[75; 148; 59]"}, "review"),
        ({"square": SLIPPED, "w": W, "image": FROM_SLIP}, "follow-through"),
    ],
)
def test_another_variants_key_is_carried_only_beside_work_on_ones_own(answers, verdict):
    assert marker().mark(answers, other_keys=["square"])["image"].verdict == verdict


def test_an_answer_that_has_lost_the_parameter_leaves_too_little():
    mark = marks(w=W, bounds="[2; 3; k-1; 3]", allowed="k > 1")["allowed"]
    assert mark.verdict == "follow-through"
    mark = marks(w=W, bounds="[2; 3; 5; 7]", allowed="all")["allowed"]
    assert (mark.verdict, mark.code) == ("review", "little-left")


def test_a_polynomial_that_has_lost_a_power_leaves_too_little():
    problem = kalmark.solve("stability-tests", A="[-1 2 0; 1 -3 1; 4 0 -2]")
    typed = {"trace": "-6", "characteristic_polynomial": "s^2 + 6s + 9"}
    lower = problem.values.with_answers({"characteristic_polynomial": s**2 + 6 * s + 9})
    mark = kalmark.mark(problem, typed | {"failing_powers": plain(lower["failing_powers"])})
    assert mark["failing_powers"].code == "little-left"


def test_any_wrong_answer_is_carried_beside_a_right_one_that_shows_work():
    assert verdicts(square=FOREIGN, w=W, image=FROM_FOREIGN)[-1] == "follow-through"
    assert verdicts(square=SQUARE, rank="2", regular="no")[-1] == "follow-through"
    assert verdicts(image=IMAGE, total="262", reciprocal="1/262")[-1] == "follow-through"


@pytest.mark.parametrize("right", [{}, {"rank": "3"}, {"regular": "yes"}])
def test_without_such_work_a_person_decides(right):
    mark = marks(square=FOREIGN, image=FROM_FOREIGN, **right)["image"]
    assert (mark.verdict, mark.credit, mark.code) == ("review", 0, "slip-in-doubt")


def test_only_answers_that_follow_from_a_doubt_share_it():
    assert verdicts(square=FOREIGN, image=FROM_FOREIGN, total="283")[1:] == ["review"] * 2
    assert verdicts(square=FOREIGN, image=FROM_FOREIGN, total="17")[1:] == ["review", "incorrect"]


def test_a_slip_that_makes_a_matrix_singular_leads_nowhere():
    singular = "[5 5 1; 7 10 4; 6 2 -34/15]"
    assert verdicts(square=singular, solution="[7; 8; 9]") == ["partial", "incorrect"]
    assert verdicts(square=singular, rank="2", regular="no")[1:] == ["follow-through"] * 2


def test_a_slip_that_empties_a_range_goes_to_a_person():
    assert verdicts(bounds="[2; 3; k-1; 4-k]", allowed="1 < k < 4")[1] == "follow-through"
    mark = marks(bounds="[-2; 3; k-1; 3-k]", allowed="none")["allowed"]
    assert (mark.verdict, mark.credit, mark.code) == ("review", 0, "little-left")


@pytest.mark.parametrize(
    ("answers", "verdict"),
    [
        ({"w": "[4; 0; 1]", "square": SQUARE, "image": "[21; 32; 25]"}, "follow-through"),
        ({"w": "[4; 0; -2]", "image": "[18; 20; 22]"}, "follow-through"),
        ({"w": "[4; 0; 7]", "image": "[27; 56; 31]"}, "review"),
    ],
)
def test_half_right_is_a_slip_if_it_is_near_or_other_work_is_right(answers, verdict):
    givens = GIVENS | {"v": "[2; 0; -2]"}  # w is [4; 0; 2]
    assert marker(givens=givens).mark(answers)["image"].verdict == verdict


@pytest.mark.parametrize("earlier", ["[5 5 1; 7 10", "[5 5 1; 7 10 4; 6 2 (k+1)^999]"])
def test_a_wrong_answer_after_one_that_cannot_be_carried_goes_to_a_person(earlier):
    found = marks(square=earlier, image=FROM_SLIP, w="[9; 9; 9]", rank="3", total="0")
    assert (found["image"].verdict, found["image"].code) == ("review", "earlier-in-doubt")
    assert [found[x].verdict for x in ("w", "rank", "total")] == [
        "incorrect",
        "correct",
        "incorrect",
    ]


def test_later_parts_follow_a_valid_choice_of_ones_own():
    found = marks({"follow_through": HALF}, multiple="[2 4 6]", sent="[8; 20; 10]")
    assert [(found[x].verdict, found[x].credit) for x in ("multiple", "sent")] == [
        ("correct", 1)
    ] * 2
    assert found["sent"].carried == ("multiple",)
    mark = marks(multiple="[2 4 6]", sent="[4; 10; 5]")["sent"]
    assert (mark.verdict, mark.code) == ("incorrect", "other-choice")
    assert verdicts(multiple="[0.5 1 1.5]", sent="[2 5 2.5]") == ["correct"] * 2
    assert verdicts(multiple="[0.2673 0.5345 0.8018]", sent="[1.07 2.67 1.34]") == ["correct"] * 2
    assert verdicts(multiple="[0; 0; 0]", sent="[0; 0; 0]") == ["incorrect"] * 2


@pytest.mark.parametrize(
    ("typed", "verdict"),
    [
        ("[0.33; 0.67; 1]", "correct"),
        ("[0.2673; 0.5345; 0.8018]", "correct"),
        ("[1/sqrt(14); 2/sqrt(14); 3/sqrt(14)]", "correct"),
        ("[0.27; 0.53; 0.80]", "correct"),
        ("[0.271; 0.534; 0.802]", "review"),
        ("[0.27; 0.43; 0.90]", "incorrect"),
        ("[1000; 2000; 3001]", "incorrect"),
        ("[2; 4]", "incorrect"),
        ("none", "incorrect"),
        ("[(k+1)^999; 2; 4]", "review"),
    ],
)
def test_a_property_allows_for_decimals_only(typed, verdict):
    assert verdicts(multiple=typed) == [verdict]


@pytest.mark.parametrize("later", ["[75; 148; 142/3]", "[75; 148; 47.35]", "[75; 148; 47.3]"])
def test_a_slip_in_decimals_is_carried_rounded_or_not(later):
    assert verdicts(square="[5 5 1; 7 10 4; 6 2 0.67]", image=later)[1] == "follow-through"


def test_right_decimals_may_nudge_a_later_answer_but_not_change_a_rank():
    ask = marker(givens=GIVENS | {"A": "[1 0 0; 0 1 0; 0 0 1]", "v": "[1/9; 1/9; 1/9]"})
    assert ask.mark({"reciprocal": "3.03"})["reciprocal"].verdict == "incorrect"
    assert ask.mark({"total": "0.33", "reciprocal": "3.03"})["reciprocal"].credit == 1
    singular = marker(["square", "rank", "regular"], givens=GIVENS | {"A": "[1 0 0; 0 1 1; 0 1 1]"})
    found = singular.mark({"square": "[1 0 0; 0 2 2; 0 2 2.001]", "rank": "3"})
    assert [found[x].credit for x in ("square", "rank")] == [1, 0]


def test_another_choice_is_no_mistake_until_the_student_has_made_one():
    assert verdicts(sent="[20; 50; 25]") == ["correct"]
    assert verdicts(multiple="[1 2 7]", sent="[20; 50; 25]")[1] == "correct"
    assert verdicts(multiple="[1 2 3]", sent="[20; 50; 25]") == ["correct", "incorrect"]


def test_repeats_mean_nothing_in_a_set():
    assert verdicts(entries="{1, 2, 2, 3, 1}") == ["correct"]
    assert marks(entries="{2, 2, 2, 2}")["entries"].credit == 0


@pytest.mark.parametrize(
    ("part", "typed", "code"),
    [
        ("G", "2(s+1)/((s+1)(s+3))", "not-lowest-terms"),
        ("allowed", "2k - 2 > 0 and 6 - 2k > 0", "not-solved"),
    ],
)
def test_a_form_that_was_asked_for_is_checked(part, typed, code):
    mark = marks(**{part: typed})[part]
    assert (mark.verdict, mark.code) == ("partial", code)


def test_the_exam_sets_the_credit_of_follow_through_and_the_better_mark_stands():
    answers = {"square": SLIPPED, "image": FROM_SLIP}
    mark = marks({"follow_through": HALF}, **answers)["image"]
    assert (mark.verdict, mark.credit) == ("follow-through", HALF)
    mark = marks({"follow_through": Fraction(1, 4)}, **answers)["image"]
    assert (mark.verdict, mark.credit, mark.carried) == ("partial", Fraction(1, 3), ())


def test_without_partial_credit_a_slip_is_still_named_and_carried():
    found = marks({"partial_credit": False}, square=SLIPPED, image=FROM_SLIP)
    mark = found["square"]
    assert (mark.verdict, mark.credit, mark.code) == ("incorrect", 0, "one-entry")
    assert found["image"].credit == 1


def test_the_exam_sets_the_tolerance():
    assert marks(total="275.5")["total"].verdict == "incorrect"
    assert marks({"tolerance": Fraction(1, 50)}, total="275.5")["total"].verdict == "correct"


def test_a_failure_of_ours_goes_to_review(monkeypatch):
    monkeypatch.setattr("grader.marking.diagnosis.compare", lambda *_: 1 / 0)
    ask = marker()
    assert ask.mark({"total": "272"})["total"].code == "not-marked"
    assert not ask.matches_key("total", "272")
    monkeypatch.undo()
    assert ask.mark({"total": "272"})["total"].verdict == "correct"


def test_sentences_come_from_the_templates():
    own = Templates.of({"sentences/marking.txt.j2": "<% block sign %>Segno!<% endblock %>"})
    ask = Marker(Wording(pose(family, GIVENS), ["total"], own))
    assert ask.mark({"total": "-272"})["total"].feedback == "Segno!"


def test_matches_key():
    ask = marker(["total", "multiple"])
    assert ask.matches_key("total", "272") and ask.matches_key("multiple", "[2 4 6]")
    assert not any(ask.matches_key("total", text) for text in ("-272", "", "(("))
    assert not ask.matches_key("square", SQUARE)


def test_one_student_leaves_no_trace_on_another():
    papers = [
        {"square": x, "image": FROM_SLIP, "total": str(n)}
        for n in range(260, 300)
        for x in (SLIPPED, SQUARE)
    ]
    shared = marker()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(shared.mark, papers)) == [marker().mark(x) for x in papers]
