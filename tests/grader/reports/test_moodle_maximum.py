"""`--moodle`, with and without the grade item's maximum."""

from fractions import Fraction

import pytest
from click.testing import CliRunner

import kalmark
from kalmark.cli import main
from tests.support.exams import rows
from tests.support.marking_a_class import EXAM, IDA, PLAIN, graded


def marks(out):
    found = rows(out / "moodle-grades.csv")
    header = next(name for name in found[0] if "out of" in name)
    return header.split("out of ")[1].rstrip(")"), [row[header] for row in found]


@pytest.mark.parametrize(
    ("maximum", "expected"),
    [(True, ("10", ["8"])), (100, ("100", ["80"])), (Fraction(15, 2), ("7.5", ["6"]))],
)
def test_totals_are_scaled_to_the_maximum(tmp_path, maximum, expected):
    result = graded(tmp_path, IDA.replace("-1/5", ""), moodle=maximum)
    assert marks(tmp_path / "out") == expected
    assert not any("scaled" in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("arguments", "most"),
    [
        (["--moodle", str(EXAM), str(PLAIN)], "10"),
        ([str(EXAM), str(PLAIN), "--moodle"], "10"),
        ([str(EXAM), "--moodle", "2024"], "10"),
        ([str(EXAM), "--moodle", "30", str(PLAIN)], "30"),
        ([str(EXAM), str(PLAIN), "--moodle=7,5"], "7.5"),
    ],
)
def test_only_a_number_is_taken_for_the_flags_value(tmp_path, monkeypatch, arguments, most):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "2024").write_bytes(PLAIN.read_bytes())
    done = CliRunner().invoke(main, ["grade", "--out", "out", "--jobs", "1", *arguments])
    assert done.exit_code == 0, done.output
    assert marks(tmp_path / "out")[0] == most


@pytest.mark.parametrize("maximum", ["0", -5, "all", float("nan")])
def test_a_bad_maximum_is_refused(tmp_path, maximum):
    with pytest.raises(kalmark.InputError, match="a number above 0"):
        graded(tmp_path, IDA, moodle=maximum)
