import pytest

from tests.support.desk import desk_exam


@pytest.fixture
def exam(tmp_path_factory):
    return desk_exam(tmp_path_factory)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "marks"
