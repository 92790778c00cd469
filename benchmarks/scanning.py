"""The accuracy of `scan` on 500 spoilt pages."""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps

import kalmark
from generator.exam.lock import Lock, read_lock
from generator.exam.variants import AskedPart
from generator.sheets.geometry import Geometry
from grader.scan.index import PageKind, ScannedPage
from grader.scan.simulation import (
    Cancellation,
    Faults,
    loose_page,
    scanned,
    written_pages,
)

TRIAL_PAGES = 500
ENGINES = ("latex", "typst")

# Written answers and choices with short options, each followed by a choice with long ones.
EXAM = 'title = "Trial"\nseed = "scanning"\n' + "".join(
    f'[[question]]\nfamily = "{family}"\nlevel = "easy"\n[[question]]\nfamily = "concepts"\n'
    for family in ("controllability", "routh-parameter", "observability", "classification")
)


@dataclass(frozen=True)
class WrittenPage:
    """A page as a simulated student left it, with the truth about it."""

    image: Image.Image
    geometry: Geometry
    variant: str
    number: int
    answers: dict[str, str]


def written(part: AskedPart, rng: Random) -> str:
    """The key, or nothing. A choice gets a tick, or two, or one that is taken back."""
    if not part.options:
        return part.key if rng.random() < 0.85 else ""
    one, other = rng.sample([chr(ord("a") + n) for n in range(len(part.options))], 2)
    cancelled = one + rng.choice(list(Cancellation))
    doubtful = ["", f"{one} {other}", cancelled, cancelled, f"{other} {cancelled}"]
    return one if rng.random() < 0.5 else rng.choice(doubtful)


def class_pages(exam: Path, lock: Lock, rng: Random) -> Iterator[WrittenPage]:
    """Every page of every variant, filled in."""
    for variant in lock.variants:
        assert variant.geometry
        answers = {part.label: written(part, rng) for part in variant.parts}
        sheet = exam / "sheets" / f"{variant.code}.pdf"
        pages = written_pages(sheet, variant.geometry, answers, rng)
        for number, image in enumerate(pages, 1):
            yield WrittenPage(image, variant.geometry, variant.code, number, answers)


def trial(folder: Path, lock: Lock, count: int) -> Counter[str]:
    """Count what became of `count` pages with random faults, and of some blank backs."""
    rng, truth, pile = Random(folder.name), {}, folder / "trial"
    pile.mkdir()
    for n, page in zip(range(count), class_pages(folder, lock, rng), strict=False):
        path = pile / f"{rng.getrandbits(48):x}.jpg"
        path.write_bytes(scanned(page.image, page.geometry, Faults.random(rng), rng))
        truth[str(path)] = replace(page, image=Image.new("L", (0, 0)))
        if n % 25 == 0:  # the front shows through, mirrored
            back = Image.blend(loose_page(page.geometry, "", rng), ImageOps.mirror(page.image), 0.1)
            jpeg = scanned(back, page.geometry, Faults(noise=5, skew=1), rng)
            (pile / f"back-{n}.jpg").write_bytes(jpeg)
    counts: Counter[str] = Counter()
    for found in kalmark.scan(folder, pile, folder / "scans", jobs=2).pages:
        counts.update(outcomes(found, truth.get(found.file)))
    return counts


def outcomes(found: ScannedPage, truth: WrittenPage | None) -> Iterator[str]:
    """What `scan` made of one page and of each answer on it. `truth` is None for a blank back."""
    if not truth:
        yield "backs, seen as blank" if found.kind is PageKind.BLANK else "backs, not seen as blank"
        return
    if not found.is_placed:
        yield "pages, not placed"
        return
    is_right = (found.variant, found.sheet_page) == (truth.variant, truth.number)
    yield "pages, placed" if is_right else "PAGES, MISPLACED"
    if found.note:
        yield "pages, placed with an outline not found"
    choices = {box.label for box in truth.geometry.boxes if box.option}
    for label, box in found.boxes.items():
        text = truth.answers[label]
        if box.tick:
            yield "ticks, read" if box.tick == text else "TICKS, MISREAD"
        elif label in choices and text:
            kind = "clear" if len(text) == 1 else "double" if " " in text else "cancelled"
            yield f"ticks, {kind}, left to a person"
        elif text:
            yield "BOXES, WRITTEN IN BUT LOOK EMPTY" if box.looks_empty else "boxes, written in"
        else:
            yield "boxes, empty" if box.looks_empty else "boxes, empty but do not look it"


def main() -> None:
    """Run the trial. An argument sets the trial's number of pages."""
    count = int(sys.argv[1]) if sys.argv[1:] else TRIAL_PAGES
    counts: Counter[str] = Counter()
    with TemporaryDirectory() as name:
        exam = Path(name, "exam.toml")
        exam.write_text(EXAM, encoding="utf-8")
        for engine in ENGINES:
            folder, pages = Path(name, engine), count // len(ENGINES)
            variants = pages // 3 + 1  # a sheet has three pages or more
            kalmark.generate(exam, folder, variants=variants, engine=engine)
            counts += trial(folder, read_lock(folder), pages)
    print(f"{count} spoilt pages (targets: 99% placed, and nothing in capitals)")
    for outcome, number in sorted(counts.items()):
        print(f"  {outcome}: {number}")


if __name__ == "__main__":
    main()
