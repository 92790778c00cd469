"""The marking desk on 500 students and 20 parts: its start, and each key press in Chromium.

The scans folder is written directly, with one simulated picture for all boxes, since scanning is
measured elsewhere. The marker presses a key 0.4 s after each answer appears, faster than a person.
"""

import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import cycle
from pathlib import Path
from random import Random
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from time import perf_counter

import psutil
from PIL import Image
from playwright.sync_api import sync_playwright

import kalmark
from benchmarks.measuring import KALMARK
from generator.exam.lock import Lock, read_lock
from generator.sheets.geometry import exam_id
from grader.batch.desk_store import DeskDecision, DeskStore, Subject
from grader.batch.model import check_digest
from grader.scan.index import PageKind, ScanIndex, ScannedBox, ScannedPage, write_index
from grader.scan.simulation import Handwriter

STUDENTS, PARTS, PRESSES, PAUSE_MS = 500, 20, 100, 400
COPIES = 997  # of the picture, so that the browser seldom has one already

EXAM = """
title = "Benchmark"
seed = "desk"
""" + "".join(
    f'[[question]]\nfamily = "{family}"\nlevel = "medium"\nparts = {parts}\n'
    for family, parts in {
        "equilibria": ["equilibria", "jacobian", "asymptotically_stable", "unstable"],
        "routh-parameter": ["first_column", "stable_range"],
        "controllability": ["Kc", "rank"],
        "observability": ["Ko", "rank"],
        "change-of-variables": ["T_inverse", "A_hat", "B_hat", "C_hat"],
        "canonical-transformation": [
            "characteristic_polynomial",
            "A_hat",
            "Kc",
            "Kc_hat",
            "T",
            "C_hat",
        ],
    }.items()
)

# From the key's going down until the next screen, with its picture, is about to be painted.
TIMER = """
window.times = [];
addEventListener("keydown", (event) => (window.pressed = event.timeStamp), true);
document.querySelector("#screen").addEventListener("shown", () =>
  requestAnimationFrame(() => times.push(performance.now() - pressed)));
"""


def write_scans(folder: Path, lock: Lock) -> None:
    """Write a scans folder in which every box of every paper has handwriting."""
    folder.mkdir()
    picture = Image.effect_noise((1020, 200), 4).point(lambda grey: grey + 115).convert("RGB")
    Handwriter(picture, 170, Random(0)).write("[1 2; 3 4]", 20, 10)
    picture.convert("L").save(folder / "box.png")
    copies = cycle([shutil.copy(folder / "box.png", folder / f"{n}.png") for n in range(COPIES)])
    pages = []
    for n, x in enumerate(lock.variants, 1):
        boxes = {label: ScannedBox(next(copies).name, "d", False) for label in lock.labels}
        pages.append(ScannedPage("pile", "pile", n, PageKind.OK, x.code, "", x.code, 1, "", boxes))
    write_index(folder, ScanIndex(exam_id(lock.fingerprint), tuple(pages)))


def decide_all(out: Path, lock: Lock) -> None:
    """Store the key as every answer, as a whole day's marking would."""
    with closing(DeskStore(out, lock)) as store:
        for x in lock.variants:
            checks = {part: check_digest(x.code, part.label, "", "d") for part in x.parts}
            keys = {Subject(p.label, x.student, c): DeskDecision(p.key) for p, c in checks.items()}
            store.record("benchmark", keys, {})


@contextmanager
def started(folder: Path, what: str) -> Iterator[tuple[str, psutil.Process]]:
    """Run the desk, print how long it took to start, and yield its address and process."""
    paths = [str(folder / "exam"), str(folder / "scans"), f"--out={folder / 'marks'}"]
    command, start = [*KALMARK, "desk", *paths, "--port=0", "--no-browser"], perf_counter()
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as desk:
        try:
            url = re.findall(r"http\S+", desk.stdout.readline())[0]
            seconds, cpu = perf_counter() - start, sum(desk.cpu_times()[:2])
            print(f"Start {what}: {seconds:.1f} s, {cpu:.1f} s of processor (target 10 s)")
            yield url, desk
        finally:
            desk.terminate()


def time_presses(url: str, desk: psutil.Process) -> None:
    """Press 1 again and again, in each order, and print how soon the next answer showed."""
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"{url}#answer")
        page.locator(".offer").first.wait_for()
        page.evaluate(f"() => {{ {TIMER} }}")
        for order in ("part by part", "paper by paper"):
            cpu = sum(desk.cpu_times()[:2])
            for key in "1" * PRESSES + "m":
                page.wait_for_timeout(PAUSE_MS)
                page.keyboard.press(key)
                page.locator("main[aria-busy=false]").wait_for()
            cpu = (sum(desk.cpu_times()[:2]) - cpu) / PRESSES
            times = page.evaluate("times.splice(0)")
            print(
                f"Next answer, {order}: median {median(times):.0f} ms, 95th percentile "
                f"{quantiles(times, n=20)[-1]:.0f} ms (target 100); the desk's processor time, "
                f"with its work ahead, {1000 * cpu:.0f} ms"
            )
    print(f"The desk's memory: {desk.memory_info().rss / 1e6:.0f} MB")


def main() -> None:
    """Print the desk's starting time, and the delay after a key press."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "exam.toml").write_text(EXAM)
        (roster := folder / "roster.csv").write_text(
            "student\n" + "\n".join(f"s{n}" for n in range(STUDENTS))
        )
        kalmark.generate(folder / "exam.toml", folder / "exam", roster=roster, engine="none")
        lock = read_lock(folder / "exam")
        assert len(lock.labels) == PARTS
        write_scans(folder / "scans", lock)
        with started(folder, f"with {STUDENTS} papers of {PARTS} parts") as (url, desk):
            time_presses(url, desk)
        decide_all(folder / "marks", lock)
        with started(folder, f"with {STUDENTS * PARTS:,} decisions stored"):
            pass


if __name__ == "__main__":
    main()
