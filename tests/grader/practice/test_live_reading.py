import pytest

import kalmark
from generator.sheets.wording import Wording
from grader.practice.live_reading import Echo, ShownReading, echo


@pytest.fixture(scope="module")
def wording():
    return Wording(kalmark.solve("transfer-function", A="[0 1; -2 -3]", B="[0; 1]", C="[1 0]"))


@pytest.mark.parametrize(
    ("typed", "latex"),
    [
        ("1/2", r"\frac{1}{2}"),
        ("0.333", "0.333"),
        ("-12.0625", "-12.0625"),
        ("0.5/3", r"\frac{1}{6}"),
        ("none", ""),
    ],
)
def test_decimals_are_shown_as_decimals_only_if_exact(wording, typed, latex):
    assert [x.latex for x in echo(wording, "static_gain", typed).readings] == [latex]


def test_every_honest_reading_is_shown(wording):
    assert {x.text for x in echo(wording, "G", "1/2s").readings} == {"s/2", "1/(2*s)"}


def test_blank_and_empty_differ(wording):
    assert echo(wording, "zeros", "  ") == Echo()
    assert echo(wording, "zeros", "{}").readings == (ShownReading("none"),)


def test_a_fault_is_pointed_at(wording):
    found = echo(wording, "G", "1/(s+?1)")
    assert found.fault and not found.readings
    assert found.place == ("1/(s+", "?", "1)")


def test_a_huge_value_is_cut_short(wording):
    [shown] = echo(wording, "static_gain", "10^9000").readings
    assert shown == ShownReading("1" + "0" * 599 + "…")


def test_decibels_are_echoed_as_decibels(wording):
    [shown] = echo(wording, "static_gain", "15.9 dB").readings
    assert shown.latex == r"15.9\,\mathrm{dB}"
