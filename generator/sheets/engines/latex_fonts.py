"""Makes the fonts in a PDF from pdflatex smaller. They are most of each student's file."""

import zlib

from generator.sheets.engines.pdf_objects import SavedPdf, dictionary, entries
from generator.sheets.engines.type1_fonts import shrunk


def with_smaller_fonts(pdf: bytes) -> bytes:
    """The PDF with its Type 1 fonts shrunk, and with equal Unicode maps stored once."""
    if b"\ntrailer\n" not in pdf[-1024:]:  # an instructor's template turned object streams on
        return pdf
    saved = SavedPdf(pdf)
    changed = _shrunk_programs(saved) | _fonts_sharing_maps(saved)
    return saved.updated({int(x.split()[0]): new for x, new in changed.items()}) if changed else pdf


def _shrunk_programs(saved: SavedPdf) -> dict[str, str | bytes]:
    """A new stream for each Type 1 font program, by its reference."""
    streams: dict[str, str | bytes] = {}
    for reference in saved.starting_with("<<\n/Length1 "):
        lengths = entries(saved.resolved(reference))
        if lengths.get("/Length3") != "0":  # a TrueType font, or a font of an included picture
            continue
        program, split = saved.stream(reference), int(lengths["/Length1"])
        clear, encrypted = shrunk(program[:split], program[split:])
        data = zlib.compress(clear + encrypted)
        head = f"/Length1 {len(clear)}/Length2 {len(encrypted)}/Length3 0/Length {len(data)}"
        streams[reference] = b"<<%b/Filter/FlateDecode>>\nstream\n%b\nendstream" % (
            head.encode(),
            data,
        )
    return streams


def _fonts_sharing_maps(saved: SavedPdf) -> dict[str, str | bytes]:
    """A new dictionary for each font whose Unicode map differs from another's in name alone."""
    fonts: dict[str, str | bytes] = {}
    first_with: dict[bytes, str] = {}
    for reference in saved.starting_with("<<\n/Type /Font\n/Subtype /Type1\n"):
        font = entries(saved.resolved(reference))
        if own := font.get("/ToUnicode"):
            _, _, mapping = saved.stream(own).partition(b"begincodespacerange")
            if mapping and (shared := first_with.setdefault(mapping, own)) != own:
                fonts[reference] = dictionary(font | {"/ToUnicode": shared})
    return fonts
