"""Marking again after a correction: marks move, and older decisions give no wrong total."""

import csv
import json

import pytest

import kalmark
from grader.batch.model import TotalChange
from grader.batch.review_files import HISTORY
from tests.support.exams import exam_file, roster_file, rows
from tests.support.marking_a_class import graded, totals

BODY = """
[[question]]
part = [
    {{ ask = "Half of 14?", answer = "{key}", points = {points} }},
    {{ ask = "And of 2?", answer = "1" }},
]
"""


def generate(folder, key=6, points=2):
    exam = exam_file(folder, BODY.format(key=key, points=points))
    kalmark.generate(exam, folder / "exam", roster=roster_file(folder, "01", "02"), engine="none")


def grade(folder, *decided, first="7 (("):
    lines = f"01,{first},1", "02,7,1"
    return graded(folder, *lines, header="student,1a,1b", exam=folder / "exam", decided=decided)


def fill_in(path, **cells):
    filled = [row | cells for row in rows(path)]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, filled[0])
        writer.writeheader()
        writer.writerows(filled)


def test_grade_says_whose_marks_moved(tmp_path):
    generate(tmp_path)
    grade(tmp_path, first="6")
    generate(tmp_path, key=7)
    result = grade(tmp_path, first="6")
    assert result.changes == (
        TotalChange("01", "3/3 final", "1/3 final", ("1a",)),
        TotalChange("02", "1/3 final", "3/3 final", ("1a",)),
    )
    assert "the exam was corrected since the last run: the key of 1a" in result.notices
    assert not result.alarms


@pytest.mark.parametrize(
    ("cells", "correction", "outcome"),
    [
        ({"points": "0"}, {"key": 7}, (1, "provisional")),
        ({"points": "full"}, {"key": 7}, (1, "provisional")),
        ({"points": "2"}, {"points": 4}, (1, "provisional")),
        ({"points": "2"}, {"points": 1}, (1, "provisional")),
        ({"points": "full"}, {"points": 4}, (5, "final")),
        ({"points": "0"}, {"points": 4}, (1, "final")),
        ({"decision": "7"}, {"key": 7}, (3, "final")),
    ],
)
def test_a_decision_in_review_holds_only_if_the_correction_leaves_it_right(
    tmp_path, cells, correction, outcome
):
    generate(tmp_path)
    fill_in(grade(tmp_path).review_file, **cells)
    generate(tmp_path, **correction)
    result = grade(tmp_path)
    assert totals(result)["01"] == outcome
    if outcome[1] == "provisional":
        assert "were corrected" in result.doubts[0].reason
        assert f"you gave: {cells['points']}." in result.doubts[0].reason
        fill_in(result.review_file, points="0.5")
        assert totals(grade(tmp_path))["01"] == (1.5, "final")


def test_a_decision_outlasts_a_correction_of_another_part(tmp_path):
    generate(tmp_path)
    grade(tmp_path, "02,1b,0.5,,")
    generate(tmp_path, key=7)
    result = grade(tmp_path, "02,1b,0.5,,")
    assert totals(result)["02"] == (2.5, "final") and not result.alarms


@pytest.mark.parametrize("older_folder", [False, True])
def test_an_own_override_from_before_stays_in_review_until_it_is_decided(tmp_path, older_folder):
    generate(tmp_path)
    grade(tmp_path, "2,1a,1,,", first="7")
    if older_folder:
        path = tmp_path / "out" / HISTORY
        history = json.loads(path.read_text())
        del history["ages"], history["corrections"]
        path.write_text(json.dumps(history))
    generate(tmp_path, key=7)
    grade(tmp_path, first="7")
    for _ in range(2):
        result = grade(tmp_path, "2,1a,1,,", first="7")
        assert totals(result)["02"][1] == "provisional"
    assert totals(grade(tmp_path, "2,1a,1.5,,", first="7"))["02"] == (2.5, "final")
    fill_in(grade(tmp_path, "2,1a,1,,", first="7").review_file, points="1")
    assert totals(grade(tmp_path, "2,1a,1,,", first="7"))["02"] == (2, "final")


@pytest.mark.parametrize(("row", "marked_before"), [("*,1a,void,,", True), ("02,1a,1,,", False)])
def test_an_override_that_cannot_go_to_review_is_warned_of_each_time(tmp_path, row, marked_before):
    generate(tmp_path)
    if marked_before:
        assert not grade(tmp_path, row).alarms
    generate(tmp_path, key=7)
    for _ in range(2):
        (alarm,) = grade(tmp_path, row).alarms
        assert "1a were corrected" in alarm and "overrides.csv, line 2" in alarm
