"""The index of a scans folder: every page that came in, and what was found on it.

`read_index` is all that a reader of the folder needs. Pictures are named by their paths within
the folder, and a picture that the index names is never changed. The index is plain JSON with a
`format` number, which goes up whenever a field changes its meaning.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from generator.errors import InputError
from generator.utils.atomic_files import read_bytes, write_atomically

INDEX_NAME = "scans.json"
PAGES_NAME = "pages.csv"
FORMAT = 1

_OWN_NAMES = (INDEX_NAME, PAGES_NAME, "boxes", "pages", "names", "duplicates", "unknown")


class PageKind(StrEnum):
    """What an incoming page turned out to be."""

    OK = "ok"  # the first copy of a page of a sheet
    DUPLICATE = "duplicate"  # a further copy of one
    BLANK = "blank"
    NO_CODE = "no-code"  # such as extra paper
    UNALIGNED = "unaligned"  # it has codes of this exam, but they do not fix one page
    OTHER_EXAM = "other-exam"
    DAMAGED = "damaged"  # the page, or its whole file, could not be read


@dataclass(frozen=True, slots=True)
class ScannedBox:
    """The picture of one part's answer, and what could be told from it."""

    picture: str
    digest: str  # of the picture, to tie a person's decision to it
    looks_empty: bool
    tick: str = ""  # the option's letter, if there is exactly one clear tick


@dataclass(frozen=True, slots=True)
class ScannedPage:
    """One page that came in."""

    file: str  # as it was named to `scan`
    file_key: str  # a digest of the file's contents and last name, by which it is known again
    page: int  # in its file, from 1; 0 if the file could not be opened
    kind: PageKind
    digest: str  # of its picture
    picture: str = ""  # the whole page, straightened if it was placed; empty if it is damaged
    variant: str = ""
    sheet_page: int = 0
    note: str = ""  # why it was not placed
    boxes: dict[str, ScannedBox] = field(default_factory=dict)  # by label
    name_picture: str = ""  # the lines for a name and an ID, on a sheet where none is printed

    @property
    def is_placed(self) -> bool:
        """Whether it is known to be a page of a sheet, and was straightened and cropped."""
        return self.kind in (PageKind.OK, PageKind.DUPLICATE)

    @property
    def place(self) -> str:
        """The file and page, for use in a message."""
        return f"{self.file}, page {self.page}" if self.page else self.file


@dataclass(frozen=True)
class ScanIndex:
    """The contents of a scans folder."""

    exam: str  # from `exam_id`
    pages: tuple[ScannedPage, ...] = ()  # in the order that they came in
    sheet_pages: dict[str, int] = field(default_factory=dict)  # how many each scanned variant has
    format: int = FORMAT

    @cached_property
    def copies(self) -> dict[tuple[str, int], list[ScannedPage]]:
        """The placed pages by variant and page of the sheet. The `ok` copy comes first."""
        found = defaultdict(list)
        for page in self.pages:
            if page.is_placed:
                found[page.variant, page.sheet_page].append(page)
        return dict(found)

    def boxes(self, variant: str) -> dict[str, ScannedBox]:
        """A variant's answers by label, from its `ok` pages. Those on missing pages are absent."""
        numbers = range(1, self.sheet_pages.get(variant, 0) + 1)
        pages = (page for n in numbers for page in self.copies.get((variant, n), [])[:1])
        return {label: box for page in pages for label, box in page.boxes.items()}

    def missing(self) -> Iterator[tuple[str, int]]:
        """The variant and page number of each page that a scanned paper lacks."""
        for variant, count in self.sheet_pages.items():
            yield from (
                (variant, n) for n in range(1, count + 1) if (variant, n) not in self.copies
            )


_ADAPTER = TypeAdapter(ScanIndex)


def is_scans_file(path: Path, folder: Path) -> bool:
    """Whether `path` is among what `scan` writes into `folder`, and so is no input."""
    return any(path.resolve().is_relative_to(folder.resolve() / name) for name in _OWN_NAMES)


def read_index(folder: Path) -> ScanIndex:
    """The index of the scans folder. Raises InputError if it is absent, damaged or too new."""
    path = folder / INDEX_NAME
    data = read_bytes(path)
    try:
        found = json.loads(data)["format"]
        if found == FORMAT:
            return _ADAPTER.validate_json(data)
    except (ValueError, ValidationError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: it is damaged; scan the files again into a new folder") from None
    raise InputError(
        f"{path}: it has format {found}, and this Kalmark reads format {FORMAT}; upgrade Kalmark"
    )


def write_index(folder: Path, index: ScanIndex) -> None:
    """Replace the folder's index in one step."""
    write_atomically(folder / INDEX_NAME, _ADAPTER.dump_json(index), durable=True)
