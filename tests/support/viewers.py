"""Fills in sheets with the PDF engines of Firefox (pdf.js) and of Chrome (PDFium)."""

import ctypes
import json
import shutil
import subprocess
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from pypdfium2 import PdfDocument, raw

PDFJS = Path(__file__).parents[1] / "pdfjs"


def fill_with_pdfjs(jobs):
    """The saved PDF for each (PDF, answers by field name). A choice's answer is its letter."""
    if not (shutil.which("node") and (PDFJS / "node_modules").exists()):
        pytest.skip("needs Node.js and `make pdfjs`")
    with TemporaryDirectory() as folder:
        listed = []
        for index, (pdf, answers) in enumerate(jobs):
            source = Path(folder, f"{index}.pdf")
            source.write_bytes(pdf)
            listed.append({"source": str(source), "target": f"{source}.out", "answers": answers})
        script = ["node", PDFJS / "fill.mjs"]
        subprocess.run(script, input=json.dumps(listed).encode(), check=True, timeout=120)
        return [Path(job["target"]).read_bytes() for job in listed]


def fill_with_pdfium(jobs):
    """As `fill_with_pdfjs`, but by clicks and key presses in PDFium's form filler."""
    return [_fill(pdf, answers) for pdf, answers in jobs]


VIEWERS = [fill_with_pdfjs, fill_with_pdfium]


def saved(document):
    file = BytesIO()
    document.save(file)
    document.close()
    return file.getvalue()


def flattened(pdf):
    """The PDF with its fields drawn into its pages, as printing it to PDF does."""
    document = PdfDocument(pdf)
    document.init_forms()
    for page in document:
        raw.FPDFPage_Flatten(page, raw.FLAT_PRINT)
    return saved(document)


def _fill(pdf, answers):
    document = PdfDocument(pdf)
    document.init_forms()
    form, unused = document.formenv, set(answers)
    for page in document:
        for name, option, x, y in list(_widgets(form, page)):
            if name not in answers or option not in ("", answers[name]):
                continue
            unused.discard(name)
            raw.FORM_OnMouseMove(form, page, 0, x, y)
            raw.FORM_OnLButtonDown(form, page, 0, x, y)
            raw.FORM_OnLButtonUp(form, page, 0, x, y)
            if not option:
                raw.FORM_SelectAllText(form, page)
                for character in answers[name].replace("\n", "\r") or "\b":
                    raw.FORM_OnChar(form, page, ord(character), 0)
            raw.FORM_ForceToKillFocus(form)
    assert not any(answers[name] for name in unused), unused
    return saved(document)


def _widgets(form, page):
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation, rect = raw.FPDFPage_GetAnnot(page, index), raw.FS_RECTF()
        raw.FPDFAnnot_GetRect(annotation, rect)
        name = _text(raw.FPDFAnnot_GetFormFieldName, form, annotation)
        option = _text(raw.FPDFAnnot_GetFormFieldExportValue, form, annotation)
        raw.FPDFPage_CloseAnnot(annotation)
        yield name, option, (rect.left + rect.right) / 2, (rect.top + rect.bottom) / 2


def _text(getter, *arguments):
    buffer = (ctypes.c_ushort * 100)()
    getter(*arguments, buffer, ctypes.sizeof(buffer))
    return bytes(buffer).decode("utf-16-le").rstrip("\0")


def with_ink(pdf, page=1):
    """The PDF with one stroke of a stylus on a page, which is counted from 0."""
    document = PdfDocument(pdf)
    annotation = raw.FPDFPage_CreateAnnot(drawn_on := document[page], raw.FPDF_ANNOT_INK)
    stroke = (raw.FS_POINTF * 2)((200, 400), (300, 500))
    raw.FPDFAnnot_AddInkStroke(annotation, stroke, 2)
    raw.FPDFPage_CloseAnnot(annotation)
    drawn_on.close()
    return saved(document)
