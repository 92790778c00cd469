"""Reads and replaces the objects of a PDF that PDFium or pdflatex has just saved, as source text.

Such a file has one plain cross-reference table and no object streams. This is no reader for files
from elsewhere; a general library would take longer to import than a batch takes to finish.
"""

import re
import zlib
from collections.abc import Mapping

_REFERENCE = re.compile(r"(\d+) \d+ R")
# PDFium escapes every bracket inside a string, so strings do not nest.
_TOKEN = re.compile(
    r"\d+ \d+ R|<<|>>|[\[\]]|<[0-9A-Fa-f]*>|\((?:\\.|[^\\)])*\)|/?[^\s/<>\[\]()]+|/", re.DOTALL
)


class SavedPdf:
    """The trailer and the objects of one such file."""

    def __init__(self, pdf: bytes) -> None:
        self._pdf, self._text = pdf, pdf.decode("latin-1")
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
        """The source of the object that a reference names, without any stream.

        A value that is not a reference is returned unchanged.
        """
        if not (reference := _REFERENCE.fullmatch(source)):
            return source
        return self._text[slice(*self._span(int(reference[1])))]

    def stream(self, reference: str) -> bytes:
        """The data of a stream that is either plain or compressed with Flate."""
        start, end = self._span(int(reference.split()[0]))
        values = entries(self._text[start:end])
        first = self._text.index("\n", self._text.index("stream", end)) + 1
        data = self._pdf[first : first + int(self.resolved(values["/Length"]))]
        return zlib.decompress(data) if "/Filter" in values else data

    def starting_with(self, text: str) -> list[str]:
        """A reference to each object whose source starts with exactly this text."""
        return [
            f"{number} 0 R"
            for number, offset in self._offsets.items()
            if self._text.startswith(f"{number} 0 obj\n{text}", offset)
        ]

    def pages(self) -> list[str]:
        """A reference to each page. PDFium lists them all in the root of the page tree."""
        catalog = entries(self.resolved(self.trailer["/Root"]))
        return items(entries(self.resolved(catalog["/Pages"]))["/Kids"])

    def updated(self, objects: Mapping[int, str | bytes]) -> bytes:
        """The file with an incremental update that adds or replaces these objects, by number."""
        file, table = bytearray(self._pdf + b"\n"), "xref\n0 1\n0000000000 65535 f \n"
        previous = None
        offsets: list[list[tuple[int, int]]] = []  # runs of consecutive objects
        for number, source in sorted(objects.items()):
            if number - 1 != previous:
                offsets.append([])
            offsets[-1].append((number, len(file)))
            data = source if isinstance(source, bytes) else source.encode("latin-1")
            file += b"%d 0 obj\n%b\nendobj\n" % (number, data)
            previous = number
        for run in offsets:
            table += f"{run[0][0]} {len(run)}\n"
            table += "".join(f"{offset:010} 00000 n \n" for _, offset in run)
        size = max(int(self.trailer["/Size"]), max(objects) + 1)
        trailer = self.trailer | {"/Size": str(size), "/Prev": str(self.table_start)}
        end = f"{table}trailer\n{dictionary(trailer)}\nstartxref\n{len(file)}\n%%EOF\n"
        return bytes(file) + end.encode("latin-1")

    def _span(self, number: int) -> tuple[int, int]:
        return _value_span(self._text, self._text.index("obj", self._offsets[number]) + len("obj"))


def dictionary(values: Mapping[str, str]) -> str:
    """The source of the dictionary with these values, by their keys."""
    return "<<" + "".join(f"{key} {value}" for key, value in values.items()) + ">>"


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
