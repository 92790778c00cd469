"""A sheet's form: what it holds, and reading it after other programs have filled or changed it."""

from io import BytesIO

import pytest
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import FreeText
from pypdfium2 import PdfDocument, raw

from generator.errors import InputError
from generator.notation.values import Kind
from generator.sheets.forms import read_form
from generator.sheets.typeset import typeset
from tests.support.papers import ENGINES, page_texts, paper, part, question
from tests.support.viewers import VIEWERS, fill_with_pdfium, flattened, saved

PARTS = [
    part("1a", answer="SECRET", solution="SECRET"),
    part("1b", lines=3),
    part("1c", kind=Kind.CHOICE, options=("yes", "no")),
    part("1d", kind=Kind.CHOICE, options=("yes", "no")),
    part("1e"),
]
TYPED = {"1a": "1/2 <k< 3 (λ ≥ 0) \\", "1b": "[1 2;\n3 4]", "1c": "b", "1d": "", "1e": "3-4"}


@pytest.fixture(scope="module", params=ENGINES)
def blank(request):
    spare = paper(question(parts=PARTS), code="K7A2B", exam="ABC123")
    return typeset([spare], request.param).pdfs[0]


@pytest.fixture(scope="module")
def filled(blank):
    return fill_with_pdfium([(blank, TYPED)])[0]


def edited(pdf, change):
    writer, file = PdfWriter(clone_from=BytesIO(pdf)), BytesIO()
    change(writer)
    writer.write(file)
    return file.getvalue()


def with_a_stroke(pdf, x, y):
    """The PDF with a line drawn into its first page, as some note-taking apps save one."""
    document = PdfDocument(pdf)
    page, path = document[0], raw.FPDFPageObj_CreateNewPath(x, y)
    raw.FPDFPath_LineTo(path, x + 20, y + 5)
    raw.FPDFPath_SetDrawMode(path, 0, True)
    raw.FPDFPage_InsertObject(page, path)
    page.gen_content()
    return saved(document)


def test_the_fields_are_named_by_label_and_hold_no_answer_or_script(blank, caplog):
    reader = PdfReader(BytesIO(blank), strict=True)
    fields = reader.get_fields()
    assert list(fields) == ["name", "student", "1a", "1b", "1c", "1d", "1e", "kalmark"]
    assert [name for name, field in fields.items() if field.get("/V")] == ["kalmark"]
    assert fields["1c"]["/FT"] == "/Btn" and not caplog.records
    for annotation in reader.pages[0].annotations:
        assert annotation.get_object()["/Subtype"] == "/Widget"
        assert not {"/A", "/AA", "/MaxLen"} & set(annotation.get_object())
    assert not {"/OpenAction", "/AA", "/Names"} & set(reader.root_object)
    assert "SECRET" not in fields["kalmark"]["/V"]


def test_an_untouched_sheet_is_blank(blank):
    form = read_form(blank)
    assert (form.exam, form.variant, form.has_other_marks) == ("ABC123", "K7A2B", False)
    assert form.answers == dict.fromkeys(TYPED, "")


@pytest.mark.parametrize("fill", VIEWERS)
def test_what_is_typed_is_read_unchanged_and_can_be_corrected(blank, filled, fill):
    first, second = fill(
        [(blank, TYPED | {"name": "Zoë", "student": "007"}), (filled, {"1c": "a", "1e": ""})]
    )
    form = read_form(first)
    assert (form.answers, form.name, form.student) == (TYPED, "Zoë", "007")
    assert read_form(second).answers == TYPED | {"1c": "a", "1e": ""}
    assert not (form.has_other_marks or read_form(second).has_other_marks)


def test_a_file_that_another_program_rewrote_is_still_a_form(filled):
    form = read_form(edited(filled, lambda writer: writer.pages[0].compress_content_streams()))
    assert form.answers == TYPED and not form.has_other_marks


def test_a_printed_sheet_is_no_form_and_shows_what_was_typed(filled):
    printed = flattened(filled)
    assert read_form(printed) is None
    assert "3-4" in page_texts(printed)[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x.add_annotation(0, FreeText(text="7", rect=(99, 99, 150, 150))),
        lambda x: x.add_blank_page(),
        lambda x: x.pages[0].annotations.pop(2),
    ],
    ids=["note", "added page", "lost field"],
)
def test_a_changed_sheet_needs_a_person(filled, change):
    assert read_form(edited(filled, change)).has_other_marks


def test_a_stroke_outside_every_box_needs_a_person(blank):
    assert read_form(with_a_stroke(blank, 200, 90)).has_other_marks


def test_two_sheets_in_one_file_are_no_form(filled):
    assert read_form(edited(filled, lambda writer: writer.append(BytesIO(filled)))) is None


@pytest.mark.parametrize("fill", VIEWERS)
def test_a_file_that_is_cut_short_never_passes_for_blank(blank, fill):
    [whole] = fill([(blank, TYPED)])
    for size in (100, len(whole) - 600, len(whole) - 20):
        with pytest.raises(InputError, match="damaged"):
            read_form(whole[:size])


def test_a_password_is_named(filled):
    with pytest.raises(InputError, match="password"):
        read_form(edited(filled, lambda writer: writer.encrypt("word", algorithm="RC4-128")))
