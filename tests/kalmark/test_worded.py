"""A problem as Markdown, in a notebook and in a PyLaTeX document."""

import re
import shutil

import pypdfium2
import pytest
from markdown_it import MarkdownIt
from pylatex import Document, Section

import kalmark
from generator.sheets.portable.markdown import to_markdown
from kalmark._worded import WordedProblem

ROUTH = {"polynomial": "s^3 + 2s^2 + 4s + k", "parameter": "k"}
LOOP = {
    "text": r"Is x̂ < λ | $μ$, 50% & \input{x} at 90° *closed*?",
    "options": ["Open", "Shut"],
    "answer": "Shut",
    "figure": "closed-loop",
}


def test_the_texts_are_markdown_with_latex():
    problem = kalmark.solve("routh-parameter", **ROUTH)
    assert "s^{3} + 2 s^{2} + 4 s + k" in problem.statement
    assert list(problem.prompts) == list(problem.solutions) == list(problem.answers)
    assert problem.solutions["stable_range"].endswith(r"**Answer:** $\displaystyle 0 < k < 8$")
    assert "```" not in "".join(problem.solutions.values())


def test_a_notebook_shows_figures_and_options_and_the_key_only_when_asked():
    problem = kalmark.solve("concepts", **LOOP)
    shown = problem._repr_markdown_()
    assert re.search(r"!\[.+\]\(data:image/png;base64,iVBOR", shown)
    assert "(a) Open\n\n(b) Shut" in shown and shown.count("Shut") == 1
    assert problem.show(solution=True)._repr_markdown_().endswith("**Answer:** (b) Shut")


def test_the_text_that_a_notebook_saves_has_no_key():
    class Printer(list):
        text = list.append

    kalmark.solve("concepts", **LOOP)._repr_pretty_(printer := Printer(), False)
    assert printer == ["<Problem concepts: choice>"]


def test_parts_can_be_chosen():
    problem = kalmark.solve("routh-parameter", **ROUTH)
    shown = str(problem.show(parts=["stable_range"]))
    assert shown.endswith(f"**(a)** {problem.prompts['stable_range']}")
    assert kalmark.to_latex(problem, parts=["stable_range"]).dumps().count(r"\item") == 1
    for parts, said in ((["stable"], "stable_range"), ("stable_range", "list"), ([], "list")):
        with pytest.raises(kalmark.InputError, match=said):
            problem.show(parts=parts)


def test_a_withheld_key_is_in_no_solution():
    problem = WordedProblem.of(kalmark.solve("routh-parameter", **ROUTH), {"stable_range": "bad"})
    assert (
        problem.prompts.keys() == problem.answers.keys() and "stable_range" not in problem.answers
    )
    for ask in (
        lambda: problem.solutions["stable_range"],
        lambda: kalmark.to_latex(problem, True, parts=["stable_range"]),
    ):
        with pytest.raises(kalmark.Failure, match="bad"):
            ask()


@pytest.mark.parametrize(
    ("wording", "html"),
    [
        ("<b>a</b> [x](y) \\*", "<p>&lt;b&gt;a&lt;/b&gt; [x](y) *</p>"),
        ("1. a $$x$$ b\n2. c", "<ol><li><p>a</p><p>$$x$$</p><p>b</p></li><li><p>c</p></li></ol>"),
        ("| a |\n|---|\n| $|x|$ |", r"$\vert x\vert {}$</td>"),
    ],
)
def test_another_markdown_reader_sees_the_same_structure(wording, html):
    reader = MarkdownIt("commonmark").enable("table")
    assert html in reader.render(to_markdown(wording)).replace("\n", "")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_problems_compile_in_a_bare_document(tmp_path):
    document = Document(page_numbers=False, fontenc=None, lmodern=False, textcomp=False)
    with document.create(Section("Ours")):
        document.append(kalmark.to_latex(kalmark.solve("concepts", **LOOP)))
        document.append(kalmark.to_latex(kalmark.solve("routh-parameter", **ROUTH), solution=True))
        document.append(kalmark.to_latex(kalmark.draw("transfer-function"), True, title=False))
    document.generate_pdf(tmp_path / "own", compiler="pdflatex", clean=False)
    assert "Overfull" not in (tmp_path / "own.log").read_text("latin-1")
    pages = pypdfium2.PdfDocument((tmp_path / "own.pdf").read_bytes())
    text = " ".join(" ".join(page.get_textpage().get_text_range() for page in pages).split())
    assert "50% & \\input{x}" in text and "Answer: 0 < k < 8" in text and text.count("Shut") == 1
