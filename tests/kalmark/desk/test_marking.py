"""Deciding answers at the desk, and what `grade` then makes of the decisions."""

import pytest

import kalmark
from generator.errors import InputError
from generator.tables.writer import csv_bytes
from tests.support.desk import (
    RIGHT,
    SLIPPED,
    Tab,
    answers_file,
    desk_client,
    details,
    place_of,
    scanned_class,
)
from tests.support.exams import rows
from tests.support.viewers import fill_with_pdfium, with_ink

GARBLED = RIGHT | {"1b": "(-12"}


@pytest.fixture
def table(tmp_path):
    answers = {"1001": GARBLED, "1002": GARBLED, "1003": SLIPPED | {"1b": "(-12"}, "1004": RIGHT}
    return answers_file(tmp_path / "answers.csv", answers.items())


@pytest.fixture
def client(exam, table, out):
    with desk_client(exam.folder, [table], out) as client:
        yield client


@pytest.fixture
def grade(exam, table, out):
    def graded():
        kalmark.grade(exam.folder, table, out)
        return details(out)

    return graded


def column(marks, part, name):
    return [marks[student, part][name] for student in ("1001", "1002", "1003")]


def fill_in_review(out, student, part, **cells):
    table = rows(out / "review.csv")
    next(x for x in table if (x["student"], x["part"]) == (student, part)).update(cells)
    (out / "review.csv").write_bytes(csv_bytes([[*table[0]], *([*x.values()] for x in table)]))


def test_the_key_is_1_and_each_mistake_keeps_its_number(client):
    tab = Tab(client)
    plain, slipped = (tab.go(place_of(x, "1b")).offers() for x in ("1001", "1003"))
    assert plain["1"] == "-12" and "2" not in plain and "12" in plain.values()
    assert slipped == plain | {"2": "-11"}


def test_the_same_answer_after_the_same_work_is_decided_once(client, grade):
    tab = Tab(client).go(place_of("1001", "1b"))
    assert "also holds for 1 other paper" in tab.page.text
    assert "on 2 papers" in tab.press("1").said
    assert column(grade(), "1b", "verdict") == ["correct", "correct", "review"]
    tab.do("undo").press("z", alone="on")
    assert column(grade(), "1b", "verdict") == ["overridden", "review", "review"]


def test_a_spreadsheets_error_is_not_taken_for_the_same_answer(exam, tmp_path, out):
    lost = [(x, RIGHT | {"1b": "#NAME?"}) for x in ("1001", "1002")]
    with desk_client(exam.folder, [answers_file(tmp_path / "a.csv", lost)], out) as client:
        assert "also holds" not in Tab(client).go(place_of("1001", "1b")).page.text


def test_typing_is_read_and_marked_before_it_is_stored(client, grade):
    tab = Tab(client).go(place_of("1003", "1b"))
    assert "Follows through" in tab.do("read", text="-22/2").page.text
    assert "Cannot be read" in tab.do("read", text="(2").page.text
    assert grade()["1003", "1b"]["verdict"] == "review"
    tab.do("type", text="-22/2", comment="Close  the bracket.")
    row = grade()["1003", "1b"]
    assert row["verdict"] == "follow-through"
    assert row["feedback"].endswith("Close the bracket.")
    assert "Close the bracket." in tab.go(place_of("1001", "1b")).page.text  # to be used again


@pytest.mark.parametrize(
    ("label", "action", "fields", "fault"),
    [
        ("1b", "type", {"text": "(2"}, "never closed"),
        ("1b", "type", {"text": " "}, "Type the answer"),
        ("1b", "type", {"text": "1" * 5000}, "longer than"),
        ("1b", "points", {"points": "1.5"}, "from 0 to 1"),
        ("1b", "points", {"points": "-1"}, "from 0 to 1"),
        ("1b", "points", {"points": "1/0"}, "from 0 to 1"),
        ("1b", "points", {"points": "1", "marker": " "}, "your name"),
        ("1b", "undo", {}, "no decision left"),
        ("1b", "dance", {}, "does not know"),
        ("2a", "type", {"text": "3"}, "give it points"),
        ("2a", "tick", {}, "No item"),
        ("2a", "rubric", {"new_text": "Axes", "new_worth": "9"}, "from -3 to 3"),
    ],
)
def test_bad_entries_are_explained_and_not_stored(client, label, action, fields, fault):
    tab = Tab(client).go(place_of("1001", label))
    assert fault in tab.do(action, **fields).fault
    assert "Nothing has been decided" in tab.go("history").page.text


def test_an_items_new_points_reach_every_paper_and_can_be_undone(client, grade):
    tab = Tab(client)
    start, overshoot = tab.go(place_of("1001", "2a")).items()
    tab.do("tick", item=[start, overshoot])
    tab.go(place_of("1002", "2a")).do("tick", item=[overshoot])
    tab.go(place_of("1003", "2a")).do(
        "rubric", worth=["1", "1,5"], new_text="No axes", new_worth="-2"
    )
    assert "2 papers have the new points" in tab.said
    tab.do("tick", item=[start, tab.items()[2]])
    assert column(marks := grade(), "2a", "points") == ["2.5", "1.5", "0"]
    assert marks["1003", "2a"]["feedback"] == "Starts at 0 (1); No axes (-2)."
    tab.go("history").do("undo", "3")
    assert column(grade(), "2a", "points") == ["3", "2", "0"]


def test_a_decision_returns_to_review_when_its_answer_changes(exam, client, table, out, grade):
    Tab(client).go(place_of("1003", "1b")).press("f")
    answers_file(table, [("1003", SLIPPED | {"1b": "5"})])
    assert grade()["1003", "1b"]["verdict"] == "review"
    with desk_client(exam.folder, [table], out) as reopened:
        tab = Tab(reopened).go(place_of("1003", "1b"))
        assert "has changed since" in tab.page.text
        tab.press("z")
    assert grade()["1003", "1b"]["verdict"] == "overridden"


