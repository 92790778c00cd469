"""No decision is lost: not to a kill, to another marker, to `grade`, or to time."""

import json
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

import pytest

import kalmark
from generator.errors import InputError
from generator.exam.lock import read_lock
from grader.batch.desk_store import STORE_NAME, DecidedMeanwhile, DeskDecision, DeskStore, Subject
from grader.batch.last_inputs import LAST_INPUTS, last_inputs
from tests.support.desk import (
    QUESTIONS,
    RIGHT,
    STUDENTS,
    Tab,
    answers_file,
    desk_client,
    details,
    place_of,
    served_desk,
)
from tests.support.exams import exam_file, roster_file, rows

FORMAT_1 = Path(__file__).parents[2] / "format_1"


@pytest.fixture
def table(tmp_path):
    return answers_file(tmp_path / "answers.csv", [(x, RIGHT) for x in STUDENTS])


def sketch_points(exam_folder, table, out):
    kalmark.grade(exam_folder, table, out)
    found = (details(out)[x, "2a"] for x in STUDENTS)
    return [None if x["verdict"] == "review" else x["points"] for x in found]


class RealClient:
    def __init__(self, url):
        self._url = url

    def post(self, _, data, headers):
        request = Request(f"{self._url}do", urlencode(data, doseq=True).encode(), headers)
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return SimpleNamespace(status_code=response.status, json=json.load(response))


def test_a_killed_desk_loses_nothing_that_it_confirmed(exam, table, out):
    kalmark.grade(exam.folder, table, out)
    with served_desk(exam.folder, "--out", out) as (process, url):  # reopens the last submissions
        tab = Tab(RealClient(url))
        for student, points in zip(STUDENTS, "123", strict=False):
            assert "Stored" in tab.go(place_of(student, "2a")).do("points", points=points).said
        process.kill()
    assert sketch_points(exam.folder, table, out) == ["1", "2", "3", None]
    with desk_client(exam.folder, [table], out) as client:
        assert Tab(client).go("history").page.text.count("Ann") == 3
        assert Tab(client).go("overview").do("undo").place == place_of("1003", "2a")
    assert sketch_points(exam.folder, table, out) == ["1", "2", None, None]


def test_two_markers_are_given_different_answers(exam, table, out):
    with desk_client(exam.folder, [table], out) as client:
        ann, bob = (Tab(client, name).go("overview").do("next") for name in ("Ann", "Bob"))
        seen = [ann.place, bob.place, ann.press("f").place, bob.press("z").place]
        assert len(set(seen)) == 4
        assert ann.do("undo").place == seen[0]  # her own, though his is the latest
    assert sorted(map(str, sketch_points(exam.folder, table, out))) == ["0", *["None"] * 3]


def test_a_marker_never_overwrites_unseen_even_from_another_desk(exam, table, out):
    with (
        desk_client(exam.folder, [table], out) as one,
        desk_client(exam.folder, [table], out) as other,
    ):
        ann, bob = (Tab(*x).go(place_of("1001", "2a")) for x in ((one, "Ann"), (other, "Bob")))
        ann.press("f")
        assert "Not stored" in bob.press("z").warning and "by Ann" in bob.page.text
        assert sketch_points(exam.folder, table, out)[0] == "3"
        bob.do("points", points="2")
        ann.do("undo")
        assert sketch_points(exam.folder, table, out)[0] == "2"


def test_of_writers_racing_for_each_subject_exactly_one_wins(exam, tmp_path):
    subjects = [Subject("1a", str(n), "x") for n in range(15)]

    def race(name):
        won = {}
        with closing(DeskStore(tmp_path, exam.lock)) as store:
            for subject in subjects:
                try:
                    store.record(name, {subject: DeskDecision(name)}, {subject: 0})
                except DecidedMeanwhile:
                    continue
                won[subject] = name
        return won

    with ThreadPoolExecutor(3) as threads:
        wins = [pair for won in threads.map(race, "ABC") for pair in won.items()]
    with closing(DeskStore(tmp_path, exam.lock)) as store:
        assert sorted(wins) == sorted((x, store.decision_on(x).text) for x in subjects)


def test_corrected_points_send_a_decision_back_but_a_comment_does_not_renew_it(
    tmp_path, table, out
):
    def generate(questions):
        file, roster = exam_file(tmp_path, questions), roster_file(tmp_path, *STUDENTS)
        return kalmark.generate(file, tmp_path / "out", roster=roster, engine="none").folder

    with desk_client(folder := generate(QUESTIONS), [table], out) as client:
        Tab(client).go(place_of("1001", "2a")).press("f")
    generate(QUESTIONS.replace('"Overshoots" = 2', '"Overshoots" = 1'))
    with desk_client(folder, [table], out) as client:
        tab = Tab(client).go(place_of("1001", "2a")).do("comment", comment="Good")
        assert sketch_points(folder, table, out)[0] is None
        tab.press("f")
    assert sketch_points(folder, table, out)[0] == "2"


def test_a_marks_folder_among_the_submissions_can_be_moved_with_them(exam, tmp_path):
    (course := tmp_path / "course").mkdir()
    answers_file(course / "answers.csv", [(x, RIGHT) for x in STUDENTS])
    with desk_client(exam.folder, [course], course / "marks") as client:
        Tab(client).go(place_of("1001", "2a")).press("f")
    moved = course.rename(tmp_path / "moved")
    assert last_inputs(moved / "marks").submissions == (moved.resolve(),)
    assert sketch_points(exam.folder, moved, moved / "marks")[0] == "3"
    assert {row["part"] for row in rows(moved / "marks" / "review.csv")} == {"2a"}


def test_an_exam_and_a_marks_folder_from_before_the_desk_open(tmp_path, out):
    shutil.copy(FORMAT_1 / "exam.lock.json", tmp_path)
    header, row = (FORMAT_1 / "answers.csv").read_text("utf-8").splitlines()[:2]
    (table := tmp_path / "answers.csv").write_text(f"{header}\n{row}\n", "utf-8")
    [student] = (x for x in kalmark.grade(tmp_path, table, out).students if x.parts)
    (out / LAST_INPUTS).unlink()
    with pytest.raises(InputError, match="give the submissions"):
        last_inputs(out)
    with desk_client(tmp_path, [table], out) as client:
        Tab(client).go(place_of(student.id, "1a")).do("points", points="0.25")
    kalmark.grade(tmp_path, table, out)
    assert details(out)[student.id, "1a"]["points"] == "0.25"


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ("PRAGMA user_version = 2", "has format 2.*upgrade Kalmark"),
        ("PRAGMA application_id = 0", "not Kalmark's database"),
        ("UPDATE decisions SET content = '[]'", "damaged"),
        ("UPDATE steps SET exam = 'other'", "another exam"),
        (None, "damaged"),
    ],
)
def test_a_database_that_cannot_be_trusted_stops_grade_and_is_left_alone(
    exam, table, out, change, fault
):
    out.mkdir()
    with closing(DeskStore(out, read_lock(exam.folder))) as store:
        store.record("Ann", {Subject("1a", "1001", "x"): DeskDecision("1")}, {})
    if change:
        with closing(sqlite3.connect(out / STORE_NAME, isolation_level=None)) as database:
            database.execute(change)
    else:
        (out / STORE_NAME).write_bytes(b"not a database" * 100)
    before = (out / STORE_NAME).read_bytes()
    with pytest.raises(InputError, match=fault):
        kalmark.grade(exam.folder, table, out)
    assert (out / STORE_NAME).read_bytes() == before and not (out / "marks.csv").exists()
