"""The first release of Kalmark, installed as the baseline of a benchmark."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

COMMIT = "6f7da49"
VARIABLE = "KALMARK_RELEASE"  # names the `kalmark` of an installation that exists already

_REPOSITORY = Path(__file__).parents[1]


def installed(folder: Path) -> list[str]:
    """The command that runs the release, installed from git into `folder` if need be.

    It gets the libraries of today's constraints.txt, so that only Kalmark differs.
    """
    if program := os.environ.get(VARIABLE):
        return [program]
    print(f"installing {COMMIT}", flush=True)
    source, environment = folder / "release.zip", folder / "release"
    subprocess.run(["git", "-C", _REPOSITORY, "archive", "-o", source, COMMIT], check=True)
    venv.create(environment, with_pip=True)
    scripts = environment / ("Scripts" if sys.platform == "win32" else "bin")
    install = [scripts / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*install, "-c", _REPOSITORY / "constraints.txt", source], check=True)
    return [str(shutil.which("kalmark", path=scripts))]
