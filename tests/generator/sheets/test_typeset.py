import json
import pickle
import re
import struct
import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from io import BytesIO

import pytest
import typst
from pypdf import PdfReader

from generator.errors import InputError
from generator.notation.values import Kind
from generator.sheets.maths import to_typst, tree
from generator.sheets.maths.width import size
from generator.sheets.paper import Layout, MarkedAnswer
from generator.sheets.typeset import join, latex_source, logo_name, typeset
from tests.support.papers import (
    CONSTRUCTS,
    ENGINES,
    needs_tex,
    overhang,
    page_texts,
    paper,
    part,
    question,
)

NAMES = [
    r"O'Neil & Co_1 100% #2 {a} $x$ ~^ \input{x}",
    '"q" -- <<b>> `c` *d* [e] @f // #panic() import',
    "Łukasz Żółć İpek Şığ Ștefan",
    "Nguyễn Thị Hương",
    "Ελένη Άλκηστις",
    "Юлія Їжак Щёкин",
]
LONG = " + ".join(f"a_{{{i}}}" for i in range(40))


def squeezed(text):
    return "".join(text.split())


def tall(number, parts):
    labels = (f"{number}{letter}" for letter in "abcdefghijklmnop"[:parts])
    return question(number, parts=[part(x, f"Ask{x}.", lines=3) for x in labels])


def png():
    def chunk(content):
        return (
            struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
        )

    header = b"IHDR" + struct.pack(">2I5B", 1, 1, 8, 0, 0, 0, 0)
    chunks = (header, b"IDAT" + zlib.compress(b"\0\0"), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))


@pytest.fixture(scope="module", params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture(scope="module")
def batch(engine):
    about = {"course": "Systems", "date": "1 June"}
    papers = [
        paper(tall(1, 4), tall(2, 5), tall(3, 6), student="007", name="Ada", code="K7A", **about),
        paper(student="008", name="Bob", code="K7B", **about),
        paper(tall(1, 12), code="K7C"),
    ]
    return papers, typeset(papers, engine, duplex=True)


def test_every_page_says_whose_it_is(batch):
    pages = page_texts(batch[1].pdfs[0])
    assert len(pages) == 3
    for number, text in enumerate(pages, 1):
        for words in ("Midterm", "Systems", "1June", "Ada", "007", "K7A", f"Page{number}of3"):
            assert words in text
    (other,) = page_texts(batch[1].pdfs[1])
    assert "Page1of1" in other
    assert "Ada" not in other
    assert batch[1].warnings == []


def test_a_question_stays_with_its_parts(batch):
    asked = [
        set(re.findall(r"(?:Ask|Question)(\d)", text)) for text in page_texts(batch[1].pdfs[0])
    ]
    assert asked == [{"1"}, {"2"}, {"3"}]


def test_a_question_taller_than_a_page_keeps_each_prompt_with_its_box(batch):
    pages = page_texts(batch[1].pdfs[2])
    for letter in "abcdefghijkl":  # a label stands by the prompt, in it, and in the box
        assert [text.count(f"1{letter}") for text in pages if f"Ask1{letter}" in text] == [3]


@needs_tex
def test_a_paper_may_be_taller_than_the_largest_box_of_tex():
    done = typeset([paper(*(tall(number, 6) for number in range(1, 61)))], "latex")
    assert "Page60of60" in page_texts(done.pdfs[0])[-1]
    assert done.warnings == []


def test_duplex_starts_each_paper_on_a_fresh_leaf(batch):
    pages = page_texts(join([batch[1].duplex, batch[1].duplex]))
    starts = [index for index, text in enumerate(pages) if "Page1of" in text]
    assert len(starts) == 6
    assert all(index % 2 == 0 for index in starts)
    assert pages[3] == ""


def test_a_sheet_holds_no_answer_and_its_metadata_only_the_title(engine):
    done = typeset([paper(question(parts=[part(solution="Secret", answer="Secret")]))], engine)
    assert "Secret" not in done.sources[0] + "".join(page_texts(done.pdfs[0]))
    with PdfReader(BytesIO(done.pdfs[0])) as pdf:
        assert dict(pdf.metadata) == {"/Title": "Midterm"}
        assert set(pdf.root_object) == {"/Type", "/Pages"}


def test_output_is_reproducible_also_across_threads_and_pickling(batch, engine):
    papers, done = pickle.loads(pickle.dumps(batch))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: typeset(papers, engine, duplex=True), "ab")) == [done, done]


