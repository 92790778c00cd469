"""Kalmark among a user's own modules, and writing to a pipe in a Windows code page."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def python(*arguments, **variables):
    inherited = {k: v for k, v in os.environ.items() if k != "PYTHONIOENCODING"}
    environment = inherited | {"PYTHONPATH": str(ROOT)} | variables
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)


@pytest.mark.parametrize("name", ["grader", "generator"])
@pytest.mark.parametrize("form", ["{}.py", "{}/__init__.py"])
@pytest.mark.parametrize("script", ["import kalmark", "import {}, kalmark"])
def test_a_module_that_hides_one_of_ours_is_named(tmp_path, name, form, script):
    own = tmp_path / form.format(name)
    own.parent.mkdir(exist_ok=True)
    own.touch()
    (tmp_path / "script.py").write_text(script.format(name))
    said = python(tmp_path / "script.py").stderr.decode().splitlines()[-1]
    assert said.startswith(f"ImportError: {tmp_path / name}") and "rename it" in said


def test_a_script_that_is_itself_called_grader_is_named(tmp_path):
    (tmp_path / "grader.py").write_text("import kalmark")
    assert b"grader.py hides Kalmark's own" in python(tmp_path / "grader.py").stderr


def test_a_folder_of_data_hides_nothing(tmp_path):
    (tmp_path / "grader").mkdir()
    (tmp_path / "script.py").write_text("import kalmark")
    assert python(tmp_path / "script.py").returncode == 0


IN_CP1252 = """
import sys
sys.stdout.reconfigure(encoding="cp1252")
sys.stderr.reconfigure(encoding="cp1252")
from kalmark.cli import main
from kalmark.cli.common import print_table, warn

@main.command()
def say():
    print_table(["name"], [["Łucja λ−é"]])
    warn(["Łucja λ−é"])

main(["say"])
"""


def test_piped_output_is_utf8_whatever_the_code_page():
    done = python("-c", IN_CP1252)
    assert "Łucja λ−é" in done.stdout.decode() and "Łucja λ−é" in done.stderr.decode()


def test_an_encoding_that_the_user_chose_is_kept():
    done = python("-c", IN_CP1252, PYTHONIOENCODING="cp1252")
    assert "\\u03bb\\u2212é" in done.stdout.decode("cp1252")
