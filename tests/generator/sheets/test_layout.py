"""Where pages break, and what real questions look like on them."""

import re

import pytest

from generator import families
from generator.exam.allocation import deal
from generator.exam.config import load
from generator.exam.variants import Variant
from generator.families.framework import Stream, pose
from generator.sheets.figures import FIGURES
from generator.sheets.figures.serialization import load as drawings
from generator.sheets.typeset import typeset
from generator.sheets.wording import Wording
from tests.support.papers import ENGINES, heights, overhang, page_texts, paper, part, question

LAST_BLOCKS = [
    "Last.",
    r"$$\text{Last}$$",
    "- Last",
    "| Last |\n|-|\n| a |",
    pytest.param(FIGURES["plant"]("tank", caption="Last"), id="figure"),
]

pytestmark = pytest.mark.parametrize("engine", ENGINES)


@pytest.fixture(scope="module")
def everything():
    """The sheet and the solutions of an exam with every family at every level."""
    wordings = [
        Wording(pose(f, f.draw(Stream("layout"), level, None)), f.level(level).parts_for(None))
        for f in map(families.get, families.names())
        for level in ("easy", "medium", "hard")
    ]
    return [
        paper(*(w.question(n, solutions=flag) for n, w in enumerate(wordings, 1)), solutions=flag)
        for flag in (False, True)
    ]


def test_every_family_stays_inside_the_margins(engine, everything):
    done = typeset(everything, engine)
    assert done.warnings == []
    for pdf in done.pdfs:
        assert overhang(pdf) < 1.5
        numbers = re.findall(r"Question(\d+)", "".join(page_texts(pdf)))
        assert numbers == [str(n + 1) for n in range(3 * len(families.names()))]


def test_the_sample_sheet_takes_three_pages(engine):
    exam = load("sample")
    papers = [
        Variant("K7A", sheet).paper(
            exam.setup, [x.wording(exam.setup) for x in sheet], solutions=False
        )
        for sheet in deal(exam, ("layout",), 4).sheets
    ]
    assert [len(page_texts(pdf)) for pdf in typeset(papers, engine).pdfs] == [3] * 4


def test_the_first_question_tightens_to_fit_and_else_still_starts_on_page_one(engine):
    def sheet(lines):
        parts = [part("1a", "First.", lines=lines), part("1b", "Last.", lines=3)]
        return paper(question(parts=parts), code="K7A")

    pdfs = typeset([sheet(lines) for lines in (10, 20, 32)], engine).pdfs
    assert [len(page_texts(pdf)) for pdf in pdfs] == [1, 1, 1]
    short, middling, tight = (heights(pdf, "Last")[0] for pdf in pdfs)
    assert (tight - middling) / 12 < 0.95 * (middling - short) / 10
    many = question(
        parts=[part(f"1{letter}", f"Ask{letter}", lines=1) for letter in "abcdefghijkl"]
    )
    first, second = page_texts(typeset([paper(many, code="K7A")], engine).pdfs[0])
    assert "Aska" in first
    assert "Askl" in second


def test_a_tall_first_part_leaves_its_statement_on_page_one(engine):
    opening = question(statement="Given.\n\n" * 12, parts=[part("1a", "Ask.", lines=40)])
    first, second = page_texts(typeset([paper(opening, code="K7A")], engine).pdfs[0])
    assert first.count("Given") == 12 and "Ask" in second


def test_a_question_too_tall_for_any_page_starts_where_it_is(engine):
    tall = question(3, parts=[part(f"3{letter}", lines=3) for letter in "abcdefghij"])
    first, second = page_texts(typeset([paper(question(1), question(2), tall)], engine).pdfs[0])
    assert re.findall(r"Question(\d)", first) == ["1", "2", "3"]
    assert "3j" in second


@pytest.mark.parametrize("last", LAST_BLOCKS)
def test_an_answer_never_starts_a_page(engine, last):
    solved = [part(solution="Step.\n\n" * steps + last) for steps in range(20, 37)]
    done = typeset([paper(question(parts=[x]), solutions=True) for x in solved], engine)
    papers = [page_texts(pdf) for pdf in done.pdfs]
    assert {len(pages) for pages in papers} == {1, 2}
    assert all("Last" in pages[-1] and "Answer" in pages[-1] for pages in papers)


def test_a_short_page_is_not_stretched(engine):
    figure = FIGURES["plant"]("tank")
    (drawing,) = drawings(figure.strip().split("\n")[1])
    first = question(parts=[part(solution=f"Before.{figure}After.")])
    tall = question(2, "$$" + r"x \\ " * 35 + "$$")  # leaves page 1 half empty
    (pdf,) = typeset([paper(first, tall, solutions=True)], engine).pdfs
    assert "Question2" not in page_texts(pdf)[0]
    title, before, after = heights(pdf, "Question", "Before", "After")
    assert title < 150
    assert after - before < drawing.height + 40
