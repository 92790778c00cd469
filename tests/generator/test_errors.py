from pathlib import Path

import pytest

from generator.errors import InputError, tolerating
from generator.utils.atomic_files import write_atomically


@pytest.mark.parametrize(("error", "traceback"), [(InputError, False), (NameError, True)])
def test_a_tolerated_failure_is_a_warning(error, traceback, caplog):
    with tolerating("no title"):
        raise error("the cause")
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    assert "no title" in caplog.text and "the cause" in caplog.text
    assert ("Traceback" in caplog.text) == traceback


def test_a_leftover_file_is_logged_and_hides_no_error(tmp_path, monkeypatch, caplog):
    write_atomically(tmp_path / "good.csv", "text")
    assert not caplog.records

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(tmp_path / "marks.csv", "text")
    assert ".marks.csv.partial was left behind" in caplog.text
