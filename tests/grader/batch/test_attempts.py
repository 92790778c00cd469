"""Of different submissions one counts only if that is certain, or if a person has chosen it."""

import zipfile
from itertools import permutations

import pytest

import kalmark
from generator.tables.table import Date
from grader.batch.model import Fate
from grader.batch.timestamps import times_in
from tests.support.marking_a_class import (
    EXAM,
    HEADER,
    IDA,
    SPARE,
    ZOE,
    doubts,
    graded,
    table,
    totals,
)

NINE, EIGHT = IDA.replace("yes", "no"), IDA.replace("-1/5", "")
FULL = (10, "final")


def choosing(folder, *chosen):
    rows = (f"{x.student},file,ok,{x.check}" for x in chosen)
    return table(folder, "student,part,decision,check", *rows, name="chosen.csv")


@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("2026/04/17 12:10:41 am GMT+4", "2026/04/17 1:10:41 PM GMT+4"),
        ("2026/04/17 11:00:00 AM GMT+5:30", "2026/04/17 9:00:00 AM GMT+1"),
        ("2026/05/06 10:15:00 a. m. GMT-3", "2026/05/06 2:00:00 p.\u202fm. GMT-3"),
        ("2026/05/06 10:15:00 a.m. MDT", "2026/05/06 2:00:00 P.M. MDT"),
        ("2026/05/06 9:15:00 vorm. MESZ", "2026/05/06 2:00:00 nachm. MESZ"),
        ("2026-05-06T10:15:00+02:00", "2026-05-06T09:00:00Z"),
        ("30 March 2026  9:05 PM", "1 April 2026  9:05 AM"),
        ("May 6, 2026 at 9:05am", "May 6, 2026 at 1:05pm"),
        ("30 maggio 2026 10:00", "martedì, 2 giugno 2026, 09:05"),
        ("30. Mai 2026  09:00", "30. Mai 2026  10:00"),
        ("3 de marzo de 2026  09:00", "3 de marzo de 2026  11:00"),
        ("mar. 30 juin 2026 à 9h05", "1 juil. 2026, 08:00"),
        ("4/2/2026 9:00:00", "4/2/2026 13:23:40"),
        ("28/2/2026 9.00.00", "1/3/2026 9:00:00"),
        ("02.02.2026 09:00", "01.03.2026 09:00"),
        ("2026/05/06 10:15:00 π.μ.", "2026/05/08 2:00:00 μ.μ."),
        ("46100.25", "46100.5"),
    ],
)
def test_times_whose_order_is_certain(early, late):
    times = times_in([early, late], "a")
    assert times[early].is_before(times[late])
    assert not times[late].is_before(times[early])


@pytest.mark.parametrize(
    "texts",
    [
        ("1/3/2026 9:00:00", "2/2/2026 9:00:00"),
        ("2026/05/06 10:15:00 π.μ.", "2026/05/06 2:00:00 μ.μ."),
        ("2026/05/06 午前10:15:00", "2026/05/06 午後2:00:00"),
        ("2026-05-06", "2026-05-06 14:00"),
        ("2026-05-06 14:00", "2026-05-06 14:00:30"),
        ("2026-05-06 14:00 UTC", "2026-05-06 15:00"),
        ("2026-05-06 14:00 EDT", "2026-05-06 15:00 CEST"),
        (Date("2026-01-04 09:00:00"), "28/03/2026 09:00"),  # 1 April, read as 4 January
    ],
)
def test_times_whose_order_is_not_certain(texts):
    one, other = times_in(texts, "a").values()
    assert not one.is_before(other) and not other.is_before(one)


def test_what_is_no_time():
    assert not times_in(["", "-", "00:45:10", "3 lutego 2026 10:00", "31/31/2026", "9" * 70], "a")


