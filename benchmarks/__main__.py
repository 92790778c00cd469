"""`python -m benchmarks [NAME...]`: each in a process of its own, so that none warms another."""

import compileall
import os
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from time import perf_counter

from benchmarks import release, scaling

TARGETS = ("comparing", "checking", "scaling")
OTHERS = ("starting", "judging", "limits", "fairness", "serving", "generating", "scanning", "desk")

parser = ArgumentParser(prog="python -m benchmarks")
parser.add_argument(
    "names",
    nargs="*",
    metavar="NAME",
    help=f"any of {', '.join(TARGETS + OTHERS)}, or `targets` for the first three; by default all",
)
parser.add_argument(
    "--release",
    type=Path,
    metavar="PROGRAM",
    help=f"the `kalmark` of commit {release.COMMIT}; by default it is installed from git",
)
parser.add_argument("--scale", type=int, default=1, help="multiplies the sizes in `scaling`")
options = parser.parse_args()
names = [x for name in options.names for x in (TARGETS if name == "targets" else [name])]
if unknown := set(names) - {*TARGETS, *OTHERS}:
    parser.error(f"there is no benchmark `{min(unknown)}`")
if options.release:
    os.environ[release.VARIABLE] = str(options.release.absolute())
os.environ[scaling.VARIABLE] = str(options.scale)

# As an installation does. Where Python may write no bytecode, each process would compile it all.
for package in ("generator", "grader", "kalmark"):
    compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)

for name in names or TARGETS + OTHERS:
    print(f"\n== {name}", flush=True)
    start = perf_counter()
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
    print(f"({perf_counter() - start:.0f} s)")
