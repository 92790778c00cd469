"""The engines with an instructor's own page templates, and when things go wrong."""

import os
import tempfile

import pytest

from generator.errors import InputError
from generator.sheets.engines import latex, typst
from generator.sheets.maths.tree import LEAVES
from generator.sheets.typeset import choose_engine, typeset
from generator.utils.templating import BUILT_IN, Templates
from tests.support.papers import ENGINES, needs_tex, page_texts, paper, question

PAPER = {"latex": "latex/paper.tex.j2", "typst": "typst/paper.typ.j2"}


def with_page(engine, text, papers=None):
    return typeset(papers or [paper()], engine, templates=Templates.of({PAPER[engine]: text}))


@pytest.fixture
def secret(tmp_path):
    (tmp_path / "notes.tex").write_text("Hidden")
    return tmp_path / "notes.tex"


@pytest.mark.parametrize("engine", ENGINES)
def test_own_templates_replace_pages_and_words(engine):
    done = with_page(engine, "Own << paper.title >>", [paper(title="A&B"), paper(title="import")])
    assert [page_texts(pdf)[0][:6] for pdf in done.pdfs] == ["OwnA&B", "Ownimp"]
    words = (BUILT_IN / "sentences/sheet.txt.j2").read_text(encoding="utf-8")
    italian = words.replace("Page << page >> of", "Pagina << page >> di")
    done = typeset([paper()], engine, templates=Templates.of({"sentences/sheet.txt.j2": italian}))
    assert "Pagina1di1" in page_texts(done.pdfs[0])[0]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_failed_compile_shows_the_lines_that_matter(engine):
    with pytest.raises(InputError, match="nosuchthing") as failure:
        with_page(engine, {"latex": r"\nosuchthing", "typst": "#nosuchthing"}[engine])
    assert len(str(failure.value).splitlines()) < 10


@pytest.mark.parametrize(
    ("text", "message"), [("<% if %>", "paper.typ.j2, line 1"), ("<< paper.tilte >>", "tilte")]
)
def test_a_faulty_template_is_named(text, message):
    with pytest.raises(InputError, match=message):
        with_page("typst", text)


@needs_tex
def test_an_overfull_box_is_reported_for_its_own_paper():
    page = r"a\hbox to 10pt{\rule{<< paper.code >>pt}{1pt}}"
    done = with_page("latex", page, [paper(code="5"), paper(code="30"), paper(code="6")])
    assert done.warnings == ["sheet of 30: overfull box, 20 pt too wide"]


@pytest.mark.parametrize("shift", ["-19mm", "178mm"])
def test_ink_at_the_edge_in_typst_is_reported_for_its_own_paper(shift):
    page = "a#pagebreak()#place(dx: << paper.code | source >>, line(length: 10mm))"
    done = with_page("typst", page, [paper(code="0mm"), paper(code=shift), paper(code="-9mm")])
    assert done.warnings == [f"sheet of {shift}: ink in the margin of page 2"]


def test_wording_that_passes_the_margin_in_typst_is_reported():
    done = typeset([paper(question(statement=r"$\hspace{-8mm} x$"))], "typst")
    assert done.warnings == ["sheet of Midterm: ink in the margin of page 1"]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_hung_engine_is_stopped(engine, monkeypatch):
    monkeypatch.setattr({"latex": latex, "typst": typst}[engine], "TIME_LIMIT", -0.5)
    loops = {"latex": r"\def\x{\x}\x", "typst": "#for i in range(99999) {for j in range(99999) {}}"}
    with pytest.raises(InputError, match="was stopped"):
        with_page(engine, loops[engine])


def test_a_typst_that_dies_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "dying.py").write_text("raise MemoryError")
    monkeypatch.setattr(typst, "_PROGRAM", tmp_path / "dying.py")
    with pytest.raises(InputError, match=r"ended early \(MemoryError\)"):
        typeset([paper()], "typst")


def test_typst_has_a_font_for_every_symbol_that_it_does_not_ask_about():
    assert typst.covered(" ".join(leaf for leaf in LEAVES if len(leaf) == 1))
    assert not typst.covered("王")


@needs_tex
@pytest.mark.parametrize(
    "page",
    [
        r"\input{PATH}",
        r"\input{$NOTES/notes.tex}",
        r"a\immediate\pdfobj stream file {PATH}",
        r"a\pdffiledump length 6 {$NOTES/notes.tex}",
    ],
)
def test_a_latex_template_reads_no_files(page, secret, monkeypatch):
    monkeypatch.setenv("NOTES", str(secret.parent))
    with pytest.raises(InputError) as refusal:
        with_page("latex", page.replace("PATH", secret.as_posix()))
    assert "Hidden" not in str(refusal.value)


@needs_tex
def test_a_latex_template_runs_and_writes_nothing(tmp_path):
    target = (tmp_path / "made.tex").as_posix()
    done = with_page("latex", rf"\immediate\write18{{touch {target}}}shell\the\pdfshellescape")
    assert page_texts(done.pdfs[0])[0].startswith("shell0")
    with pytest.raises(InputError, match="write"):
        with_page("latex", rf"a\immediate\openout5={target} ")
    assert not list(tmp_path.iterdir())


def test_a_typst_template_reads_no_files(secret, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(secret.parent))
    monkeypatch.chdir(secret.parent)
    for path in (secret.as_posix(), "../notes.tex", "notes.tex"):
        with pytest.raises(InputError, match="could not set"):
            with_page("typst", f'#read("{path}")')


@pytest.mark.parametrize("page", ['#import "a.typ"', '#eval("1")', "#dictionary(std).len()"])
def test_a_typst_template_loads_no_code(page):
    with pytest.raises(InputError, match="may load no code"):
        with_page("typst", page)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_temporary_folder_may_have_spaces_and_accents(engine, tmp_path, monkeypatch):
    (tmp_path / "é è").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "é è"))
    assert page_texts(with_page(engine, "Fine").pdfs[0])[0].startswith("Fine")


@needs_tex
def test_auto_prefers_a_working_tex():
    assert choose_engine("auto") == "latex"


@pytest.mark.parametrize("broken", [False, True])
def test_without_a_working_tex_auto_is_typst(broken, tmp_path, monkeypatch):
    if broken:
        (tmp_path / "pdflatex").write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / "pdflatex").chmod(0o755)
    monkeypatch.setitem(os.environ, "PATH", str(tmp_path))
    assert choose_engine("auto") == "typst"
    with pytest.raises(InputError, match="no working LaTeX"):
        choose_engine("latex")
