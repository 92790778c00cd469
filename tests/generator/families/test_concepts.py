import re
from collections import Counter

import pytest

import kalmark
from generator.core.conventions import Conventions
from generator.errors import InputError
from generator.families.concepts import SUBJECTS, identity, questions, shuffled
from generator.families.framework import LEVELS, Stream
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import solved

BANK = [question for subject in SUBJECTS for question in questions(subject)]
OWN = {
    "text": "Which is a pole of $1/(s+2)$?",
    "options": ["$2$", "$-2$", "$1/2$"],
    "answer": 2,
    "explanations": ["Mind the sign.", "It makes $s+2$ zero.", "That is the time constant."],
}


def test_the_bank_is_large_and_covers_every_subject_at_every_level():
    assert len({q.name for q in BANK}) == len({identity(q.givens) for q in BANK}) == len(BANK) >= 75
    for subject in SUBJECTS:
        levels = Counter(q.level for q in questions(subject))
        assert set(levels) == set(LEVELS)
        assert min(levels.values()) >= 4


def test_every_question_is_typeset_in_the_exams_words_with_each_option_explained():
    other = Conventions(controllable="reachable", stable="marginally stable")
    for question in BANK:
        problem = solved("concepts", other, **question.givens)
        wording = Wording(problem)
        solution = wording.solution("choice")
        assert to_latex("\n\n".join([wording.statement(), solution]))
        assert not re.search(r"\[\[\w+\]\]|[Cc]ontrollab", wording.statement() + solution), (
            question.name
        )
        assert ("```figure" in wording.statement()) == ("figure" in question.givens)
        assert solution.count("**Wrong:**") == len(question.givens["options"]) - 1
        for option in problem.options("choice"):
            feedback = wording.wrong_option("choice", option.id)
            assert feedback.endswith(".") and not re.search(r"[\\${]", feedback), question.name


def words(option):
    return set(re.findall(r"\w+", option.lower()))


@pytest.mark.parametrize(
    "appeal",
    [
        lambda option, _: len(option),
        lambda option, _: -len(option),
        lambda option, _: "," in option,
        lambda option, _: not words(option) & {"always", "never", "only", "neither", "all"},
        lambda option, others: sum(
            len(words(option) & words(x)) / len(words(option) | words(x)) for x in others
        ),
    ],
    ids=["longest", "shortest", "qualified", "moderate", "most-like-the-others"],
)
def test_no_trick_finds_the_right_option(appeal):
    choices = [q.givens for q in BANK if len(q.givens["options"]) > 2]
    score = 0
    for givens in choices:
        options = givens["options"]
        appeals = {x: round(appeal(x, options), 9) for x in options}
        picked = [x for x in options if appeals[x] == max(appeals.values())]
        score += (givens["answer"] in picked) / len(picked)
    assert score / len(choices) < 0.35  # chance is just over 0.25


def test_true_and_false_are_about_as_common():
    answers = Counter(q.givens["answer"] for q in BANK)
    assert abs(answers["True"] - answers["False"]) <= 2 < answers["True"]


def test_shuffling_keeps_the_answer_the_explanations_and_the_identity():
    keys = set()
    for seed in range(20):
        givens = shuffled(OWN, Stream(seed))
        key = solved("concepts", **givens).answer("choice")
        assert givens["options"]["abc".index(key)] == "$-2$"
        assert givens["explanations"]["abc".index(key)] == "It makes $s+2$ zero."
        assert identity(givens) == identity(OWN)
        keys.add(key)
    assert keys == set("abc")
    assert identity(OWN) != identity({**OWN, "options": ["$2$", "$-2$"]})


def test_true_or_false_keeps_its_order_and_is_answered_in_words():
    givens = {"text": "Two is even.", "options": ["True", "False"], "answer": True}
    assert all(shuffled(givens, Stream(i))["options"] == ["True", "False"] for i in range(9))
    problem = kalmark.solve("concepts", **givens)
    verdicts = [
        kalmark.mark(problem, {"choice": typed})["choice"].verdict
        for typed in ("TRUE", "t", "yes", "a", "false", "f", "no", "b")
    ]
    assert verdicts == ["correct"] * 4 + ["incorrect"] * 4


def test_a_wrong_option_is_explained():
    mark = kalmark.mark(kalmark.solve("concepts", **OWN), {"choice": "c"})["choice"]
    assert (mark.credit, mark.feedback) == (0, "That is the time constant.")


def test_given_text_is_never_evaluated():
    text = "Is << 6 * 7 >> a <% if 1 %>stable<% endif %> number?"
    wording = Wording(solved("concepts", text=text, options=[text, "No"], answer=1))
    assert wording.statement() == wording.options("choice")[0] == text


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"options": ["one"]}, "from 2 to"),
        ({"options": "one, two"}, "must be a list"),
        ({"options": ["one", "one", "two"]}, "twice"),
        ({"options": ["$B$", "$C$", "$D$"]}, "option's letter"),
        ({"options": [2, 3, 4]}, "could mean"),
        ({"answer": 4}, "not one of the options"),
        ({"answer": 0}, "not one of the options"),
        ({"answer": "$-3$"}, "not one of the options"),
        ({"explanations": ["Why."]}, "give 3"),
        ({"figure": "closed loop"}, "did you mean `closed-loop`"),
        ({"text": " "}, "not text"),
    ],
)
def test_refusals(change, said):
    with pytest.raises(InputError, match=said):
        solved("concepts", **{**OWN, **change})
