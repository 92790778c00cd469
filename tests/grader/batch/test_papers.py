"""Whose paper it is, which variant, which submission, and what the total comes to."""

from fractions import Fraction

import pytest

import kalmark
from generator.exam import banks
from generator.exam.lock import read_lock
from generator.families.framework import Stream
from generator.tables.writer import csv_bytes
from grader.simulation import realistic_answers
from tests.support.exams import contents, rows
from tests.support.marking_a_class import (
    HEADER,
    IDA,
    MAX,
    SPARE,
    ZOE,
    changed_lock,
    doubts,
    graded,
    part,
    totals,
    without_roster,
)

FULL = (10, "final")


def test_a_spare_or_swapped_paper_is_marked_by_its_code_and_reported(tmp_path):
    result = graded(tmp_path, f"00362,{SPARE}", ZOE.replace("00523", "10088"))
    assert totals(result) == {"00362": FULL, "10088": FULL}
    assert "a spare" in result.notices[0] and "the paper of 00523" in result.notices[1]


@pytest.mark.parametrize(("code", "reported"), [("y4c-7q", False), ("", False), ("Y4C8Q", True)])
def test_the_roster_stands_in_for_a_code(tmp_path, code, reported):
    result = graded(tmp_path, IDA.replace("Y4C7Q", code))
    assert totals(result) == {"00362": FULL}
    assert any("mistyped" in x for x in result.notices) == reported


def test_one_code_of_another_exam_is_a_doubt(tmp_path):
    result = graded(tmp_path, IDA.replace("Y4C7Q", "A6Y4U"), ZOE)
    assert totals(result)["00362"] == (10, "provisional")
    assert doubts(result) == [("00362", "variant")]


def test_an_unknown_student_is_marked_and_can_be_placed(tmp_path):
    row = IDA.replace("00362", "00471")
    result = graded(tmp_path, row)
    assert totals(result) == {"00471": (10, "provisional")}
    assert "code is that of 00362" in result.doubts[0].reason
    assert totals(graded(tmp_path, row, decided=["471,student,,362,"])) == {"00362": FULL}
    assert totals(graded(tmp_path, row, decided=["00471,student,,ok,"])) == {"00471": FULL}


def test_a_classmates_id_does_not_replace_their_paper(tmp_path):
    lines = IDA, ZOE.replace("00523", "00362").replace("yes", "no")
    result = graded(tmp_path, *lines)
    assert totals(result)["00362"] == FULL
    result = graded(tmp_path, *lines, decided=[f"{result.doubts[0].student},student,,00523,"])
    assert totals(result) == {"00362": FULL, "00523": (9, "final")}


def test_an_id_and_an_email_that_disagree_are_a_doubt(tmp_path):
    result = graded(tmp_path, f"{IDA},zoe@example.edu", header=f"{HEADER},email")
    assert "ID of 00362 but the email of 00523" in result.doubts[0].reason
    assert totals(result).keys().isdisjoint({"00362", "00523"})


def test_ids_that_a_spreadsheet_changed_match_only_when_certain(tmp_path):
    def renumbered(body):
        for variant, student in zip(
            body["variants"], ("0362", "00362", "123456789012"), strict=False
        ):
            variant["student"] = student

    lines = IDA.replace("00362", "362"), MAX.replace("10088", "1.23457E+11")
    result = graded(tmp_path, *lines, exam=changed_lock(tmp_path, renumbered))
    assert totals(result) == {"123456789012": FULL, "362": (10, "provisional")}


def test_an_id_with_grouped_digits_matches(tmp_path):
    assert totals(graded(tmp_path, MAX.replace("10088", "10.088"))) == {"10088": FULL}


def test_without_a_roster_any_id_is_taken_and_a_bad_code_is_resolved(tmp_path):
    exam = changed_lock(tmp_path, without_roster)
    lines = f"a,{SPARE}", f"b,{SPARE}", IDA.replace("Y4C7Q", "Y4C")
    result = graded(tmp_path, *lines, exam=exam)
    assert totals(result) == {"a": FULL, "b": FULL} and result.unmarked == ("00362",)
    assert "fit variant Y4C7Q" in result.doubts[0].reason
    assert rows(tmp_path / "out" / "marks.csv")[-1]["status"] == "provisional"
    result = graded(tmp_path, *lines, exam=exam, decided=["00362,variant,,y4c7q,"])
    assert totals(result)["00362"] == FULL


def test_without_a_roster_nameless_rows_are_not_taken_for_repeats(tmp_path):
    lines = f",{SPARE}", f",{SPARE.replace('yes', 'no')}"
    result = graded(tmp_path, *lines, exam=changed_lock(tmp_path, without_roster))
    assert sorted(totals(result).values()) == [(9, "provisional"), (10, "provisional")]


@pytest.mark.parametrize(("rule", "total"), [(None, 9), ("first", 8), ("best", 10)])
def test_repeats(tmp_path, rule, total):
    lines = IDA.replace("-1/5", ""), IDA, IDA.replace("yes", "no"), "00362,Y4C7Q,,,,,,"
    lines = (f"{line},2026-06-08 1{n}:00" for n, line in enumerate(lines))
    result = graded(tmp_path, *lines, header=f"{HEADER},time", marking={"repeats": rule})
    assert totals(result) == {"00362": (total, "final")}
    assert "00362 handed in 3 times" in result.notices[0]


