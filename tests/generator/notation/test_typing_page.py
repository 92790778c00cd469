"""The examples of docs/typing.md."""

import re
from pathlib import Path

import pytest

from generator.notation.reader import Unreadable, read
from generator.notation.values import READABLE_KINDS
from tests.support.answers import outcome

PAGE = Path(__file__).parents[3] / "docs" / "typing.md"
LINES = [line.strip("| ").split(" | ") for line in PAGE.read_text("utf-8").splitlines()]
ROWS = [cells for cells in LINES if cells[0] in set(READABLE_KINDS)]


def quoted(cell):
    return re.findall("`(.+?)`", cell)


def test_the_page_shows_every_kind():
    assert {kind for kind, *_ in ROWS} == set(READABLE_KINDS)


@pytest.mark.parametrize(("kind", "key", "right", "wrong"), [x for x in ROWS if len(x) == 4])
def test_right_and_wrong(kind, key, right, wrong):
    assert {outcome(kind, key.strip("`"), text) for text in quoted(right)} == {"same"}
    assert {outcome(kind, key.strip("`"), text) for text in quoted(wrong)} == {"different"}


@pytest.mark.parametrize(("kind", "text", "reason"), [x for x in ROWS if len(x) == 3])
def test_review(kind, text, reason):
    with pytest.raises(Unreadable) as caught:
        read(kind, text.strip("`"))
    assert caught.value.message().startswith(reason)
