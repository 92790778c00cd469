"""Adds to a finished PDF, whichever engine and templates made it.

The additions are appended as an incremental update, so that only the pages' dictionaries are
parsed. Equal input gives equal bytes.
"""

import re
import zlib
from io import BytesIO

from pypdf import PdfReader
from pypdf.generic import ArrayObject, DictionaryObject, IndirectObject, PdfObject

POINTS_PER_MM = 72 / 25.4


class Update:
    """Changes to a PDF that `pdf.split` saved. Objects are given in PDF's own syntax."""

    def __init__(self, pdf: bytes) -> None:
        self._pdf = pdf
        self._reader = PdfReader(BytesIO(pdf))
        self._size = int(str(self._reader.trailer["/Size"]))
        self._objects: dict[int, str | bytes] = {}
        self._entries: dict[int, dict[str, str]] = {}  # of the old dictionaries that change

    def reserve(self) -> str:
        """A reference to a new object, which `define` must fill."""
        self._size += 1
        return f"{self._size - 1} 0 R"

    def define(self, reference: str, source: str | bytes) -> str:
        """Give a reserved object its contents, and return the reference."""
        self._objects[int(reference.split()[0])] = source
        return reference

    def add(self, source: str | bytes) -> str:
        """Add an object, and return a reference to it."""
        return self.define(self.reserve(), source)

    def add_stream(self, content: str, entries: str = "") -> str:
        """Add a stream with these further entries in its dictionary, and return a reference."""
        data = content.encode()
        if len(data) > 200:
            data, entries = zlib.compress(data), f"{entries}/Filter/FlateDecode"
        head = f"<<{entries}/Length {len(data)}>>\nstream\n"
        return self.add(head.encode() + data + b"\nendstream")

    def page(self, index: int) -> str:
        """A reference to the page with this index."""
        return _source(self._page(index))

    def draw(self, index: int, content: str) -> None:
        """Draw over a page, in its default coordinates whatever state its own drawing leaves."""
        old = self._listed(index, "/Contents")
        streams = (self.add_stream("q"), *old, self.add_stream(f"Q\n{content}"))
        self._change(self._page(index), "/Contents", f"[{' '.join(streams)}]")

    def annotate(self, index: int, annotations: list[str]) -> None:
        """Add annotations to a page. The Tab key visits them in this order."""
        listed = (*self._listed(index, "/Annots"), *annotations)
        self._change(self._page(index), "/Annots", f"[{' '.join(listed)}]")

    def set_in_catalog(self, key: str, source: str) -> None:
        """Set an entry of the document's catalog."""
        self._change(self._reader.trailer.raw_get("/Root"), key, source)

    def saved(self) -> bytes:
        """The PDF with the changes."""
        if not self._objects:
            return self._pdf
        changed = {n: _dictionary(entries) for n, entries in self._entries.items()}
        file, table = bytearray(self._pdf + b"\n"), "xref\n0 1\n0000000000 65535 f \n"
        previous = None
        offsets: list[list[tuple[int, int]]] = []  # runs of consecutive objects
        for number, source in sorted((self._objects | changed).items()):
            if number - 1 != previous:
                offsets.append([])
            offsets[-1].append((number, len(file)))
            data = source if isinstance(source, bytes) else source.encode("latin-1")
            file += b"%d 0 obj\n%b\nendobj\n" % (number, data)
            previous = number
        for run in offsets:
            table += f"{run[0][0]} {len(run)}\n"
            table += "".join(f"{offset:010} 00000 n \n" for _, offset in run)
        trailer = _entries(self._reader.trailer) | {
            "/Size": str(self._size),
            "/Prev": re.findall(rb"startxref\s+(\d+)", self._pdf[-64:])[-1].decode(),
        }
        end = f"{table}trailer\n{_dictionary(trailer)}\nstartxref\n{len(file)}\n%%EOF\n"
        return bytes(file) + end.encode("latin-1")

    def _page(self, index: int) -> IndirectObject:
        reference = self._reader.pages[index].indirect_reference
        assert reference is not None
        return reference

    def _listed(self, index: int, key: str) -> list[str]:
        """The items of a page's entry that may be absent, one item, or an array."""
        page = self._reader.pages[index]
        if key not in page:
            return []
        value = page[key]
        return [
            _source(x) for x in (value if isinstance(value, ArrayObject) else [page.raw_get(key)])
        ]

    def _change(self, reference: IndirectObject, key: str, source: str) -> None:
        if reference.idnum not in self._entries:
            old = reference.get_object()
            assert isinstance(old, DictionaryObject)
            self._entries[reference.idnum] = _entries(old)
        self._entries[reference.idnum][key] = source


def _entries(dictionary: DictionaryObject) -> dict[str, str]:
    return {key: _source(dictionary.raw_get(key)) for key in dictionary}


def _dictionary(entries: dict[str, str]) -> str:
    return "<<" + "".join(f"{key} {value}" for key, value in entries.items()) + ">>"


def _source(value: PdfObject) -> str:
    file = BytesIO()
    value.write_to_stream(file)
    return file.getvalue().decode("latin-1")
