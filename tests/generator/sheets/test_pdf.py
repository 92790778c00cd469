"""Splitting and joining, held against pypdf's strict reader."""

from io import BytesIO

import pytest
from pypdf import PdfReader, PdfWriter

from generator.errors import InputError
from generator.sheets.engines.pdf import DIVIDER, join, split

TITLES = ["Prova (λ) \\ 試験 𝔸", "endobj /Info 1 0 R", ""]


def run_of(*widths):
    writer, file = PdfWriter(), BytesIO()
    for width in widths:
        writer.add_blank_page(width, 500)
    writer.write(file)
    return file.getvalue()


RUN = run_of(101, DIVIDER, 201, 202, DIVIDER, 301, 302, 303, DIVIDER)


def contents(pdf):
    reader = PdfReader(BytesIO(pdf), strict=True)
    for number, offset in reader.xref[0].items():
        assert pdf.startswith(b"%d 0 obj" % number, offset)
    return dict(reader.metadata), [page.mediabox.width for page in reader.pages]


def test_each_paper_gets_its_pages_and_its_title(caplog):
    done = split(RUN, TITLES, duplex=True)
    alone, together = done.pdfs, done.duplex
    assert list(map(contents, alone)) == [
        ({"/Title": TITLES[0]}, [101]),
        ({"/Title": TITLES[1]}, [201, 202]),
        ({"/Title": ""}, [301, 302, 303]),
    ]
    assert contents(together)[1] == [101, 101, 201, 202, 301, 302, 303, 303]
    assert contents(join(alone)) == ({"/Title": TITLES[0]}, [101, 201, 202, 301, 302, 303])
    assert not caplog.records  # pypdf logs what it has to repair


def test_equal_input_gives_equal_bytes_with_no_date():
    first, second = (join(split(RUN, TITLES, duplex=False).pdfs) for _ in range(2))
    assert first == second and b"Date" not in first


def test_a_lost_paper_is_refused():
    with pytest.raises(InputError, match="lost a paper"):
        split(RUN, TITLES[:2], duplex=False)