def test_names_and_titles_stay_text(engine):
    done = typeset([paper(title=name, name=name, student="1") for name in NAMES], engine)
    assert done.warnings == []
    for name, pdf in zip(NAMES, done.pdfs, strict=True):
        assert page_texts(pdf)[0].count(squeezed(name)) == 4


def test_a_script_without_a_font_is_a_warning(engine):
    done = typeset([paper(), paper(name="王 \x00\n😀\u0378", student="42")], engine)
    (warning,) = done.warnings
    assert warning.startswith("sheet of 42: no font has")
    assert "王" in warning
    assert len(done.pdfs) == 2


def test_european_letters_and_typed_symbols_never_stop_a_run(engine):
    blocks = [(0xA1, 0x250), (0x384, 0x3CF), (0x400, 0x460), (0x1EA0, 0x1EFA), (0x2010, 0x20A0)]
    text = " ".join(chr(code) for block in blocks for code in range(*block))
    statement = f"{text}\n\n**{text}**\n\n`{text}`\n\n▸ $x² é λ − ·°$"
    done = typeset([paper(question(statement=statement), solutions=True)], engine)
    lacking = "".join(done.warnings)
    assert "overfull" not in lacking
    assert not set("éßðłğřűțẫựώςΐжїђ²₁▸") & set(lacking)


def test_all_the_maths_that_is_accepted_can_be_set(engine):
    formulas = [
        *CONSTRUCTS,
        *(f"a {leaf} b" for leaf in tree.LEAVES),
        *(rf"\{name}{{A}}" for name in (*tree.ACCENTS, *tree.FONTS, *tree.FRAMES)),
        *(rf"\{name}{{A}}" for name in (*tree.TEXTS, *tree.STYLES, *tree.ARROWS)),
        *(rf"\{name}{{1}}{{2}}" for name in tree.QUOTIENTS),
        *(rf"\{name}(" for name in tree.SIZES),
        *(rf"\begin{{{name}}}{{c}} 1 \\ 2 \end{{{name}}}" for name in tree.ENVIRONMENTS),
        r"\begin{bmatrix} 1 \\ \hline 2 \\ \hline \end{bmatrix} \sum_{\substack{a \\ b}}",
        r"\begin{bmatrix}" + "&".join("1" * 45) + r"\end{bmatrix}",
        r"\frac{1}{1 + " * 50 + "x" + "}" * 50,
    ]
    solution = " ".join(f"${formula}$" for formula in formulas)
    done = typeset([paper(question(parts=[part(solution=solution)]), solutions=True)], engine)
    assert done.warnings == []


def test_nothing_runs_off_the_page(engine):
    row = "|" + "$s^2 + 1$|" * 20
    wide = f"$${LONG}$$\nSo $\\left({LONG}\\right)$.\n\n- $${LONG}$$\n\n{row}\n|{'-|' * 20}\n{row}"
    marked = MarkedAnswer("9" * 300, f"${'9' * 3500}$", "incorrect", Fraction(0))
    parts = [
        part(prompt=wide, solution=wide, answer=f"$\\left({LONG}\\right)$", options=(wide, "b")),
        part("1b", answer=f"${LONG}$", marked=marked),
    ]
    about = {"title": "Long title " * 12, "name": "Long name " * 9, "student": "a.b" * 20}
    papers = [paper(question(1, wide, parts), solutions=flag, **about) for flag in (False, True)]
    done = typeset(papers, engine)
    assert [warning for warning in done.warnings if "wide" in warning] == []
    assert max(map(overhang, done.pdfs)) < 1.5