def test_another_row_settles_the_order_of_day_and_month(tmp_path):
    lines = f"{IDA},1/3/2026 9:00", f"{NINE},2/2/2026 9:00"
    for other, outcome in (("20/2", FULL), ("2/20", (9, "final")), ("2/2", (9, "provisional"))):
        result = graded(tmp_path, *lines, f"{ZOE},{other}/2026 9:00", header=f"{HEADER},Timestamp")
        assert totals(result)["00362"] == outcome


def test_without_times_a_person_chooses_whatever_the_order_of_rows(tmp_path):
    by_total = {x.so_far: x for x in graded(tmp_path, IDA, NINE, EIGHT).doubts}
    assert by_total[9].answer == "2c: no | 3a: -1/5"
    for lines in permutations((IDA, NINE, EIGHT)):
        result = graded(tmp_path, *lines)
        assert totals(result) == {"00362": (8, "provisional")}
        assert {x.fate for x in result.rows} == {Fate.RIVAL}
        result = graded(tmp_path, *lines, overrides=choosing(tmp_path, by_total[9]))
        assert totals(result) == {"00362": (9, "final")} and not result.doubts


def test_a_choice_holds_until_another_submission_comes(tmp_path):
    first, second = graded(tmp_path, IDA, NINE).doubts
    result = graded(tmp_path, IDA, NINE, EIGHT, overrides=choosing(tmp_path, first))
    assert doubts(result) == [("00362", "file")] * 3
    with pytest.raises(kalmark.InputError, match=r"two submissions of 00362.*line 2.*line 3"):
        graded(tmp_path, IDA, NINE, overrides=choosing(tmp_path, first, second))


def test_equal_submissions_need_no_choice_but_other_variants_do(tmp_path):
    assert totals(graded(tmp_path, IDA, IDA.replace("1; 5", "1;  5"))) == {"00362": FULL}
    lines = IDA, IDA.replace("Y4C7Q", SPARE[:5])
    assert doubts(graded(tmp_path, *lines)).count(("00362", "file")) == 2


def test_only_the_parts_that_were_handed_in_twice_are_in_question(tmp_path):
    lines = "00362,2c,yes", "00362,3a,7", "00362,3a,-1/5"
    options = {"header": "student,part,answer"}
    rivals = [x for x in graded(tmp_path, *lines, **options).doubts if x.part == "file"]
    assert [x.answer for x in rivals] == ["3a: 7", "3a: -1/5"]
    result = graded(tmp_path, *lines, overrides=choosing(tmp_path, rivals[1]), **options)
    assert result.students[0].total == 3


@pytest.mark.parametrize(
    ("saved", "outcome"),
    [
        ((2026, 6, 8, 11, 0, 0), FULL),
        ((2026, 6, 8, 9, 0, 0), (9, "final")),
        ((2026, 6, 8, 10, 0, 2), (9, "provisional")),
        ((1980, 1, 1, 0, 0, 0), (9, "provisional")),
    ],
)
def test_a_zips_own_times(tmp_path, saved, outcome):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.csv", saved), f"{HEADER}\n{IDA}")
        archive.writestr(zipfile.ZipInfo("b.csv", (2026, 6, 8, 10, 0, 0)), f"{HEADER}\n{NINE}")
    assert totals(kalmark.grade(EXAM, tmp_path / "all.zip", tmp_path)) == {"00362": outcome}


@pytest.mark.parametrize("rule", ["latest", "best"])
@pytest.mark.parametrize(
    ("state", "outcome"),
    [("Finished", FULL), ("En cours", (9, "final")), ("Bezig", (9, "provisional"))],
)
def test_a_state_that_is_not_known_decides_nothing(tmp_path, rule, state, outcome):
    lines = f"{NINE},Finished,2026-06-08 10:00", f"{IDA},{state},2026-06-08 11:00"
    result = graded(tmp_path, *lines, header=f"{HEADER},Status,Time", marking={"repeats": rule})
    assert totals(result) == {"00362": outcome}
