import pickle

import pytest

import grader.practice.course
from generator.errors import InputError
from generator.exam.allocation import deal
from generator.exam.config import load
from grader.practice.course import OWN_BANK, Address, Library, load_course
from tests.support.serving import BANK, bank_file, plain_course

SEED = 'seed = "hush-hush"\ninstructions = "Room 5"\n'
DRAWN = '[[question]]\nfamily = "controllability"\n'


def givens(shelf, *address):
    return [exercise.item.givens for exercise in shelf.sheet(Address(*address))]


def test_a_real_exam_loses_its_seed_and_its_own_questions(tmp_path):
    reworded = DRAWN + 'before = "The hovercraft of the last lecture."\n'
    file = bank_file(tmp_path, SEED + BANK + DRAWN + reworded)
    course = load_course(file)

    [warning] = course.warnings
    assert "REAL EXAM" in warning and "2 of 3" in warning and "hush" not in warning
    for secret in (b"hush-hush", b"-2 -3", b"hovercraft", b"Room 5"):
        assert secret not in pickle.dumps(course)
    printed = deal(load(file), ("exam", "hush-hush"), 1).sheets[0][1]
    [practised] = givens(Library(course), "set", OWN_BANK, 1)
    assert practised != printed.givens


def test_a_real_exam_of_own_questions_alone_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"ours\.toml has a secret `seed`.*delete its `seed` line"):
        load_course(bank_file(tmp_path, SEED + BANK))


def test_a_public_seed_is_no_secret(tmp_path):
    course = load_course(bank_file(tmp_path, 'seed = "sample"\n' + BANK))
    assert not course.warnings
    assert len(course.sets[OWN_BANK].entries) == 1
    assert {exam.seed for exam in course.sets.values()} == {None}


def test_a_banks_conventions_hold_for_all_practice(tmp_path):
    shelf = Library(load_course(bank_file(tmp_path, BANK + '[conventions]\nimaginary_unit = "i"')))
    for address in (("practice", "routh", 1, "easy"), ("set", "sample", 1), ("set", OWN_BANK, 1)):
        assert shelf.sheet(Address(*address))[0].wording.problem.conventions.imaginary_unit == "i"


def test_an_address_gives_one_problem_and_another_address_another():
    one, other = Library(plain_course()), Library(plain_course())
    seventh = ("practice", "kalman", 7, "medium")
    assert givens(one, *seventh) == givens(other, *seventh)
    assert givens(one, *seventh) != givens(one, "practice", "kalman", 8, "medium")
    # A set's solutions are on offer at once, so it must not be the mock of that number.
    assert givens(one, "set", "sample", 1) != givens(one, "mock", "sample", 1)


def test_every_stream_is_a_practice_stream(monkeypatch):
    streams = []
    monkeypatch.setattr(grader.practice.course, "deal", lambda *x: streams.append(x[1]) or deal(*x))
    shelf = Library(plain_course())
    for address in (("practice", "routh", 1, "easy"), ("set", "sample", 1), ("mock", "sample", 1)):
        givens(shelf, *address)
    assert [stream[0] for stream in streams] == ["practice"] * 3


def test_old_sheets_are_forgotten(monkeypatch):
    monkeypatch.setattr(grader.practice.course, "REMEMBERED", 3)
    shelf = Library(plain_course())
    for number in range(1, 9):
        givens(shelf, "practice", "concepts", number, "easy")
    assert shelf.sheet.cache_info().currsize == 3