def test_a_row_without_answers_is_told_from_an_absence(tmp_path):
    assert totals(graded(tmp_path, "00362,Y4C7Q,,,,,,")) == {"00362": (0, "blank")}
    assert not totals(graded(tmp_path, "00362,Y4C7Q,,,,,,", decided=["00362,student,,absent,"]))


@pytest.mark.parametrize(
    ("step", "rounding", "total"),
    [(2, "nearest", 10), (2, "down", 8), (4, "nearest", 8), (4, "up", 10)],
)
def test_totals_are_rounded_within_the_maximum(tmp_path, step, rounding, total):
    marking = {"round_to": step, "rounding": rounding}
    result = graded(tmp_path, IDA.replace("yes", "no"), ZOE, marking=marking)
    assert totals(result) == {"00362": (total, "final"), "00523": FULL}


def test_flags_replace_the_locks_settings(tmp_path):
    row = IDA.replace("-1/5", "-0.203")
    assert part(graded(tmp_path, row), "00362", "3a").points < 2
    result = graded(tmp_path, row, marking={"tolerance": "2%"})
    assert totals(result) == {"00362": FULL} and result.settings.tolerance == Fraction(1, 50)


def test_answers_that_fit_another_variant_are_flagged_and_not_remarked(tmp_path):
    row = f"00362,Y4C7Q,{SPARE.partition(',')[2]}"
    result = graded(tmp_path, row)
    assert "1a, 1b, 2a, 3a fit variant A6K7E" in result.doubts[0].reason
    kept = graded(tmp_path, row, decided=["00362,variant,,ok,"])
    assert totals(kept)["00362"][0] == totals(result)["00362"][0] < 10
    assert ("00362", "variant") not in doubts(kept)
    assert totals(graded(tmp_path, row, decided=["00362,variant,,A6K7E,"])) == {"00362": FULL}


def test_a_key_that_differs_from_the_printed_one_raises_an_alarm(tmp_path):
    def printed(key):
        return lambda body: body["variants"][0]["questions"][0]["parts"][1].update(key=key)

    assert not graded(tmp_path, IDA, exam=changed_lock(tmp_path, printed("(0, 70/2)"))).alarms
    result = graded(tmp_path, IDA, exam=changed_lock(tmp_path, printed("0 < k < 36")))
    assert "1b was printed as `0 < k < 36` but is now `0 < k < 35`" in result.alarms[0]
    assert totals(result) == {"00362": FULL}


def test_options_that_differ_from_the_printed_ones_go_to_review(tmp_path):
    exam = changed_lock(
        tmp_path, lambda x: x["variants"][0]["questions"][1]["parts"][2]["options"].reverse()
    )
    result = graded(tmp_path, IDA.replace("yes", "a"), exam=exam)
    assert "options of 2c" in result.alarms[0] and totals(result) == {"00362": (9, "provisional")}


def test_a_question_that_cannot_be_solved_again_stops_nothing_else(tmp_path):
    exam = changed_lock(tmp_path, lambda x: x["variants"][0]["questions"][0].update(family="gone"))
    result = graded(tmp_path, IDA, ZOE, exam=exam)
    assert totals(result) == {"00362": (6, "provisional"), "00523": FULL}
    assert "question 1 cannot be solved again" in result.alarms[0]


def test_an_edited_lock_needs_consent(tmp_path):
    exam = changed_lock(tmp_path, lambda body: body["exam"].update(title="New"), sealed=False)
    with pytest.raises(kalmark.InputError, match="--accept-edited-lock"):
        graded(tmp_path, IDA, exam=exam)
    assert totals(graded(tmp_path, IDA, exam=exam, accept_edited_lock=True)) == {"00362": FULL}


def test_a_simulated_class(tmp_path, monkeypatch):
    """The key earns full marks, only swapped papers are flagged, and jobs change no byte."""
    monkeypatch.setattr("grader.batch.worker._PAPERS_A_BATCH", 12)
    kalmark.generate(banks.find("sample"), tmp_path, variants=4, engine="none")
    result = kalmark.grade(tmp_path, tmp_path / "key.csv", tmp_path)
    assert [x.total for x in result.students] == [x.max for x in result.students] != []
    lock, lines = read_lock(tmp_path), []
    for n, variant in enumerate(lock.variants):
        wordings = [item.wording(lock.exam) for item in variant.questions]
        for k, ability in enumerate((0.1, 0.4, 0.8)):
            rng = Stream("test", n, k)
            texts = [x for w in wordings for x in realistic_answers(w, ability, rng).values()]
            lines.append([f"{n}-{k}", lock.variants[n - (k == 2)].code, *texts])
    (tmp_path / "a.csv").write_bytes(csv_bytes([["student", "variant", *lock.labels], *lines]))
    for jobs in (1, 2):
        result = kalmark.grade(tmp_path, tmp_path / "a.csv", tmp_path / str(jobs), jobs=jobs)
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    assert [x for x, topic in doubts(result) if topic == "variant"] == [f"{n}-2" for n in range(4)]
