"""`python -m benchmarks [NAME...]`: each in a process of its own, so that none warms another."""

import subprocess
import sys

NAMES = ("starting", "judging", "limits", "grading", "serving", "generating")

for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
