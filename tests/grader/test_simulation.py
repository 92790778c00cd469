"""Simulated students, marked on real families."""

from functools import cache

import pytest

from generator import families
from generator.families.framework import LEVELS, Stream, pose
from generator.notation.printer import plain
from generator.notation.values import Kind
from generator.sheets.wording import Wording
from grader import simulation
from grader.marking import Marker
from grader.simulation import StudentType

FAMILIES = ("equilibria", "routh-parameter", "controllability", "canonical-transformation")


@cache
def variants(name, level="medium", count=8):
    family = families.get(name)
    givens = (family.draw(Stream("class", name, level, i), level) for i in range(count))
    wordings = [Wording(pose(family, x), family.level(level).parts) for x in givens]
    return [(wording, Marker(wording)) for wording in wordings]


def marked(name, student):
    for i, (wording, marker) in enumerate(variants(name)):
        for turn in range(3):
            yield marker.mark(simulation.answers(wording, student, Stream(name, i, turn)))


@pytest.mark.parametrize("name", FAMILIES)
def test_the_key_is_correct_in_any_notation(name):
    assert {m.verdict for paper in marked(name, StudentType.RIGHT) for m in paper.values()} == {
        "correct"
    }


@pytest.mark.parametrize("name", FAMILIES)
def test_one_slip_never_zeroes_a_later_part(name):
    carried = 0
    for i, (wording, marker) in enumerate(variants(name)):
        for part in wording.parts:
            values = simulation.slipped(wording, part, Stream("slip", i, part))
            # A wrong rank is no slip: nothing of it is right.
            if not values or wording.problem.part(part).kind is Kind.NUMBER:
                continue
            marks = marker.mark({x: plain(value) for x, value in values.items()})
            assert marks.pop(part).credit < 1
            for mark in marks.values():
                assert mark.credit == 1 or mark.verdict == "review"
                carried += mark.verdict == "follow-through"
    assert carried


@pytest.mark.parametrize("name", FAMILIES)
def test_named_mistakes_are_named(name):
    papers = list(marked(name, StudentType.MISTAKE))
    family = families.get(name)
    codes = {mistake.code for part in family.parts for mistake in family.mistakes_of(part)}
    assert all(any(mark.code in codes for mark in paper.values()) for paper in papers)


@pytest.mark.parametrize("name", FAMILIES)
def test_zeros_and_identities_earn_no_follow_through_or_partial_credit(name):
    verdicts = {m.verdict for paper in marked(name, StudentType.TRIVIAL) for m in paper.values()}
    assert verdicts <= {"incorrect", "correct"}


@pytest.mark.parametrize("level", LEVELS)
def test_copying_a_neighbour_earns_under_two_percent_by_follow_through(level):
    earned = total = 0
    for name in FAMILIES:
        seats = variants(name, level)
        for i, (wording, marker) in enumerate(seats):
            for neighbour, _ in (seats[i - 1], seats[i - 2]):
                copied = {x: neighbour.problem.answer(x) for x in neighbour.parts}
                for part, mark in marker.mark(copied).items():
                    points = wording.problem.part(part).points
                    total += points
                    earned += points * mark.credit * bool(mark.carried)
    assert earned / total < 0.02


@pytest.mark.parametrize(
    ("student", "verdict"),
    [(StudentType.SOME_BLANK, "blank"), (StudentType.SOME_UNREADABLE, "review")],
)
def test_gaps_cost_only_their_own_parts(student, verdict):
    for paper in marked("canonical-transformation", student):
        assert {m.verdict for m in paper.values()} - {"correct"} == {verdict}


def test_abler_students_score_more_and_the_same_stream_gives_the_same_paper():
    wording, marker = variants("controllability")[0]

    def papers(ability):
        return [
            simulation.realistic_answers(wording, ability, Stream("able", i)) for i in range(30)
        ]

    weak, fair, perfect = (
        sum(mark.credit for paper in papers(x) for mark in marker.mark(paper).values())
        for x in (0, 0.6, 1)
    )
    assert weak < fair < perfect == 30 * len(wording.parts)
    assert papers(0.5) == papers(0.5)
