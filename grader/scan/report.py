"""What `scan` tells the instructor: the table of all pages, and a summary for the terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from generator.tables.writer import Cell, csv_bytes
from generator.utils.formatting import printable
from grader.scan.index import PageKind, ScanIndex

_LISTED = 20


def pages_table(index: ScanIndex) -> bytes:
    """The contents of pages.csv: a row for each page that came in, and for each that is missing."""
    rows: list[list[Cell]] = [
        ["file", "page", "variant", "sheet_page", "status", "note", "picture"]
    ]
    for x in index.pages:
        placed: list[Cell] = [x.variant, x.sheet_page, str(x.kind)]
        found = placed if x.is_placed else ["", None, "unknown"]
        rows.append([x.file, x.page or None, *found, x.note, x.picture])
    rows += (["", None, variant, number, "missing", "", ""] for variant, number in index.missing())
    return csv_bytes(rows)


def summary(index: ScanIndex) -> Iterator[str]:
    """Lines that count the folder's pages and answers, and list the pages that need attention."""
    kinds = Counter(page.kind for page in index.pages)
    missing = list(index.missing())
    placed, blank, doubled = (kinds[x] for x in (PageKind.OK, PageKind.BLANK, PageKind.DUPLICATE))
    unknown = [x for x in index.pages if not x.is_placed and x.kind is not PageKind.BLANK]
    yield (
        f"Pages: {len(index.pages)} ({placed} placed, {blank} blank, {doubled} doubled, "
        f"{len(unknown)} not placed)"
    )
    yield f"Papers: {len(index.sheet_pages)} ({len(dict(missing))} with a page missing)"
    boxes = [box for variant in index.sheet_pages for box in index.boxes(variant).values()]
    ticks, empty = sum(bool(x.tick) for x in boxes), sum(x.looks_empty for x in boxes)
    yield (
        f"Answers: {len(boxes)} ({ticks} read from a tick, {len(boxes) - ticks} for a person, of "
        f"which {empty} look empty)"
    )
    yield from _listed("Missing", [f"page {n} of {variant}" for variant, n in missing])
    copies = (x for x in index.pages if x.kind is PageKind.DUPLICATE)
    yield from _listed(
        "Doubled", [f"{x.place}: page {x.sheet_page} of {x.variant}" for x in copies]
    )
    yield from _listed("Not placed", [f"{x.place}: {x.note}" for x in unknown])
    noted = (x for x in index.pages if x.is_placed and x.note)
    yield from _listed("Placed roughly", [f"{x.place}: {x.note}" for x in noted])


def _listed(heading: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f"{heading}:"
        yield from (f"  {printable(line)}" for line in lines[:_LISTED])
    if len(lines) > _LISTED:
        yield f"  and {len(lines) - _LISTED} more"
