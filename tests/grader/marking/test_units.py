"""Units: typed or left out, converted within a quantity, and never dropped."""

import pytest

import kalmark
from generator.families.framework import Family, Kind, given, pose
from generator.sheets.wording import Wording
from grader.marking import Marker


def mark(key, unit, typed):
    family = Family("measure", "test", {"a": given.expression()}, wording="")
    family.part(Kind.NUMBER, name="x", unit=unit)(lambda a: a)
    return Marker(Wording(pose(family, {"a": key}))).mark({"x": typed})["x"]


@pytest.mark.parametrize(
    ("key", "unit", "spellings"),
    [
        ("5/2", "s", "2.5 ¦ 2.5s ¦ 5/2 s ¦ T = 2,5 sec. ¦ 2500 ms ¦ 2.5 [s] ¦ 2,5 Sekunden"),
        ("5/2", "s", r"$2.5\,\mathrm{s}$ ¦ 2.5 \text{ s} ¦ 5/2 s = 2.5 s ¦ 2.5 (s)"),
        ("60", "deg", r"60 ¦ 60° ¦ 60 gradi ¦ pi/3 rad ¦ 1.05 rad ¦ 60^\circ ¦ π/3 = 60°"),
        ("pi/3", "rad", "pi/3 ¦ 60° ¦ 1.047 rad ¦ 60 degrés"),
        ("20*ln(3)/ln(10)", "dB", "9.54 ¦ 9.5 dB ¦ 9.54dB ¦ 300%"),
        ("3", None, "9.5 dB ¦ 9.54 dB ¦ 300%"),
        ("4*pi", "rad/s", "12.57 ¦ 2 Hz ¦ 12.6 rad/s ¦ 4pi rad/sec ¦ 0.002 kHz"),
        ("100*exp(-2)", "%", "13.5 ¦ 13.5% ¦ 13.5 per cent ¦ e^-2 = 13.5% ¦ 13,5 %"),
        ("7", "m/s", "7 ¦ 7 m/s ¦ 7m/s"),
    ],
)
def test_right_in_any_unit_of_the_quantity(key, unit, spellings):
    found = {text: mark(key, unit, text).verdict for text in spellings.split(" ¦ ")}
    assert found == dict.fromkeys(found, "correct")


@pytest.mark.parametrize(
    ("key", "unit", "typed"),
    [("60", "deg", "1.047"), ("pi/3", "rad", "60"), ("4*pi", "rad/s", "2"), ("20", "dB", "10")],
)
def test_a_bare_number_that_is_right_in_another_unit_is_a_named_mistake(key, unit, typed):
    found = mark(key, unit, typed)
    assert (found.verdict, found.code) == ("partial", "other-unit")


@pytest.mark.parametrize(
    ("key", "unit", "typed", "verdict"),
    [
        ("60", "deg", "60 rad", "incorrect"),
        ("60", "deg", "1.047°", "incorrect"),
        ("3", "s", "3 ms", "incorrect"),
        ("3", "s", "3 Hz", "review"),
        ("3", "s", "3%", "review"),
        ("3", "s", "1 s + 2000 ms", "review"),
        ("3", None, "3 s", "review"),
        ("3", None, "3%", "review"),  # this family may have asked for per cent in words
        ("3", None, "1e99 dB", "review"),
    ],
)
def test_a_unit_is_never_dropped(key, unit, typed, verdict):
    assert mark(key, unit, typed).verdict == verdict


@pytest.mark.parametrize(
    ("part", "typed", "verdict"),
    [
        ("pole_time_constants", "3s, 0.25s", "correct"),
        ("pole_time_constants", "T1 = 3 s; T2 = 1/4 s", "correct"),
        ("pole_time_constants", "3s 0.25s", "correct"),
        ("pole_time_constants", "3000 ms and 250 ms", "correct"),
        ("pole_time_constants", "3 s, 250 ms", "review"),
        ("pole_time_constants", "3s + 1, 0.25s + 1", "review"),
        ("mu", "5%", "incorrect"),
        ("mu", "5 dB", "incorrect"),
        ("mu", "14 dB", "correct"),
    ],
)
def test_a_family_declares_its_units(part, typed, verdict):
    problem = kalmark.solve("transfer-function-forms", G="5/((3s + 1)(s/4 + 1))")
    assert kalmark.mark(problem, {part: typed})[part].verdict == verdict


def test_without_a_part_a_unit_that_may_belong_goes_to_a_person():
    assert kalmark.check("number", "12", "12%").code == "unit-in-doubt"
    assert kalmark.check("number", "12", "12 dB").code == "unit-in-doubt"
    assert kalmark.check("number", "12", "15%").verdict == "incorrect"
    assert kalmark.check("expression", "2*s", "2 s").verdict == "correct"


def test_decibels_are_shown_as_typed_where_a_ratio_is_due():
    mark = kalmark.check("number", "25/4", "15.9 dB")
    assert (mark.verdict, mark.read_as) == ("correct", "15.9 dB")
