from collections import Counter
from fractions import Fraction
from textwrap import dedent

import pytest

from generator.errors import InputError
from generator.exam.allocation import deal
from generator.exam.question_sources import identity
from grader.marking import Marker
from tests.support.exams import SHORT, dealt, exam_file

CONTROLLABILITY = '[[question]]\nfamily = "controllability"\n'
OWN = CONTROLLABILITY + 'givens = { A = "[0 1; -a -b]", B = "[1; c]" }\n'
VARIED = OWN + 'vary = { a = "2..7", b = "1..6", c = [-2, -1, 2] }\nrequire = ["a != b"]\n'

BANK = """
    [[question]]
    name = "cubic"
    tags = ["routh"]
    family = "routh-parameter"
    givens = { polynomial = "s^3 + 2s^2 + 4s + k", parameter = "k" }
    [[question]]
    name = "drawn"
    tags = ["routh"]
    family = "routh-parameter"
    level = "easy"
    [[question]]
    name = "pair"
    family = "controllability"
"""


def first_items(deal):
    return [sheet[0] for sheet in deal.sheets]


def test_a_class_gets_different_questions_with_balanced_cases(tmp_path):
    _, deal = dealt(tmp_path, CONTROLLABILITY + 'level = "easy"', 60)
    items = first_items(deal)
    assert len({str(item.givens) for item in items}) == 60
    assert Counter(item.case for item in items) == {"controllable": 30, "uncontrollable": 30}
    assert [item.case for item in items[::2]] != [items[0].case] * 30
    assert deal.warnings == ()


def test_a_larger_class_keeps_the_variants_of_a_smaller(tmp_path):
    exam_file(tmp_path, BANK, name="bank.toml")
    pool = '[[question]]\npool = "bank.toml"\ntags = "routh"\npoints = 4\n'
    exam, small = dealt(tmp_path, SHORT + VARIED + pool, 5)
    large = deal(exam, ("exam", exam.seed), 12)
    assert large.sheets[:5] == small.sheets
    assert deal(exam, ("exam", exam.seed), 12, printed=small.sheets) == large
    assert deal(exam, ("exam", "another"), 5).sheets != small.sheets


def test_a_case_an_order_and_weighted_parts(tmp_path):
    shaped = 'case = "uncontrollable"\norder = 4\npoints = 5\nparts = { controllable = 1, Kc = 3 }'
    exam, deal = dealt(tmp_path, CONTROLLABILITY + shaped, 3)
    for item in first_items(deal):
        problem = item.wording(exam.setup).problem
        assert problem.answers["controllable"] == "no" and problem.key("Kc").rows == 4
        assert [(p.label, p.name, p.points) for p in item.parts] == [
            ("1a", "controllable", Fraction("1.25")),
            ("1b", "Kc", Fraction("3.75")),
        ]


def test_varied_givens_meet_their_conditions_and_use_every_combination(tmp_path):
    _, deal = dealt(tmp_path, VARIED, 95)
    wanted = {
        str({"A": f"[[0, 1], [{-a}, {-b}]]", "B": f"[[1], [{c}]]"})
        for a in range(2, 8)
        for b in range(1, 7)
        for c in (-2, -1, 2)
        if a != b
    }
    assert {str(item.givens) for item in first_items(deal)[:93]} == wanted
    (warning,) = deal.warnings
    assert "93 different variants for 95 sheets" in warning and "15 failed `a != b`" in warning


def test_a_draw_that_cannot_be_solved_is_skipped(tmp_path):
    body = """
        [[question]]
        family = "canonical-transformation"
        givens = { A = "[1 0; 0 a]", B = "[1; 1]" }
        vary = { a = "0..2 step 1/2" }
    """
    _, deal = dealt(tmp_path, body, 5)
    assert {item.varied["a"] for item in first_items(deal)} == {"0", "1/2", "3/2", "2"}
    assert "1 could not be solved (with a = 1:" in deal.warnings[0]


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (
            'vary = { a = "1..3", b = 1, c = 1 }\nrequire = "a > 5"',
            "3 of the 3 .* 3 failed `a > 5`",
        ),
        ('vary = { a = "1..999", b = "1..999", c = 1 }\nrequire = "a < 0"', "5000 of the 998001"),
        ('vary = { a = "1..3", b = 1, c = 1 }\nrequire = "d > 5"', "key `require`: `d > 5`"),
        ('vary = { a = "1..3", b = 1 }', "3 could not be solved .*given `B`"),
        ('vary = { a = "6..1", b = 1, c = 1 }', "`a`: it has no values"),
        ('vary = { a = "1..10^9", b = 1, c = 1 }', "the most is 10000"),
        ("vary = { a = \"__import__('os')\", b = 1, c = 1 }", "key `vary`: `a`"),
    ],
)
def test_variation_that_gives_nothing_is_reported_with_counts(tmp_path, lines, said):
    with pytest.raises(InputError, match=said):
        dealt(tmp_path, OWN + lines)


def test_a_parameter_brings_the_part_that_asks_about_it(tmp_path):
    own = 'givens = { A = "[0 1; -2 -3]", B = "[1; k]", parameter = "k" }'
    _, deal = dealt(tmp_path, CONTROLLABILITY + own, 2)
    assert "lost_for" in deal.sheets[0][0].labels
    assert deal.sheets[0] == deal.sheets[1] and deal.warnings == ()


def test_own_words_replace_ours_and_see_the_values(tmp_path):
    words = """
        text = 'A cart has $a = << a >>$ and $A = << A >>$.'
        after = "No calculators."
        ask = { rank = "What is its rank?" }
    """
    exam, deal = dealt(tmp_path, VARIED + dedent(words))
    (item,) = deal.sheets[0]
    wording = item.wording(exam.setup)
    assert wording.statement().startswith(f"A cart has $a = {item.varied['a']}$ and $A = \\begin")
    assert wording.statement().endswith("No calculators.")
    assert wording.ask("rank") == "What is its rank?"


