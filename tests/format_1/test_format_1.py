"""Files as users stored them in format 1. Every later release must pass with them unchanged.

The students are invented and their answers simulated. Only a corrected wrong result may change
marks.csv.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kalmark
from generator.exam.lock import LOCK_NAME, read_lock
from tests.support.exams import rows

HERE = Path(__file__).parent


def test_the_lock_file_alone_gives_the_same_marks(tmp_path):
    shutil.copy(HERE / LOCK_NAME, tmp_path)
    graded = kalmark.grade(
        tmp_path, HERE / "answers.csv", tmp_path, overrides=HERE / "overrides.csv"
    )
    assert graded.alarms == ()
    assert rows(tmp_path / "marks.csv") == rows(HERE / "marks.csv")


def test_the_exam_file_is_still_the_one_in_the_lock_file(tmp_path):
    shutil.copy(HERE / LOCK_NAME, tmp_path)
    kalmark.generate(HERE / "exam.toml", tmp_path, roster=HERE / "roster.csv", engine="none")
    assert read_lock(tmp_path) == read_lock(HERE)


@pytest.mark.parametrize(
    "environment",
    [
        {"PYTHONHASHSEED": "1", "LC_ALL": "C.UTF-8"},
        {"PYTHONHASHSEED": "4242", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    ],
    ids=["UTF-8", "ASCII"],
)
def test_the_seed_gives_the_same_variants_under_any_hash_seed_and_locale(tmp_path, environment):
    options = ["--roster", HERE / "roster.csv", "--out", tmp_path, "--engine=none"]
    command = [sys.executable, "-m", "kalmark", "generate", HERE / "exam.toml", *options]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    assert read_lock(tmp_path).variants == read_lock(HERE).variants


def test_pinned_seeds_give_pinned_givens():
    pinned = json.loads((HERE / "draws.json").read_text("utf-8"))
    drawn = {x: kalmark.draw(x.split()[0], 7, x.split()[1]).givens for x in pinned}
    assert len(pinned) == 66 and drawn == pinned