def test_the_estimate_of_width_is_never_too_low():
    formulas = [*CONSTRUCTS, LONG, "MMWW + mmww", r"\mathbf{MW} \le \text{MW mw}", "1234.5678"]
    measures = "".join(f"measure($ {to_typst(latex)} $).width / 10pt," for latex in formulas)
    source = f"#set text(10pt)\n#context [#metadata(({measures})) <ems>]"
    real = json.loads(typst.Compiler(source.encode()).query("<ems>", field="value", one=True))
    assert [x for x, ems in zip(formulas, real, strict=True) if size(x).whole < ems - 0.3] == []


def test_a_sheet_has_points_options_conventions_and_typing_notes(engine):
    parts = [
        part(kind=Kind.RANGE, points=Fraction(5, 2)),
        part("1b", kind=Kind.CHOICE, points=Fraction(1), options=("yes", "no")),
    ]
    sheet = paper(question(parts=parts, conventions=("Rows first.",)), instructions="No **books**.")
    (text,) = page_texts(typeset([sheet], engine).pdfs[0])
    for words in ("3.5points", "[2.5points]", "[1point]", "(a)yes(b)no", "Rowsfirst.", "Nobooks."):
        assert words in text
    assert "(0,8)" in text
    assert "matrix" not in text


def test_a_feedback_paper_has_marks_above_the_solution(engine):
    marked = MarkedAnswer(
        "[1 2]' & x", "**Reading**", "follow-through", Fraction(3, 2), "Mind *this*."
    )
    parts = [part(marked=marked, options=("yes", "no"), answer="no")]
    about = {"student": "7", "total": Fraction(3, 2), "comment": "See me & #2."}
    feedback = paper(question(parts=parts), solutions=True, **about)
    (text,) = page_texts(typeset([feedback], engine).pdfs[0])
    order = [
        "1.5of2points",
        "Seeme&#2.",
        "[12]'&x",
        "Reading",
        "earlieranswer",
        "Mind*this*.",
        "Work.",
        "Answer(b)no",
    ]
    assert re.search(".*".join(map(re.escape, order)), text)


def test_layout_sets_paper_room_and_logo(engine):
    layouts = (Layout(), Layout("letter", "working", png()))
    plain, own = (typeset([paper(tall(1, 4))], engine, layout).pdfs[0] for layout in layouts)
    with PdfReader(BytesIO(plain)) as one, PdfReader(BytesIO(own)) as other:
        sizes = [[round(x) for x in pdf.pages[0].mediabox[2:]] for pdf in (one, other)]
        assert sizes == [[595, 842], [612, 792]]
        assert len(other.pages) > len(one.pages)
    assert [
        b"/Image" in pdf.replace(b"/ImageC", b"").replace(b"/ImageB", b"") for pdf in (plain, own)
    ] == [False, True]


def test_a_logo_must_be_a_picture():
    assert logo_name(Layout(logo=b"\xff\xd8\xff\xe0")) == "logo.jpg"
    with pytest.raises(InputError, match="PNG"):
        logo_name(Layout(logo=b"GIF89a"))


@needs_tex
def test_the_source_compiles_alone_in_one_run(tmp_path):
    folder = tmp_path / "é è"
    folder.mkdir()
    layout = Layout(logo=png())
    source = latex_source(paper(tall(1, 5), tall(2, 5), name="Юлія", student="1"), layout)
    (folder / "a b.tex").write_text(source, encoding="utf-8")
    (folder / logo_name(layout)).write_bytes(layout.logo)
    command = ["pdflatex", "-interaction=batchmode", "a b.tex"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    assert "Page1of2" in page_texts((folder / "a b.pdf").read_bytes())[0]


def test_without_an_engine_there_are_only_sources():
    done = typeset([paper()], "none", duplex=True)
    assert (done.sources, done.pdfs, done.duplex) == ([latex_source(paper())], [], None)
