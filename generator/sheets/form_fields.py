"""Adds form fields to a sheet, so that it can be filled in on a screen. `forms` reads them back.

The fields are printable, but have no border or background: an empty one leaves no trace on paper,
and a filled-in one keeps its answer when the student prints to PDF.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from generator.sheets.engines.ink import Graphics
from generator.sheets.engines.stamps import POINTS_PER_MM, Update
from generator.sheets.geometry import NAME, STUDENT, Box, Geometry

RECORD = "kalmark"  # the name of the hidden field that holds a `SheetRecord`

_READ_ONLY, _MULTILINE, _RADIO, _NO_SPELL_CHECK = 1, 1 << 12, 1 << 15, 1 << 22  # of a field
_HIDDEN, _PRINTED = 2, 4  # of an annotation
_FONT = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>"
_TICK_FONT = "<</Type/Font/Subtype/Type1/BaseFont/ZapfDingbats>>"  # for viewers that redraw ticks
_SHRINKING_TEXT = "/DA(/Helv 0 Tf 0 0 0.4 rg)"  # size 0 lets a viewer fit the text to its box
_LABEL_WIDTH, _PADDING = 7.0, 0.6  # millimetres of an answer box that its field leaves free


@dataclass(frozen=True)
class SheetRecord:
    """The record of its exam, variant and fields that a sheet keeps in a hidden form field.

    Students can read it, so it holds no secret. Later releases must be able to read it too.
    """

    exam: str  # from `exam_id`
    variant: str
    pages: int
    graphics: Graphics  # of all its pages, to tell whether strokes were added
    fields: tuple[str, ...]  # the names of all its other fields
    ruled: tuple[str, ...] = ()  # those with something printed under them
    kinds: str = ""  # as in an answer file, for `preview`


def field_area(box: Box) -> Box:
    """The part of a box that its field covers: clear of the frame and of the printed label."""
    if box.option:
        return box
    left = _PADDING if box.label in (NAME, STUDENT) else _LABEL_WIDTH
    width, height = box.width - left - _PADDING, box.height - 2 * _PADDING
    return Box(box.label, box.page, box.left + left, box.top + _PADDING, width, height)


def add_fields(sheet: Update, geometry: Geometry, record: SheetRecord) -> None:
    """Add a text field or a group of radio buttons for each of the record's fields."""
    widgets = defaultdict(list)  # by the index of their page
    fields = []
    for name in record.fields:
        boxes = [box for box in geometry.boxes if box.label == name]
        places = [_place(sheet, field_area(box), geometry.height) for box in boxes]
        if boxes[0].option:
            field, added = _radio_group(sheet, boxes, places)
        else:
            field = _text_field(sheet, name, places[0])
            added = [field]
        fields.append(field)
        for box, widget in zip(boxes, added, strict=False):
            widgets[box.page - 1].append(widget)
    # A field survives more PDF editors than metadata does. /DV keeps it through "Clear form".
    value = _string(json.dumps(asdict(record), separators=(",", ":")))
    fields.append(
        sheet.add(
            f"<</Type/Annot/Subtype/Widget/P {sheet.page(0)}/Rect[0 0 1 1]/F {_HIDDEN}/FT/Tx"
            f"/T({RECORD})/Ff {_READ_ONLY}{_SHRINKING_TEXT}/V{value}/DV{value}>>"
        )
    )
    widgets[0].append(fields[-1])
    for index, on_page in widgets.items():
        sheet.annotate(index, on_page)
    resources = f"/DR<</Font<</Helv {sheet.add(_FONT)}/ZaDb {sheet.add(_TICK_FONT)}>>>>"
    form = sheet.add(f"<</Fields[{' '.join(fields)}]{_SHRINKING_TEXT}{resources}>>")
    sheet.set_in_catalog("/AcroForm", form)


def _place(sheet: Update, box: Box, page_height: float) -> str:
    """The entries that make a dictionary a widget over this box."""
    top = page_height - box.top
    sides = (box.left, top - box.height, box.left + box.width, top)
    rect = " ".join(f"{side * POINTS_PER_MM:.2f}" for side in sides)
    return f"/Type/Annot/Subtype/Widget/P {sheet.page(box.page - 1)}/Rect[{rect}]/F {_PRINTED}"


def _text_field(sheet: Update, name: str, place: str) -> str:
    flags = _NO_SPELL_CHECK | (0 if name in (NAME, STUDENT) else _MULTILINE)
    return sheet.add(f"<<{place}/FT/Tx/T{_string(name)}/Ff {flags}{_SHRINKING_TEXT}>>")


def _radio_group(
    sheet: Update, boxes: Sequence[Box], places: Sequence[str]
) -> tuple[str, list[str]]:
    """A choice's field and its buttons. The chosen one shows a cross, as a pen would make."""
    form = "/Type/XObject/Subtype/Form/BBox[0 0 10 10]/Resources<<>>"
    cross = sheet.add_stream("q 0 0 0.4 RG 1.3 w 1 J 2 2 m 8 8 l 2 8 m 8 2 l S Q", form)
    empty = sheet.add_stream("q Q", form)
    group = sheet.reserve()
    buttons = [
        sheet.add(
            f"<<{place}/Parent {group}/AS/Off/MK<</CA(8)>>"
            f"/AP<</N<</{box.option} {cross}/Off {empty}>>>>>>"
        )
        for box, place in zip(boxes, places, strict=True)
    ]
    name = _string(boxes[0].label)
    sheet.define(group, f"<</FT/Btn/T{name}/Ff {_RADIO}/Kids[{' '.join(buttons)}]>>")
    return group, buttons


def _string(text: str) -> str:
    """ASCII text as a PDF string."""
    return "(" + text.replace("\\", "\\\\").replace("(", "\\(").replace(")", "\\)") + ")"
