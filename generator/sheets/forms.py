"""Reads the answers that a student typed into the form fields of their sheet."""

import ctypes
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pypdfium2 import PdfDocument, PdfiumError, raw

from generator.errors import InputError
from generator.sheets.engines.ink import Graphics, graphics, inked, inside
from generator.sheets.engines.pdf import PDFIUM
from generator.sheets.engines.places import annotation_box
from generator.sheets.form_fields import RECORD, SheetRecord
from generator.sheets.geometry import NAME, STUDENT, Box

_MOST_PAGES = 200
_MOST_ANNOTATIONS = 2000  # on a page
_LONGEST_SIDE = 2000  # points; no sheet has a larger page
_NOT_MARKS = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)
_OFF = ("", "Off")
_RECORDS = TypeAdapter(SheetRecord)


@dataclass(frozen=True)
class FilledForm:
    """What was typed into one sheet."""

    exam: str  # from `exam_id`
    variant: str
    answers: dict[str, str]  # by label, for each part that has a field; a choice gives its letter
    # Whether the fields may not be the whole story, so that a person must see the pages: there is
    # ink, a stamp or free text, or pages or fields were added or lost.
    has_other_marks: bool = False
    name: str = ""  # these two are typed in on a spare sheet only
    student: str = ""
    is_spare: bool = False
    kinds: str = ""  # as in an answer file


@dataclass(frozen=True)
class _Widget:
    """One place where a field shows on a page."""

    box: Box  # labelled with the field's name
    value: str  # the whole field's
    state: str  # of a radio button: its letter if it shows as chosen


def is_pdf(data: bytes) -> bool:
    """Whether a file with this content is meant to be a PDF."""
    return data.lstrip(b"\xef\xbb\xbf\0\t\r\n ").startswith(b"%PDF-")


def read_form(pdf: bytes) -> FilledForm | None:
    """The answers in a sheet's fields, or None if the PDF is not one sheet with a form of ours.

    A sheet that was flattened or printed to PDF gives None. Raises InputError if the file is
    damaged or needs a password.
    """
    # Viewers append the answers to the file, so one that is cut short would open as a blank sheet.
    _, end, rest = pdf.rpartition(b"%%EOF")
    if not end or b"obj" in rest or rest.strip()[:1].isdigit():
        raise InputError("this PDF is damaged or incomplete; save or upload it again")
    try:
        with PDFIUM, closing(PdfDocument(pdf)) as document:
            if document.get_formtype() != raw.FORMTYPE_ACRO_FORM or len(document) > _MOST_PAGES:
                return None
            document.init_forms()
            return _read(document)
    except PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError("this PDF is encrypted; save it again without a password") from None
        raise InputError("this PDF is damaged; save or upload it again") from None


def _read(document: PdfDocument) -> FilledForm | None:
    fields: dict[str, list[_Widget]] = defaultdict(list)
    annotated, drawn = False, Graphics()
    for index in range(len(document)):
        with closing(document[index]) as page:
            widgets, has_marks = _annotations(document, page, index + 1)
            drawn += graphics(page)
        annotated |= has_marks
        for widget in widgets:
            fields[widget.box.label].append(widget)
    # In several sheets joined into one file, fields of the same name have run together.
    if len(records := fields.pop(RECORD, [])) != 1:
        return None
    try:
        record = _RECORDS.validate_json(records[0].value)
    except ValidationError:
        return None
    own = {name: fields.pop(name) for name in record.fields if name in fields}
    if not own:
        return None
    values = {name: _value(widgets) for name, widgets in own.items()}
    has_other_marks = (
        annotated
        or len(document) != record.pages
        or drawn.exceeds(record.graphics)
        or len(own) != len(record.fields)
        or any(_value(widgets) for widgets in fields.values())
        or any(_shows_another_choice(widgets) for widgets in own.values())
        or _is_drawn_on(document, [x.box for n in own if n not in record.ruled for x in own[n]])
    )
    name, student = values.pop(NAME, "").strip(), values.pop(STUDENT, "").strip()
    is_spare = STUDENT in record.fields
    return FilledForm(
        record.exam, record.variant, values, has_other_marks, name, student, is_spare, record.kinds
    )


def _annotations(document: PdfDocument, page: Any, number: int) -> tuple[list[_Widget], bool]:
    """A page's widgets, and whether it has any other annotation that could be an answer."""
    page.set_rotation(0)
    count = raw.FPDFPage_GetAnnotCount(page)
    widgets, has_marks = [], count > _MOST_ANNOTATIONS
    for index in range(min(count, _MOST_ANNOTATIONS)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        subtype = raw.FPDFAnnot_GetSubtype(annotation)
        if subtype == raw.FPDF_ANNOT_WIDGET:
            name = _text(raw.FPDFAnnot_GetFormFieldName, document.formenv, annotation)
            value = _text(raw.FPDFAnnot_GetFormFieldValue, document.formenv, annotation)
            kind = raw.FPDFAnnot_GetFormFieldType(document.formenv, annotation)
            state = _text(raw.FPDFAnnot_GetStringValue, annotation, b"AS")
            if kind in (raw.FPDF_FORMFIELD_RADIOBUTTON, raw.FPDF_FORMFIELD_CHECKBOX):
                value = "" if value in _OFF else value
            box = annotation_box(annotation, page, name, number)
            widgets.append(_Widget(box, value, "" if state in _OFF else state))
        elif subtype not in _NOT_MARKS:
            has_marks = True
        raw.FPDFPage_CloseAnnot(annotation)
    return widgets, has_marks


def _text(getter: Callable[..., int], *arguments: Any) -> str:
    """The result of a PDFium function that writes UTF-16 into a buffer."""
    size = getter(*arguments, None, 0)
    buffer = ctypes.create_string_buffer(size)
    getter(*arguments, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
    return buffer.raw[:-2].decode("utf-16-le", "replace")


def _value(widgets: Sequence[_Widget]) -> str:
    return widgets[0].value.replace("\r\n", "\n").replace("\r", "\n")


def _shows_another_choice(widgets: Sequence[_Widget]) -> bool:
    return any(widget.state not in ("", widget.value) for widget in widgets)


def _is_drawn_on(document: PdfDocument, boxes: Sequence[Box]) -> bool:
    """Whether any box has ink in the page itself, where some editors put what is added."""
    for number in sorted({box.page for box in boxes}):
        with closing(document[number - 1]) as page:
            on_page = [inside(box) for box in boxes if box.page == number]
            if max(page.get_size()) > _LONGEST_SIDE or inked(page, on_page):
                return True
    return False