@pytest.mark.parametrize(
    "text",
    [
        "<< A.subs('__import__(1)', 1) >>",
        "<< A ** '__import__(1)' >>",
        "<< A.__class__.__mro__ >>",
        "<% include '../pyproject.toml' %>",
        "<< missing >>",
        "<% if %>",
    ],
)
def test_own_words_cannot_run_code_or_read_files(tmp_path, text):
    exam, deal = dealt(tmp_path, f'{CONTROLLABILITY}text = "{text}"')
    with pytest.raises(InputError):
        deal.sheets[0][0].wording(exam.setup).statement()


def test_a_question_from_a_bank_takes_the_exams_keys(tmp_path):
    exam_file(tmp_path / "banks", BANK, name="mine.toml")
    _, deal = dealt(tmp_path, '[[question]]\nuse = "banks/mine.toml:cubic"\npoints = 9')
    (item,) = deal.sheets[0]
    assert item.givens["polynomial"] == "s^3 + 2*s^2 + 4*s + k"
    assert sum(part.points for part in item.parts) == 9


def test_a_pool_is_dealt_evenly_with_equal_points_and_labels(tmp_path):
    exam_file(tmp_path, BANK, name="bank.toml")
    _, deal = dealt(
        tmp_path, '[[question]]\npool = "bank.toml"\ncount = 2\npoints = 5\nparts = 2', 9
    )
    assert Counter(i.name for sheet in deal.sheets for i in sheet) == dict.fromkeys(
        ("cubic", "drawn", "pair"), 6
    )
    for sheet in deal.sheets:
        assert sheet[0].name != sheet[1].name
        assert [p.label for item in sheet for p in item.parts] == ["1a", "1b", "2a", "2b"]
        assert [sum(p.points for p in item.parts) for item in sheet] == [5, 5]


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ('pool = "bank.toml"\npoints = 5', "from 2 to 3 parts.*set `parts = 2`"),
        ('pool = "bank.toml"\ncount = 4', "`count` is 4, but the pool holds 3"),
        ('pool = "bank.toml"\ntags = ["rout"]', "no tag `rout`; did you mean `routh`"),
        ('use = "bank.toml:cubik"', "bank.toml: no question `cubik`; did you mean `cubic`"),
        ('use = "lectures:cubic"', "did you mean `lecture`"),
        ('pool = "exam.toml"', "in a circle"),
    ],
)
def test_faults_in_using_a_bank(tmp_path, lines, said):
    exam_file(tmp_path, BANK, name="bank.toml")
    with pytest.raises(InputError, match=said):
        dealt(tmp_path, f"[[question]]\n{lines}")


def test_no_sheet_has_a_question_twice_when_the_family_runs_out(tmp_path):
    _, deal = dealt(tmp_path, '[[question]]\nfamily = "concepts"\ncount = 6', 20)
    assert all(len(set(map(identity, sheet))) == 6 for sheet in deal.sheets)


def test_a_free_form_question_has_keys_and_follow_through(tmp_path):
    body = """
        [[question]]
        text = 'A mass of << m >> hangs on a spring of stiffness << c >>.'
        vary = { m = [2], c = [18] }
        part = [
            { name = "wn", ask = "Its frequency?", answer = "sqrt(c/m)", points = 2 },
            { ask = "Its poles?", kind = "multiset", answer = "{wn*j, -wn*j}" },
            { ask = "G?", kind = "expression", answer = "1/(m*s^2 + c)" },
            { ask = "Its delay?", answer = "6/wn + 1" },
            { ask = "Which gains?", kind = "range", answer = "-c < k < 0" },
            { ask = "Is it damped?", options = ["a little", "not at all"], answer = 2 },
        ]
    """
    exam, deal = dealt(tmp_path, body)
    (item,) = deal.sheets[0]
    wording = item.wording(exam.setup)
    assert [part.points for part in item.parts] == [2, 1, 1, 1, 1, 1]
    typed = ["3", "±3i", "0.5/(s²+9)", "3", "(-18, 0)", "b"]
    marks = Marker(wording).mark(dict(zip(item.labels, typed, strict=True)))
    assert [mark.verdict for mark in marks.values()] == ["correct"] * 6
    assert Marker(wording).mark({"wn": "-3", "part4": "-1"})["part4"].verdict == "follow-through"
    # The root forgotten: no mistake is named for that, so a person decides.
    assert Marker(wording).mark({"wn": "9", "part4": "5/3"})["part4"].code == "slip-in-doubt"
    assert Marker(wording).mark({"wn": "9", "part4": "7/3"})["part4"].verdict == "incorrect"


def test_a_varied_name_may_be_written_with_a_subscript(tmp_path):
    body = '[[question]]\nvary = { k1 = [3] }\npart = [{ ask = "Double it.", answer = "2k_1" }]'
    exam, deal = dealt(tmp_path, body)
    assert deal.sheets[0][0].wording(exam.setup).problem.answers == {"part1": "6"}


def test_an_own_choice_question_is_shuffled_and_keeps_its_answer(tmp_path):
    body = """
        [[question]]
        text = "Which can be measured?"
        options = ["the state", "the output", "the eigenvectors"]
        answer = 2
    """
    exam, deal = dealt(tmp_path, body, 12)
    wordings = [item.wording(exam.setup) for item in first_items(deal)]
    assert len({wording.options("choice") for wording in wordings}) > 2
    for wording in wordings:
        letter = "abc"[wording.options("choice").index("the output")]
        assert Marker(wording).mark({"choice": letter})["choice"].verdict == "correct"
