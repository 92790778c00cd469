import doctest
import re
from pathlib import Path

from grader.marking.general_mistakes import CREDITS

PAGE = Path(__file__).parents[3] / "docs" / "marks.md"


def test_the_examples_run():
    failed, attempted = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_the_credits_listed_are_those_given():
    rows = [line.split("|")[1:3] for line in PAGE.read_text("utf-8").splitlines() if "| `" in line]
    listed = {code: x.strip() for codes, x in rows for code in re.findall("`(.+?)`", codes)}
    for code, credit in CREDITS.items():
        assert listed[code] == (str(credit) if credit else "by its entries")
