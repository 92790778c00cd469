"""Reads the dictionaries and arrays of a PDF that PDFium has just saved, as source text.

Such a file has one plain cross-reference table and no object streams. This is no reader for files
from elsewhere; a general library would take longer to import than a batch takes to finish.
"""

import re

_REFERENCE = re.compile(r"(\d+) \d+ R")
# PDFium escapes every bracket inside a string, so strings do not nest.
_TOKEN = re.compile(
    r"\d+ \d+ R|<<|>>|[\[\]]|<[0-9A-Fa-f]*>|\((?:\\.|[^\\)])*\)|/?[^\s/<>\[\]()]+|/", re.DOTALL
)


class SavedPdf:
    """The trailer and the objects of one such file."""

    def __init__(self, pdf: bytes) -> None:
        self._text = pdf.decode("latin-1")
        self.table_start = int(self._text.rpartition("startxref")[2].split()[0])
        table, _, trailer = self._text[self.table_start :].partition("trailer")
        self.trailer = entries(trailer)
        self._offsets: dict[int, int] = {}
        number = 0
        for first, _, *state in (line.split() for line in table.strip().splitlines()[1:]):
            if state:
                self._offsets[number] = int(first)
            number = number + 1 if state else int(first)  # a line of two numbers starts a section

    def resolved(self, source: str) -> str:
        """The object that a reference leads to, without any stream. Any other value is itself."""
        if not (reference := _REFERENCE.fullmatch(source)):
            return source
        start = self._text.index("obj", self._offsets[int(reference[1])]) + len("obj")
        return self._text[slice(*_value_span(self._text, start))]

    def pages(self) -> list[str]:
        """A reference to each page. PDFium lists them all in the root of the page tree."""
        catalog = entries(self.resolved(self.trailer["/Root"]))
        return items(entries(self.resolved(catalog["/Pages"]))["/Kids"])


def items(source: str) -> list[str]:
    """The values in the array or dictionary with which `source` starts."""
    found: list[str] = []
    position = _value_span(source, 0)[0]
    position += 1 if source[position] == "[" else 2
    while True:
        start, position = _value_span(source, position)
        if source[start:position] in ("]", ">>"):
            return found
        found.append(source[start:position])


def entries(source: str) -> dict[str, str]:
    """The values of the dictionary with which `source` starts, by their keys."""
    listed = items(source)
    return dict(zip(listed[::2], listed[1::2], strict=True))


def _value_span(text: str, position: int) -> tuple[int, int]:
    """Where the next value, or closing bracket, starts and ends."""
    start, depth = None, 0
    for token in _TOKEN.finditer(text, position):
        start = token.start() if start is None else start
        depth += (token[0] in ("[", "<<")) - (token[0] in ("]", ">>"))
        if depth <= 0:
            return start, token.end()
    raise ValueError("a PDF object is not closed")
