"""Splitting a run into its papers, and joining PDFs. Equal input gives equal bytes."""

import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO
from threading import Lock

from pypdfium2 import PdfDocument

from generator.errors import Failure, InputError
from generator.sheets.engines.ink import Graphics
from generator.sheets.engines.places import take_measurements
from generator.sheets.geometry import Geometry

DIVIDER = 10  # points: the side of the tiny page that follows each paper of a run

PDFIUM = Lock()  # the library may be used by only one thread at a time


@dataclass(frozen=True)
class SplitRun:
    """The papers of one run of an engine, in order."""

    pdfs: list[bytes]
    duplex: bytes | None  # all of them, each starting on an odd page
    geometries: list[Geometry]  # these two are empty unless the papers were measured
    graphics: list[Graphics]


def split(run: bytes, titles: Sequence[str], duplex: bool, measure: bool = False) -> SplitRun:
    """Split a run's PDF at its divider pages into a PDF for each paper.

    With `duplex`, also make one PDF for two-sided printing. With `measure`, find the answer boxes.
    """
    with PDFIUM, closing(PdfDocument(run)) as source:
        papers: list[list[int]] = [[]]
        for page in range(len(source)):
            width, _ = source.get_page_size(page)
            if width < 2 * DIVIDER:
                papers.append([])
            else:
                papers[-1].append(page)
        if papers.pop() or len(papers) != len(titles) or not all(papers):
            raise InputError("the page templates lost a paper; compare them with the built-in ones")
        measured = [take_measurements(source, pages) for pages in papers] if measure else []
        alone = [_extract(source, [x], title) for x, title in zip(papers, titles, strict=True)]
        together = _extract(source, papers, titles[0], even=True) if duplex else None
        return SplitRun(alone, together, [x for x, _ in measured], [x for _, x in measured])


def join(pdfs: Iterable[bytes | tuple[bytes, list[int]]]) -> bytes:
    """One PDF with the pages of all of these in order, under the title of the first.

    A PDF that is paired with a list gives only the pages with those indices.
    """
    pieces, titles = list(pdfs), []  # whatever makes them may need the lock too
    with PDFIUM, closing(PdfDocument.new()) as joined:
        for piece in pieces:
            pdf, pages = piece if isinstance(piece, tuple) else (piece, None)
            with closing(PdfDocument(pdf)) as source:
                titles.append(source.get_metadata_value("Title"))
                joined.import_pages(source, pages)
        return _save(joined, titles[0] if titles else "")


def _extract(
    source: PdfDocument, papers: Sequence[Sequence[int]], title: str, even: bool = False
) -> bytes:
    """A new PDF of these papers, each given as its pages' indices in `source`.

    With `even`, a blank page follows each paper that has an odd number of pages.
    """
    with closing(PdfDocument.new()) as pdf:
        # In one call, since each call copies the fonts anew.
        pdf.import_pages(source, [page for pages in papers for page in pages])
        end = 0
        for pages in papers:
            end += len(pages)
            if even and end % 2:
                pdf.new_page(*source.get_page_size(pages[-1]), index=end).close()
                end += 1
        return _save(pdf, title)


def _save(pdf: PdfDocument, title: str) -> bytes:
    file = BytesIO()
    pdf.save(file, version=17)
    return replace_metadata(file.getvalue(), title)


def replace_metadata(pdf: bytes, title: str) -> bytes:
    """Make the title the only metadata of a file saved by PDFium, and its ID a hash of its content.

    PDFium writes the time and a random ID, and has no call to change either or to set a title.
    The old information object is overwritten with spaces and the new one goes last, so that only
    one entry of the cross-reference table changes.
    """
    table_start = int(_find(rb"startxref\s+(\d+)", pdf[-64:])[1])
    objects, table = pdf[:table_start], pdf[table_start:]
    number = _find(rb"/Info (\d+) 0 R", table)[1]
    old = _find(rb"(?ms)^%b 0 obj\b.*?endobj" % number, objects)
    text = title.encode("utf-16-be", "replace").hex().encode()
    new = b"%b 0 obj\n<</Title<feff%b>>>\nendobj\n" % (number, text)
    objects = objects[: old.start()] + b" " * len(old[0]) + objects[old.end() :] + new
    digest = sha256(objects).hexdigest()[:32].encode()
    for pattern, replacement in (
        (b"%010d 00000 n" % old.start(), b"%010d 00000 n" % table_start),
        (rb"/ID\s*\[[^]]*]", b"/ID[<%b><%b>]" % (digest, digest)),
        (rb"startxref\s+\d+", b"startxref\n%d" % len(objects)),
    ):
        table = table.replace(_find(pattern, table)[0], replacement)
    return objects + table


def _find(pattern: bytes, data: bytes) -> re.Match[bytes]:
    if found := re.search(pattern, data):
        return found
    raise Failure(
        "this release of pypdfium2 lays out PDFs in an unknown way; "
        "install the one that Kalmark's constraints.txt names"
    )
