"""The answers that the desk offers are marked as what they are offered for."""

import pytest

from generator.families.framework import Stream
from generator.sheets.wording import Wording
from grader.marking import Marker, Verdict
from grader.marking.likely_answers import Likelihood
from grader.simulation import StudentType, answers
from tests.support.families import drawn


@pytest.mark.parametrize("family", ["routh-parameter", "controllability"])
def test_each_right_or_carried_answer_of_a_student_who_slipped_is_on_key_1_or_2(family):
    carried = 0
    for n, (_, _, problem) in enumerate(drawn(family, levels=["easy"])):
        wording = Wording(problem)
        marker, typed = Marker(wording), answers(wording, StudentType.SLIP, Stream("slip", n))
        for part, mark in marker.mark(typed).items():
            offered = marker.likely_answers(part, typed)
            marks = {x.number: marker.mark(typed | {part: x.text})[part] for x in offered}
            assert offered[0].why is Likelihood.KEY and marks[1].verdict is Verdict.CORRECT
            assert all(x.read_as for x in marks.values())
            if mark.verdict is Verdict.FOLLOW_THROUGH:
                carried += 1
                assert (marks[2].verdict, marks[2].credit) == (mark.verdict, mark.credit)
    assert carried
