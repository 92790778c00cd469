"""The built wheel, run from outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.support.exams import rows

ROOT = Path(__file__).parents[2]
DATA = ("templates", "question_banks")


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    leave = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "kalmark-demo")
    shutil.copytree(ROOT, folder / "source", ignore=leave)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder]
    subprocess.run([*build, folder / "source"], check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    return folder / "site"


def names(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder).as_posix() for path in found}


def test_it_holds_every_file_under_three_names(unpacked):
    packages = ("generator", "grader", "kalmark")
    wanted = {f"{package}/{name}" for package in packages for name in names(ROOT / package)}
    wanted |= {f"generator/{data}/{name}" for data in DATA for name in names(ROOT / data)}
    assert {name for name in names(unpacked) if ".dist-info/" not in name} == wanted


def test_the_demo_makes_its_pdfs_without_tex(unpacked, tmp_path):
    # With -S no .pth file runs, so the editable install of the checkout cannot be reached.
    path = os.pathsep.join([str(unpacked), sysconfig.get_path("purelib")])
    done = subprocess.run(
        [sys.executable, "-S", "-m", "kalmark", "demo"],
        cwd=tmp_path,
        env={**os.environ, "PATH": "", "PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "typst" in done.stdout and "simulated" in done.stdout
    demo = tmp_path / "kalmark-demo"
    assert len(list(demo.glob("exam/*/*.pdf"))) == 60
    assert any(demo.glob("marks/feedback/*.pdf")) and (demo / "marks/report.html").exists()
    assert {row["status"] for row in rows(demo / "marks/marks.csv")} >= {"final", "absent"}
