"""Adds to a finished PDF, whichever engine and templates made it.

The additions are appended as an incremental update, so that only the pages' dictionaries are
parsed. Equal input gives equal bytes.
"""

import zlib

from generator.sheets.engines.pdf_objects import SavedPdf, dictionary, entries, items

POINTS_PER_MM = 72 / 25.4


class Update:
    """Changes to a PDF that `pdf.split` saved. Objects are given in PDF's own syntax."""

    def __init__(self, pdf: bytes) -> None:
        self._pdf = pdf
        self._old = SavedPdf(pdf)
        self._pages = self._old.pages()
        self._size = int(self._old.trailer["/Size"])
        self._objects: dict[int, str | bytes] = {}
        self._changed: dict[str, dict[str, str]] = {}  # the old dictionaries, by reference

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

    def add_stream(self, content: str, further: str = "") -> str:
        """Add a stream with these further entries in its dictionary, and return a reference."""
        data = content.encode()
        if len(data) > 200:
            data, further = zlib.compress(data, 1), f"{further}/Filter/FlateDecode"
        head = f"<<{further}/Length {len(data)}>>\nstream\n"
        return self.add(head.encode() + data + b"\nendstream")

    def page(self, index: int) -> str:
        """A reference to the page with this index."""
        return self._pages[index]

    def draw(self, index: int, content: str) -> None:
        """Draw over a page, in its default coordinates whatever state its own drawing leaves."""
        old = self._listed(index, "/Contents")
        streams = (self.add_stream("q"), *old, self.add_stream(f"Q\n{content}"))
        self._entries(self.page(index))["/Contents"] = f"[{' '.join(streams)}]"

    def annotate(self, index: int, annotations: list[str]) -> None:
        """Add annotations to a page. The Tab key visits them in this order."""
        listed = (*self._listed(index, "/Annots"), *annotations)
        self._entries(self.page(index))["/Annots"] = f"[{' '.join(listed)}]"

    def set_in_catalog(self, key: str, source: str) -> None:
        """Set an entry of the document's catalog."""
        self._entries(self._old.trailer["/Root"])[key] = source

    def saved(self) -> bytes:
        """The PDF with the changes."""
        if not self._objects:
            return self._pdf
        changed = {int(x.split()[0]): dictionary(new) for x, new in self._changed.items()}
        return self._old.updated(self._objects | changed)

    def _listed(self, index: int, key: str) -> list[str]:
        """The items of a page's entry that may be absent, one item, or an array."""
        value = self._entries(self.page(index)).get(key, "[]")
        resolved = self._old.resolved(value)
        return items(resolved) if resolved.startswith("[") else [value]

    def _entries(self, reference: str) -> dict[str, str]:
        """The entries of an existing dictionary object. Changes to the result are saved."""
        if reference not in self._changed:
            self._changed[reference] = entries(self._old.resolved(reference))
        return self._changed[reference]
