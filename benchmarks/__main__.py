"""`python -m benchmarks [NAME...]`: each in a process of its own, so that none warms another."""

import compileall
import subprocess
import sys
from pathlib import Path

NAMES = (
    "starting",
    "judging",
    "limits",
    "fairness",
    "grading",
    "serving",
    "generating",
    "scanning",
)

# As an installation does. Where Python may write no bytecode, each process would compile it all.
for package in ("generator", "grader", "kalmark"):
    compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)

for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