def test_a_review_file_and_the_desk_never_silently_override_each_other(client, out, grade):
    grade()
    tab = Tab(client).go(place_of("1003", "1b")).press("f")
    fill_in_review(out, "1003", "1b", points="0.5")
    with pytest.raises(InputError, match=r"1b of 1003 \(.*review.csv, line \d+\); settle them"):
        grade()
    assert "The desk and a file disagree" in tab.go(place_of("1003", "1b")).page.text
    tab.do("points", points="1/4")
    assert grade()["1003", "1b"]["points"] == "0.25"
    fill_in_review(out, "1003", "1b", points="0.75")
    with pytest.raises(InputError, match="differ from those made at the desk"):
        grade()
    fill_in_review(out, "1003", "1b", points="0.25")
    assert grade()["1003", "1b"]["points"] == "0.25"


def test_a_review_file_saved_while_an_answer_is_shown_is_not_replaced_unseen(client, out, grade):
    grade()
    tab = Tab(client).go(place_of("1003", "1b"))
    fill_in_review(out, "1003", "1b", decision="-11")
    assert "Not stored" in tab.press("z").warning and "review.csv, line" in tab.page.text
    assert grade()["1003", "1b"]["verdict"] == "follow-through"


def test_points_in_a_file_apply_to_an_answer_read_at_the_desk(exam, client, table, out, grade):
    grade()
    Tab(client).go(place_of("1003", "1b")).press("2")
    fill_in_review(out, "1003", "1b", points="0.5")
    assert any("read at the desk" in x for x in kalmark.grade(exam.folder, table, out).notices)
    assert [details(out)["1003", "1b"][x] for x in ("read_as", "points")] == ["-11", "0.5"]


def test_a_faulty_review_file_is_reported_and_marking_goes_on(client, out, grade):
    grade()
    fill_in_review(out, "1003", "1b", points="7")
    tab = Tab(client).go(place_of("1001", "1b"))
    assert "more than the 1" in tab.warning and "Stored" in tab.press("1").said


def test_typed_answers_in_doubt_are_found_without_being_asked_for(client):
    tab, seen = Tab(client).go("overview").do("next"), []
    while tab.place != "finish":
        seen.append(tab.place)
        tab.press("z")
    assert sorted(x[-2:] for x in seen) == ["1b"] * 2 + ["2a"] * 4
    assert "4 totals are final" in tab.page.text


def test_paper_by_paper_stays_on_a_paper_and_names_show_only_if_asked(exam, out, tmp_path_factory):
    with desk_client(exam.folder, [scanned_class(tmp_path_factory)], out) as client:
        tab = Tab(client).go(place_of("1001", "1a"))
        assert "1001" not in tab.page.html and exam.code(0) not in tab.page.html
        assert tab.press("1", order="paper").place == place_of("1001", "1b")
        assert tab.do("step", "-1", order="paper").place == place_of("1001", "1a")
        assert "Invented 1001" in tab.go(tab.place, names="1").page.text


def test_a_doubt_that_the_unread_answers_may_settle_is_not_asked_yet(exam, out, tmp_path_factory):
    with desk_client(exam.folder, [scanned_class(tmp_path_factory)], out) as client:
        tab = Tab(client).go(place_of("1002", "1b")).do("type", text="-11", order="paper")
        assert "not read yet" in tab.said and tab.place == place_of("1002", "2a")
        tab.go(place_of("1002", "1a")).do("type", text=SLIPPED["1a"])
        assert "Follows through" in tab.go(place_of("1002", "1b")).page.text


def test_a_box_that_is_not_empty_after_all_is_read_singly(exam, out, tmp_path_factory):
    scans = scanned_class(tmp_path_factory)
    with desk_client(exam.folder, [scans], out) as client:
        tab = Tab(client).go("empty")
        assert tab.fields["box"] == [place_of("1004", "1b"), place_of("1003", "2a")]
        assert "1 stored as blank, and 1 kept" in tab.do("empty", written="0").said
        assert tab.go("empty").place != "empty"
    kalmark.grade(exam.folder, scans, out)
    assert details(out)["1004", "1b"]["verdict"] == "review"
    assert details(out)["1003", "2a"]["verdict"] == "overridden"


def test_a_form_that_was_also_drawn_on_has_its_typed_text_on_one_key(exam, tmp_path, out):
    [filled] = fill_with_pdfium([(exam.sheet(0).read_bytes(), {"1a": SLIPPED["1a"]})])
    (pdf := tmp_path / "ink.pdf").write_bytes(with_ink(filled, page=0))
    with desk_client(exam.folder, [pdf], out) as client:
        tab = Tab(client).go(place_of("1001", "1a"))
        assert tab.offers()["="] == SLIPPED["1a"] and "partial" in tab.press("=").said


def test_a_students_text_stays_text(exam, tmp_path, out):
    text = '"><script>alert(1)</script> << 1 + 1 >> <img src="/pictures/x">'
    table = answers_file(tmp_path / "a.csv", [("1001", {"1b": text, "2a": text}), (text, RIGHT)])
    with desk_client(exam.folder, [table], out) as client:
        tab = Tab(client, marker=text)
        for place in (place_of("1001", "1b"), place_of("1001", "2a"), "whose", "history"):
            if place.startswith("answer"):
                tab.go(place).press("z", comment=text)
            tags = {tag for tag, _ in tab.go(place, names="1").page.tags}
            assert "<script>alert(1)" in tab.page.text and not tags & {"script", "img"}
