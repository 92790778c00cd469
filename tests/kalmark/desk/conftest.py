from functools import cache

import pytest

from kalmark.desk import screens
from tests.support.desk import desk_exam

_PAGES = cache(screens.Pages)


@pytest.fixture(autouse=True)
def templates_compiled_once(monkeypatch):
    monkeypatch.setattr(screens, "Pages", _PAGES)


@pytest.fixture
def exam(tmp_path_factory):
    return desk_exam(tmp_path_factory)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "marks"
